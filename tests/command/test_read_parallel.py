"""Reading on several processes: the same values, and one message without a hang wherever the fault lies."""
import numpy as np
import pytest
import scipy.sparse

from reading import EDGES, ITEMS, LINEAR, MTX, MTX_WEIGHTS, OWN, PAIRS, TRIANGLE, Folder, assert_instance, assert_names
from support import refusal, run_json, write_edges


@pytest.mark.parametrize("processes", [2, 3])
def test_every_format(tmp_path, processes):
    folder = Folder(tmp_path)
    assert_instance(folder.convert("-", input=EDGES, processes=processes))
    assert_instance(folder.read(TRIANGLE, processes=processes))
    assert_instance(folder.read(LINEAR, processes=processes), OWN)
    assert_instance(folder.read(ITEMS, pairs=PAIRS, processes=processes))
    assert_instance(folder.read(MTX, weights=MTX_WEIGHTS, processes=processes))


def test_more_processes_than_items(tmp_path):
    assert_instance(Folder(tmp_path).read("1 7\n5 2\n", processes=3), [[5]], [2])


def test_info_is_the_same(tmp_path):
    path = tmp_path / Folder(tmp_path).write("in", EDGES.replace("\n7", "\n7 9"))
    assert run_json("info", path, "--budget", 2, processes=3) == run_json("info", path, "--budget", 2)


@pytest.fixture(scope="module", name="large")
def large_instance(tmp_path_factory):
    """Enough pairs for process 0 to deal some out while it is still reading."""
    random = np.random.default_rng(2)
    upper = np.triu(random.integers(1, 99, (900, 900)))
    profits, weights = upper + upper.T, random.integers(1, 50, 900)
    path = write_edges(tmp_path_factory.mktemp("large") / "large", scipy.sparse.coo_matrix(profits), weights, 7)
    return path, profits, weights


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_batches(tmp_path, large, processes):
    path, profits, weights = large
    assert_instance(Folder(tmp_path).convert(path, processes=processes), profits, weights)


def test_fault_after_a_batch(tmp_path, large):
    content = large[0].read_text()
    assert_names(Folder(tmp_path).refusal(content + "x", processes=2), content.count("\n") + 1, "unexpected 'x'")


def test_faults_at_each_stage(tmp_path):
    folder = Folder(tmp_path)
    assert "cannot open" in refusal("info", tmp_path / "absent", processes=2)
    assert "GB of memory" in refusal("info", "-", input="1000 900000000000000 int\n", processes=3)
    assert_names(folder.refusal(EDGES.replace("0 0 3", "3 3 1"), processes=3), 7, "listed twice, first on line 2")
    assert_names(folder.refusal(EDGES, "--budget", 2, processes=2), 9, "lists 1 capacity")
