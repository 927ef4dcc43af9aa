"""Finds the command, and the library that it runs on."""
import os
import pathlib
import shutil
from typing import Optional

from .errors import SqkError

LIBRARY = "libsqk.so.1"
# Where a command that came with this module lies, by the number of folders up from sqk/.
PLACES = [(2, "build/sqk"),  # a checkout's python/
          (1, "libexec/sqk/bin/sqk"),  # pip's --target
          (4, "libexec/sqk/bin/sqk"),  # pip's PREFIX/lib/python3.X/site-packages/
          (4, "bin/sqk")]  # CMake's PREFIX/lib/python3/dist-packages/


def find_command() -> str:
    """The one that SQK_COMMAND names, else the one that was built or installed with this module, else any."""
    folders = pathlib.Path(__file__).resolve().parents
    own = [str(folders[up] / path) for up, path in PLACES if up < len(folders)]
    names = [os.environ["SQK_COMMAND"]] if "SQK_COMMAND" in os.environ else [*own, "sqk"]
    for name in names:
        command = shutil.which(name)
        if command:
            return command
    raise SqkError(f"cannot find the command {names[-1]}; put it on PATH or name it in SQK_COMMAND")


def find_library(command: str) -> Optional[pathlib.Path]:
    """None for a script or any other program that stands in for the command, since it may do more than call sqk."""
    program = pathlib.Path(command).resolve()
    if program.name != "sqk" or not os.access(program, os.R_OK):
        return None
    with open(program, "rb") as file:
        if file.read(4) != b"\x7fELF":
            return None
    prefix = program.parent.parent
    folders = [program.parent, prefix / "lib", prefix / "lib64", prefix / "lib" / f"{os.uname().machine}-linux-gnu"]
    return next((folder / LIBRARY for folder in folders if (folder / LIBRARY).exists()), None)
