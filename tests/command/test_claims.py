"""What `solve` and `verify` claim of treacherous numbers, against exact arithmetic. SQK_DRAWS=FIRST:END sets seeds."""
import json
import os
import shutil
import subprocess
import sys
from fractions import Fraction

import h5py
import numpy as np
import pytest

import draws
import rational
import support
from support import generate, run, run_json, write_edges
from test_results import BOUND, PREFIX, SCALING, claiming, fault, forge

CASES = support.ROOT / "tests" / "files" / "cases"


def rewrite(dataset, values):
    """Gives a dataset other values, and their checksum as the manual defines it."""
    dataset[()] = values
    total = 0
    for place, element in enumerate(np.ravel(dataset[()]).view(f"u{dataset.dtype.itemsize}"), 1):
        bits = (int(element) + place * 0x9e3779b97f4a7c15) % 2 ** 64
        for shift, factor in (30, 0xbf58476d1ce4e5b9), (27, 0x94d049bb133111eb), (31, 1):
            bits = (bits ^ bits >> shift) * factor % 2 ** 64
        total += bits
    dataset.attrs.modify("sqk_checksum", np.uint64(total % 2 ** 64))


def check_claims(result, exact, certificate):
    chosen = set(np.flatnonzero(result["selection"]))
    profit, optimum, bound = exact.profit(chosen), exact.optimum(), Fraction(result["upper_bound"])
    assert exact.fits(chosen), "OVERWEIGHT"
    assert bound >= optimum, "INVALID BOUND"
    assert result["profit"] == pytest.approx(float(profit), rel=3e-16, abs=0), "wrong profit"
    assert profit == optimum or not result["proved_optimal"], "FALSE PROOF"
    if result["gap"] == 0:
        assert result["proved_optimal"], "no gap, but no proof"
    else:
        assert result["gap"] == pytest.approx(float(1 - profit / bound), abs=1e-15), "wrong gap"
    assert result["status"] in ("converged", "stalled")
    assert result["status"] == "stalled" or result["relaxation_gap"] <= 1e-6
    assert rational.is_semidefinite(exact.slack(*certificate)), "INVALID CERTIFICATE"
    assert result["holds"], "an honest result was rejected"


def solve_draws(folder, *seeds):
    library = draws.Library(str(support.BUILD / "libsqk.so"))
    for seed in seeds:
        result = library.solve(*rational.draw(int(seed))[1:], out=f"{folder}/{seed}.h5")
        if library.rank == 0:
            print(json.dumps(result), flush=True)
    library.sqk.SqkFinalize()


def read_certificate(path):
    with h5py.File(path) as file:
        return [file["certificate"][name][()] for name in ("bound", "item_multipliers", "unit_knapsack_multiplier")]


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_every_claim_holds_in_exact_arithmetic(tmp_path, processes):
    seeds = range(*map(int, os.environ.get("SQK_DRAWS", "0:400").split(":")))
    seeds = seeds if processes == 1 else range(100000 * processes, 100000 * processes + 30)
    command = support.command_line(processes=processes)[:-1] + [sys.executable, __file__, tmp_path, *map(str, seeds)]
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=3000)
    assert done.returncode == 0 and not done.stderr, done.stderr
    results, faults = [json.loads(line) for line in done.stdout.splitlines()], []
    for seed, result in zip(seeds, results, strict=True):
        name, *instance = rational.draw(seed)
        try:
            assert "profit" in result, result["status"]
            check_claims(result, rational.Exact(*instance), read_certificate(tmp_path / f"{seed}.h5"))
        except AssertionError as error:
            faults.append(f"{name}: {str(error).splitlines()[0][:100]}")
    assert not faults, "\n".join(faults)
    assert 0.05 < np.mean([result["proved_optimal"] for result in results]) < 0.95


@pytest.mark.parametrize("name, optimum, chosen", [
    ("cancelling_profits.txt", 3.25, None), ("one_huge_profit.txt", 1e12 + 10, [0, 2, 3]),
    ("weights_above_2_53.txt", 4, [1])])
def test_known_traps(tmp_path, name, optimum, chosen):
    summary = run_json("solve", CASES / name, "--selection", tmp_path / "chosen", expect=None)
    assert summary["profit"] == optimum <= summary["upper_bound"] and summary["gap"] > 0
    assert chosen in (None, [int(line) for line in (tmp_path / "chosen").read_text().split()])


@pytest.mark.parametrize("excess", [1e-4, 1e-7, 1e-10, 1e-13])
def test_a_bound_that_is_merely_close_proves_nothing(tmp_path, excess):
    """The prefix takes the second item, and the last two together earn `excess` more."""
    path = write_edges(tmp_path / "close.txt", np.diag([np.pi / excess, 9 / 7, 5 / 7, 5 / 7]), [1, 6, 5, 5], 11)
    summary = run_json("solve", path, *PREFIX, expect=None)
    assert summary["selected"] == 2 and not summary["proved_optimal"]


@pytest.mark.parametrize("unit", [1e-200, 1e130])
def test_verify_accepts_any_unit_of_weight(tmp_path, unit):
    profits = np.array([[3, 2.5, 0], [2.5, 0, 1], [0, 1, 7]]) / unit ** 0.5
    path = write_edges(tmp_path / "units.txt", profits, np.array([2, 3, 4]) * unit, 6 * unit)
    run("solve", path, "--out", tmp_path / "result.h5")
    assert run_json("verify", path, tmp_path / "result.h5")["holds"]


def test_verify_judges_optimality_by_the_bound_that_it_checked(tmp_path):
    """The forged bound is too low by less than the check's allowance, and would leave no room for the optimum."""
    path = write_edges(tmp_path / "huge.txt", np.diag([1e10, 7, 5, 5]), [1, 6, 5, 5], 11)
    summary = run_json("solve", path, "--out", tmp_path / "result.h5", "--gap", 1e-10, *PREFIX)
    bound = summary["profit"] + 0.5
    claims = claiming(upper_bound=bound, gap=0.5 / bound, proved_optimal=True)
    for size in 10.0 ** np.arange(0, 18):
        changes = {BOUND: lambda _: bound, "summary": claims, SCALING: lambda old: old * [1, 1, 1, size]}
        assert fault(path, forge(tmp_path / "result.h5", tmp_path, changes))


def test_verify_takes_a_gap_of_zero_for_a_claim_of_optimality(tmp_path):
    """The prefix misses the optimum by less than the gap's tolerance, and a loss has no gap to a bound of 0."""
    path = write_edges(tmp_path / "huge.txt", np.diag([1e10, 7, 5, 5]), [1, 6, 5, 5], 11)
    run("solve", path, "--out", tmp_path / "result.h5", "--gap", 1e-10, *PREFIX)
    assert "does not prove" in fault(path, forge(tmp_path / "result.h5", tmp_path, {"summary": claiming(gap=0)}))
    path = write_edges(tmp_path / "losses.txt", np.diag([-3, -4]), [1, 1], 1)
    run("solve", path, "--out", tmp_path / "result.h5")
    changes = {BOUND: lambda _: 0.0, "selection": lambda _: [1, 0], "summary": lambda _: '{"gap": 0}'}
    assert "does not prove" in fault(path, forge(tmp_path / "result.h5", tmp_path, changes))


def test_verify_does_not_take_cancelling_profits_for_rounding(tmp_path):
    path = CASES / "cancelling_profits.txt"
    run("solve", path, "--out", tmp_path / "result.h5", expect=None)
    changes = {BOUND: lambda _: 1.0, "selection": np.zeros_like, "summary": None}
    assert "not positive semidefinite" in fault(path, forge(tmp_path / "result.h5", tmp_path, changes))


def test_the_file_does_not_choose_its_test(tmp_path):
    """Each check draws its own start vector, so its number of steps varies. The commonest comes up about 7 times in 10,
    so 200 checks agree by chance less than once in 10^30; it takes a handful to find two that differ."""
    path = generate(tmp_path / "large.h5", 20001)
    run("solve", path, "--gap", 1e-2, *PREFIX, "--out", tmp_path / "result.h5")

    def steps():
        log = run("verify", path, tmp_path / "result.h5", "--", "-log_view").stdout
        return int(log.split("SqkVecProduct")[1].split()[0])

    first = steps()
    assert any(steps() != first for _ in range(200))


@pytest.mark.parametrize("items, processes", [(200, 1), (200, 3), (2500, 1), (2500, 2)])
def test_a_resumed_certificate_is_checked(tmp_path, items, processes):
    words = ("solve", generate(tmp_path / "instance.h5", items), "--gap", 1e-3, *PREFIX, "--json", "--quiet")
    honest = json.loads(run(*words, "--checkpoint", tmp_path / "honest.h5").stdout)
    with h5py.File(shutil.copy(tmp_path / "honest.h5", tmp_path / "forged.h5"), "r+") as file:
        rewrite(file[BOUND], file[BOUND][()] * 0.998)
    again = run(*words, "--checkpoint", tmp_path / "honest.h5", processes=processes)
    assert json.loads(again.stdout)["upper_bound"] == honest["upper_bound"] and not again.stderr
    resumed = run(*words, "--checkpoint", tmp_path / "forged.h5", processes=processes)
    assert "the checkpoint's bound does not hold" in resumed.stderr
    support.assert_same_optimum(json.loads(resumed.stdout), honest, 1e-3)


def test_a_resumed_selection_counts_each_item_once(tmp_path):
    """Items 0 and 1 earn 10 and the optimum is 11, which they would seem to earn if a 2 counted their pair twice."""
    path = write_edges(tmp_path / "pair.txt", np.array([[4, 1, 0], [1, 4, 0], [0, 0, 11]]), [1, 1, 2], 2)
    words = ("solve", path, *PREFIX, "--checkpoint", tmp_path / "checkpoint.h5")
    run(*words)
    with h5py.File(tmp_path / "checkpoint.h5", "r+") as file:
        rewrite(file["selection"], [2, 1, 0])
    summary = run_json(*words)
    assert (summary["profit"], summary["selected"], summary["proved_optimal"]) == (10, 2, False)


if __name__ == "__main__":
    solve_draws(*sys.argv[1:])
