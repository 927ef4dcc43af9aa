"""Sparse instances whose factor is wide enough to be swept: their bounds on the way, their memory and their stops."""
import json
import os
import shutil

import h5py
import numpy as np
import pytest

from monitored import solve_monitored
from support import assert_same_optimum, generate, run, run_json, write_signed

PREFIX = ("--rounding", "prefix")
GAP = 1e-4
# The first bound is due after the opening sweeps, which end within this many products.
OPENING = 55


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("wide") / "instance.h5", 40_000)


@pytest.fixture(scope="module")
def reference(instance):
    """By the trust region alone, which the paper's rule keeps from sweeping."""
    summary = run_json("solve", instance, "--stop", "kkt", "--rank", 32, *PREFIX, processes=2)
    assert summary["work"]["inner_iterations"] > 100
    return summary


@pytest.fixture(scope="module")
def watched(instance):
    """A whole run, with the checkpoints that it wrote on the way."""
    summary = solve_monitored(instance, instance.with_name("state.h5"), "--checkpoint-every", 0, *PREFIX)
    return summary, sorted(instance.parent.glob("state.h5.[0-9]*"))


def history_of(path):
    with h5py.File(path) as file:
        return {name: column[()] for name, column in file["history"].items()}


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_sweeps_close_the_gap_with_valid_bounds_on_the_way(instance, reference, tmp_path, processes):
    result = tmp_path / "result.h5"
    summary = run_json("solve", instance, *PREFIX, "--out", result, processes=processes)
    assert_same_optimum(summary, reference, GAP)
    assert summary["relaxation"] <= reference["upper_bound"] and summary["relaxation_gap"] <= GAP
    assert summary["work"]["inner_iterations"] < 20 and summary["work"]["products"] <= 150
    assert run_json("verify", instance, result, processes=2)["upper_bound"] == summary["upper_bound"]
    history = history_of(result)
    bounds = history["upper_bound"]
    assert np.all(np.diff(bounds) <= 0) and bounds[-1] == summary["upper_bound"]
    assert bounds[history["products"] <= OPENING][-1] <= 1.03 * summary["upper_bound"]


def test_a_checkpoint_on_the_way_has_a_good_bound_and_resumes(instance, reference, watched, tmp_path):
    unbroken, checkpoints = watched
    early = [path for path in checkpoints if history_of(path)["products"][-1] <= OPENING]
    state = shutil.copy(early[-1], tmp_path / "state.h5")
    assert reference["relaxation"] <= history_of(state)["upper_bound"][-1] <= 1.03 * unbroken["upper_bound"]
    resumed = run_json("solve", instance, "--checkpoint", state, *PREFIX, processes=3)
    assert_same_optimum(resumed, unbroken, GAP)
    assert resumed["work"]["resumed_at_iteration"] > 0
    assert resumed["work"]["products"] <= unbroken["work"]["products"] + 5


def test_a_gap_beyond_sixteen_bits_is_left_to_the_trust_region(tmp_path):
    path = generate(tmp_path / "instance.h5", 10_000)
    swept, tight = (run_json("solve", path, "--gap", gap, *PREFIX, processes=2) for gap in (GAP, 1e-6))
    assert_same_optimum(tight, swept)
    assert swept["work"]["inner_iterations"] < 20 < tight["work"]["inner_iterations"]
    assert tight["relaxation_gap"] <= 1e-6


@pytest.mark.parametrize("processes", [1, 2])
def test_signed_profits_are_swept_with_and_without_the_knapsack_row(tmp_path, processes):
    path, result = write_signed(tmp_path / "signed.txt", 10_000), tmp_path / "result.h5"
    for capacity in ((), ("--capacity", 240_000)):
        summary = run_json("solve", path, *capacity, "--gap", GAP, *PREFIX, "--out", result, processes=processes)
        assert summary["relaxation_gap"] <= GAP and summary["rank"] > 16
        narrow = run_json("solve", path, *capacity, "--max-rank", 16, "--gap", 1e-2, *PREFIX)
        assert narrow["relaxation"] <= summary["upper_bound"] and summary["relaxation"] <= narrow["upper_bound"]


def test_the_estimate_of_memory_is_near_the_peak(instance, tmp_path):
    libraries = run_json("solve", generate(tmp_path / "tiny.h5", 50))["peak_memory_bytes"]
    for words in ((), ("--stop", "kkt", "--kkt-tolerance", 1e-4)):
        summary = run_json("solve", instance, *words)
        assert 0.7 <= summary["estimated_memory_bytes"] / (summary["peak_memory_bytes"] - libraries) <= 1.5


def test_memory_that_only_sweeps_fit_into_is_enough(instance, watched):
    unbroken = watched[0]
    summary = run_json("solve", instance, *PREFIX, "--memory", 1.05e-9 * unbroken["estimated_memory_bytes"])
    assert_same_optimum(summary, unbroken, GAP)
    assert summary["rank"] == unbroken["rank"]


def test_progress_names_the_target_and_the_time_left(instance):
    done = run("solve", instance, "--quiet", "--json", env=dict(os.environ, SQK_PROGRESS="json"), processes=2)
    lines = [json.loads(line) for line in done.stderr.splitlines()]
    relaxing = [line for line in lines if line["phase"] == "relax"]
    assert {line["target_gap"] for line in relaxing} == {GAP} and relaxing[0]["seconds_left"] is None
    assert all(line["seconds_left"] is None or line["seconds_left"] >= 0 for line in relaxing)
    assert all(line["target_gap"] is line["seconds_left"] is None for line in lines if line["phase"] == "select")
    assert min(line["bound"] for line in lines) >= json.loads(done.stdout)["upper_bound"]
