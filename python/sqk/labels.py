"""Matches rows, columns and weights by label, since their positions need not agree."""
import sys
from typing import Any, Hashable, Mapping, Optional

Labels = Optional[tuple[Hashable, ...]]


def is_pandas(value: Any, kind: str) -> bool:
    # Whoever holds such a value has imported pandas, so sqk need not depend on it.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def refuse_repeats(labels: Any, owner: str) -> None:
    if not labels.is_unique:
        raise ValueError(f"the label {labels[labels.duplicated()][0]!r} repeats in {owner}")


def _positions(labels: Any, rows: Any, owner: str) -> list[int]:
    """Where each of the rows' labels stands among `labels`."""
    refuse_repeats(labels, owner)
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


def in_order_of(labels: tuple[Hashable, ...], values: Any, owner: str, rows: Any = None) -> Any:
    """A Series or a mapping as a list in the labels' order. Anything else goes by position, and stays as it is.

    `rows` is the index of the items' table. A Series made from that table has it, even if a column holds the labels.
    """
    if is_pandas(values, "Series"):
        if rows is not None and values.index.names == rows.names and set(values.index) == set(rows):
            return (values if values.index.equals(rows) else values.reindex(rows)).tolist()
        refuse_repeats(values.index, owner)
    elif not isinstance(values, Mapping):
        return values
    left = dict(values.items())
    for label in labels:
        if label not in left:
            raise ValueError(f"the item {label!r} is not in {owner}")
    ordered = [left.pop(label) for label in labels]
    if left:
        raise ValueError(f"the label {next(iter(left))!r} is in {owner}, but is no item")
    return ordered


def align(profits: Any, weights: Any) -> tuple[Any, Any, Labels]:
    """The profits and the weights in the order of the profits' rows, and the items' labels if they have any."""
    if is_pandas(profits, "DataFrame"):
        rows = profits.index
        refuse_repeats(rows, "the profits' rows")
        profits = profits.iloc[:, _positions(profits.columns, rows, "the profits' columns")]
        if is_pandas(weights, "Series"):
            weights = weights.iloc[_positions(weights.index, rows, "the weights")]
        else:
            weights = in_order_of(tuple(rows), weights, "the weights")
        return profits, weights, tuple(rows)
    if is_pandas(weights, "Series"):
        refuse_repeats(weights.index, "the weights")
        _refuse_shuffled(weights.index)
        return profits, weights, tuple(weights.index)
    return profits, weights, None
