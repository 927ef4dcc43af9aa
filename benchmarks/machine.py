"""Describes the hardware and the libraries."""
import os
import platform
import re
from pathlib import Path

from .bench import output_of


def processor() -> str:
    text = Path("/proc/cpuinfo").read_text()
    fields = [re.search(rf"^{name}\s*: (.*)", text, re.MULTILINE) for name in ("model name", "cpu family", "model")]
    names = [field[1] for field in fields if field]
    return "{} (family {}, model {})".format(*names) if len(names) == len(fields) else platform.machine()


def version_of(library: str) -> str:
    return output_of(["pkg-config", "--modversion", library], codes=(0, 1)).strip() or "of unknown version"


def describe() -> str:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    libraries = {"PETSc": "PETSc", "Open MPI": "ompi", "OpenBLAS": "openblas"}
    versions = ", ".join(f"{name} {version_of(library)}" for name, library in libraries.items())
    core = os.environ.get("OPENBLAS_CORETYPE")
    return (f"{processor()}, {len(os.sched_getaffinity(0))} cores, {memory / 1e9:.0f} GB.\n"
            f"{platform.freedesktop_os_release()['PRETTY_NAME']}, {versions}; "
            + (f"`OPENBLAS_CORETYPE={core}`." if core else "`OPENBLAS_CORETYPE` is not set."))
