"""Ordinary files of many kinds, each with its known answer."""
import pytest

from support import ROOT, refusal, run_json

CASES = ROOT / "tests" / "files" / "cases"


@pytest.mark.parametrize("words, profit, chosen", [
    ("projects.csv --pairs synergies.csv --capacity 350000", 700000, "Solar rollout|Depot upgrade|Fleet audit"),
    ("currency.csv --capacity 6000", 10000, "roof|door"),
    ("triangle_no_name.dat", 25, "0|1|2"),
    ("triangle_optimum_line.txt", 25, "0|1|2"),
    ("linear_id_capacity_last.in", 49, "0|2"),
    ("linear_optimum_last.txt", 49, "0|2"),
    ("edges_optimum_last.txt", 10, "0|1"),
    ("diversity_n_k.txt", 11.25, "1|2|3"),
    ("bare_graph.txt --capacity 3", 3, "0|1|2"),
    ("graph_pattern.mtx --capacity 3", 6, "0|1|2"),
    ("model.lp", 25, "a|b|c"),
    ("model.qplib", 25, "0|1|2")])
def test_a_file_gives_its_answer(tmp_path, words, profit, chosen):
    assert run_json("solve", *words.split(), "--selection", tmp_path / "chosen", cwd=CASES)["profit"] == profit
    assert (tmp_path / "chosen").read_text().splitlines() == chosen.split("|")


def test_a_bad_first_cell_is_blamed_on_its_line():
    assert refusal("solve", "bad_first_cell.csv", cwd=CASES).startswith("sqk: bad_first_cell.csv:1: no header")
    message = refusal("solve", "bad_first_cell.csv", "--columns", "profit,weight", "--capacity", 9, cwd=CASES)
    assert message.endswith(":1: a profit must be a number, not 'n/a'")


@pytest.mark.parametrize("file, budget", [("model.lp", "1000000"), ("currency.csv", "6000"), ("model.lp", "2e10")])
def test_a_budget_that_is_an_amount_points_to_the_capacity(file, budget):
    assert "--capacity" in refusal("solve", file, "--budget", budget, cwd=CASES).split(";")[1]
