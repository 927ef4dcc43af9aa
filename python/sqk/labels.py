"""Matches pandas' rows, columns and weights by label, since their positions need not agree."""
import sys
from typing import Any, Hashable, Optional

Labels = Optional[tuple[Hashable, ...]]


def _is_pandas(value: Any, kind: str) -> bool:
    # Whoever holds such a value has imported pandas, so sqk need not depend on it.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def _refuse_repeats(labels: Any, owner: str) -> None:
    if not labels.is_unique:
        raise ValueError(f"the label {labels[labels.duplicated()][0]!r} repeats in {owner}")


def _positions(labels: Any, rows: Any, owner: str) -> list[int]:
    """Where each of the rows' labels stands among `labels`."""
    _refuse_repeats(labels, owner)
    positions = labels.get_indexer(rows)
    if (positions < 0).any():
        raise ValueError(f"the label {rows[positions < 0][0]!r} is in the profits' rows, but not in {owner}")
    if len(labels) > len(rows):
        raise ValueError(f"the label {labels.delete(positions)[0]!r} is in {owner}, but not in the profits' rows")
    return list(positions)


def _refuse_shuffled(labels: Any) -> None:
    """Labels 0 to n - 1 out of order are ambiguous: they may name the matrix's rows, or be left over from a sort."""
    in_order = list(range(len(labels)))
    if set(labels) == set(in_order) and list(labels) != in_order:
        raise ValueError(f"the weights' labels are 0 to {len(labels) - 1} out of order, and the profits have none; "
                         "pass weights.sort_index() to go by label, or weights.to_numpy() to go by position")


def align(profits: Any, weights: Any) -> tuple[Any, Any, Labels]:
    """The profits and the weights in the order of the profits' rows, and the items' labels if they have any."""
    if _is_pandas(profits, "DataFrame"):
        rows = profits.index
        _refuse_repeats(rows, "the profits' rows")
        profits = profits.iloc[:, _positions(profits.columns, rows, "the profits' columns")]
        if _is_pandas(weights, "Series"):
            weights = weights.iloc[_positions(weights.index, rows, "the weights")]
        return profits, weights, tuple(rows)
    if _is_pandas(weights, "Series"):
        _refuse_repeats(weights.index, "the weights")
        _refuse_shuffled(weights.index)
        return profits, weights, tuple(weights.index)
    return profits, weights, None
