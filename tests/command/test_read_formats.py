"""The formats edges, triangle, linear and mtx: the values read, and the line and cause of every refusal."""
import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from reading import (COLLECTION, EDGES, LINEAR, MTX, MTX_WEIGHTS, OWN, PROFITS, TRIANGLE, Folder, assert_instance,
                     assert_names)
from support import refusal, run, run_json


@pytest.mark.parametrize("name, content, profits", [
    ("edges", EDGES, PROFITS),
    ("edges", EDGES.replace(" float", ""), PROFITS),
    ("edges", EDGES.replace(" ", ","), PROFITS),
    ("triangle", TRIANGLE, PROFITS),
    ("triangle", TRIANGLE.replace("small", "17"), PROFITS),
    ("triangle", TRIANGLE.replace("3 0 1.5 8", "3 0 1.5\n8").replace("3.5 ", "3.5\n"), PROFITS),
    ("linear", LINEAR, OWN),
    ("linear", LINEAR.replace("4 7", "4\n7") + "1 0 0 1\n", OWN),
    ("linear", COLLECTION, OWN)])
def test_format_is_told_from_the_content(tmp_path, name, content, profits):
    assert_instance(Folder(tmp_path).read(content), profits)
    assert run_json("info", tmp_path / "in put")["format"] == name


@pytest.mark.parametrize("content", ["1 1 int\n0 0 5\n2\n7\n", "one\n1\n5\n0\n7\n2\n", "1\n7\n5 2\n1\n"])
def test_single_item(tmp_path, content):
    assert_instance(Folder(tmp_path).read(content), [[5]], [2])


@pytest.mark.parametrize("content, line, cause", [
    ("", 1, "empty"),
    ("# nothing\n\n", 2, "empty"),
    ("Dear all,\nthe data follow.\n", 1, "--format"),
    ("0 0 int\n\n5\n", 1, "at least one item"),
    ("4.5 6 float\n", 1, "whole number"),
    (EDGES.replace("-4", "four"), 4, "a profit must be a number, not 'four'"),
    (EDGES.replace("-4", "0x10"), 4, "must be a number"),
    (EDGES.replace("-4", "NaN"), 4, "finite"),
    (EDGES.replace("-4", "-inf"), 4, "finite"),
    (EDGES.replace("-4", "1e141"), 4, "limit"),
    (EDGES.replace("-4", "1e999"), 4, "limit"),
    (EDGES.replace(" -4", ""), 4, "a profit is missing"),
    (EDGES.replace("-4", "-4 1 1"), 4, "unexpected '1'"),
    (EDGES.replace("1 2 -4", "1 9 -4"), 4, "index 9 is out of range"),
    (EDGES.replace("1 2 -4", "1 4 -4"), 4, "--index-base 1"),
    (EDGES.replace("1 2 -4", "-1 2 -4"), 4, "negative"),
    (EDGES.replace("1 2 -4", "1 18446744073709551618 -4"), 4, "too large"),
    (EDGES.replace("1 2 -4", "1 0 2.5"), 4, "first on line 3 in the other direction; --repeats"),
    (EDGES.replace("3.5", "-3.5"), 8, "a weight must not be negative"),
    (EDGES.replace("3.5 ", "3.5 1 "), 8, "5 weights"),
    (EDGES.replace("\n7", "\n-7"), 9, "a capacity must not be negative"),
    (EDGES.replace("4 6", "4 7"), 8, "after 6 of the 7 profits that the header promises; if"),
    (EDGES.replace("4 6", "4 5"), 7, "--recount"),
    (EDGES + "8 9\n", 10, "should be the last"),
    (EDGES[:19], 3, "a profit is missing"),
    (EDGES[:24], 3, "ends after 2 of the 6"),
    (EDGES[:-2], 8, "ends before the capacities"),
    ("2000000001 0 int\n", 1, "limit of 2000000000"),
    ("4 1000000000000 int\n", 1, "more than the file can hold"),
    ("big\n1000000\n1 2 3\n", 2, "more than the file can hold"),
    ("1000000000 5\n1 2\n", 1, "more than the file can hold"),
    (TRIANGLE.replace("-4 0", "-4 0 1"), 5, "should have 2 profits"),
    (TRIANGLE.replace("2.5 0 0", "2.5 0"), 4, "should have 3 profits"),
    (TRIANGLE.replace("\n0\n", "\n1\n"), 8, "a 0"),
    (TRIANGLE[:22], 4, "ends after 1 of a row's 3 profits"),
    (LINEAR.replace("4 7", "5 7"), 5, "after 4 of the 5 items"),
    (LINEAR.replace("4 7", "3 7"), 5, "--recount"),
    (LINEAR.replace("1.5 4", "1.5 -4"), 4, "negative"),
    (LINEAR + "1 0 2 1\n", 6, "0/1 solution"),
    (COLLECTION.replace("c 7\n", ""), 5, "one line c"),
    (COLLECTION.replace("3,1.5,4,0\n", ""), 8, "index 3")])
def test_bad_file_is_refused_with_line_and_cause(tmp_path, content, line, cause):
    assert_names(Folder(tmp_path).refusal(content), line, cause)


def test_missing_file_and_folder(tmp_path):
    assert "absent: cannot open: No such file" in refusal("info", tmp_path / "absent")
    assert "a folder" in refusal("info", tmp_path)


def test_header_beyond_the_memory_is_refused_even_from_a_pipe():
    message = refusal("info", "-", input="1000 900000000000000 int\n")
    assert "-:1: " in message and "GB of memory" in message


@pytest.mark.parametrize("content, flags, profits", [
    ("4 6 float\n1 1 3\n1 2 2.5\n2 3 -4\n3 3 1.5\n4 3 6\n4 4 8\n2 3.5 4 5\n7\n", ["--index-base", 1], PROFITS),
    (EDGES.replace("4 6 float", "4 7 float\n1 0 2.5"), ["--repeats", "once"], PROFITS),
    (EDGES.replace("4 6 float", "4 7 float\n1 0 2").replace("2.5", ".5"), ["--repeats", "add"], PROFITS),
    (EDGES.replace("4 6", "4 2"), ["--recount"], PROFITS),
    (EDGES.replace("4 6", "4 999999999"), ["--recount"], PROFITS),
    (LINEAR.replace("4 7", "9 7") + "1 0 0 1\n", ["--recount"], OWN),
    (TRIANGLE, ["--format", "triangle"], PROFITS)])
def test_flag_settles_the_file(tmp_path, content, flags, profits):
    assert_instance(Folder(tmp_path).read(content, *flags), profits)


def test_repeats_once_blames_the_line_that_differs(tmp_path):
    content = EDGES.replace("4 6 float", "4 8 float\n0 1 2.5\n1 0 2.5").replace("3\n0 1 2.5", "3\n0 1 9")
    assert_names(Folder(tmp_path).refusal(content, "--repeats", "once"), 5, "different profits, first on line 2")


@pytest.mark.parametrize("flag", ["--pairs", "--weights", "--instance"])
def test_flag_of_another_format_is_refused(tmp_path, flag):
    assert f"{flag} does not apply" in Folder(tmp_path).refusal(EDGES, flag, "2")


def test_choice_of_capacity(tmp_path):
    folder, content = Folder(tmp_path), EDGES.replace("\n7", "\n7 9 11")
    assert_instance(folder.read(content), notice="first of the file's 3 capacities")
    assert_instance(folder.read(content, "--budget", 3), capacity=11)
    assert_instance(folder.read(content, "--capacity", 0.5), capacity=0.5)
    assert_names(folder.refusal(content, "--budget", 4), 9, "lists 3 capacities")
    assert "not both" in folder.refusal(content, "--budget", 1, "--capacity", 5)


def test_choice_among_pisingers_instances(tmp_path):
    folder, content = Folder(tmp_path), COLLECTION + "other\nn 1\nc 9\nz 5\ntime 0.00\n1,5,6,1\n-----\n"
    assert_instance(folder.read(content), OWN, notice="first of the file's 2 instances")
    assert_instance(folder.read(content, "--instance", 2), [[5]], [6], 9)
    assert_instance(folder.read(content, "--instance", "other"), [[5]], [6], 9)
    assert "not among the file's 2" in folder.refusal(content, "--instance", 3)


def market(matrix, **keywords):
    file = io.BytesIO()
    scipy.io.mmwrite(file, matrix, **keywords)
    return file.getvalue()


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_matrix])
@pytest.mark.parametrize("symmetry", ["symmetric", "general"])
def test_matrix_market_keeps_the_quadratic_form(tmp_path, layout, symmetry):
    skew = np.triu(np.arange(16.).reshape(4, 4), 1) * (symmetry == "general")
    content = market(layout(PROFITS + skew - skew.T), symmetry=symmetry)
    assert_instance(Folder(tmp_path).read(content, weights=MTX_WEIGHTS))


def test_matrix_market_pattern(tmp_path):
    content = market(scipy.sparse.coo_matrix(PROFITS), field="pattern")
    assert_instance(Folder(tmp_path).read(content, weights=MTX_WEIGHTS), PROFITS != 0)


@pytest.mark.parametrize("weights", ["Weight\n" + MTX_WEIGHTS, "2 3.5 4 5", market(np.array([[2], [3.5], [4], [5]]))])
def test_forms_of_the_weights(tmp_path, weights):
    assert_instance(Folder(tmp_path).read(MTX, weights=weights))


@pytest.mark.parametrize("content, weights, place, cause", [
    ("", MTX_WEIGHTS, 1, "empty"),
    (MTX.replace("real", "complex"), MTX_WEIGHTS, 1, "'complex'"),
    (MTX.replace("4 4 6", "4 5 6"), MTX_WEIGHTS, 2, "not square"),
    (MTX.replace("4 4 6", "4 4 7"), MTX_WEIGHTS, 8, "after 6 of the 7"),
    (MTX.replace("4 4 6", "4 4 5"), MTX_WEIGHTS, 8, "--recount"),
    (MTX.replace("1 1 3", "0 0 3"), MTX_WEIGHTS, 3, "--index-base 0"),
    (MTX.replace("1 1 3", "1 2 1.25"), MTX_WEIGHTS, 4, "--repeats"),
    ("%%MatrixMarket matrix array real general\n99999 99999\n", MTX_WEIGHTS, 2, "more than the file can hold"),
    (MTX, "2\n3\n4\n", "weights:3", "after 3 weights"),
    (MTX, MTX_WEIGHTS + "6\n", "weights:5", "more weights"),
    (MTX, "2\n-3\n4\n5\n", "weights:2", "negative")])
def test_bad_matrix_is_refused(tmp_path, content, weights, place, cause):
    assert_names(Folder(tmp_path).refusal(content, weights=weights), place, cause)


def test_info_shows_how_the_file_was_understood(tmp_path):
    content = EDGES.replace("\n7", "\n4.5 9").replace(".", ",").encode("utf-16")
    path = tmp_path / Folder(tmp_path).write("in", content)
    assert run_json("info", path) == {
        "format": "edges", "details": "indices from 0; UTF-16LE; decimal comma", "items": 4, "pairs": 3, "density": 0.5,
        "capacity": 4.5, "capacities": [4.5, 9], "total_weight": 14.5, "heavy_items": 1, "weight_range": [2, 5],
        "own_profit_range": [0, 8], "pair_profit_range": [-4, 6],
        "notices": ["using the first of the file's 2 capacities, 4.5; --budget chooses another"]}
    lines = run("info", path).stdout.splitlines()
    assert "total weight  14.5" in lines and "pair profits  -4 to 6" in lines


def test_info_is_json_whatever_the_bytes(tmp_path):
    path = tmp_path / Folder(tmp_path).write("in", TRIANGLE.replace("small", 'ü"\\' + "é" * 99).encode("cp1252"))
    assert run_json("info", path)["details"].startswith('named ü"\\éé')
