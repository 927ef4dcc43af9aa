"""sqk.solve, and the files of the Python module."""
import itertools
import re

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from stores import random_instance
from support import ROOT, run


@pytest.mark.parametrize("form, processes", [(np.ndarray.tolist, 1), (np.asarray, 2), (scipy.sparse.coo_array, 3)])
def test_solve_finds_the_optimum_of_any_kind_of_matrix(sqk, form, processes):
    profits, weights, capacity = random_instance(10)
    profits = np.triu(profits)
    result = sqk.solve(form(profits), weights, capacity, processes=processes)
    best = max(x @ profits @ x for x in map(np.array, itertools.product([0, 1], repeat=10)) if weights @ x <= capacity)
    assert result.status == "converged" and result.summary["processes"] == processes
    assert profits[np.ix_(result.chosen, result.chosen)].sum() == pytest.approx(best) == result.profit
    assert result.certificate.bound == result.upper_bound >= best
    assert result.x == pytest.approx(np.sum(result.factor ** 2, axis=1))


def test_keywords_are_options_and_a_limit_is_no_error(sqk, tmp_path):
    result = sqk.solve(*random_instance(60), time_limit=0, seed=np.int64(7), gap=None, out=tmp_path / "a b.h5")
    assert result.status == "time_limit" and "seed" in result.provenance["options"]
    assert sqk.read_result("a b.h5").summary == result.summary


@pytest.mark.parametrize("profits, weights, keywords, cause", [
    ([[1, 2]], [1, 1], {}, "shape"),
    ([[1j]], [1], {}, "real"),
    ([[1]], [1], dict(processes=0), "at least 1"),
    ([[1]], [-1], dict(processes=2), "^item 0 has weight -1[^\n]*$"),
    ([[1]], [1], dict(time_limt=1), "did you mean --time-limit"),
])
def test_bad_input_is_a_value_error(sqk, profits, weights, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        sqk.solve(profits, weights, 1, **keywords)


NAMES = ["roof", "wall", "door"]
FRAME = pd.DataFrame([[3, 1, 0], [1, 0, 0], [0, 0, 7]], index=NAMES, columns=NAMES)
SERIES = pd.Series([2, 3, 9], index=NAMES)


@pytest.mark.parametrize("profits, weights", [
    (FRAME, SERIES.sort_values(ascending=False)),
    (FRAME[NAMES[::-1]], SERIES),
    (FRAME.sort_index(), SERIES),
    (FRAME[NAMES[::-1]], [2, 3, 9]),
    (FRAME.to_numpy(), SERIES)], ids=["weights", "columns", "rows", "plain weights", "plain profits"])
def test_pandas_is_aligned_by_label(sqk, profits, weights):
    result = sqk.solve(profits, weights, 5)
    assert (result.profit, result.weight, result.chosen_labels) == (5, 5, ["roof", "wall"])
    assert list(result.labels) == list(getattr(profits, "index", NAMES))


def test_a_written_instance_is_aligned_too(sqk):
    sqk.write_instance("in.h5", FRAME, SERIES[::-1], 5)
    run("solve", "in.h5", "--out", "out.h5")
    assert sqk.read_result("out.h5").chosen_labels == [0, 1]


@pytest.mark.parametrize("profits, weights, cause", [
    (FRAME, SERIES.rename({"door": "gate"}), "'door' is in the profits' rows, but not in the weights"),
    (FRAME, SERIES.reset_index(drop=True), "not in the weights"),
    (FRAME.iloc[:2, :2], SERIES, "'door' is in the weights, but not"),
    (FRAME.rename(columns={"door": "gate"}), SERIES, "not in the profits' columns"),
    (FRAME.rename(index={"door": "roof"}), SERIES, "'roof' repeats in the profits' rows"),
    (FRAME.rename(columns={"door": "roof"}), SERIES, "'roof' repeats in the profits' columns"),
    (FRAME, SERIES.rename({"door": "roof"}), "'roof' repeats in the weights"),
    (FRAME.to_numpy(), pd.Series([2, 3, 9]).sort_values(ascending=False), "sort_index")], ids=range(8))
def test_labels_that_do_not_match_are_refused(sqk, profits, weights, cause):
    with pytest.raises(ValueError, match=cause):
        sqk.solve(profits, weights, 5)


def test_notices_reach_the_result(sqk):
    run("solve", ROOT / "tests" / "files" / "cases" / "total_rounded.csv", "--capacity", 20, "--out", "out.h5")
    [notice] = sqk.read_result("out.h5").notices
    assert "'Total'" in notice
    assert sqk.solve([[1]], [1], 1).notices == sqk.read_result(ROOT / "tests" / "files" / "result_v1.h5").notices == []


ODD = 2 ** 53 + 1


@pytest.mark.parametrize("profits, weights, capacity, start", [
    (np.eye(2), np.array([1, ODD]), 1, f"a weight of {ODD}"),
    (np.eye(2), [0.5, ODD], 1, f"a weight of {ODD}"),
    (np.eye(2), [1, 1], ODD, f"a capacity of {ODD}"),
    ([[1, 0], [0, 2 ** 70 + 1]], [1, 1], 1, f"a profit of {2 ** 70 + 1}"),
    (scipy.sparse.coo_array(np.diag([1, -ODD])), [1, 1], 1, f"a profit of {-ODD}"),
    (pd.DataFrame({0: [0.5, 0], 1: [0, ODD]}), [1, 1], 1, f"a profit of {ODD}")], ids=range(6))
def test_a_rounded_integer_is_a_warning_and_a_notice(sqk, profits, weights, capacity, start):
    with pytest.warns(UserWarning, match=f"^{start} does not fit a double exactly and is read as -?[0-9]+$") as caught:
        result = sqk.solve(profits, weights, capacity)
    [warning] = caught
    assert result.notices == [str(warning.message)] and warning.filename == __file__


@pytest.mark.filterwarnings("error")
def test_writing_an_instance_warns_only_of_integers_that_change(sqk):
    sqk.write_instance("in.h5", [[1e23]], [2 ** 53 + 2], 2 ** 70)
    with pytest.warns(UserWarning, match=f"read as {2 ** 53}; the instance has 3 such numbers"):
        sqk.write_instance("in.h5", [[ODD]], [ODD], ODD)


def test_a_failing_launcher_is_quoted(sqk):
    with pytest.raises(sqk.SqkError, match="code 9\nno nodes"):
        sqk.solve([[1]], [1], 1, launcher=["sh", "-c", "echo no nodes >&2; exit 9"])


def test_solve_keeps_positions_in_chosen_for_a_matrix(sqk):
    result = sqk.solve(FRAME, SERIES, 5)
    assert list(FRAME.iloc[result.chosen].index) == ["roof", "wall"] and result.chosen.dtype == np.intp


def test_the_version_is_the_command_s(sqk):
    assert run("--version").stdout == f"sqk {sqk.__version__}\n"


def test_a_result_tells_its_verdict(sqk):
    result = sqk.solve(FRAME, SERIES, 14)
    assert result.proved_optimal is True
    assert repr(result).startswith("<Result converged: profit 12, upper bound 12")
    assert repr(result).endswith("proved optimal, weight 14, 3 of 3 items ['roof', 'wall', 'door']>")
    stopped = sqk.solve(*random_instance(60), time_limit=0)
    assert stopped.proved_optimal is False and "gap" in repr(stopped) and len(repr(stopped)) < 200


def test_solve_starts_from_a_list_and_from_a_result_with_its_factor(sqk):
    instance = random_instance(60)
    first = sqk.solve(*instance)
    assert sqk.solve(*instance, time_limit=0).profit < first.profit
    assert sqk.solve(*instance, start=first.chosen.tolist(), time_limit=0).profit == first.profit
    again = sqk.solve(*instance, start=first, time_limit=0)
    assert again.profit == first.profit and again.x == pytest.approx(first.x, abs=1e-3)


@pytest.mark.parametrize("launcher", ["mpirun", "mpirun --bind-to none"])
def test_a_launcher_may_be_one_text(sqk, launcher):
    assert sqk.solve([[1]], [1], 1, launcher=launcher, processes=2).summary["processes"] == 2


def test_the_examples_in_the_docs_run(sqk, capsys):
    page = (ROOT / "docs" / "python.md").read_text()
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), {})
    assert f"# {capsys.readouterr().out.splitlines()[0]}\n" in page
    run(*re.search(r"# sqk (verify .*)", page)[1].split())
