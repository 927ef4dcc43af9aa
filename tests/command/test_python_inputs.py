"""Tables and graphs as input to the Python module, and bad input of every kind."""
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from python_module import BEST_PROJECTS, CASES, PROJECTS, SYNERGIES

SHUFFLED = PROJECTS.sort_values("Cost")
ODD_HEADINGS = PROJECTS.set_axis(["p", "d", "c", "v"], axis=1), SYNERGIES.set_axis(["x", "y", "z"], axis=1)


@pytest.mark.parametrize("solver", ["solve", "optimize"])
@pytest.mark.parametrize("items, keywords", [
    (PROJECTS, {}),
    (PROJECTS.set_index("Project"), {}),
    (PROJECTS.rename(columns={"Cost": "Costs (EUR)", "Project": "project_name"}), {}),
    (PROJECTS.assign(Hours=1), dict(weights="Cost")),
    (PROJECTS.rename(columns={"Cost": "Width (m)"}), dict(weights="width")),
    (PROJECTS.reindex(range(-1, len(PROJECTS))), dict(pairs=SYNERGIES.reindex(range(len(SYNERGIES) + 1)))),
    (SHUFFLED, dict(weights=PROJECTS.Cost)),
    (SHUFFLED, dict(weights=PROJECTS.set_index("Project").Cost)),
    (SHUFFLED, dict(weights=dict(zip(PROJECTS.Project, PROJECTS.Cost)))),
    (ODD_HEADINGS[0], dict(pairs=ODD_HEADINGS[1], columns=dict(item="p", weight="c", profit="v"),
                           pair_columns="item1=x,item2=y,profit=z"))], ids=range(10))
def test_tables_go_in_and_labels_come_out(sqk, solver, items, keywords):
    result = getattr(sqk, solver)(items, capacity=350000, **{"pairs": SYNERGIES, **keywords})
    assert sorted(result.chosen) == sorted(BEST_PROJECTS) and result.weight == 350000


def test_an_amount_that_is_text_is_refused_by_column_and_row(sqk):
    with pytest.raises(ValueError, match="'Cost' must have real numbers, but has '.5' in the row 'Solar pilot'"):
        sqk.optimize(PROJECTS.assign(Cost="$5"), capacity=5)


def test_a_cost_is_the_objective_when_minimising(sqk):
    result = sqk.optimize(PROJECTS[["Project", "Cost"]], count=2, minimize=True)
    assert (result.objective, result.chosen) == (170000, ["Fleet audit", "Café refit"])


def test_a_table_may_have_profits_for_pairs_alone(sqk):
    assert sqk.optimize(PROJECTS, pairs=SYNERGIES, columns={"profit": None}, count=2).objective == 180000


@pytest.mark.parametrize("keywords, chosen", [
    (dict(include="Fleet audit"), {"Fleet audit", "Solar pilot"}),
    (dict(include=0), {"Fleet audit", "Solar pilot"}),
    (dict(exclude=PROJECTS.Department == "Energy"), {"Café refit", "Depot upgrade"}),
    (dict(exclude=PROJECTS.Project[:2]), {"Café refit", "Depot upgrade"}),
    (dict(conflicts=SYNERGIES.iloc[:, :2]), {"Solar pilot", "Depot upgrade"}),
    (dict(conflicts=nx.Graph([("Solar pilot", "Solar rollout")])), {"Solar pilot", "Depot upgrade"})], ids=range(6))
def test_constraints_go_by_label_index_or_mask(sqk, keywords, chosen):
    assert set(sqk.optimize(SHUFFLED, count=2, **keywords).chosen) == chosen


def test_a_row_of_totals_is_a_warning(sqk):
    items = pd.DataFrame({"weight": [1, 2, 3], "profit": [1, 2, 3]}, ["a", "b", "Total"])
    with pytest.warns(UserWarning, match="'Total' counts as an item"):
        assert len(sqk.optimize(items, capacity=3).notices) == 1


def test_a_graph_s_densest_part_has_its_nodes_labels(sqk):
    graph = nx.grid_2d_graph(3, 3)
    assert sqk.optimize(graph, count=4, include=(2, 2)).chosen == [(1, 1), (1, 2), (2, 1), (2, 2)]
    result = sqk.solve(graph, capacity=4)
    assert graph.subgraph(result.chosen).number_of_edges() == result.profit == 4


def test_numbers_as_labels_are_not_indices(sqk):
    graph = nx.path_graph([30, 2, 1, 10])
    assert sqk.optimize(graph, count=2, include=1, exclude=2).chosen == [1, 10]
    with pytest.raises(ValueError, match="include: 0 is no item"):
        sqk.optimize(graph, count=2, include=0)


def test_attributes_are_weights_and_profits(sqk):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([("a", dict(weight=1, size=9, profit=100)), ("b", dict(weight=2, size=1)),
                          ("c", dict(weight=9, size=1))])
    graph.add_edges_from([("a", "b", dict(weight=2, gain=7)), ("b", "a", dict(weight=4)), ("b", "b", dict(weight=16))])
    assert sqk.optimize(graph, capacity=3).objective == 122
    assert sqk.optimize(graph, "size", 3).objective == 16
    assert sqk.optimize(graph, dict(c=5, b=1, a=1), 2, pair_columns={"profit": "gain"}).objective == 109


EYE = dict(profits=np.eye(2), weights=[1, 1], capacity=1)
TABLE = dict(profits=PROJECTS, weights=None, pairs=SYNERGIES)
GRAPH = dict(profits=nx.path_graph(2), weights=None)
FOR_BOTH = [
    (dict(profits=[[1, 2], [3]]), ValueError, "profits must be real"),
    (dict(profits=[["a", 1], [1, 1]]), TypeError, "profits must be real"),
    (dict(profits={1: 2}), TypeError, "profits must be real"),
    (dict(profits=np.zeros((2, 2, 2))), TypeError, "shape"),
    (dict(profits=[[10 ** 400, 0], [0, 0]]), OverflowError, "profits must be real"),
    (dict(profits=[[np.nan, 0], [0, 0]]), ValueError, "nan"),
    (dict(profits="items.csv"), TypeError, "not a path"),
    (dict(weights=None), TypeError, "needs weights"),
    (dict(weights=[1, object()]), TypeError, "weights must be real"),
    (dict(weights=pd.Series([1, -1], ["a", "b"])), ValueError, "^item 'b' has weight -1"),
    (dict(capacity=None), TypeError, "needs a capacity"),
    (dict(capacity=[1, 2]), TypeError, "one real number"),
    (dict(capacity=10 ** 400), OverflowError, "one real number"),
    (dict(capacity=-1), ValueError, "capacity"),
    (dict(processes="2"), TypeError, "whole number"),
    (dict(processes=1.5), ValueError, "whole number"),
    (dict(launcher=3), TypeError, "launcher takes"),
    (dict(launcher="./no-launcher"), FileNotFoundError, "no-launcher"),
    (dict(progress=True), TypeError, "takes a function"),
    (dict(gap="wide"), ValueError, "takes a number"),
    (dict(table="a\0b"), ValueError, "null"),
    (dict(out="absent/out.h5"), ValueError, "absent"),
    (dict(start=[2]), ValueError, "out of range"),
    (dict(start=[1, 1]), ValueError, "twice"),
    (dict(start=[True]), ValueError, "1 values for 2 items"),
    (dict(pairs=SYNERGIES), ValueError, "not with a matrix"),
    (dict(TABLE, profits=PROJECTS.assign(Hours=1)), ValueError, "'Cost', 'Hours'.* may be the weight"),
    (dict(TABLE, profits=PROJECTS.drop(columns="Value")), ValueError, "known for the profit"),
    (dict(TABLE, profits=PROJECTS.drop(columns="Cost")), TypeError, "name their column"),
    (dict(TABLE, profits=PROJECTS.replace(60000, np.nan)), ValueError, "'Value' has no value in the row 'Fleet audit'"),
    (dict(TABLE, profits=PROJECTS.iloc[[0, 0]]), ValueError, "'Solar pilot' repeats"),
    (dict(TABLE, profits=PROJECTS[1:]), ValueError, "'Solar pilot', which is no item"),
    (dict(TABLE, pairs=SYNERGIES.iloc[[1, 1]]), ValueError, "'Depot upgrade' and 'Fleet audit' is listed twice"),
    (dict(TABLE, pairs=[1]), TypeError, "pairs takes"),
    (dict(TABLE, weights="Mass"), ValueError, "one column 'Mass'"),
    (dict(TABLE, columns={"price": "Cost"}), ValueError, "roles"),
    (dict(GRAPH, weights="size"), ValueError, "no node has"),
    (dict(GRAPH, weights={0: 1}), ValueError, "1 is not in the weights"),
    (dict(GRAPH, pairs=SYNERGIES), ValueError, "its edges")]
FOR_OPTIMIZE = [
    (dict(count=-1), ValueError, "at least 0"),
    (dict(count=range(0, 9, 2)), ValueError, "steps of 1"),
    (dict(count=(1, 2, 3)), ValueError, "least, most"),
    (dict(include="roof"), ValueError, "no labels"),
    (dict(include=True), ValueError, "no item"),
    (dict(exclude=-1), ValueError, "out of range"),
    (dict(conflicts=(0, 1)), ValueError, "0 is no pair"),
    (dict(conflicts=[(1, 1)]), ValueError, "with itself"),
    (dict(GRAPH, conflicts="file"), ValueError, "not a path"),
    (dict(capacities=[1]), ValueError, "not both"),
    (dict(capacity=None, capacities=[]), ValueError, "empty"),
    (dict(capacity=None, capacities=5), TypeError, "list of numbers"),
    (dict(capacity=None, capacities=[1, np.nan]), ValueError, "from 0 on"),
    (dict(capacity=None, capacities=[1, 2 ** 53 + 1]), ValueError, "more digits"),
    (dict(capacity=None, capacities=[1], time_limit=-1), ValueError, "at least 0"),
    (dict(capacity=None, capacities=[1, 2], proof="proof.h5"), ValueError, "one capacity"),
    (dict(rank=3), ValueError, "does not apply")]


def test_bad_input_is_a_value_error_and_keeps_its_own_class(sqk):
    for solver, cases in (sqk.solve, FOR_BOTH), (sqk.optimize, FOR_BOTH + FOR_OPTIMIZE):
        for keywords, kind, cause in cases:
            with pytest.raises(kind, match=cause) as caught:
                solver(**{**EYE, **keywords})
            assert isinstance(caught.value, ValueError) and isinstance(caught.value, sqk.InputError), cause


def test_a_wrong_file_is_a_value_error_too_that_can_be_pickled(sqk):
    for call, kind in [(lambda: sqk.read_result("absent.h5"), FileNotFoundError),
                       (lambda: sqk.read_result(CASES / "projects.csv"), OSError),
                       (lambda: sqk.read_result(None), TypeError),
                       (lambda: sqk.write_instance("absent/in.h5", **EYE), FileNotFoundError)]:
        with pytest.raises(kind) as caught:
            call()
        copy = pickle.loads(pickle.dumps(caught.value))
        assert isinstance(copy, ValueError) and isinstance(copy, kind) and str(copy) == str(caught.value)
