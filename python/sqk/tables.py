"""Reads pandas tables that have a row for each item, and a row for each pair."""
import re
from typing import Any, Hashable

import numpy as np
from numpy.typing import NDArray

from .headings import ITEM_ROLES, MINIMIZING_ROLES, PAIR_ROLES, Columns, find_columns
from .labels import is_pandas, refuse_repeats
from .matrices import Rows, rows_of_pairs

TOTAL = re.compile(r"\W*(grand |sub-?)?(totals?|sum)\W*", re.IGNORECASE)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _has_own_index(table: Any) -> bool:
    """An index that is more than row numbers was set on purpose."""
    return any(name is not None for name in table.index.names) or table.index.dtype.kind not in "iu"


def _column(table: Any, heading: Hashable) -> Any:
    values = table[heading]
    if values.isna().any():
        raise ValueError(f"the column {heading!r} has no value in the row {values.index[values.isna()][0]!r}")
    return values


def _numbers(table: Any, heading: Hashable) -> Any:
    values = _column(table, heading)
    if values.dtype.kind != "O":
        return values
    for row, value in values.items():
        if isinstance(value, str) and not _is_number(value):
            raise ValueError(f"the column {heading!r} must have real numbers, but has {value!r} in the row {row!r}; "
                             "convert it, or give the CSV file to the sqk command, which reads amounts of money")
    return values


def _without_blank_rows(table: Any) -> Any:
    """pandas keeps a spreadsheet's row of empty cells. One with a label of its own is an item that lacks values."""
    return table if _has_own_index(table) else table.dropna(how="all")


def _require(table: Any, columns: Columns, role: str, argument: str) -> Hashable:
    if columns.get(role) is None:
        raise ValueError(f"none of the columns {list(table.columns)} is known for the {role}; "
                         f"name it, as in {argument}={ {role: 'heading'} }")
    return columns[role]


def _find_item_columns(items: Any, named: Columns, minimize: bool) -> Columns:
    if _has_own_index(items):
        named = {"item": None, **named}
    return find_columns(list(items.columns), named, MINIMIZING_ROLES if minimize else ITEM_ROLES, "columns")


def _positions(labels: Any, ends: Any) -> NDArray[np.intp]:
    positions: NDArray[np.intp] = labels.get_indexer(ends.tolist())
    if (positions < 0).any():
        raise ValueError(f"the pairs name {ends[positions < 0].tolist()[0]!r}, which is no item")
    return positions


def _refuse_repeated_pairs(labels: Any, firsts: NDArray[np.intp], seconds: NDArray[np.intp]) -> None:
    """A pair that is listed in both directions would earn twice."""
    keys = np.sort(np.minimum(firsts, seconds) * len(labels) + np.maximum(firsts, seconds))
    repeated = keys[1:][keys[1:] == keys[:-1]]
    if len(repeated):
        first, second = labels[list(divmod(repeated[0], len(labels)))]
        raise ValueError(f"the pair of {first!r} and {second!r} is listed twice; list it once, with its whole profit")


def _read_pairs(labels: Any, own: Any, pairs: Any, named: Columns) -> Rows:
    if pairs is None:
        return rows_of_pairs(own, [], [], [])
    if not is_pandas(pairs, "DataFrame"):
        raise TypeError(f"pairs takes a DataFrame with a row for each pair, not {type(pairs).__name__}")
    columns = find_columns(list(pairs.columns), named, PAIR_ROLES, "pair_columns")
    *ends, profit = (_require(pairs, columns, role, "pair_columns") for role in PAIR_ROLES)
    pairs = _without_blank_rows(pairs)
    firsts, seconds = (_positions(labels, _column(pairs, end)) for end in ends)
    _refuse_repeated_pairs(labels, firsts, seconds)
    return rows_of_pairs(own, firsts, seconds, _numbers(pairs, profit))


def read_tables(items: Any, pairs: Any, named: Columns, named_for_pairs: Columns,
                minimize: bool) -> tuple[Rows, Any, tuple[Hashable, ...]]:
    """The profits, the weights or None, and the labels."""
    columns = _find_item_columns(items, named, minimize)
    if columns.get("item") is not None:
        items = _without_blank_rows(items)
        items = items.set_index(_column(items, columns["item"]))
    refuse_repeats(items.index, "the items")
    if "profit" in named and named["profit"] is None:
        own = np.zeros(len(items))
    else:
        own = _numbers(items, _require(items, columns, "profit", "columns"))
    weights = None if columns.get("weight") is None else _numbers(items, columns["weight"]).to_numpy()
    return _read_pairs(items.index, own, pairs, named_for_pairs), weights, tuple(items.index)


def total_notices(labels: tuple[Hashable, ...]) -> list[str]:
    """pandas reads a spreadsheet's sums like any other row."""
    totals = [label for label in labels if isinstance(label, str) and TOTAL.fullmatch(label)]
    return [f"the row {label!r} counts as an item; drop it if it is a sum of others" for label in totals]
