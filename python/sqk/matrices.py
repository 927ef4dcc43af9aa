"""Holds C by compressed rows, made from a dense matrix, a sparse one, or a list of entries."""
import dataclasses
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .rounding import Reals, as_doubles, rounded_integers

# The kinds of NumPy's types that SciPy refuses for a matrix, though they may convert to doubles.
TEXTS_AND_TIMES = "SUMm"


@dataclasses.dataclass(frozen=True)
class Rows:
    """As SciPy's CSR, whose import would take longer than a small solve."""
    shape: tuple[int, ...]
    indptr: NDArray[Any]
    indices: NDArray[Any]
    data: Reals
    rounded: list[int]  # the given integers that no double holds


def _offsets(counts: NDArray[Any]) -> NDArray[np.int64]:
    return np.asarray(np.concatenate([[0], np.cumsum(counts)]), np.int64)


def _of_sparse(profits: Any) -> Rows:
    matrix = sys.modules["scipy.sparse"].csr_matrix(profits)
    data = as_doubles(matrix.data, "the profits")
    return Rows(matrix.shape, matrix.indptr, matrix.indices, data, rounded_integers(matrix.data, data))


def _of_dense(profits: Any) -> Rows:
    dense = np.atleast_2d(as_doubles(profits, "the profits", TEXTS_AND_TIMES))
    if dense.ndim > 2:
        raise TypeError(f"the profits have shape {dense.shape}, not (n, n)")
    filled = dense != 0
    columns = np.broadcast_to(np.arange(dense.shape[1], dtype=np.int32), dense.shape)
    data = dense[filled]
    return Rows(dense.shape, _offsets(filled.sum(axis=1)), columns[filled], data, rounded_integers(profits, data))


def rows_of_matrix(profits: Any) -> Rows:
    # Whoever holds a sparse matrix has imported SciPy.
    sparse = sys.modules.get("scipy.sparse")
    return _of_sparse(profits) if sparse and sparse.issparse(profits) else _of_dense(profits)


def rows_of_pairs(own: Any, firsts: ArrayLike, seconds: ArrayLike, joint: Any) -> Rows:
    """Each item's own profit, and the joint profits of pairs of positions. Repeated pairs add up."""
    diagonal, others = as_doubles(own, "the items' profits"), as_doubles(joint, "the pairs' profits")
    if diagonal.ndim != 1 or others.ndim != 1:
        raise ValueError("each profit must be one number")
    items = len(diagonal)
    rows, columns = (np.concatenate([np.arange(items), np.asarray(ends, np.int64)]) for ends in (firsts, seconds))
    order = np.argsort(rows, kind="stable")
    return Rows((items, items), _offsets(np.bincount(rows, minlength=items)), columns[order],
                np.concatenate([diagonal, others])[order],
                rounded_integers(own, diagonal) + rounded_integers(joint, others))
