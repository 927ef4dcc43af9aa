"""The HDF5 instance format, against h5py."""
import shutil

import h5py
import numpy as np
import pytest

from stores import assert_reads_as, random_instance, write_hdf5
from support import ROOT, refusal, run

SAMPLE = ROOT / "tests" / "files" / "instance_v1.h5"


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_a_matrix_keeps_its_meaning_on_any_number_of_processes(tmp_path, processes):
    profits, weights, capacity = random_instance(30)
    source = write_hdf5(tmp_path / "upper.h5", np.triu(profits) + np.triu(profits, 1), weights, capacity)
    assert_reads_as(source, profits, weights, capacity, processes)


def test_more_processes_than_items_and_no_profits(tmp_path):
    assert_reads_as(write_hdf5(tmp_path / "one.h5", [[0.0]], [2.0], 3), [[0]], [2], 3, processes=3)


def test_compressed_narrow_types_and_fixed_strings(tmp_path):
    profits, weights, _ = random_instance(30)
    profits, weights = profits.astype("f4"), weights.astype(">i2")
    source = write_hdf5(tmp_path / "small.h5", profits, weights, [40], chunks=(7,), compression="gzip", shuffle=True)
    with h5py.File(source, "r+") as file:
        file.attrs.update(sqk_kind=np.bytes_("instance"), sqk_format_version=np.array([1], "u1"))
    assert_reads_as(source, profits, weights, 40, processes=2)


def test_a_file_of_version_1_stays_readable(tmp_path):
    profits = [[3, 2.5, 0, 0], [2.5, 0, 0, -1], [0, 0, 7, 4], [0, -1, 4, 1]]
    assert_reads_as(shutil.copy(SAMPLE, tmp_path / "old.h5"), profits, [2, 3, 4, 1.5], 6)


def test_a_file_that_a_writer_has_locked_is_read(tmp_path):
    instance = random_instance(5)
    source = write_hdf5(tmp_path / "open.h5", *instance)
    with h5py.File(source, "r+"):
        assert_reads_as(source, *instance)


@pytest.mark.parametrize("name, value, cause, processes", [
    ("weights", None, "/weights is missing", 1),
    ("weights", [[1, 2, 3, 4]], "/weights must have one dimension", 1),
    ("weights", [1, 2, 3, -4], "item 3 has weight -4", 3),
    ("weights", [1, 2, 3], "/profits/indptr is a list of 5, but should be a list of 4", 1),
    ("capacity", [5, 6], "/capacity is a list of 2, but should be one number", 1),
    ("capacity", "six", "holds no numbers", 1),
    ("profits/indptr", [1, 2, 4, 6, 9], "indptr[0] is 1", 1),
    ("profits/indptr", [0, 7, 4, -6, 9], "it must ascend from 0 to 9", 3),
    ("profits/indptr", [0, 2, 4, 6, 8], "indptr[4] is 8", 2),
    ("profits/indices", [0, 1, 0, 3, 2, 3, 1, 2, 4], "column 4, out of range", 2),
    ("profits/indices", [0, 1, 0, 3, 2, 3, 1, 2, 2.5], "not whole", 1),
    ("profits/data", [1] * 8 + [np.nan], "profit nan", 1),
    ("profits/data", dict(shape=(10 ** 15,), dtype="f8", chunks=(64,)), "GB are free", 2),
    ("weights", dict(shape=(10 ** 10,), dtype="f8", chunks=(64,)), "the limit is", 1),
])
def test_a_bad_dataset_is_named(tmp_path, name, value, cause, processes):
    source = shutil.copy(SAMPLE, tmp_path / "bad.h5")
    with h5py.File(source, "r+") as file:
        del file[name]
        if value is not None:
            file.create_dataset(name, **(value if isinstance(value, dict) else dict(data=value)))
    message = refusal("convert", source, "--out", "/dev/null", processes=processes)
    assert str(source) in message and cause in message


@pytest.mark.parametrize("name, value, cause", [
    ("sqk_kind", "result", "is 'result', not 'instance'"),
    ("sqk_kind", 7, "root attributes"),
    ("sqk_format_version", 2, "needs a newer sqk"),
])
def test_another_label_is_refused(tmp_path, name, value, cause):
    source = shutil.copy(SAMPLE, tmp_path / "other.h5")
    with h5py.File(source, "r+") as file:
        file.attrs[name] = value
    assert cause in refusal("convert", source, "--out", "/dev/null")


@pytest.mark.parametrize("place, processes", [(20, 1), (70, 2), (-1, 3)], ids=["superblock", "header", "data"])
def test_damage_gets_one_message(tmp_path, place, processes):
    content = bytearray(SAMPLE.read_bytes())
    content[place] ^= 1
    (tmp_path / "damaged.h5").write_bytes(content)
    assert "damaged" in refusal("convert", tmp_path / "damaged.h5", "--out", "/dev/null", processes=processes)


def test_an_edit_in_place_is_read_once_the_checksum_is_gone(tmp_path):
    source = shutil.copy(SAMPLE, tmp_path / "edited.h5")
    with h5py.File(source, "r+") as file:
        file["capacity"][()] = 5
    assert "delete its attribute sqk_checksum" in refusal("convert", source, "--out", "/dev/null")
    with h5py.File(source, "r+") as file:
        del file["capacity"].attrs["sqk_checksum"]
    assert run("convert", source, "--out", "/dev/stdout").stdout.endswith("\n5\n")
