"""The installed tree, moved to another place and used from outside the checkout."""
import json
import os
import re
import shlex
import subprocess
import sys

import pytest

from pages import dead_links
from support import BUILD, ROOT

CACHE = (BUILD / "CMakeCache.txt").read_text()
pytestmark = pytest.mark.skipif("SQK_SANITIZE:BOOL=ON" in CACHE, reason="plain programs cannot link a sanitized build")
ROWS_OUTPUT = re.compile(r"bound 16\.7686, profit 16, items 2 3\n")


def call(*words, **variables):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, timeout=300,
                          env={**os.environ, **{name: str(value) for name, value in variables.items()}})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def launch(program, processes, *arguments):
    return call("mpirun", "--oversubscribe", "--bind-to", "none", "-n", processes, program, *arguments)


def only(folder, pattern):
    (path,) = folder.rglob(pattern)
    return path


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_commands_of_the_man_page_work(prefix, tmp_path):
    assert f"=> {prefix}/" in re.search(r"libsqk\.so\.1 .*", call("ldd", prefix / "bin" / "sqk"))[0]
    page = only(prefix, "sqk.1").read_text().replace("\\-", "-")
    assert ".TP\n.B --time-limit SECONDS\n" in page
    helps = "".join(call(prefix / "bin" / "sqk", command, "--help") for command in ("optimize", "solve", "generate"))
    options = set(re.findall(r"^  (--\S+)", helps, re.M))
    assert sorted(re.findall(r"^\.TP\n\.B (--\S+)", page, re.M)) == sorted(options)
    examples = re.search(r"EXAMPLES\n\.nf\n(.*)\.fi", page, re.S)[1]
    call("sh", "-ec", examples, PATH=f"{prefix}/bin:{os.environ['PATH']}", OMPI_MCA_rmaps_base_oversubscribe=1)
    assert (tmp_path / "result.png").read_bytes().startswith(b"\x89PNG")


def test_no_link_is_dead_in_the_installed_pages(prefix):
    assert dead_links(only(prefix, "README.md").parent) == []


def test_the_library_exports_the_header_s_names_and_no_others(prefix):
    declared = re.findall(r"^SQK_API .*?(\w+)\(", only(prefix, "sqk.h").read_text(), re.M)
    exported = call("nm", "--dynamic", "--defined-only", "--format=just-symbols", only(prefix, "libsqk.so.1"))
    assert sorted(exported.split()) == sorted(declared)


def test_a_separate_cmake_project_builds_the_examples(prefix):
    petsc = re.search(r"^PETSC_PREFIX:INTERNAL=(.*)", CACHE, re.M)[1]
    call("cmake", "-S", prefix / "share" / "sqk" / "examples", "-B", ".", f"-DCMAKE_PREFIX_PATH={prefix}",
         "-DCMAKE_C_FLAGS=-Wall -Wextra -Werror", PKG_CONFIG_PATH=f"{petsc}/lib/pkgconfig")
    call("cmake", "--build", ".")
    for processes in 1, 3:
        assert ROWS_OUTPUT.fullmatch(launch("./from_rows", processes))
        assert launch("./from_file", processes, prefix / "share" / "sqk" / "examples" / "projects.csv", 2) == (
            "optimal, profit 500, items 4 6\n")
        result = json.loads(launch("./from_petsc", processes))
        assert (result["status"], result["profit"], result["processes"]) == ("converged", 9, processes)


def test_pkg_config_gives_all_that_a_plain_compiler_needs(prefix):
    folder = only(prefix, "sqk.pc").parent
    version = call("pkg-config", "--modversion", "sqk", PKG_CONFIG_PATH=folder)
    assert call(prefix / "bin" / "sqk", "--version") == f"sqk {version}"
    flags = shlex.split(call("pkg-config", "--cflags", "--libs", "sqk", PKG_CONFIG_PATH=folder))
    call("cc", ROOT / "examples" / "from_rows.c", *flags, f"-Wl,-rpath,{folder.parent}", "-o", "from_rows")
    assert ROWS_OUTPUT.fullmatch(call("./from_rows"))


def test_the_python_module_finds_the_command_that_came_with_it(prefix):
    program = "import sqk; print(sqk.__file__, sqk.solve([[1, 4], [0, 2]], [1, 1], 2).profit)"
    module = only(prefix, "py.typed").parent
    assert call(sys.executable, "-c", program, PYTHONPATH=module.parent) == f"{module}/__init__.py 7.0\n"
