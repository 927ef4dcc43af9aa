"""The helper process: loads the library once, and then does the command's work for one request after another.

It runs as a script on the standard library alone, so that it starts quickly. Standard input and error are one socket.
A request is a line of JSON. The reply is the line "begun", the command's messages, and the line "ended CODE".
"""
import ctypes
import json
import os
import select
import signal
import sys
from typing import Any

# SqkOptionUse bits of sqk.h.
USES = {"solve": 1 | 2 | 16, "optimize": 1 | 16 | 32 | 64}
# As in the command's main.c: a lone process needs no daemon, network, map of the hardware or idle plug-ins.
QUICK_START = {
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_orte_create_session_dirs": "0",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self",
    "HWLOC_COMPONENTS": "-gl,-opencl,-pci,-linuxio",
    "HWLOC_PLUGINS_PATH": "",
    "OMPI_MCA_coll": "^adapt,han,inter,monitoring,sm,sync,tuned",
    "OMPI_MCA_osc": "^monitoring,pt2pt,rdma,ucx",
    "OMPI_MCA_op": "^avx",
    "OMPI_MCA_reachable": "^netlink",
    "OMPI_MCA_shmem": "^posix,sysv",
}


class ProgressHead(ctypes.Structure):
    """The first fields of SqkProgress."""
    _fields_ = [("phase", ctypes.c_char_p), ("message", ctypes.c_char_p)]


class Refusal(Exception):
    """Holds an SqkError."""


def say(line: bytes) -> None:
    sys.stderr.buffer.write(line + b"\n")
    sys.stderr.buffer.flush()


def pass_message_on(progress: Any, _: Any) -> bool:
    if progress.contents.message:
        say(b"sqk: " + progress.contents.message)
    return False


MONITOR = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.POINTER(ProgressHead), ctypes.c_void_p)(pass_message_on)


def check(code: int) -> None:
    if code:
        raise Refusal(code)


def load(path: str) -> ctypes.CDLL:
    os.environ.update({**QUICK_START, **os.environ, "OPENBLAS_NUM_THREADS": "1"})
    # Open MPI's plug-ins look for its symbols among the global ones.
    library = ctypes.CDLL(path, os.RTLD_GLOBAL | os.RTLD_LAZY)
    library.SqkErrorMessage.restype = library.SqkResultJson.restype = ctypes.c_char_p
    library.SqkResultNext.restype = ctypes.c_void_p
    check(library.SqkInitialize(0, None))
    return library


def world_of(library: ctypes.CDLL) -> Any:
    """MPI_COMM_WORLD, which is a macro for this address in Open MPI. With another MPI the command does all the work."""
    return ctypes.byref(ctypes.c_char.in_dll(library, "ompi_mpi_comm_world"))


def set_options(library: ctypes.CDLL, options: ctypes.c_void_p, request: dict[str, Any]) -> None:
    check(library.SqkOptionsCreate(ctypes.byref(options)))
    for name, value in request["options"]:
        check(library.SqkOptionFind(os.fsencode(name), USES[request["verb"]], ctypes.byref(ctypes.c_void_p())))
        check(library.SqkOptionsSet(options, os.fsencode(name), os.fsencode(value)))


def write_answers(library: ctypes.CDLL, result: ctypes.c_void_p, path: str) -> None:
    with open(path, "wb") as file:
        while result:
            file.write(library.SqkResultJson(result) + b"\n")
            result = ctypes.c_void_p(library.SqkResultNext(result))


def answer(library: ctypes.CDLL, world: Any, request: dict[str, Any]) -> int:
    options, problem, result = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p()
    run = library.SqkSolve if request["verb"] == "solve" else library.SqkOptimize
    try:
        set_options(library, options, request)
        check(library.SqkProblemRead(world, os.fsencode(request["instance"]), options, ctypes.byref(problem)))
        check(run(problem, options, MONITOR, None, ctypes.byref(result)))
        write_answers(library, result, request["answers"])
        return 0
    except Refusal as refusal:
        say(b"sqk: " + library.SqkErrorMessage())
        return int(refusal.args[0])
    finally:
        library.SqkResultDestroy(result)
        library.SqkProblemDestroy(problem)
        library.SqkOptionsDestroy(options)


def serve(library: ctypes.CDLL, idle_seconds: float) -> None:
    world = world_of(library)
    while select.select([sys.stdin], [], [], idle_seconds)[0] and (line := sys.stdin.readline()):
        request = json.loads(line)
        os.chdir(request["folder"])
        # Only for the length of a run, or a signal in a pause would interrupt the next one.
        library.SqkCatchSignals(True)
        say(b"begun")
        code = answer(library, world, request)
        library.SqkCatchSignals(False)
        os.chdir("/")
        say(b"ended %d" % code)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    library = load(sys.argv[1])
    serve(library, float(sys.argv[2]))
    library.SqkFinalize()


if __name__ == "__main__":
    main()
