"""sqk.optimize: its constraints, starts, files and progress."""
import json
import os

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from python_module import BEST_PROJECTS, CASES, PROJECTS, SYNERGIES, signed, values_allowed
from support import run

PROFITS, WEIGHTS, CAPACITY = signed(9)


@pytest.mark.parametrize("keywords, allowed", [
    ({}, lambda x: True),
    (dict(count=2), lambda x: x.sum() == 2),
    (dict(count=np.int64(2), processes=2), lambda x: x.sum() == 2),
    (dict(count=range(1, 3)), lambda x: 1 <= x.sum() <= 2),
    (dict(count=(None, 1)), lambda x: x.sum() <= 1),
    (dict(count="5:"), lambda x: x.sum() >= 5),
    (dict(minimize=True), lambda x: True),
    (dict(include=0, exclude=np.array([2, 7])), lambda x: x[0] and not x[2] and not x[7]),
    (dict(exclude=np.arange(9) > 3), lambda x: not x[4:].any()),
    (dict(conflicts=[(i, i + 1) for i in range(8)]), lambda x: not (x[1:] & x[:-1]).any()),
    (dict(conflicts=[], include=[], start=[]), lambda x: True)])
def test_the_optimum_under_constraints_is_that_of_enumeration(sqk, keywords, allowed):
    result = sqk.optimize(PROFITS, WEIGHTS, CAPACITY, **keywords)
    values = values_allowed(PROFITS, lambda x: WEIGHTS @ x <= CAPACITY and allowed(x))
    x = result.selection.astype(int)
    assert result.objective == result.bound == x @ PROFITS @ x == (min if "minimize" in keywords else max)(values)
    assert result.proved_optimal and allowed(x) and result.chosen == np.flatnonzero(x).tolist()


@pytest.mark.parametrize("weights", [None, [0.1] * 9, [1e16] + [1] * 8])
def test_a_count_needs_no_capacity(sqk, weights):
    assert sqk.optimize(PROFITS, weights, count=9).objective == PROFITS.sum()


def test_a_clash_is_a_status_with_a_reason_under_labels(sqk):
    result = sqk.optimize(PROJECTS, capacity=1000, include="Café refit")
    assert (result.status, result.chosen, result.objective, result.proved_optimal) == ("infeasible", None, None, False)
    assert repr(result) == "<ExactResult infeasible: item 'Café refit' is included, but weighs more than the capacity>"


def test_the_repr_is_one_line(sqk):
    assert repr(sqk.optimize(PROJECTS, capacity=350000, pairs=SYNERGIES)) == (
        f"<ExactResult optimal: objective 700000, weight 350000 of 350000, 3 of 5 items {BEST_PROJECTS}>")
    assert ", bound " in repr(sqk.optimize(*signed(200), time_limit=0))


@pytest.mark.parametrize("keywords", [{}, dict(processes=2)])
def test_capacities_give_a_list_in_their_order(sqk, keywords):
    results = sqk.optimize(PROJECTS, pairs=SYNERGIES, capacities=np.array([350000, 0.5, 1e23]), count="1:", **keywords)
    assert [(result.capacity, result.chosen) for result in results] == [
        (350000, BEST_PROJECTS), (0.5, None), (1e23, list(PROJECTS.Project))]


def test_capacities_give_selections_too_long_for_the_json(sqk):
    profits = scipy.sparse.diags(np.arange(1.0, 10101))
    results = sqk.optimize(profits, np.ones(10100), capacities=[10050, 3], time_limit=600)
    assert [result.chosen for result in results] == [list(range(50, 10100)), [10097, 10098, 10099]]


def test_every_kind_of_start_is_taken(sqk):
    profits, weights, capacity = signed(200)
    labels = [f"item {index}" for index in range(200)]
    frame, series = pd.DataFrame(profits, labels, labels), pd.Series(weights, labels)
    good = sqk.solve(frame, series, capacity, out="good.h5", effort=0.1)
    exact = sqk.optimize(frame[::-1], series, capacity, start=good, time_limit=0)
    assert sqk.optimize(frame, series, capacity, time_limit=0).objective < good.profit == exact.objective
    for start in good, exact, good.chosen_labels, good.chosen, good.selection, "good.h5", sqk.read_result("good.h5"):
        assert sqk.optimize(frame, series, capacity, start=start, time_limit=0).chosen == good.chosen_labels


def test_a_start_that_does_not_fit_is_a_warning(sqk):
    with pytest.warns(UserWarning, match="^start: this selection does not fit") as caught:
        assert sqk.optimize(PROFITS, WEIGHTS, CAPACITY, start=range(9)).proved_optimal
    assert caught[0].filename == __file__


def test_a_proof_verifies_against_the_written_instance_and_opens(sqk):
    result = sqk.optimize(PROFITS, count=4, proof="proof.h5", out="out.h5")
    sqk.write_instance("in.h5", PROFITS)
    run("verify", "in.h5", "proof.h5", "--count", 4)
    for path in "proof.h5", "out.h5":
        read = sqk.read_result(path)
        assert (read.summary, read.chosen) == (result.summary, result.chosen)
        assert read.history["objective"][-1] == result.objective


@pytest.mark.parametrize("verb", ["solve", "optimize"])
def test_the_names_in_a_file_are_labels(sqk, verb):
    run(verb, CASES / "projects.csv", "--pairs", CASES / "synergies.csv", "--capacity", 350000, "--out", "out.h5")
    result = sqk.read_result("out.h5")
    assert (result.labels, result.chosen_labels) == (tuple(PROJECTS.Project), BEST_PROJECTS)
    assert list(result.chosen) == (BEST_PROJECTS if verb == "optimize" else [1, 2, 3])


def test_the_table_is_the_one_that_the_command_writes_for_names(sqk, tmp_path):
    items = pd.DataFrame({"item": ["=1+1", 'a "b", c', "Café", "out"], "weight": [1, 2, 3, 9], "profit": [4, 5, 6, 7]})
    items.to_csv("items.csv", index=False)
    run("optimize", "items.csv", "--capacity", 6, "--table", "command.csv")
    sqk.optimize(items, capacity=6, table=tmp_path / "module.csv")
    assert (tmp_path / "module.csv").read_bytes() == (tmp_path / "command.csv").read_bytes()
    assert sorted(os.listdir()) == ["command.csv", "items.csv", "module.csv"]


def test_the_callback_hears_bounds_and_every_better_selection(sqk, capfd):
    heard = []
    result = sqk.optimize(*signed(30), progress=lambda progress: heard.append(progress) or len(heard))
    objectives = [progress.objective for progress in heard]
    assert result.proved_optimal and objectives == sorted(objectives) and objectives[-1] == result.objective
    assert all(progress.phase == "tree" and progress.bound >= result.objective for progress in heard)
    heard.clear()
    result = sqk.solve(*signed(30), progress=heard.append)
    assert heard[0].phase == "relax" and heard[0].relaxation <= result.upper_bound <= heard[0].bound
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("processes", [1, 2])
def test_the_callback_stops_a_run_that_a_checkpoint_resumes(sqk, processes):
    keywords = dict(checkpoint="state.h5", processes=processes)
    first = sqk.optimize(*signed(200), progress=lambda progress: progress.nodes > 0, **keywords)
    second = sqk.optimize(*signed(200), time_limit=0, checkpoint="state.h5")
    assert first.status == "interrupted" and second.summary["work"]["resumed_at_node"] > 0
    assert first.objective <= second.objective < second.bound


def test_an_error_in_the_callback_ends_the_run_and_reaches_the_caller_unchanged(sqk):
    with pytest.raises(KeyError) as caught:
        sqk.optimize(*signed(200), progress=lambda progress: {}["absent"], out="out.h5")
    assert type(caught.value) is KeyError and sqk.read_result("out.h5").status == "interrupted"


def test_the_command_s_progress_is_strict_json_with_null_for_what_is_unknown(sqk):
    sqk.write_instance("in.h5", PROFITS, WEIGHTS, CAPACITY)
    done = run("optimize", "in.h5", "--count", 9, "--quiet", expect=4, env={**os.environ, "SQK_PROGRESS": "json"})
    lines = [json.loads(line, parse_constant=pytest.fail) for line in done.stderr.splitlines()]
    assert lines[0]["objective"] is None and lines[0]["gap"] is None
