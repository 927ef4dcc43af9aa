"""Constraints as options: how they are given, exported, and refused where they would be lost."""
import itertools
import re

import pytest

from reading import EDGES, ITEMS, Folder
from support import refusal, run, run_json

ASKED = "--count", "1:3", "--minimize", "--include", 0, "--exclude", 3, "--conflicts", "conflicts"


@pytest.fixture
def folder(tmp_path):
    made = Folder(tmp_path)
    made.write("edges", EDGES)
    made.write("items", ITEMS)
    made.write("conflicts", "1 2\n2 1\n")
    return made


def allowed_by_rows(lp):
    """The selections of four items that meet every row, by Python's own arithmetic."""
    rows = re.split(r"\w+:", re.search(r"Subject To(.*)Binary", lp, re.DOTALL)[1].replace("\n", ""))[1:]
    formula = " and ".join(re.sub(r"(\d) x", r"\1 * x", row).replace(" = ", " == ") for row in rows)
    return {x for x in itertools.product([0, 1], repeat=4) if eval(formula, {f"x{i}": x[i] for i in range(4)})}


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_the_lp_export_carries_them_and_reads_back(folder, processes):
    run("convert", "edges", "--capacity", 12, *ASKED, "--out", "one.lp", cwd=folder.path, processes=processes)
    run("convert", "one.lp", "--out", "two.lp", cwd=folder.path, processes=processes)
    lp = (folder.path / "one.lp").read_text()
    assert lp.startswith("Minimize") and allowed_by_rows(lp) == {(1, 0, 0, 0), (1, 1, 0, 0), (1, 0, 1, 0)}
    assert (folder.path / "two.lp").read_text() == lp


def test_a_config_file_repeats_them_and_the_command_line_wins(folder):
    words = "info", "items", "--config", folder.write("conf", "include: roof\ninclude: 1\nexclude: door\ncount: :2\n")
    constraints = run_json(*words, cwd=folder.path)["constraints"]
    assert (constraints["included"], constraints["excluded"], constraints["count"]) == (2, 1, [0, 2])
    lines = run(*words, "--include", "east wall", cwd=folder.path).stdout.splitlines()
    assert {"capacity      none", "count         0 to 2", "included      1", "excluded      1"} <= set(lines)


def test_with_a_count_everything_fits_an_absent_capacity(folder):
    run("convert", folder.write("in", "item,weight,profit\na,1,1\nb,1e-20,1\n"), "--count", 2, "--out", "out.lp",
        cwd=folder.path, processes=2)
    assert " <= 1.0000000000000002\n" in (folder.path / "out.lp").read_text()


@pytest.mark.parametrize("words, cause", [
    ("solve edges --count 2", "--count: sqk solve takes no constraints but the capacity; sqk optimize does"),
    ("solve edges --config conf", "--exclude: sqk solve takes no constraints"),
    ("convert edges --minimize --out out.h5", "only a file with the ending .lp"),
    ("convert edges --count 2 --out out.txt", "only a file with the ending .lp"),
    ("convert edges --include 2 --out -", "only a file with the ending .lp"),
    ("convert edges --conflicts in.lp --out in.lp", "--out and --conflicts are the same file"),
    ("info edges --count 2.5", "a whole number or MIN:MAX"),
    ("info edges --include 1,2", "repeat the option")])
def test_refusals(folder, words, cause):
    folder.write("conf", "exclude: 1\n")
    assert cause in refusal(*words.split(), cwd=folder.path)
    assert not list(folder.path.glob("out.*"))


def test_a_result_of_solve_is_not_verified_under_constraints(folder):
    run("solve", "edges", "--out", "result.h5", cwd=folder.path)
    message = refusal("verify", "edges", "result.h5", "--count", 2, cwd=folder.path)
    assert "a result of sqk solve" in message and "a count of items" in message
