"""Writes instances and reads results, in sqk's HDF5 layouts."""
import dataclasses
import json
import os
import warnings
from typing import Any, Hashable, Union

import h5py
import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from .labels import Labels, align
from .rounding import rounded_integers, rounding_notices

Path = Union[str, "os.PathLike[str]"]
Matrix = Union[ArrayLike, scipy.sparse.spmatrix]
Reals = NDArray[np.float64]

FORMAT_VERSION = 1


@dataclasses.dataclass(frozen=True, eq=False)
class Certificate:
    """With b = (m + l * capacity * a) / 2, the matrix [u -b'; -b diag(m) + l aa' - C] is positive semidefinite."""
    bound: float  # u
    item_multipliers: Reals  # m
    knapsack_multiplier: float  # l


@dataclasses.dataclass(frozen=True, eq=False)
class Result:
    """What a solve found. The bound and the selection are valid whatever the status."""
    status: str
    upper_bound: float
    profit: float
    weight: float
    gap: float
    selection: NDArray[np.bool_] = dataclasses.field(repr=False)
    factor: Reals = dataclasses.field(repr=False)
    certificate: Certificate = dataclasses.field(repr=False)
    summary: dict[str, Any] = dataclasses.field(repr=False)  # what `sqk solve --json` prints
    history: dict[str, Reals] = dataclasses.field(repr=False)
    provenance: dict[str, Any] = dataclasses.field(repr=False)
    labels: Labels = dataclasses.field(default=None, repr=False)  # of the items in order, if solve got them from pandas

    @property
    def notices(self) -> list[str]:
        """Warnings on whatever in the reading of the instance may change the answer."""
        return list(self.summary.get("notices", []))

    @property
    def chosen(self) -> NDArray[np.intp]:
        """The indices of the selected items."""
        return np.flatnonzero(self.selection)

    @property
    def chosen_labels(self) -> list[Hashable]:
        """The pandas labels of the selected items, for `.loc`; their indices if they have no labels."""
        labels = self.labels or range(len(self.selection))
        return [labels[item] for item in self.chosen.tolist()]

    @property
    def x(self) -> Reals:
        """How much of each item the relaxation takes, from 0 to 1."""
        return self.factor[:, 0]


def _compress(profits: Matrix) -> scipy.sparse.csr_matrix:
    if scipy.sparse.issparse(profits):
        return scipy.sparse.csr_matrix(profits)
    dense = np.asarray(profits)
    # NumPy keeps integers beyond 64 bits as objects, which SciPy does not take.
    return scipy.sparse.csr_matrix(dense.astype(float) if dense.dtype == object else dense)


def write_aligned(path: Path, profits: Matrix, weights: ArrayLike, capacity: float) -> list[str]:
    """Writes the items in the order given, and returns the notices on numbers that were rounded."""
    matrix = _compress(profits)
    vector = np.asarray(weights)
    if vector.ndim != 1 or matrix.shape != 2 * vector.shape:
        raise ValueError(f"the profits have shape {matrix.shape} and the weights {vector.shape}, not (n, n) and (n,)")
    if np.iscomplexobj(matrix.data) or np.iscomplexobj(vector):
        raise ValueError("the profits and the weights must be real")
    vector = vector.astype(float)
    entries = matrix.data.astype(float, copy=False)
    with h5py.File(path, "w", locking=False) as file:
        file.attrs.update(sqk_kind="instance", sqk_format_version=FORMAT_VERSION)
        file["weights"] = vector
        file["capacity"] = float(capacity)
        file["profits/indptr"] = matrix.indptr
        file["profits/indices"] = matrix.indices
        file["profits/data"] = entries
    return rounding_notices({
        "a weight": rounded_integers(weights, vector),
        "a capacity": rounded_integers(capacity, float(capacity)),
        "a profit": rounded_integers(matrix.data if scipy.sparse.issparse(profits) else profits, entries)})


def write_instance(path: Path, profits: Matrix, weights: ArrayLike, capacity: float) -> None:
    """`profits` is C, dense or sparse: a pair earns C[i, j] + C[j, i]. pandas' values are matched by label."""
    profits, weights, _ = align(profits, weights)
    for notice in write_aligned(path, profits, weights, capacity):
        warnings.warn(notice, stacklevel=2)


def _decode(value: Any) -> Any:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _read_group(group: h5py.Group) -> dict[str, Any]:
    return {name: _decode(dataset[()]) for name, dataset in group.items()}


def read_result(path: Path, *, whole_factor: bool = True) -> Result:
    """Reads what `sqk solve --out` wrote. Without `whole_factor`, the factor has only its first column, x."""
    with h5py.File(path, "r", locking=False) as file:
        if _decode(file.attrs.get("sqk_kind")) != "result":
            raise ValueError(f"{path} is no result file; `sqk solve --out` writes one")
        if file.attrs["sqk_format_version"] > FORMAT_VERSION:
            raise ValueError(f"{path} needs a newer version of sqk")
        summary = json.loads(file["summary"][()])
        proof = _read_group(file["certificate"])
        return Result(
            **{key: summary[key] for key in ("status", "upper_bound", "profit", "weight", "gap")},
            selection=file["selection"][:] != 0,
            factor=file["factor"][:] if whole_factor else file["factor"][:, :1],
            certificate=Certificate(**{field.name: proof[field.name] for field in dataclasses.fields(Certificate)}),
            summary=summary, history=_read_group(file["history"]), provenance=_read_group(file["provenance"]))
