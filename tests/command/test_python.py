"""The Python module and sqk-plot."""
import importlib
import itertools
import subprocess

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from stores import random_instance
from support import BUILD, ROOT, SQK, run


@pytest.fixture
def sqk(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "python")
    monkeypatch.setenv("SQK_COMMAND", str(SQK))
    monkeypatch.chdir(tmp_path)
    return importlib.import_module("sqk")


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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("capacity", [0, 60, 1e6], ids=["nothing fits", "tight", "all fits"])
def test_the_picture_shows_every_item_and_the_final_values(sqk, capacity):
    profits, weights, _ = random_instance(40)
    result = sqk.solve(abs(profits), weights + 1, capacity)
    figure = importlib.import_module("sqk.plot").draw(result)
    figure.savefig("run.png")
    low, high = figure.axes[0].get_ylim()
    assert low < result.profit <= result.upper_bound < high
    counts = [sum(bar.get_height() for bar in bars) for bars in figure.axes[3].containers]
    assert counts == [40 - len(result.chosen), len(result.chosen)]


@pytest.mark.parametrize("name, cause", [("absent.h5", "No such file"), ("instance_v1.h5", "no result file")])
def test_the_plot_command_refuses_in_one_line(name, cause):
    done = subprocess.run([BUILD / "sqk-plot", ROOT / "tests" / "files" / name], capture_output=True, text=True)
    assert done.returncode == 2 and cause in done.stderr and done.stderr.count("\n") == 1
