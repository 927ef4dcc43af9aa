"""pip's way of installing. The wheel is made from the build under test, so nothing is compiled again."""
import os
import re
import subprocess
import sys
import tarfile

import pytest

from support import BUILD, ROOT

pytestmark = pytest.mark.skipif("SQK_SANITIZE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text(),
                                reason="a sanitized build is not for installing")
PIP = sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check", "--no-cache-dir"


def call(*words, expect=0, **variables):
    own = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "SQK_COMMAND")}
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, timeout=900,
                          env={**own, **variables})
    assert done.returncode == expect, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_wheel_gives_a_module_and_commands_that_need_no_checkout(tmp_path):
    call(*PIP, "wheel", "--no-index", "--no-deps", "--config-settings", f"build-dir={BUILD}", ROOT)
    [wheel] = tmp_path.glob("sqk-*.whl")
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "env")
    python, command = tmp_path / "env" / "bin" / "python", tmp_path / "env" / "bin" / "sqk"
    call(python, *PIP[1:], "install", "--no-index", "--no-compile", f"{wheel}[plot]")

    program = tmp_path / "env" / "libexec" / "sqk" / "bin" / "sqk"
    libraries = call("ldd", program)
    assert f"libsqk.so.1 => {tmp_path}/env/" in libraries and str(BUILD) not in libraries
    solve = "import sqk; print(sqk.__file__, sqk.optimize([[1, 4], [0, 2]], count=2, out='out.h5').objective)"
    module, objective = call(python, "-c", solve).split()
    assert module.startswith(f"{tmp_path}/env/") and objective == "7.0"
    assert call(command.with_name("sqk-plot"), "out.h5") == "out.png\n"
    assert '"processes": 2' in call("mpirun", "--oversubscribe", "-n", 2, command, "optimize",
                                    ROOT / "tests" / "files" / "cases" / "model.lp", "--json")
    assert (tmp_path / "env" / "share" / "doc" / "sqk" / "docs" / "python.md").exists()

    # As on a machine without MPI.
    program.write_bytes(program.read_bytes().replace(b"libmpi.so", b"libnpi.so"))
    for words in [command, "--version"], [python, "-c", solve]:
        said = call(*words, expect=1, SQK_HELPER="no")
        assert "needs the system's MPI, PETSc" in said and "libnpi.so" in said

    call(python, *PIP[1:], "uninstall", "--yes", "sqk")
    assert not [path for path in (tmp_path / "env").rglob("*sqk*") if path.is_file()]


def test_a_source_archive_says_what_to_install_if_petsc_is_missing(tmp_path):
    program = "import sqk_backend; print(sqk_backend.build_sdist('.'))"
    archive = tmp_path / call(sys.executable, "-c", program, PYTHONPATH=str(ROOT / "python" / "backend")).strip()
    with tarfile.open(archive) as files:
        packed = {name.partition("/")[2] for name in files.getnames()}
    compiled = set(re.findall(r"\w+/[\w/]+\.c\b", (ROOT / "CMakeLists.txt").read_text()))
    assert len(compiled) > 1 and {"src/cli/main.c", *compiled} <= packed
    said = call(*PIP, "wheel", "--no-index", "--no-deps", archive, expect=1,
                PKG_CONFIG_LIBDIR=str(tmp_path), PKG_CONFIG_PATH="", PETSC_DIR="", SLEPC_DIR="")
    assert "'PETSc;petsc'" in said and "It needs the system's MPI, PETSc" in said and "libpetsc-real-dev" in said
