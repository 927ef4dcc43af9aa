"""Makes one kind of instance from all that the caller may give: a matrix, tables or a graph."""
import dataclasses
import math
import os
from typing import Any

import numpy as np

from .graphs import is_graph, read_graph
from .headings import ITEM_ROLES, PAIR_ROLES, parse_columns
from .labels import Labels, align, in_order_of, is_pandas
from .matrices import Rows, rows_of_matrix
from .rounding import Reals, as_doubles, rounded_integers, rounding_notices
from .tables import read_tables, total_notices


@dataclasses.dataclass(frozen=True)
class Given:
    """The arguments that describe an instance, as the caller gave them."""
    profits: Any
    weights: Any
    capacity: Any
    pairs: Any
    columns: Any
    pair_columns: Any


@dataclasses.dataclass(frozen=True)
class Instance:
    profits: Rows
    weights: Reals
    capacity: float
    labels: Labels
    table_index: Any  # of the table of items, or None
    from_matrix: bool
    notices: list[str]


def _is_table(given: Given) -> bool:
    """A DataFrame that is a matrix has its rows' labels on its columns too."""
    if not is_pandas(given.profits, "DataFrame"):
        return False
    if given.pairs is not None or given.columns is not None or isinstance(given.weights, str):
        return True
    headings, rows = given.profits.columns, given.profits.index
    return any(isinstance(heading, str) for heading in headings) and not any(heading in rows for heading in headings)


def _read_matrix(given: Given) -> tuple[Rows, Any, Labels]:
    if isinstance(given.profits, (str, os.PathLike)):
        raise TypeError("profits takes a matrix, a DataFrame or a graph, not a path; the sqk command reads files")
    if any(value is not None for value in (given.pairs, given.columns, given.pair_columns)):
        raise ValueError("pairs, columns and pair_columns go with a table of items, not with a matrix")
    profits, weights, labels = align(given.profits, given.weights)
    return rows_of_matrix(profits), weights, labels


def _read_records(given: Given, minimize: bool) -> tuple[Rows, Any, Labels]:
    named = parse_columns(given.columns, ITEM_ROLES, "columns")
    named_for_pairs = parse_columns(given.pair_columns, PAIR_ROLES, "pair_columns")
    if given.weights is not None:
        named["weight"] = given.weights if isinstance(given.weights, str) else None
    if not is_graph(given.profits):
        rows, weights, labels = read_tables(given.profits, given.pairs, named, named_for_pairs, minimize)
    elif given.pairs is None:
        rows, weights, labels = read_graph(given.profits, named, named_for_pairs)
    else:
        raise ValueError("a graph's pairs are its edges, so it takes no table of pairs")
    if given.weights is not None and not isinstance(given.weights, str):
        weights = in_order_of(labels, given.weights, "the weights", getattr(given.profits, "index", None))
    return rows, weights, labels


def _room_for_all(weights: Reals) -> float:
    """The total weight, rounded up. The command refuses a wrong weight by name, so the total leaves those out."""
    sound = weights[np.isfinite(weights) & (weights > 0)].tolist()
    total = math.fsum(sound)
    return math.nextafter(total, math.inf) if math.fsum([*sound, -total]) > 0 else total


def _as_capacity(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError, OverflowError) as error:
        raise type(error)(f"the capacity must be one real number: {error}") from None


def make_instance(given: Given, *, needs_weights: bool, minimize: bool = False) -> Instance:
    """Absent weights are 1, and under an absent capacity everything fits."""
    is_table = _is_table(given)
    from_matrix = not is_table and not is_graph(given.profits)
    rows, weights, labels = _read_matrix(given) if from_matrix else _read_records(given, minimize)
    if weights is None and needs_weights:
        raise TypeError("a capacity needs weights" + ": name their column, as in weights='heading'" * is_table)
    vector = np.ones(rows.shape[0]) if weights is None else as_doubles(weights, "the weights")
    if vector.ndim != 1 or rows.shape != 2 * vector.shape:
        raise ValueError(f"the profits have shape {rows.shape} and the weights {vector.shape}, not (n, n) and (n,)")
    capacity = _room_for_all(vector) if given.capacity is None else _as_capacity(given.capacity)
    notices = rounding_notices({"a weight": rounded_integers(weights, vector),
                                "a capacity": rounded_integers(given.capacity, capacity), "a profit": rows.rounded})
    if is_table:
        notices += total_notices(labels or ())
    return Instance(rows, vector, capacity, labels, given.profits.index if is_table else None, from_matrix, notices)
