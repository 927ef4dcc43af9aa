"""Graphs, diversity instances, and the benchmark formats as they circulate."""
import numpy as np
import pytest

from reading import CAPACITY, EDGES, LINEAR, MTX, OWN, PROFITS, TRIANGLE, WEIGHTS, Folder, assert_instance, assert_names
from support import run_json

ONES = [1, 1, 1, 1]
PAIRS = PROFITS - OWN
PATH = (PAIRS != 0) / 2
GRAPH = "0 1 2.5\n3 2 6\n1 2 -4\n"
NUMBERED = "4\n0 3 2\n1 0 3.5\n2 1.5 4\n3 8 5\n7\n"
DIVERSITY = "4 2\n0 1 2.5\n0 2 0\n0 3 0\n1 2 -4\n1 3 0\n2 3 6\n"
GUESSED = "--format graph confirms"


@pytest.mark.parametrize("content, profits, notice", [
    (TRIANGLE.replace("small\n", "").replace("\n0\n", "\n11.5\n0\n"), PROFITS, ""),
    (LINEAR + "11\n1 0 0 1\n", OWN, ""),
    (LINEAR + "1 0 0 1\n11\n", OWN, ""),
    (NUMBERED, OWN, ""),
    ("4\n1 3 2\n2 0 3.5\n3 1.5 4\n4 8 5\n7\n", OWN, ""),
    (EDGES + "11\n", PROFITS, "known optimum")], ids=range(6))
def test_benchmark_layouts(tmp_path, content, profits, notice):
    assert_instance(Folder(tmp_path).read(content), profits, notice=notice)


@pytest.mark.parametrize("content, name, pairs, capacity", [
    (DIVERSITY, "diversity", 3, 2),
    ("3 2\n0 1 5\n0 2 6\n1 2 7\n", "diversity", 3, 2),
    ("3 1\n0 1 5\n0 2 6\n1 2 7\n", "edges", 1, 1),
    ("3 2\n0 1 5\n0 2 6\n1 2 7\n9\n", "edges", 2, 9),
    ("3\n1 2 3\n4 5\n6\n0\n9\n1 1 1\n", "triangle", 3, 9),
    ("1 7\n5 2\n", "linear", 0, 7)], ids=range(6))
def test_formats_that_start_alike_are_told_apart(tmp_path, content, name, pairs, capacity):
    info = run_json("info", tmp_path / Folder(tmp_path).write("in", content))
    assert (info["format"], info["pairs"], info["capacity"]) == (name, pairs, capacity)


def test_recount_keeps_a_third_item_that_looks_like_a_solution(tmp_path):
    read = Folder(tmp_path).read("2 7\n3 2\n8 5\n1 1\n", "--format", "linear", "--recount")
    assert_instance(read, np.diag([3, 8, 1]), [2, 5, 1])


def test_absent_weights_are_one(tmp_path):
    folder = Folder(tmp_path)
    assert_instance(folder.read(DIVERSITY, processes=2), PAIRS, ONES, 2)
    assert_instance(folder.read(MTX, "--capacity", CAPACITY), PROFITS, ONES, notice="--weights")


@pytest.mark.parametrize("content, profits, notice", [
    (GRAPH, PAIRS, GUESSED),
    ("# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n30\t200\n9\t10\n10\t30\n", PATH, ""),
    ("1 2\n2 1\n2 3\n4 3\n", PATH, "in either direction, are left out: 1"),
    ("a b {'weight': 2.5}\nb c {'hue': 'red', 'weight': -4}\nd c {'weight': 6}\n", PAIRS, ""),
    ("Source;Target;Weight\nNew York;café;2,5\ncafe\u0301;\"a;b\";-4\nRome;\"a;b\";6\n", PAIRS, ""),
    ("New York\tOslo\nOslo\tBern\nBern\tRome\n", PATH, GUESSED),
    ("Weight,Type,Target,Source\n2.5,x,1,0\n6,y,2,3\n-4,,2,1\n", PAIRS, "other columns are ignored"),
    ("\tsource\ttarget\tweight\n7\t0\t1\t2.5\n8\t3\t2\t6\n\t1\t2\t-4\n", PAIRS, "other columns are ignored"),
    (";a;b;2,5\n;b;c;-4\n;d;c;6\n", PAIRS, GUESSED),
    ("Alice\tRoom 1\nBob\tRoom 1\nBob\tRoom 2\n", PATH, GUESSED),
    ('5" pipe,tap\ntap,Room #1\nRoom #1,sink\n', PATH, GUESSED)], ids=range(11))
def test_graphs(tmp_path, content, profits, notice):
    assert_instance(Folder(tmp_path).read(content, "--capacity", CAPACITY), profits, ONES, notice=notice)


def test_the_weights_of_a_graph(tmp_path):
    folder = Folder(tmp_path)
    assert_instance(folder.read(GRAPH, "--format", "graph", weights="weight\n2\n3.5\n4\n5\n", processes=3), PAIRS)
    with_lone_node = folder.read(GRAPH, "--format", "graph", weights="node,cost\n7,9\n3,5\n2,4\n1,3.5\n0,2\n")
    assert_instance(with_lone_node, np.pad(PAIRS, (0, 1)), WEIGHTS + [9])


@pytest.mark.parametrize("content, weights, place, cause", [
    (GRAPH + "0 2\n", None, 4, "has no profit, unlike the first"),
    (GRAPH + "0 2 1 1\n", None, 4, "has 4 fields"),
    (GRAPH + "1 0 2.5\n", None, 4, "first on line 1 in the other direction"),
    (GRAPH, "2\n3\n4\n", "weights:3", "3 weights, but 4 nodes"),
    (GRAPH, "0 2\n1 3\n3 5\n", "weights:3", "without a weight for the node '2'"),
    ("a b\n", "2\n3\n", "weights:1", "'label weight'"),
    ("from,to,weight\na,b,\nb,c,2\n", None, 2, "a profit is missing"),
    ("a;b\n;b;5\n", None, 2, "has a profit, unlike the first"),
    ("from,to,weight,value\na,b,1,2\n", None, 1, "both 'weight' and 'value' may be the profit")], ids=range(9))
def test_bad_graphs_are_refused(tmp_path, content, weights, place, cause):
    assert_names(Folder(tmp_path).refusal(content, "--format", "graph", weights=weights), place, cause)


@pytest.mark.parametrize("content, line, remedy, flags", [
    ("5 6\n6 7\n7 5\n", 3, "--format graph", []),
    ("1 40 3\n2 6 5\n", 1, "--columns", ["item,profit,weight"]),
    ("Ding,Gewicht,Wert\nDach,2,3\n", 1, "--columns", ["item=Ding,weight=Gewicht,profit=Wert"]),
    (DIVERSITY.replace("1 3 0\n", ""), 6, "--format diversity --recount", []),
    (EDGES.replace("4 6 float", "4 2"), 8, "--recount", []),
    ("Cost,Profit\n120,150\n140,130\n", 1, "--columns", ["item="]),
    (NUMBERED.replace("4", "5", 1), 6, "--recount", [])], ids=range(7))
def test_a_remedy_works(tmp_path, content, line, remedy, flags):
    folder = Folder(tmp_path)
    assert_names(folder.refusal(content), line, remedy)
    assert run_json("info", "in put", *remedy.split(), *flags, cwd=tmp_path)["items"] > 0


@pytest.mark.parametrize("content, line, cause", [
    ("9 6\n1 2 1\n1 3 1\n1 4 1\n2 3 1\n2 5 1\n4 5 1\n", 7, "ends before the weights; if the file is a graph"),
    ("4 1 int\n0 1 5\n1 2 6\n", 3, "the file has no weights"),
    ("3 1 int\n0 1 5\n1 2 6\n2 3 4\n7\n", 5, "should be the last"),
    (NUMBERED.replace("2 1.5", "5 1.5"), 4, "with the id 2, not 5"),
    (NUMBERED[:-2], 5, "ends before the capacity"),
    ('<?xml version="1.0"?>\n<Workbook>', "in put", "save it as CSV")], ids=range(6))
def test_recount_is_not_advised_where_it_cannot_help(tmp_path, content, line, cause):
    message = Folder(tmp_path).refusal(content)
    assert_names(message, line, cause)
    assert "--recount" not in message
