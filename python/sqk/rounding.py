"""Turns numbers into doubles, in which sqk computes, and finds the integers that change on the way."""
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]

# Below this size, a double holds every whole number.
EXACT_WHOLE_LIMIT = 2 ** 53


def as_doubles(given: Any, what: str, refused_kinds: str = "") -> Reals:
    """An error keeps its class, and says which argument is at fault. The kinds are those of NumPy's types."""
    try:
        array = np.asarray(given)
        if array.dtype.kind in refused_kinds:
            raise TypeError(f"their type is {array.dtype}")
        if array.dtype.kind != "c":
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise type(error)(f"{what} must be real numbers: {error}") from None
    raise ValueError(f"{what} must be real numbers, not complex")


def rounded_integers(given: Any, doubles: ArrayLike) -> list[int]:
    """The integers in `given` that no double holds. `doubles` has its nonzero values after conversion."""
    if isinstance(given, np.ndarray) and given.dtype.kind == "f":
        return []
    if not np.any(np.abs(doubles) >= EXACT_WHOLE_LIMIT):
        return []
    # As objects, since NumPy and pandas turn integers into doubles when they stand among floats.
    objects = np.asarray(given.astype(object) if hasattr(given, "astype") else given, dtype=object)
    integers = (int(value) for value in objects.flat if isinstance(value, numbers.Integral))
    return [value for value in integers if float(value) != value]


def rounding_notices(rounded: dict[str, list[int]]) -> list[str]:
    """Names the first number and counts the others, as the command does. The keys say what the numbers are."""
    count = sum(len(values) for values in rounded.values())
    others = f"; the instance has {count} such numbers" if count > 1 else ""
    for what, values in rounded.items():
        if values:
            return [f"{what} of {values[0]} does not fit a double exactly and is read as {values[0]:.0f}{others}"]
    return []
