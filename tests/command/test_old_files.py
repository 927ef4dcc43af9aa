"""Files of every format version must stay usable. These commands made them, in tests/files:

    sqk generate gallo --items 30 --density 0.3 --out solved_v1.txt
    sqk solve solved_v1.txt --out result_v1.h5
    sqk solve solved_v1.txt --gap 1e-2 --checkpoint checkpoint_v1.h5
    sqk optimize solved_v1.txt --out result_v2.h5

tree_v1.txt is questions.signed(36), and tree_v1.conflicts its conflicts. With those, `--count 8:20` and `--include 2`,
`optimize` wrote proof_v1.h5; and tree_checkpoint_v1.h5 with `--proof`, when its monitor stopped it after a few nodes.
"""
import json
import shutil

import h5py
import pytest

from support import ROOT, assert_same_optimum, run_json

FILES = ROOT / "tests" / "files"
INSTANCE, RESULT, CHECKPOINT = (FILES / name for name in ("solved_v1.txt", "result_v1.h5", "checkpoint_v1.h5"))
TREE = FILES / "tree_v1.txt"
CONSTRAINTS = ("--count", "8:20", "--include", 2, "--conflicts", FILES / "tree_v1.conflicts")


@pytest.fixture
def recorded():
    with h5py.File(RESULT) as file:
        assert file.attrs["sqk_format_version"] == 1
        return json.loads(file["summary"][()])


def test_an_old_result_verifies_and_serves_as_a_start(recorded):
    assert run_json("verify", INSTANCE, RESULT)["upper_bound"] == recorded["upper_bound"]
    assert_same_optimum(run_json("solve", INSTANCE, "--start", RESULT), recorded)


@pytest.mark.parametrize("processes", [1, 2])
def test_an_old_checkpoint_resumes(recorded, tmp_path, processes):
    summary = run_json("solve", INSTANCE, "--checkpoint", shutil.copy(CHECKPOINT, tmp_path), processes=processes)
    assert_same_optimum(summary, recorded)
    assert summary["work"]["resumed_at_iteration"] > 0 and summary["profit"] == recorded["profit"]


def test_an_old_result_of_optimize_serves_as_a_start(recorded):
    for words in ("optimize", "--time-limit", 0, "--effort", 0), ("solve", "--rounding", "prefix"):
        summary = run_json(*words, INSTANCE, "--start", FILES / "result_v2.h5", expect=None)
        assert summary.get("objective", summary.get("profit")) == recorded["profit"]


@pytest.mark.parametrize("processes", [1, 2])
def test_an_old_proof_verifies(processes):
    verdict = run_json("verify", TREE, FILES / "proof_v1.h5", *CONSTRAINTS, processes=processes)
    assert (verdict["status"], verdict["objective"]) == ("optimal", 2843)


@pytest.mark.parametrize("processes", [1, 2])
def test_an_old_tree_resumes_and_completes_its_proof(tmp_path, processes):
    state, proof = shutil.copy(FILES / "tree_checkpoint_v1.h5", tmp_path), tmp_path / "proof.h5"
    summary = run_json("optimize", TREE, *CONSTRAINTS, "--checkpoint", state, "--proof", proof, processes=processes)
    assert summary["work"]["nodes"] > summary["work"]["resumed_at_node"] == 3
    assert summary["objective"] == 2843 and run_json("verify", TREE, proof, *CONSTRAINTS)["status"] == "optimal"
