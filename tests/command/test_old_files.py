"""Files of format version 1 must stay usable. These commands made them, in tests/files:

    sqk generate gallo --items 30 --density 0.3 --out solved_v1.txt
    sqk solve solved_v1.txt --out result_v1.h5
    sqk solve solved_v1.txt --gap 1e-2 --checkpoint checkpoint_v1.h5
"""
import json
import shutil

import h5py
import pytest

from support import ROOT, assert_same_optimum, run_json

INSTANCE, RESULT, CHECKPOINT = (
    ROOT / "tests" / "files" / name for name in ("solved_v1.txt", "result_v1.h5", "checkpoint_v1.h5"))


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
