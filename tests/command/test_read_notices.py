"""Whatever may change the answer is a warning: on standard error, in the JSON and in the library."""
import ctypes
import json
import subprocess
import sys

import pytest

from reading import EDGES, ITEMS, LINEAR, MTX, MTX_WEIGHTS, PAIRS, TRIANGLE, Folder
from support import BUILD, run, run_json

ODD = "10000000000000001"
TWO_DOUBTS = EDGES.replace("\n7", "\n7 9").replace("3 3 8", f"3 3 {ODD}")


def warnings(done):
    return [line.removeprefix("sqk: warning: ") for line in done.stderr.splitlines()]


def notices(folder, content, *flags, **files):
    return run_json("info", *folder.arguments(content, **files), *flags, cwd=folder.path)["notices"]


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize("command", ["solve", "info"])
def test_each_notice_is_printed_once_and_listed(tmp_path, command, processes):
    path = tmp_path / Folder(tmp_path).write("in", TWO_DOUBTS)
    done = run(command, path, "--json", "--quiet", processes=processes)
    first, second = json.loads(done.stdout)["notices"]
    assert ODD in first and "2 capacities" in second and warnings(done) == [first, second]


@pytest.mark.parametrize("command", ["solve", "info"])
def test_a_clean_file_has_an_empty_list(tmp_path, command):
    assert run_json(command, tmp_path / Folder(tmp_path).write("in", EDGES))["notices"] == []


def test_a_path_of_any_bytes_gives_one_line_and_valid_json(tmp_path):
    done = run("info", tmp_path / Folder(tmp_path).write("a\n\udcff", TWO_DOUBTS), "--json", errors="replace")
    assert len(warnings(done)) == len(json.loads(done.stdout)["notices"]) == 2


def library_notices(path):
    """The notices one by one from index -1 to 2, then as one text."""
    library, problem = ctypes.CDLL(str(BUILD / "libsqk.so"), ctypes.RTLD_GLOBAL), ctypes.c_void_p()
    library.SqkProblemNotice.restype = library.SqkProblemNoticeAt.restype = ctypes.c_char_p
    world = ctypes.byref(ctypes.c_char.in_dll(library, "ompi_mpi_comm_world"))
    assert library.SqkProblemRead(world, path.encode(), None, ctypes.byref(problem)) == 0
    texts = [library.SqkProblemNoticeAt(problem, ctypes.c_int64(index)) for index in range(-1, 3)]
    texts.append(library.SqkProblemNotice(problem))
    library.SqkProblemDestroy(problem)
    library.SqkFinalize()
    return [text and text.decode() for text in texts]


def test_the_library_lists_and_joins_them(tmp_path):
    path = tmp_path / Folder(tmp_path).write("in", TWO_DOUBTS)
    expected = run_json("info", path)["notices"]
    # In a process of its own, since MPI cannot start twice.
    listed = subprocess.run([sys.executable, __file__, path], capture_output=True, check=True).stdout
    assert json.loads(listed) == [None, *expected, None, "; ".join(expected)]


@pytest.mark.parametrize("content, files, start", [
    (EDGES.replace("3 3 8", f"3 3 -{ODD}"), {}, "in put:7: a profit of -"),
    (EDGES.replace("\n7", f"\n{ODD}"), {}, "in put:9: a capacity of "),
    (TRIANGLE.replace("3.5", ODD), {}, "in put:10: a weight of "),
    (LINEAR.replace("3.5", ODD), {}, "in put:3: a weight of "),
    (ITEMS.replace("3.5", ODD), dict(pairs=PAIRS), "in put:3: a weight of "),
    (ITEMS, dict(pairs=PAIRS.replace("2.5", ODD)), "pairs:2: a profit of "),
    (MTX, dict(weights=MTX_WEIGHTS.replace("3.5", ODD)), "weights:2: a weight of ")], ids=range(7))
def test_a_rounded_whole_number_is_named_in_every_format(tmp_path, content, files, start):
    [notice] = notices(Folder(tmp_path), content, **files)
    assert notice.startswith(start + ODD) and notice.endswith("10000000000000000")


@pytest.mark.parametrize("word, read_as", [
    ("9007199254740992", None),
    ("9007199254740993", 2 ** 53),
    ("0010000000000000002.00", None),
    (ODD + ".0", 10 ** 16),
    ("1.0000000000000001e16", 10 ** 16),
    ("9999999999999999", 10 ** 16),
    ("1e22", None),
    ("1e23", int(1e23)),
    (str(2 ** 200), None),
    (str(2 ** 64 + 1), 2 ** 64),
    ("0.1", None)])
def test_only_whole_numbers_that_change_are_named(tmp_path, word, read_as):
    found = notices(Folder(tmp_path), f"1 0 int\n{word}\n7\n", "--capacity", word)
    ending = f"{word} does not fit a double exactly and is read as {read_as}"
    assert found == ([f"in put:2: a weight of {ending}", f"--capacity {ending}"] if read_as else [])


def test_further_rounded_numbers_are_counted(tmp_path):
    [notice] = notices(Folder(tmp_path), f"3 0 int\n10,000,000,000,000,001 10,000,000,000,000,002 {ODD}\n7\n")
    assert notice.endswith("is read as 10000000000000000; the file has 2 such numbers")


if __name__ == "__main__":
    print(json.dumps(library_notices(sys.argv[1])))
