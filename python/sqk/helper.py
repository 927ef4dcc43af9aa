"""Keeps a helper process between small calls, since loading PETSc and starting MPI take far longer than they do.

The helper is only ever a short cut: whenever it is busy, gone or unable to start, the command runs instead.
"""
import atexit
import contextlib
import json
import os
import pathlib
import socket
import subprocess
import sys
import threading
from typing import Optional

from .command import Request, lone_environment
from .locate import find_library

# Long enough for a loop that does some work between its calls, and short enough not to hold memory for nothing.
IDLE_SECONDS = 10
# The lines of /proc/self/status on what a new process inherits.
INHERITED = (b"Umask", b"Uid", b"Gid", b"Groups", b"Cpus_allowed:")


def _circumstances(library: pathlib.Path) -> object:
    """What a new command would get from the caller. A helper that began under other ones is replaced."""
    own = pathlib.Path("/proc/self")
    status = [line for line in (own / "status").read_bytes().splitlines() if line.startswith(INHERITED)]
    return library, library.stat().st_mtime_ns, dict(os.environ), status, (own / "limits").read_bytes()


class Helper:
    def __init__(self, library: pathlib.Path, circumstances: object):
        self.circumstances = circumstances
        self.has_served = False
        self.socket, far_end = socket.socketpair()
        self.socket.settimeout(None)  # whatever default the caller has set
        program = pathlib.Path(__file__).with_name("helper_program.py")
        with far_end:
            self.process = subprocess.Popen(
                [sys.executable, "-I", "-S", str(program), str(library), str(IDLE_SECONDS)], env=lone_environment(),
                stdin=far_end.fileno(), stdout=subprocess.DEVNULL, stderr=far_end.fileno())

    def ask(self, request: Request) -> Optional[tuple[int, str]]:
        """The exit code and the messages, or None if the work was never begun."""
        text = json.dumps(dict(verb=request.verb, instance=str(request.instance), options=request.options,
                               answers=str(request.answers), folder=os.getcwd()))
        lines: list[str] = []
        with contextlib.suppress(ConnectionError), self.socket.makefile(errors="replace") as replies:
            self.socket.sendall(text.encode() + b"\n", socket.MSG_NOSIGNAL)
            for line in replies:
                if line.startswith("ended "):
                    self.has_served = True
                    return int(line.split()[1]), "".join(lines[lines.index("begun\n") + 1:])
                lines.append(line)
        return (self.process.wait(), "".join(lines[lines.index("begun\n") + 1:])) if "begun\n" in lines else None

    def stop(self) -> None:
        """A run that is under way writes its checkpoint first."""
        self.process.terminate()
        with self.socket, contextlib.suppress(ConnectionError):
            self.socket.shutdown(socket.SHUT_WR)
            while self.socket.recv(4096):
                pass
        self.process.wait()


class Keeper:
    """Owns the one helper of this process."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.helper: Optional[Helper] = None
        self.hopeless: object = None  # the circumstances under which one failed to start

    def dismiss(self) -> None:
        helper, self.helper = self.helper, None
        if helper:
            helper.stop()

    def disown(self) -> None:
        """After a fork, the helper is the parent's."""
        if self.helper:
            self.helper.socket.close()
            self.helper.process.poll()  # finds that it is no child, and so has nothing to warn of later
        self.helper = None
        self.lock = threading.Lock()

    def _ask(self, library: pathlib.Path, request: Request) -> Optional[tuple[int, str]]:
        circumstances = _circumstances(library)
        if self.helper and (self.helper.circumstances != circumstances or self.helper.process.poll() is not None):
            self.dismiss()
        if circumstances == self.hopeless:
            return None
        helper = self.helper = self.helper or Helper(library, circumstances)
        reply = helper.ask(request)
        if reply is None and not helper.has_served:
            self.hopeless = circumstances
        # After a failure, unlike a refusal of the input, the library's state is not to be trusted.
        if reply is None or reply[0] not in (0, 2):
            self.dismiss()
        return reply

    def ask(self, library: pathlib.Path, request: Request) -> Optional[tuple[int, str]]:
        if not self.lock.acquire(blocking=False):
            return None
        try:
            return self._ask(library, request)
        except BaseException:
            self.dismiss()
            raise
        finally:
            self.lock.release()


_keeper = Keeper()
atexit.register(_keeper.dismiss)
os.register_at_fork(after_in_child=_keeper.disown)


def _is_possible() -> bool:
    # Where Python is embedded or frozen, sys.executable is the caller's own program.
    plain_python = os.path.basename(sys.executable or "").startswith("python") and not getattr(sys, "frozen", False)
    try:
        os.getcwd()
    except FileNotFoundError:
        return False
    return plain_python and os.path.exists("/proc/self/limits")


def run_in_helper(command: str, request: Request) -> Optional[tuple[int, str]]:
    """As `run_command`, but 0 stands for every status. None if the command has to run after all."""
    library = find_library(command) if os.environ.get("SQK_HELPER") != "no" and _is_possible() else None
    return _keeper.ask(library, request) if library else None
