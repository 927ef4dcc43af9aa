"""Turns keywords into the command's options, and writes the files that some of them need."""
import math
import numbers
import os
import pathlib
from typing import Any, Iterable, Optional

import numpy as np

from .files import store_start
from .graphs import is_graph
from .items import Items, is_boolean
from .labels import is_pandas
from .results import ExactResult, Result

# Names as the command has them, and values. A name may repeat.
Options = list[tuple[str, str]]


def _is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def _text(name: str, value: Any) -> str:
    text = os.fsdecode(value) if isinstance(value, (bytes, os.PathLike)) else str(value)
    if "\0" in text:
        raise ValueError(f"{name} has a null character")
    return text.lower() if is_boolean(value) else text


def plain_options(**keywords: Any) -> Options:
    """None leaves an option out."""
    return [(name.replace("_", "-"), _text(name, value)) for name, value in keywords.items() if value is not None]


def whole_number(value: Any, argument: str, least: int) -> int:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{argument} must be a whole number, not {value!r}")
    if not float(value).is_integer() or float(value) < least:
        raise ValueError(f"{argument} must be a whole number of at least {least}, not {value}")
    return int(float(value))


def count_text(count: Any) -> Optional[str]:
    """A pair includes both its ends, while a range holds what it always does."""
    if count is None or isinstance(count, str):
        return count
    if isinstance(count, range):
        if count.step != 1 or not count:
            raise ValueError(f"count takes a range that is not empty and has steps of 1, not {count}")
        count = count[0], count[-1]
    if not isinstance(count, (tuple, list)):
        return str(whole_number(count, "count", 0))
    if len(count) != 2:
        raise ValueError(f"count takes a number, a range or (least, most), not {count}")
    return ":".join("" if end is None else str(whole_number(end, "count", 0)) for end in count)


def list_capacities(given: Any) -> list[float]:
    if isinstance(given, (str, bytes)) or not isinstance(given, Iterable):
        raise TypeError(f"capacities takes a list of numbers, not {given!r}")
    capacities = list(given)
    if not capacities:
        raise ValueError("capacities is empty")
    for capacity in capacities:
        if not 0 <= float(capacity) < math.inf:
            raise ValueError(f"capacities takes numbers from 0 on, not {capacity}")
        if isinstance(capacity, numbers.Integral) and int(float(capacity)) != int(capacity):
            raise ValueError(f"capacities: {capacity} has more digits than a double holds")
    return [float(capacity) for capacity in capacities]


def demand_options(items: Items, **demands: Any) -> Options:
    return [(name, str(index)) for name, given in demands.items() if given is not None
            for index in items.find_all(given, name)]


def _conflict_line(items: Items, pair: Any) -> str:
    ends = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, (str, bytes)) else []
    if len(ends) != 2:
        raise ValueError(f"conflicts takes a list of pairs of items, and {pair!r} is no pair")
    first, second = (items.find(end, "conflicts") for end in ends)
    if first == second:
        raise ValueError(f"conflicts: {ends[0]!r} is in conflict with itself; exclude keeps an item out")
    return f"{first} {second}\n"


def conflicts_file(items: Items, conflicts: Any, folder: pathlib.Path) -> Any:
    """From pairs, a table of two columns, a graph's edges, or the path of a file of indices."""
    if _is_path(conflicts) and items.labels is not None:
        raise ValueError("conflicts: for items with labels, pass the pairs or a DataFrame, not a path")
    if conflicts is None or _is_path(conflicts):
        return conflicts
    if is_pandas(conflicts, "DataFrame"):
        conflicts = conflicts.itertuples(index=False, name=None)
    elif is_graph(conflicts):
        conflicts = conflicts.edges()
    elif not isinstance(conflicts, Iterable):
        raise TypeError(f"conflicts takes a list of pairs of items, not {conflicts!r}")
    text = "".join(_conflict_line(items, pair) for pair in conflicts)
    path = folder / "conflicts"
    path.write_text(text)
    return path if text else None


def _start_indices(items: Items, start: Any) -> list[int]:
    if not isinstance(start, (Result, ExactResult)):
        indices = items.find_all(start, "start")
        if len(set(indices)) < len(indices):
            raise ValueError("start names an item twice; a mask has True and False, not 1 and 0")
        return indices
    if start.selection is None:
        raise ValueError("start: this result has no selection")
    if start.labels is not None and items.labels is not None:
        return [items.find(label, "start") for label in start.chosen_labels or ()]
    if len(start.selection) != items.count:
        raise ValueError(f"start: this result has {len(start.selection)} items, and the instance {items.count}")
    return items.find_all(start.selection, "start")


def start_file(items: Items, start: Any, folder: pathlib.Path) -> Any:
    """A result of `solve` for the same items brings its factor along."""
    if start is None or _is_path(start):
        return start
    path = folder / "start"
    indices = _start_indices(items, start)
    if isinstance(start, Result) and start.labels == items.labels:
        store_start(path, start.selection, np.asarray(start.factor))
    else:
        path.write_text("# chosen items\n" + "".join(f"{index}\n" for index in indices))
    return path
