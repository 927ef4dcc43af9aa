"""Solves through the library with a monitor, which acts at chosen points where a signal would come at any.

    monitored.py INSTANCE CHECKPOINT STOP_AT_PRODUCTS [OPTION VALUE]...

Keeps each checkpoint that the run writes as CHECKPOINT.000, CHECKPOINT.001 and so on, and prints the JSON summary.
"""
import ctypes
import json
import os
import re
import subprocess
import sys

from support import BUILD

LIBRARY = BUILD / "libsqk.so"


class Progress(ctypes.Structure):
    _fields_ = [("phase", ctypes.c_char_p), ("message", ctypes.c_char_p), ("seconds", ctypes.c_double),
                ("iterations", ctypes.c_int64), ("products", ctypes.c_int64)]


def solve_monitored(instance, checkpoint, *options, stop_at_products=float("inf")):
    """Runs this file in a process of its own, since MPI starts only once in each."""
    sanitiser = re.findall(r"/\S*libasan\S*", subprocess.check_output(["ldd", LIBRARY], text=True))
    environment = dict(os.environ, LD_PRELOAD=sanitiser[0], ASAN_OPTIONS="detect_leaks=0") if sanitiser else None
    words = map(str, [sys.executable, __file__, instance, checkpoint, stop_at_products, *options])
    return json.loads(subprocess.check_output(list(words), env=environment, timeout=600))


def main(instance, checkpoint, stop_at_products, *words):
    sqk = ctypes.CDLL(str(LIBRARY), ctypes.RTLD_GLOBAL)
    sqk.SqkErrorMessage.restype = sqk.SqkResultJson.restype = ctypes.c_char_p
    options, problem, result = (ctypes.c_void_p() for _ in range(3))
    kept = []

    def check(error):
        assert not error, sqk.SqkErrorMessage()

    @ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.POINTER(Progress), ctypes.c_void_p)
    def monitor(progress, _):
        if os.path.exists(checkpoint) and not (kept and os.path.samefile(checkpoint, kept[-1])):
            kept.append(f"{checkpoint}.{len(kept):03}")
            os.link(checkpoint, kept[-1])
        return progress.contents.products >= float(stop_at_products)

    check(sqk.SqkInitialize(0, None))
    check(sqk.SqkOptionsCreate(ctypes.byref(options)))
    for name, value in [("--checkpoint", checkpoint), *zip(words[::2], words[1::2])]:
        check(sqk.SqkOptionsSet(options, name[2:].encode(), value.encode()))
    world = ctypes.byref(ctypes.c_char.in_dll(sqk, "ompi_mpi_comm_world"))
    check(sqk.SqkProblemRead(world, instance.encode(), options, ctypes.byref(problem)))
    check(sqk.SqkSolve(problem, options, monitor, None, ctypes.byref(result)))
    print(sqk.SqkResultJson(result).decode())
    check(sqk.SqkFinalize())


if __name__ == "__main__":
    main(*sys.argv[1:])
