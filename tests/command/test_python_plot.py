"""sqk.plot and sqk-plot."""
import os
import subprocess
import sys

import numpy as np
import pytest

from python_module import CASES, PROJECTS, SYNERGIES, signed
from stores import random_instance
from support import BUILD, ROOT, run


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("capacity", [0, 60, 1e6], ids=["nothing fits", "tight", "all fits"])
def test_the_picture_shows_every_item_and_the_final_values(sqk, capacity):
    profits, weights, _ = random_instance(40)
    result = sqk.solve(abs(profits), weights + 1, capacity)
    figure = sqk.plot.draw(result)
    figure.savefig("run.png")
    low, high = figure.axes[0].get_ylim()
    assert low < result.profit <= result.upper_bound < high
    counts = [sum(bar.get_height() for bar in bars) for bars in figure.axes[3].containers]
    assert counts == [40 - len(result.chosen), len(result.chosen)]


@pytest.mark.parametrize("name, cause", [("absent.h5", "No such file"), ("instance_v1.h5", "no result file")])
def test_the_plot_command_refuses_in_one_line(name, cause):
    done = subprocess.run([BUILD / "sqk-plot", ROOT / "tests" / "files" / name], capture_output=True, text=True)
    assert done.returncode == 2 and cause in done.stderr and done.stderr.count("\n") == 1


def line_of(axes, label):
    [line] = [line for line in axes.lines if line.get_label() == label]
    return line


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("solver, selection, keywords", [
    ("solve", "final selection", {}),
    ("optimize", "best selection", {}),
    ("optimize", "best selection", dict(minimize=True, gap=0.5))])
def test_bound_and_selection_close_within_the_picture(sqk, solver, selection, keywords):
    profits, weights, capacity = signed(30)
    result = getattr(sqk, solver)(profits if keywords else abs(profits), weights, capacity, **keywords)
    figure = sqk.plot.draw(result)
    figure.savefig("run.png")
    bounds, values = (line_of(figure.axes[0], label).get_ydata() for label in ("bound", selection))
    last = (result.upper_bound, result.profit) if solver == "solve" else (result.bound, result.objective)
    assert (bounds[-1], values[-1]) == last and abs(bounds[0] - values[0]) > abs(bounds[-1] - values[-1])
    low, high = figure.axes[0].get_ylim()
    assert low < min(last) <= max(last) < high
    if not keywords:
        assert bounds[0] < high


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("keywords, words", [
    (dict(count=5, exclude=0), "infeasible, the count"),
    (dict(capacity=0), "profit 0, proved optimal"),
    (dict(count=0, minimize=True, columns={"profit": "Value"}), "cost 0, proved optimal"),
    (dict(capacities=[0], count=1), "0 of 1 capacities")])
def test_a_run_with_nothing_to_show_says_so(sqk, keywords, words):
    figure = sqk.plot.draw(sqk.optimize(PROJECTS, **keywords))
    figure.savefig("run.png")
    assert words in figure.texts[0].get_text()


@pytest.mark.filterwarnings("error")
def test_several_capacities_show_values_changes_and_names_as_text(sqk):
    name = r"$\nonsense{$ fund"
    items, pairs = (table.replace("Solar rollout", name) for table in (PROJECTS, SYNERGIES))
    figure = sqk.plot.draw(sqk.optimize(items, pairs=pairs, capacities=[350000, 0, 100000, 0], count=(1, None)))
    figure.savefig("run.png")
    values, changes, chosen = figure.axes
    assert np.array_equal(line_of(values, "best selection").get_ydata(), [np.nan, 250000, 700000], equal_nan=True)
    assert [bar.get_height() for bar in changes.patches] == [450000 / 250000]
    assert chosen.get_yticklabels()[0].get_text() == name.replace("$", r"\$")
    assert chosen.collections[0].get_offsets().tolist() == [[1, 0], [2, 0], [2, 1], [2, 2]]


def test_many_items_are_counted_and_open_gaps_shown(sqk):
    results = sqk.optimize(*signed(200)[:2], capacities=[1000, 2000], start=range(35), time_limit=0)
    values, _, counts = sqk.plot.draw(results).axes
    assert list(line_of(values, "bound, not closed").get_ydata()) == [result.bound for result in results]
    assert [bar.get_height() for bar in counts.patches] == [len(result.chosen) for result in results]


def test_the_plot_command_takes_lines_of_json_and_a_proof(tmp_path):
    instance = CASES / "projects.csv", "--pairs", CASES / "synergies.csv"
    lines = run("optimize", *instance, "--capacities", "100000,350000", "--json").stdout
    subprocess.run([BUILD / "sqk-plot", "-", "--out", tmp_path / "a.svg"], input=lines, text=True, check=True)
    assert "Fleet audit" in (tmp_path / "a.svg").read_text()
    run("optimize", *instance, "--capacity", 350000, "--proof", tmp_path / "proof.h5")
    subprocess.run([BUILD / "sqk-plot", tmp_path / "proof.h5"], check=True)
    assert (tmp_path / "proof.png").read_bytes().startswith(b"\x89PNG")


def test_optional_packages_are_not_imported_and_a_missing_matplotlib_is_named(sqk):
    program = """
import sys, sqk
sqk.optimize([[1]], count=1, out="out.h5")
print(callable(sqk.plot.draw), {"matplotlib", "pandas", "networkx", "scipy"} & set(sys.modules))
sys.modules["matplotlib"] = None
sys.exit(sqk.plot.main())"""
    done = subprocess.run([sys.executable, "-c", program, "out.h5"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "True set()\n") and not os.path.exists("out.png")
    assert done.stderr.startswith("sqk-plot: needs Matplotlib") and done.stderr.count("\n") == 1
