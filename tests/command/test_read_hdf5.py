"""HDF5 as other programs write it: unusual files are read, and data that is not there is never taken for zeros."""
import os
import resource
import shutil

import h5py
import numpy as np
import pytest

from stores import assert_reads_as, random_instance, write_hdf5
from support import ROOT, refusal, run, run_json

FILES = ROOT / "tests" / "files"
ITEMS = 30
INSTANCE = random_instance(ITEMS)
WEIGHTS = INSTANCE[1]
on_any_processes = pytest.mark.parametrize("processes", [1, 2, 3])


@pytest.fixture
def source(tmp_path, monkeypatch):
    """An instance in a folder other than the working one."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    return write_hdf5(tmp_path / "data" / "instance.h5", *INSTANCE)


def replace(path, name, **dataset):
    with h5py.File(path, "r+") as file:
        del file[name]
        file.create_dataset(name, **dataset)


def complaint(source, processes=1, **keywords):
    message = refusal("convert", source, "--out", "/dev/null", processes=processes, **keywords)
    assert message.startswith(f"sqk: {source}: ")
    return message


@pytest.mark.parametrize("name, processes", [
    ("weights", 1), ("weights", 2), ("capacity", 3), ("profits/data", 2), ("profits/indices", 3)])
def test_a_dataset_that_was_never_written_is_refused(source, name, processes):
    with h5py.File(source) as file:
        shape, dtype = file[name].shape, file[name].dtype
    replace(source, name, shape=shape, dtype=dtype)
    assert f"/{name} was never written" in complaint(source, processes)


@on_any_processes
@pytest.mark.parametrize("compression", [None, "gzip"])
def test_every_chunk_must_be_written(source, compression, processes):
    replace(source, "weights", shape=(ITEMS,), dtype="f8", chunks=(7,), compression=compression)
    with h5py.File(source, "r+") as file:
        file["weights"][:28] = WEIGHTS[:28]
    assert "/weights is only partly written: 4 of its 5 chunks" in complaint(source, processes)
    with h5py.File(source, "r+") as file:
        file["weights"][28:] = WEIGHTS[28:]
    assert_reads_as(source, *INSTANCE, processes)


@pytest.mark.parametrize("name", ["factor", "provenance/fingerprint"])
def test_a_result_s_datasets_must_be_written_too(tmp_path, name):
    result = shutil.copy(FILES / "result_v1.h5", tmp_path)
    with h5py.File(result) as file:
        shape, dtype = file[name].shape, file[name].dtype
    replace(result, name, shape=shape, dtype=dtype)
    words = ("solve", FILES / "solved_v1.txt", "--start") if name == "factor" else ("verify", FILES / "solved_v1.txt")
    assert f"/{name} was never written" in refusal(*words, result)


def write_part(path, **dataset):
    with h5py.File(path, "w") as file:
        file.create_dataset("part", **dataset)


def map_weights(source, pieces):
    """Makes /weights virtual; each piece is a range of items, and the source of their weights."""
    layout = h5py.VirtualLayout((ITEMS,), "f8")
    for start, stop, origin in pieces:
        layout[start:stop] = origin
    with h5py.File(source, "r+") as file:
        del file["weights"]
        file.create_virtual_dataset("weights", layout)


def split_weights(source, file_name="tail.h5"):
    """The first 20 weights stay in the file; the others go to tail.h5 beside it, which it knows as `file_name`."""
    with h5py.File(source, "r+") as file:
        file["head"] = WEIGHTS[:20]
    tail = source.with_name("tail.h5")
    write_part(tail, data=WEIGHTS[20:])
    map_weights(source, [(0, 20, h5py.VirtualSource(".", "head", (20,))),
                         (20, 30, h5py.VirtualSource(file_name, "part", (10,))[0:10])])
    return tail


@on_any_processes
def test_a_virtual_dataset_is_read_until_its_source_is_gone(source, processes):
    tail = split_weights(source)
    assert_reads_as(source, *INSTANCE, processes)
    tail.unlink()
    assert "/weights takes its data from /part in tail.h5, which cannot be opened" in complaint(source, processes)


@pytest.mark.parametrize("file_name, place, prefix", [
    ("/absent/tail.h5", "data/tail.h5", None),
    ("100%%.h5", "data/100%.h5", None),
    ("tail.h5", "tail.h5", None),
    ("tail.h5", "data/parts/tail.h5", "absent:data/parts"),
    ("tail.h5", "data/parts/tail.h5", "${ORIGIN}/parts"),
])
def test_a_virtual_source_is_found_where_hdf5_finds_it(source, monkeypatch, file_name, place, prefix):
    os.mkdir("data/parts")
    split_weights(source, file_name).rename(place)
    if prefix:
        monkeypatch.setenv("HDF5_VDS_PREFIX", prefix)
    assert_reads_as(source, *INSTANCE)


def test_a_virtual_source_is_found_beside_a_link_s_target(source, tmp_path):
    split_weights(source)
    (tmp_path / "link.h5").symlink_to(source)
    assert_reads_as(tmp_path / "link.h5", *INSTANCE)


@pytest.mark.parametrize("dataset, cause", [
    (None, "which cannot be opened"),
    (dict(shape=(10,), dtype="f8"), "which was never written"),
    (dict(data=WEIGHTS[20:29]), "which has another shape"),
])
def test_a_virtual_source_must_hold_its_part(source, dataset, cause):
    tail = split_weights(source)
    if dataset:
        write_part(tail, **dataset)
    else:
        h5py.File(tail, "w").close()
    assert cause in complaint(source)


def test_a_virtual_source_that_a_writer_has_locked_is_not_read_as_zeros(source):
    with h5py.File(split_weights(source), "r+"):
        if run("info", source, expect=None).returncode:
            assert "which cannot be opened" in complaint(source)
        else:
            assert_reads_as(source, *INSTANCE)


def test_more_virtual_sources_than_open_files_are_not_read_as_zeros(tmp_path):
    items, most_open_files = 150, 100
    source = write_hdf5(tmp_path / "instance.h5", np.eye(items), np.ones(items), 5)
    layout = h5py.VirtualLayout((items,), "f8")
    for item in range(items):
        write_part(tmp_path / f"{item}.h5", data=[1.0])
        layout[item:item + 1] = h5py.VirtualSource(f"{item}.h5", "part", (1,))
    with h5py.File(source, "r+") as file:
        del file["weights"]
        file.create_virtual_dataset("weights", layout)
    assert "which cannot be opened" in complaint(
        source, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (most_open_files,) * 2))


def test_a_virtual_dataset_must_have_a_source_for_every_element(source):
    write_part("part.h5", data=WEIGHTS[:15])
    half = h5py.VirtualSource("part.h5", "part", (15,))
    map_weights(source, [(0, 15, half), (14, 29, half)])
    assert "/weights is virtual, and has no source for 1 of its 30 elements" in complaint(source)


def test_a_virtual_dataset_cannot_be_its_own_source(source):
    map_weights(source, [(0, ITEMS, h5py.VirtualSource(".", "weights", (ITEMS,)))])
    assert "in a circle" in complaint(source)


def test_a_virtual_dataset_without_a_fixed_end_is_refused(source):
    write_part("part.h5", data=WEIGHTS, maxshape=(None,))
    space = h5py.h5s.create_simple((ITEMS,), (h5py.h5s.UNLIMITED,))
    space.select_hyperslab((0,), (1,), block=(h5py.h5s.UNLIMITED,))
    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    creation.set_virtual(space, b"part.h5", b"part", space)
    with h5py.File(source, "r+") as file:
        del file["weights"]
        h5py.h5d.create(file.id, b"weights", h5py.h5t.NATIVE_DOUBLE, space, dcpl=creation)
    assert "unlimited" in complaint(source)


@on_any_processes
def test_external_storage_is_read_until_it_is_cut_off_or_gone(source, processes):
    replace(source, "weights", data=WEIGHTS, external=[("head.raw", 0, 80), ("tail.raw", 16, h5py.h5f.UNLIMITED)])
    assert_reads_as(source, *INSTANCE, processes)
    os.truncate("tail.raw", os.path.getsize("tail.raw") - 1)
    assert "/weights keeps its data in tail.raw, which is cut off" in complaint(source, processes)
    os.unlink("head.raw")
    assert "/weights keeps its data in head.raw, which cannot be read: No such file" in complaint(source, processes)


def test_external_storage_is_found_under_hdf5_s_prefix(source, monkeypatch):
    replace(source, "weights", data=WEIGHTS, external=[("weights.raw", 0, 1000)])
    os.rename("weights.raw", "data/weights.raw")
    monkeypatch.setenv("HDF5_EXTFILE_PREFIX", "${ORIGIN}")
    assert_reads_as(source, *INSTANCE)


def test_a_link_to_another_file_is_read_until_that_is_gone(source):
    write_part("part.h5", data=WEIGHTS)
    with h5py.File(source, "r+") as file:
        del file["weights"]
        file["weights"] = h5py.ExternalLink("part.h5", "part")
    assert_reads_as(source, *INSTANCE)
    os.unlink("part.h5")
    assert "/weights is a link to a dataset that cannot be opened" in complaint(source)


def copy_behind_user_block(original, path, block_bytes):
    with h5py.File(original) as old, h5py.File(path, "w", userblock_size=block_bytes) as new:
        new.attrs.update(old.attrs)
        for name in old:
            old.copy(name, new)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file\n")
    return path


@pytest.mark.parametrize("block_bytes, processes", [(512, 1), (1024, 2), (65536, 3)])
def test_a_user_block_is_skipped(source, block_bytes, processes):
    assert_reads_as(copy_behind_user_block(source, source.with_name("block.h5"), block_bytes), *INSTANCE, processes)


def pad_with_spaces(path, padding):
    """Rewrites sqk_kind as Fortran's character(len=20)."""
    with h5py.File(path, "r+") as file:
        kind = np.bytes_(file.attrs.pop("sqk_kind")).ljust(20)
        text = h5py.h5t.FORTRAN_S1.copy()
        text.set_size(len(kind))
        text.set_strpad(padding)
        h5py.h5a.create(file.id, b"sqk_kind", text, h5py.h5s.create(h5py.h5s.SCALAR)).write(np.array(kind), text)


@pytest.mark.parametrize("padding, processes", [
    (h5py.h5t.STR_SPACEPAD, 1), (h5py.h5t.STR_NULLPAD, 2), (h5py.h5t.STR_NULLTERM, 3)])
def test_a_kind_padded_with_spaces_is_read(source, padding, processes):
    pad_with_spaces(source, padding)
    assert_reads_as(source, *INSTANCE, processes)


def test_a_result_from_fortran_with_a_user_block_verifies(tmp_path):
    result = copy_behind_user_block(FILES / "result_v1.h5", tmp_path / "result.h5", 512)
    pad_with_spaces(result, h5py.h5t.STR_SPACEPAD)
    with h5py.File(result, "r+") as file:
        fingerprint = file["provenance/fingerprint"][()]
        del file["provenance/fingerprint"]
        text = h5py.h5t.FORTRAN_S1.copy()
        text.set_size(40)
        scalar = h5py.h5s.create(h5py.h5s.SCALAR)
        dataset = h5py.h5d.create(file.id, b"provenance/fingerprint", text, scalar)
        dataset.write(scalar, scalar, np.array(fingerprint.ljust(40)), text)
    instance = FILES / "solved_v1.txt"
    assert run_json("verify", instance, result) == run_json("verify", instance, FILES / "result_v1.h5")


@pytest.mark.parametrize("dtype, processes", [(">f8", 1), (">f8", 2), (">f4", 3), ("<f2", 1), ("longdouble", 1)])
def test_whole_indices_may_have_any_floating_type(source, dtype, processes):
    for name in "profits/indptr", "profits/indices":
        with h5py.File(source) as file:
            indices = file[name][:]
        replace(source, name, data=indices.astype(dtype))
    assert_reads_as(source, *INSTANCE, processes)


@pytest.mark.parametrize("dtype", ["<f8", ">f8"])
@pytest.mark.parametrize("index", [2.5, 1e-30, 2.0 ** 63, np.nan, -np.inf])
def test_an_index_that_is_not_whole_is_refused(source, dtype, index):
    with h5py.File(source) as file:
        indices = file["profits/indices"][:].astype(dtype)
    indices[-1] = index
    replace(source, "profits/indices", data=indices)
    assert "/profits/indices holds a number that is not whole" in complaint(source)
