"""HDF5 instances as h5py alone writes and reads them."""
import h5py
import numpy as np
import scipy.sparse

from support import run


def write_hdf5(path, profits, weights, capacity, **storage):
    """Arrays keep the types they have; `storage` goes to h5py's create_dataset."""
    matrix = scipy.sparse.csr_matrix(profits)
    with h5py.File(path, "w") as file:
        file.attrs.update(sqk_kind="instance", sqk_format_version=1)
        file["capacity"] = capacity
        file.create_dataset("weights", data=weights, **storage)
        for name in ("indptr", "indices", "data"):
            file.create_dataset(f"profits/{name}", data=getattr(matrix, name), **storage)
    return path


def read_hdf5(path):
    with h5py.File(path) as file:
        weights = file["weights"][:]
        arrays = tuple(file["profits"][name][:] for name in ("data", "indices", "indptr"))
        return scipy.sparse.csr_matrix(arrays, shape=(len(weights),) * 2), weights, file["capacity"][()]


def assert_reads_as(source, profits, weights, capacity, processes=1):
    copy = source.with_name("copy.h5")
    run("convert", source, "--out", copy, processes=processes)
    found = read_hdf5(copy)
    assert found[0].has_canonical_format and found[0].data.all()
    assert np.array_equal(found[0].toarray(), profits) and np.array_equal(found[1], weights) and found[2] == capacity


def random_instance(items, seed=1):
    """A dense symmetric C with signs, fractions and zeros, and weights with a zero and one beyond the capacity."""
    random = np.random.default_rng(seed)
    upper = np.triu(random.normal(1, 2, (items, items)) * (random.random((items, items)) < 0.4))
    weights = random.uniform(1, 10, items)
    weights[:2] = 0, 100 * items
    return upper + upper.T, weights, 1.7 * items
