"""Drives CMake, and says what the system lacks if that fails."""
import os
import pathlib
import re
import shlex
import shutil
import subprocess

from sqk_metadata import ROOT


def _advice(cause: str) -> str:
    """pip shows the end of the output, so this comes last."""
    [packages] = re.findall(r"build_packages=\((.*?)\)", (ROOT / "tools" / "setup.sh").read_text(), re.DOTALL)
    return (f"\nsqk cannot be built: {cause}.\n"
            "It needs the system's MPI, PETSc and SLEPc, a C compiler, CMake and a few libraries, which pip cannot "
            f"install. On Debian:\n\n    sudo apt-get install {' '.join(packages.split())}\n\n"
            "On a cluster, load their modules or set PETSC_DIR and SLEPC_DIR. CMAKE_ARGS passes options to CMake.")


def _cmake(words: list[object], failure: str) -> None:
    if subprocess.run(["cmake", *map(str, words)], stdin=subprocess.DEVNULL).returncode:
        raise SystemExit(failure)


def _first_options(build: pathlib.Path) -> list[str]:
    """A build folder that exists keeps its settings."""
    if (build / "CMakeCache.txt").exists():
        return []
    ninja = shutil.which("ninja") and "CMAKE_GENERATOR" not in os.environ
    return ["-DSQK_TESTS=OFF", *(["-G", "Ninja"] if ninja else [])]


def install_native(build: pathlib.Path, prefix: pathlib.Path) -> None:
    if not shutil.which("cmake"):
        raise SystemExit(_advice("there is no cmake"))
    options = [*_first_options(build), *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or len(os.sched_getaffinity(0))
    _cmake(["-S", ROOT, "-B", build, *options], _advice("CMake's error above tells what is missing"))
    _cmake(["--build", build, "--parallel", jobs, "--target", "sqk_product"], "sqk did not compile; see above")
    _cmake(["--install", build, "--prefix", prefix, "--strip"], "sqk's files could not be gathered; see above")
