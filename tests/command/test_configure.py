"""What CMake makes of a site's HDF5 and PETSc, which small mock prefixes stand for, and of an older compiler."""
import json
import os
import re
import shlex
import shutil
import subprocess

import pytest

from support import BUILD, ROOT

SITE_VARIABLES = ("HDF5_ROOT", "HDF5_DIR", "CMAKE_PREFIX_PATH")


@pytest.fixture
def build(tmp_path):
    """A build folder that knows what the real one found of MPI and BLAS, since that takes most of the time."""
    folder = tmp_path / "build"
    folder.mkdir()
    known = re.findall(r"^(?:MPI|BLAS|LAPACK|CMAKE_HAVE_LIBC)_\w+:.*\n", (BUILD / "CMakeCache.txt").read_text(), re.M)
    (folder / "CMakeCache.txt").write_text("".join(known))
    return folder


def configure(build, *options, succeeds=True, **variables):
    """CMake's errors, with their lines joined."""
    environment = {name: value for name, value in os.environ.items() if name not in SITE_VARIABLES}
    environment.update({name: str(value) for name, value in variables.items()})
    done = subprocess.run(["cmake", "-S", ROOT, "-B", build, "-G", "Unix Makefiles", "-DSQK_TESTS=OFF", *options],
                          env=environment, capture_output=True, text=True, timeout=300)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return " ".join(done.stderr.split())


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def write_module(prefix, name, library, lib="lib"):
    write(prefix / lib / "pkgconfig" / f"{name}.pc", f"Name: {name}\nDescription: a mock\nVersion: 1\n"
          f"Cflags: -I{prefix}/include\nLibs: -L{prefix}/{lib} -l{library}\n")


def mock_hdf5(prefix, module=None, lib="lib", version=(1, 14, 3)):
    write(prefix / "include" / "hdf5.h", "")
    write(prefix / "include" / "H5public.h", "".join(
        f"#define H5_VERS_{part} {number} /* 2 */\n" for part, number in zip(("MAJOR", "MINOR", "RELEASE"), version)))
    (prefix / lib).mkdir()
    subprocess.run(["cc", "-shared", "-Wl,-soname,libhdf5.so", "-xc", os.devnull, "-o", prefix / lib / "libhdf5.so"],
                   check=True)
    if module:
        write_module(prefix, module, "hdf5", lib)
    return prefix


def compile_command(build, name):
    (command,) = (entry["command"] for entry in json.loads((build / "compile_commands.json").read_text())
                  if entry["file"].endswith(name))
    return shlex.split(command)


def assert_uses_only(build, prefix):
    flags = compile_command(build, "src/io/hdf5/store_read.c")
    assert f"{prefix}/include" in flags and not any("include/hdf5/" in flag for flag in flags)
    link = (build / "CMakeFiles" / "sqk.dir" / "link.txt").read_text().split()
    libraries = [word for word in link if "libhdf5" in word or word == "-lhdf5"]
    assert libraries and all(word.startswith(f"{prefix}/") for word in libraries)


@pytest.mark.parametrize("variable, below, module, lib", [
    ("HDF5_ROOT", "", None, "lib"),
    ("HDF5_DIR", "", None, "lib64"),
    ("HDF5_DIR", "lib/cmake/hdf5", None, "lib"),
    ("CMAKE_PREFIX_PATH", "", None, "lib"),
    ("CMAKE_PREFIX_PATH", "", "hdf5", "lib"),
    ("PKG_CONFIG_PATH", "lib/pkgconfig", "hdf5", "lib"),
    ("PKG_CONFIG_PATH", "lib/pkgconfig", "hdf5-1.14.3", "lib")])
def test_a_site_s_hdf5_comes_before_the_system_s(build, tmp_path, variable, below, module, lib):
    site = mock_hdf5(tmp_path / "site", module, lib)
    configure(build, **{variable: site / below})
    assert_uses_only(build, site)


def test_the_choice_outlasts_the_module_and_yields_to_a_new_one(build, tmp_path):
    first, second = (mock_hdf5(tmp_path / name, "hdf5") for name in ("first", "second"))
    configure(build, HDF5_ROOT=first)
    configure(build)
    assert_uses_only(build, first)
    configure(build, f"-DHDF5_ROOT={second}", HDF5_ROOT=first, CMAKE_PREFIX_PATH=first)
    assert_uses_only(build, second)


def test_a_named_hdf5_that_is_absent_or_old_is_refused(build, tmp_path):
    assert f"HDF5_ROOT is {tmp_path}, which holds no HDF5" in configure(build, succeeds=False, HDF5_ROOT=tmp_path)
    old = mock_hdf5(tmp_path / "old", version=(1, 8, 21))
    assert "is HDF5 1.8.21, and sqk needs 1.10.7" in configure(build, succeeds=False, HDF5_ROOT=old)


@pytest.mark.parametrize("macros, fault", [
    (["COMPLEX", "REAL_DOUBLE"], "has complex scalars"),
    (["REAL_SINGLE"], "is not in double precision"),
    (["REAL___FLOAT128"], "is not in double precision")])
def test_a_petsc_with_other_scalars_is_refused(build, tmp_path, macros, fault):
    petsc = tmp_path / "petsc"
    write(petsc / "include" / "petscconf.h", "".join(f"#define PETSC_USE_{macro} 1\n" for macro in macros))
    write_module(petsc, "PETSc", "petsc")
    errors = configure(build, succeeds=False, PETSC_DIR=petsc)
    assert f"{petsc}/include/petscconf.h {fault}" in errors and "--with-scalar-type=real" in errors


@pytest.mark.skipif(not shutil.which("gcc-11"), reason="gcc-11 is absent")
@pytest.mark.parametrize("name", ["src/linalg/kernels.c", "src/relax/tangent.c"])
def test_gcc_11_takes_the_vector_code(name):
    words = compile_command(BUILD, name)
    subprocess.run(["gcc-11", "-fsyntax-only", "-Werror", *words[1:]], cwd=BUILD, check=True)
