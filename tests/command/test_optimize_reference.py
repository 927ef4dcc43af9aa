"""`optimize` on published and awkward instances with known optima, and on small inputs that once went wrong."""
import csv
import os
import subprocess
import sys

import pytest

from batch import Job, run_jobs
from support import DATA, ROOT, generate, needs_data, refusal, run, run_json
from test_optimize_draws import check_verdict

CASES = ROOT / "tests" / "files" / "cases"
# SQK_REFERENCE=all adds the rows that take seconds each.
EVERYTHING = os.environ.get("SQK_REFERENCE") == "all"


def rows_of(table, *folders):
    with open(DATA / table) as file:
        return [row for row in csv.DictReader(file, delimiter="\t") if row["file"].startswith(folders)]


def assert_proved(cases, processes=1, proof=True, tolerance=0):
    """Each case is a path, a budget, and the optimum or None."""
    jobs = [Job(path, {"budget": budget}, proof=proof) for path, budget, _ in cases]
    assert jobs
    for case, result in zip(cases, run_jobs(jobs, processes)):
        assert result.get("status") == "optimal" and result["bound_proof"] == "tree", (case, result)
        assert case[2] is None or result["objective"] == pytest.approx(float(case[2]), rel=tolerance, abs=0), case
        assert result["weight"] <= result["capacity"]
        if proof:
            check_verdict(result)


@needs_data
@pytest.mark.parametrize("folder", ["billionnet-soutif", "linear", "awkward"])
def test_known_optima(folder):
    """The table gives some optima to seven digits only."""
    rows = [row for row in rows_of("expected.tsv", folder) if row["best_is"] == "optimum"]
    cases = [(DATA / row["file"], row["budget"], row["best"]) for row in rows]
    assert_proved(cases, tolerance=2e-7 * (folder == "linear"))
    assert_proved(cases[::15], processes=3, tolerance=2e-7 * (folder == "linear"))


@needs_data
@pytest.mark.parametrize("folder", ["group-2", "team-formation"])
def test_proved_optima(folder):
    cases = [(DATA / row["file"], row["budget"], row["optimum"]) for row in rows_of("optima.tsv", folder)]
    assert_proved(cases if EVERYTHING else cases[::2])


@needs_data
def test_large_qkp(tmp_path):
    sizes = [500, 1000] if EVERYTHING else [500]
    subprocess.run([sys.executable, DATA / "make_large_qkp.py", tmp_path / "large-qkp", str(sizes[-1])], check=True)
    rows = rows_of("optima.tsv", *(f"large-qkp/large_{size}_" for size in sizes))
    assert_proved([(tmp_path / row["file"], row["budget"], row["optimum"]) for row in rows[::1 if EVERYTHING else 5]])


@needs_data
def test_generated_optima(tmp_path):
    """Without a proof, the larger ones have their roots reduced by rows."""
    cases = {"10000": [], "100000": []}
    for k, row in enumerate(rows_of("optima.tsv", *(f"generate gallo --items {items} " for items in cases))):
        if EVERYTHING or k % 3 == 0:
            run(*row["file"].split(), "--out", tmp_path / f"{k}.h5")
            cases[row["file"].split()[3]].append((tmp_path / f"{k}.h5", 1, row["optimum"]))
    assert_proved(cases["10000"] + cases["100000"] * EVERYTHING)
    assert_proved(cases["100000"], processes=2, proof=None)


def test_a_root_that_is_reduced_by_rows_has_the_optimum_of_the_proof(tmp_path):
    path = generate(tmp_path / "instance.h5", 13000)
    questions = [{}, {"include": 77, "exclude": 78}]
    proved = run_jobs([Job(path, options, proof=True) for options in questions])
    assert proved[0]["objective"] > proved[1]["objective"]
    for result in proved:
        check_verdict(result)
    for processes in 1, 2, 3:
        results = run_jobs([Job(path, options) for options in questions], processes)
        assert [(r["status"], r["objective"]) for r in results] == [("optimal", r["objective"]) for r in proved]


@pytest.mark.parametrize("words, objective, chosen", [
    ("cancelling_profits.txt", 3.25, None), ("one_huge_profit.txt", 1e12 + 10, [0, 2, 3]),
    ("weights_above_2_53.txt", 4, [1]), ("subtotal.csv --capacity 12", 12, None),
    ("total_rounded.csv --capacity 20", 11, None), ("value_column.csv --capacity 6", 10, None),
    ("headerless_profit_weight.csv --capacity 9 --columns profit,weight", 49, None),
    ("headerless_first_is_count.csv --capacity 9 --columns profit,weight", 5, None),
    ("conflicts_bound.txt", 21, None), ("big_penalties.txt", 11956, None), ("clique_bound.txt", 3, None),
    ("negated_distances.txt --count 3", -7.5, [0, 2, 3]), ("diversity_n_k.txt", 11.25, [1, 2, 3]),
    ("model.lp", 25, ["a", "b", "c"])])
def test_a_case_is_proved(tmp_path, words, objective, chosen):
    file, *options = words.split()
    summary = run_json("optimize", file, *options, "--proof", tmp_path / "proof.h5", cwd=CASES)
    assert (summary["status"], summary["objective"]) == ("optimal", objective) and chosen in (None, summary["chosen"])
    assert run_json("verify", file, tmp_path / "proof.h5", *options, cwd=CASES)["status"] == "optimal"


def test_a_table_without_a_header_is_not_guessed():
    assert "--columns" in refusal("optimize", "headerless_profit_weight.csv", "--capacity", 9, cwd=CASES)
    assert run_json("optimize", "headerless_first_is_count.csv", "--capacity", 9, cwd=CASES)["notices"]


def test_a_conflict_in_a_large_sparse_instance_is_branched_on(tmp_path):
    """The linear bound does not see it, so the optimum is the better of those without either item."""
    instance = generate(tmp_path / "large.h5", 13000)
    both = run_json("optimize", instance)["chosen"][:2]
    (tmp_path / "conflicts").write_text("%d %d\n" % tuple(both))
    summary = run_json("optimize", instance, "--conflicts", tmp_path / "conflicts", "--time-limit", 120)
    assert summary["status"] == "optimal" and summary["work"]["nodes"] < 500
    assert summary["objective"] == max(run_json("optimize", instance, "--exclude", item)["objective"] for item in both)
