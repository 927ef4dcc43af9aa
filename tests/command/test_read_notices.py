"""Whatever may change the answer is a warning: on standard error, in the JSON and in the library."""
import ctypes
import json
import subprocess
import sys

import numpy as np
import pytest

from reading import EDGES, ITEMS, LINEAR, MTX, MTX_WEIGHTS, PAIRS, TRIANGLE, Folder
from stores import write_hdf5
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


@pytest.mark.parametrize("profits, weights, capacity, start", [
    ([1, 2, 3], [1, 2, int(ODD)], 7, "/weights[2]: a weight of "),
    ([1, 2, 3], np.array([1, int(ODD), 3], ">u8"), 7, "/weights[1]: a weight of "),
    ([1, 2, 3], np.array([1, int(ODD), 3], np.longdouble), 7, "/weights[1]: a weight of "),
    ([1, 2, 3], [1, 2, 3], int(ODD), "/capacity: a capacity of "),
    ([1, 2, -int(ODD)], [1, 2, 3], 7, "/profits/data[2]: a profit of -")], ids=range(5))
def test_a_rounded_number_is_named_in_hdf5(tmp_path, profits, weights, capacity, start):
    path = write_hdf5(tmp_path / "in.h5", np.diag(profits), weights, capacity)
    [notice] = run_json("info", path)["notices"]
    assert notice.startswith(f"{path}: {start}{ODD} does not fit") and notice.endswith("10000000000000000")


@pytest.mark.parametrize("processes", [1, 3])
def test_rounded_numbers_in_hdf5_are_counted_once(tmp_path, processes):
    weights = np.array([2 ** 53, 2 ** 63, 2 ** 64 - 1, 2 ** 53 + 1], np.uint64)
    path = write_hdf5(tmp_path / "in.h5", np.diag([2 ** 63 - 1, 1, 2 ** 60, 1]), weights, int(ODD))
    assert run_json("info", path, processes=processes)["notices"] == [
        f"{path}: /weights[2]: a weight of {2 ** 64 - 1} does not fit a double exactly and is read as {2 ** 64}; "
        "the file has 4 such numbers"]


def test_large_exact_numbers_in_hdf5_pass_in_silence(tmp_path):
    path = write_hdf5(tmp_path / "in.h5", np.diag([1e23, 1]), [2 ** 53, 2 ** 53 + 2], 2 ** 62)
    assert run_json("info", path)["notices"] == []


ABOVE = "looks like data, but is above the header and is left out"


@pytest.mark.parametrize("items, pairs, expected", [
    ("gate,1,2\n" + ITEMS, PAIRS, f"in put:1: the row 'gate,1,2' {ABOVE}"),
    ('Plan\n\n"a, b","1,5",\n5" pipe,1,2\n' + ITEMS, PAIRS,
     f"""in put:3: the row '"a, b","1,5",' {ABOVE}; the file has 2 such rows"""),
    (ITEMS, "roof,door,1\n" + PAIRS, f"pairs:1: the row 'roof,door,1' {ABOVE}")], ids=range(3))
def test_data_above_the_header_is_named(tmp_path, items, pairs, expected):
    assert notices(Folder(tmp_path), items, pairs=pairs) == [expected]


def test_titles_and_comments_above_the_header_are_not_data(tmp_path):
    title = '2026\nPlan,draft,3\n"Rooms 1,2,3",,\n#gate,1,2\n'
    assert notices(Folder(tmp_path), title + ITEMS, "--hash-rows", "skip", pairs=PAIRS) == []


if __name__ == "__main__":
    print(json.dumps(library_notices(sys.argv[1])))
