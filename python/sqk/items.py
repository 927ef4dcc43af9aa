"""Finds the items that the caller names, by label, by index or with a mask."""
import functools
import numbers
from typing import Any, Hashable, Iterable, Mapping, Optional

import numpy as np

from .instance import Instance
from .labels import in_order_of, is_pandas


def is_boolean(value: Any) -> bool:
    return isinstance(value, (bool, np.bool_))


class Items:
    """`argument` is always the keyword to blame."""

    def __init__(self, instance: Instance):
        self.labels = instance.labels
        self.count = len(instance.weights)
        self._rows = instance.table_index

    @functools.cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {label: index for index, label in enumerate(self.labels or ())}

    @functools.cached_property
    def _takes_indices(self) -> bool:
        """Among labels that are numbers, a mistyped one must not pass for an index."""
        return not any(isinstance(label, numbers.Number) for label in self.labels or ())

    def _look_up(self, item: Any) -> Optional[int]:
        try:
            return None if is_boolean(item) else self._positions.get(item)
        except TypeError:  # what has no hash is no label
            return None

    def find(self, item: Any, argument: str) -> int:
        position = self._look_up(item)
        if position is not None:
            return position
        if not self._takes_indices or is_boolean(item) or not isinstance(item, numbers.Integral):
            hint = "; these items have no labels, only indices" if self.labels is None else ""
            raise ValueError(f"{argument}: {item!r} is no item{hint}")
        if not 0 <= int(item) < self.count:
            raise ValueError(f"{argument}: the index {item} is out of range; the items are 0 to {self.count - 1}")
        return int(item)

    def _of_mask(self, mask: Any, argument: str) -> list[int]:
        if is_pandas(mask, "Series") and self.labels is not None:
            mask = in_order_of(self.labels, mask, argument, self._rows)
        if len(mask) != self.count:
            raise ValueError(f"{argument}: the mask has {len(mask)} values for {self.count} items")
        return [index for index, on in enumerate(mask) if on]

    def find_all(self, given: Any, argument: str) -> list[int]:
        """From one item, several, or a Boolean for each."""
        if isinstance(given, (str, bytes)) or not isinstance(given, Iterable) or self._look_up(given) is not None:
            return [self.find(given, argument)]
        if isinstance(given, Mapping) or is_pandas(given, "DataFrame"):
            raise TypeError(f"{argument} takes items, or a Boolean for each, not a {type(given).__name__}")
        values = list(given)
        if values and all(map(is_boolean, values)):
            return self._of_mask(given if is_pandas(given, "Series") else values, argument)
        return [self.find(item, argument) for item in values]
