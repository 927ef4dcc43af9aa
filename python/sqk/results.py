"""What the two solvers return."""
import dataclasses
import decimal
from typing import Any, Hashable, Optional

import numpy as np
from numpy.typing import NDArray

from .labels import Labels
from .rounding import Reals

Mask = NDArray[np.bool_]

# A repr lists this many chosen items, which is about a line.
MOST_SHOWN = 8


def _rounded_up(bound: float) -> str:
    """To ten digits, as the command prints it, and still a bound."""
    return f"{float(decimal.Context(10, decimal.ROUND_CEILING).create_decimal(bound)):.10g}"


def _pick(labels: Labels, selection: Mask) -> list[Hashable]:
    indices: list[Any] = np.flatnonzero(selection).tolist()
    return indices if labels is None else [labels[item] for item in indices]


def _describe_choice(labels: Labels, selection: Mask) -> str:
    chosen = _pick(labels, selection)
    shown = [repr(label) for label in chosen[:MOST_SHOWN]] + ["..."] * (len(chosen) > MOST_SHOWN)
    return f"{len(chosen)} of {len(selection)} items [{', '.join(shown)}]"


@dataclasses.dataclass(frozen=True, eq=False)
class Certificate:
    """With b = (m + l * capacity * a) / 2, the matrix [u -b'; -b diag(m) + l aa' - C] is positive semidefinite."""
    bound: float  # u
    item_multipliers: Reals  # m
    knapsack_multiplier: float  # l


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `solve` found. The bound and the selection are valid whatever the status."""
    status: str
    upper_bound: float
    profit: float
    weight: float
    gap: float
    selection: Mask
    factor: Reals
    certificate: Certificate
    summary: dict[str, Any]  # what `sqk solve --json` prints
    history: dict[str, Reals]
    provenance: dict[str, Any]
    labels: Labels = None  # of all items, in order
    chosen_by_label: bool = False  # never for a matrix or a file, where programs index with `chosen`

    @property
    def notices(self) -> list[str]:
        """Warnings on whatever in the reading of the instance may change the answer."""
        return list(self.summary.get("notices", []))

    @property
    def proved_optimal(self) -> bool:
        """Whether the bound shows that no selection is better."""
        return bool(self.summary["proved_optimal"])

    @property
    def chosen(self) -> Any:
        """The selected items: `chosen_labels` for a table or a graph, and otherwise `chosen_indices`."""
        return self.chosen_labels if self.chosen_by_label else self.chosen_indices

    @property
    def chosen_indices(self) -> NDArray[np.intp]:
        """The positions of the selected items."""
        return np.flatnonzero(self.selection)

    @property
    def chosen_labels(self) -> list[Hashable]:
        """The labels of the selected items, for `.loc`; their indices if they have no labels."""
        return _pick(self.labels, self.selection)

    @property
    def x(self) -> Reals:
        """How much of each item the relaxation takes, from 0 to 1."""
        return self.factor[:, 0]

    def __repr__(self) -> str:
        verdict = "proved optimal" if self.proved_optimal else f"gap {100 * self.gap:.3g}%"
        return (f"<Result {self.status}: profit {self.profit:.15g}, upper bound {_rounded_up(self.upper_bound)}, "
                f"{verdict}, weight {self.weight:.15g}, {_describe_choice(self.labels, self.selection)}>")


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ExactResult:
    """What `optimize` found. The bound is valid whatever the status. Without a selection, all that is of it is None."""
    status: str
    objective: Optional[float]
    bound: Optional[float]
    gap: Optional[float]
    weight: Optional[float]
    capacity: float
    reason: Optional[str]  # why no selection meets the constraints
    selection: Optional[Mask]
    summary: dict[str, Any]  # what `sqk optimize --json` prints
    history: dict[str, Reals] = dataclasses.field(default_factory=dict)
    provenance: dict[str, Any] = dataclasses.field(default_factory=dict)
    labels: Labels = None  # of all items, in order

    @classmethod
    def of_summary(cls, summary: dict[str, Any], selection: Optional[Mask], **rest: Any) -> "ExactResult":
        keys = "status", "objective", "bound", "gap", "weight", "capacity", "reason"
        return cls(**{key: summary[key] for key in keys}, selection=selection, summary=summary, **rest)

    @property
    def notices(self) -> list[str]:
        """Warnings on whatever in the reading of the instance may change the answer."""
        return list(self.summary["notices"])

    @property
    def proved_optimal(self) -> bool:
        """Whether no selection is better, with no tolerance."""
        return self.status == "optimal"

    @property
    def chosen(self) -> Optional[list[Hashable]]:
        """The labels of the selected items; their indices if they have no labels."""
        return None if self.selection is None else _pick(self.labels, self.selection)

    @property
    def chosen_labels(self) -> Optional[list[Hashable]]:
        """The same, under the name that a Result has for it."""
        return self.chosen

    @property
    def chosen_indices(self) -> Optional[NDArray[np.intp]]:
        """The positions of the selected items."""
        return None if self.selection is None else np.flatnonzero(self.selection)

    def __repr__(self) -> str:
        if self.selection is None:
            return f"<ExactResult {self.status}: {self.reason or 'no selection was found, but there may be one'}>"
        distance = "" if self.proved_optimal else f"bound {self.bound:.15g}, gap {100 * (self.gap or 0):.3g}%, "
        return (f"<ExactResult {self.status}: objective {self.objective:.15g}, {distance}weight {self.weight:.15g} of "
                f"{self.capacity:.15g}, {_describe_choice(self.labels, self.selection)}>")
