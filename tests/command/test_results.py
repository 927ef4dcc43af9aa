"""Result files: what they hold, starting from them, and `sqk verify`."""
import json
import shutil

import h5py
import numpy as np
import pytest

from stores import random_instance, write_hdf5
from support import assert_same_optimum, generate, read_edges, refusal, run, run_json, write_edges

PREFIX = ("--rounding", "prefix")
BOUND, MULTIPLIERS, KNAPSACK, SCALING = (
    f"certificate/{name}" for name in ("bound", "item_multipliers", "knapsack_multiplier", "scaling"))


def solved(folder, items, *words):
    instance, result = generate(folder / "instance.txt", items), folder / "result.h5"
    return instance, result, run_json("solve", instance, "--out", result, *words)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("small"), 300)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("large"), 20001, "--gap", 1e-2, *PREFIX)


def forge(result, folder, changes):
    """A copy in which each named dataset has gone through its function, or is deleted for None."""
    forged = shutil.copy(result, folder / "forged.h5")
    with h5py.File(forged, "r+") as file:
        for name, change in changes.items():
            old = file[name][()]
            del file[name]
            if change:
                file[name] = change(old)
    return forged


def fault(instance, result, *words, **keywords):
    verdict = run_json("verify", instance, result, *words, expect=1, **keywords)
    assert verdict["holds"] is False
    return verdict["fault"]


def with_entry(value):
    return lambda old: np.where(np.arange(len(old)) == 7, value, old)


@pytest.mark.parametrize("processes, profit_unit, weight_unit", [(1, 1, 1), (3, 1e9, 1e-6)])
def test_numpy_alone_confirms_a_result(tmp_path, processes, profit_unit, weight_unit):
    profits, weights, capacity = random_instance(60)
    profits, weights, capacity = profits * profit_unit, weights * weight_unit, capacity * weight_unit
    instance = write_hdf5(tmp_path / "instance.h5", profits, weights, capacity)
    summary = run_json("solve", instance, "--out", tmp_path / "result.h5", processes=processes)
    with h5py.File(tmp_path / "result.h5") as file:
        assert json.loads(file["summary"][()]) == summary
        x, factor, u, m, ell = (file[name][()] for name in ("selection", "factor", BOUND, MULTIPLIERS, KNAPSACK))
    fits = weights <= capacity
    assert not fits.all() and not x[~fits].any() and not factor[~fits].any()
    assert set(x) == {0, 1} and weights @ x <= capacity and x @ profits @ x == pytest.approx(summary["profit"])

    load = weights @ factor
    assert factor.shape == (60, summary["rank"]) and np.allclose((factor ** 2).sum(1), factor[:, 0], 0, 1e-12)
    assert load @ load <= capacity * load[0] * (1 + 1e-10)
    assert np.sum(factor * (profits @ factor)) == pytest.approx(summary["relaxation"], rel=1e-10)

    a, border = weights[fits], -(m + ell * capacity * weights)[fits, None] / 2
    slack = np.block([[u, border.T], [border, np.diag(m[fits]) + ell * np.outer(a, a) - profits[fits][:, fits]]])
    assert u == summary["upper_bound"] and ell > 0 and np.linalg.eigvalsh(slack)[0] >= 0


def test_history_and_provenance(small):
    _, result, summary = small
    with h5py.File(result) as file:
        assert (file.attrs["sqk_kind"], file.attrs["sqk_format_version"]) == (b"result", 1)
        history = {name: column[()] for name, column in file["history"].items()}
        provenance = {name: text[()].decode() for name, text in file["provenance"].items()}
    assert set(history) == {"seconds", "products", "rank", "relaxation", "upper_bound"}
    assert len({len(column) for column in history.values()}) == 1
    assert len(history["rank"]) > summary["work"]["iterations"]
    assert min(np.diff(history["seconds"])) >= 0 and min(np.diff(history["products"])) >= 0
    assert min(history["upper_bound"]) >= summary["relaxation"]
    assert all(history[name][-1] == summary[name] for name in ("rank", "relaxation", "upper_bound"))
    assert run("--version").stdout == f"sqk {provenance['version']}\n" and len(provenance["fingerprint"]) == 16
    assert json.loads(provenance["options"]) == {"out": str(result), "json": "true", "quiet": "true"}


@pytest.mark.parametrize("processes", [1, 3])
def test_a_start_from_a_result_saves_work_and_keeps_its_selection(small, processes):
    instance, result, cold = small
    warm = run_json("solve", instance, "--start", result, *PREFIX, processes=processes)
    assert_same_optimum(warm, cold)
    assert warm["work"]["products"] < cold["work"]["products"] and warm["profit"] == cold["profit"]


@pytest.mark.parametrize("capacity_share, profit_spread", [(0.9, 0), (1.1, 0), (0.01, 0), (3, 0), (1, 0.1), (1, 2)])
def test_a_start_from_the_result_of_a_changed_instance(small, tmp_path, capacity_share, profit_spread):
    profits, weights, (capacity,) = read_edges(small[0])
    profits.data *= 1 + profit_spread * np.random.default_rng(1).uniform(-1, 1, profits.nnz)
    changed = write_edges(tmp_path / "changed.txt", profits, weights, capacity * capacity_share)
    warm = run_json("solve", changed, "--start", small[1], *PREFIX, processes=2)
    assert_same_optimum(warm, run_json("solve", changed, *PREFIX))
    assert warm["weight"] <= warm["capacity"]


def test_an_unfit_start_is_refused(small, tmp_path):
    instance, result, _ = small
    assert "has 300 items" in refusal("solve", generate(tmp_path / "other.txt", 20), "--start", result)
    forged = forge(result, tmp_path, {"factor": lambda old: old * np.nan})
    assert "/factor" in refusal("solve", instance, "--start", forged, processes=2)


@pytest.mark.parametrize("status, words", [
    ("converged", []), ("converged", ["--stop", "kkt"]), ("rank_limit", ["--rank", 2]),
    ("time_limit", ["--time-limit", 0]), ("stalled", ["--gap", 1e-15])])
def test_verify_accepts_every_honest_result(small, tmp_path, status, words):
    instance, result = small[0], tmp_path / "result.h5"
    summary = run_json("solve", instance, "--out", result, *words, *PREFIX, expect=None)
    assert summary["status"] == status
    for processes in 1, 2, 3:
        verdict = run_json("verify", instance, result, processes=processes)
        assert verdict["holds"] and verdict["method"] == "cholesky"
        assert all(verdict[key] == summary[key] for key in ("upper_bound", "profit", "weight"))
        assert 1 <= verdict["checked_bound"] / verdict["upper_bound"] <= 1 + 1e-7


def test_verify_says_what_it_found(small, tmp_path):
    instance, result, _ = small
    report = run("verify", instance, result).stdout
    assert report.startswith("the result holds\n") and "cholesky" in report
    forged = forge(result, tmp_path, {"selection": np.ones_like})
    assert run("verify", instance, forged, expect=1).stdout.startswith("the result does not hold: the selection")


def test_verify_needs_only_the_selection_and_the_certificate(small, tmp_path):
    bare = forge(small[1], tmp_path, dict.fromkeys(["summary", "factor", SCALING, "provenance/fingerprint"]))
    assert run_json("verify", small[0], bare)["holds"]


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_verify_accepts_a_large_result_by_the_eigensolver(large, processes):
    assert run_json("verify", *large[:2], processes=processes)["method"] == "eigensolver"


def test_verify_rejects_large_forgeries_by_the_eigensolver(large, tmp_path):
    instance, result, summary = large
    for changes in {BOUND: lambda _: summary["relaxation"]}, {MULTIPLIERS: with_entry(-1)}:
        assert "not positive semidefinite" in fault(instance, forge(result, tmp_path, changes))


def test_verify_accepts_a_large_result_that_had_no_time(large, tmp_path):
    run("solve", large[0], "--time-limit", 0, "--out", tmp_path / "result.h5", expect=3)
    assert run_json("verify", large[0], tmp_path / "result.h5")["method"] == "eigensolver"


def lowered(bound):
    return bound * (1 - 2e-6)


def claiming(**claims):
    return lambda summary: json.dumps({**json.loads(summary), **claims})


FORGERIES = {
    "lowered bound": (BOUND, lowered, "not positive semidefinite"),
    "negative bound": (BOUND, np.negative, "below the empty selection"),
    "altered multiplier": (MULTIPLIERS, with_entry(-1), "not positive semidefinite"),
    "huge multiplier": (MULTIPLIERS, with_entry(1e90), "not positive semidefinite"),
    "altered knapsack multiplier": (KNAPSACK, lambda old: old * 1.1, "not positive semidefinite"),
    "negative knapsack multiplier": (KNAPSACK, np.negative, "negative"),
    "NaN bound": (BOUND, lambda _: np.nan, "not finite"),
    "NaN multiplier": (MULTIPLIERS, with_entry(np.nan), "not finite"),
    "NaN knapsack multiplier": (KNAPSACK, lambda _: np.nan, "not finite"),
    "NaN selection": ("selection", with_entry(np.nan), "neither 0 nor 1"),
    "overweight selection": ("selection", np.ones_like, "heavier"),
    "other selection": ("selection", np.zeros_like, "summary's profit"),
    "claimed bound": ("summary", claiming(upper_bound=1), "summary's bound"),
    "claimed gap": ("summary", claiming(gap=0), "summary's gap"),
    "claimed optimum": ("summary", claiming(proved_optimal=True), "does not prove"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_verify_rejects_a_forgery(small, tmp_path, name):
    dataset, change, cause = FORGERIES[name]
    forged = forge(small[1], tmp_path, {dataset: change})
    assert cause in fault(small[0], forged, processes=1 + list(FORGERIES).index(name) % 3)


SCALINGS = {"zero": np.zeros_like, "negative": np.negative, "NaN": with_entry(np.nan), "one tiny": with_entry(1e-90),
            "one huge": with_entry(1e90), "tiny": lambda old: old * 1e-90, "huge": lambda old: old * 1e90,
            "spread": lambda old: np.logspace(-90, 90, len(old))}


@pytest.mark.parametrize("name", SCALINGS)
def test_a_hostile_scaling_does_not_change_the_verdict(small, tmp_path, name):
    instance, result, _ = small
    assert run_json("verify", instance, forge(result, tmp_path, {SCALING: SCALINGS[name]}))["holds"]
    forged = forge(result, tmp_path, {SCALING: SCALINGS[name], BOUND: lowered, "summary": None})
    assert "not positive semidefinite" in fault(instance, forged)


def test_verify_rejects_the_wrong_instance(small, tmp_path):
    instance, result, summary = small
    assert "another instance" in fault(generate(tmp_path / "other.txt", 300, "log", "--seed", 2), result)
    assert "another instance" in fault(generate(tmp_path / "short.txt", 299), result, processes=2)
    larger = ("--capacity", 1.1 * summary["capacity"])
    assert "another instance" in fault(instance, result, *larger)
    anonymous = forge(result, tmp_path, {"provenance/fingerprint": None})
    assert "not positive semidefinite" in fault(instance, anonymous, *larger)


def test_verify_refuses_what_is_no_result(small, tmp_path):
    instance, result, _ = small
    assert "not an HDF5 file" in refusal("verify", instance, instance)
    assert "is missing" in refusal("verify", instance, forge(result, tmp_path, {BOUND: None}), processes=2)
