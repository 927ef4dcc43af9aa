"""The text exports, read back by other means."""
import csv
import itertools
import re
import subprocess

import numpy as np
import pytest

from stores import random_instance, write_hdf5
from support import DATA, needs_data, read_edges, run


def export(folder, instance, ending, processes=1):
    path = folder / f"on_{processes}{ending}"
    run("convert", write_hdf5(folder / "source.h5", *instance), "--out", path, processes=processes)
    return path


def csdp_value(path):
    report = subprocess.run(["csdp", path], capture_output=True, text=True, check=True, cwd=path.parent).stdout
    return float(re.search(r"Primal objective value: (\S+)", report)[1])


@pytest.mark.parametrize("ending", [".h5", ".txt", ".dat-s", ".lp"])
def test_the_bytes_do_not_depend_on_the_processes(tmp_path, ending):
    instance = random_instance(800)  # several megabytes of text from each process
    assert len({export(tmp_path, instance, ending, processes).read_bytes() for processes in (1, 2, 3)}) == 1


def test_an_edge_list_keeps_every_bit(tmp_path):
    profits, weights, capacity = random_instance(20)
    np.fill_diagonal(profits[:6, :6], [0.1, -1e-300, 1e139, 2.0 ** 53 + 2, -123456789012, 1 / 3])
    path = export(tmp_path, (profits, weights, capacity), ".txt")
    found = read_edges(path)
    assert np.array_equal(found[0].toarray(), profits) and np.array_equal(found[1], weights) and found[2] == capacity
    assert " float\n0 0 0.1\n" in path.read_text()


def test_an_edge_list_gives_a_pair_its_whole_profit(tmp_path):
    path = export(tmp_path, ([[3, 2.5], [2.5, 0]], [1, 2], 2), ".txt")
    assert path.read_text() == "2 2 int\n0 0 3\n0 1 5\n1 2\n2\n"


def test_the_lp_file_has_the_same_objective_and_row(tmp_path):
    profits, weights, capacity = random_instance(6)
    text = export(tmp_path, (profits, weights, capacity), ".lp").read_text().replace("\n", "")
    parts = re.fullmatch(r"Maximize profit:(.*)Subject To knapsack:(.*)<=(.*)Binary(.*)End", text)
    formulas = re.sub(r"(\d) x", r"\1 * x", f"{parts[1]}, {parts[2]}").translate(str.maketrans("[]", "()"))
    names = parts[4].split()
    assert names == [f"x{item}" for item in range(6)] and float(parts[3]) == capacity
    for x in map(np.array, itertools.product([0, 1], repeat=6)):
        assert eval(formulas, dict(zip(names, x))) == pytest.approx((x @ profits @ x, weights @ x))


@pytest.mark.parametrize("weights, capacity, value", [([2, 2, 9], 2, 5), ([0, 1, 1], 0, 3), ([1, 1, 1], 0.5, 0)])
def test_the_relaxation_leaves_out_heavy_items(tmp_path, weights, capacity, value):
    path = export(tmp_path, (np.diag([3.0, 5, 100]), weights, capacity), ".dat-s", processes=2)
    assert csdp_value(path) == pytest.approx(value, abs=1e-6)


@needs_data
@pytest.mark.parametrize("name", ["signed_slack", "signed_tight", "heavy_items", "zero_weights"])
def test_csdp_finds_the_reference_value(tmp_path, name):
    file = f"awkward/{name}_16.txt"
    table = csv.DictReader((DATA / "expected.tsv").read_text().splitlines(), delimiter="\t")
    expected = next(float(row["relaxation"]) for row in table if row["file"] == file)
    profits, weights, capacities = read_edges(DATA / file)
    path = export(tmp_path, (profits, weights, capacities[0]), ".dat-s")
    assert csdp_value(path) == pytest.approx(expected, rel=1e-6)
