"""What a section has to say: goals, Markdown tables and plots."""
import math
from dataclasses import dataclass, field
from typing import Iterable, Sequence

from .bench import Raw, converged, solve_seconds
from .plots import Plot


@dataclass(frozen=True)
class Goal:
    name: str
    wanted: str
    measured: str
    met: bool

    def cells(self) -> list[str]:
        return [self.name, self.wanted, self.measured, "met" if self.met else "**missed**"]

    def line(self) -> str:
        return f"{'met   ' if self.met else 'MISSED'} {self.name}: {self.measured} (goal: {self.wanted})"


@dataclass(frozen=True)
class Report:
    goals: list[Goal]
    blocks: dict[str, str]  # by the name of their place in the page
    plots: dict[str, Plot] = field(default_factory=dict)


def figure(value: float) -> str:
    """Three significant digits, or the whole number; never an exponent."""
    decimals = 2 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:,.{max(0, decimals)}f}"


def percent(share: float) -> str:
    return f"{figure(100 * share)}%"


def timed(run: Raw) -> str:
    """A run's seconds, with its status unless it converged."""
    return figure(solve_seconds(run)) + ("" if converged(run) else f" (`{run['status']}`)")


def gigabytes(run: Raw) -> float:
    """Of all processes, taking each to be as large as the largest."""
    return float(run["processes"] * run["peak_memory_bytes"] / 1e9)


def _goal(name: str, wanted: str, measured: str, met: bool, runs: Sequence[Raw]) -> Goal:
    return Goal(name, wanted, measured + ("" if converged(*runs) else ", but not converged"), met and converged(*runs))


def at_least(name: str, value: float, least: float, unit: str, runs: Sequence[Raw] = ()) -> Goal:
    """Missed, whatever the value, unless the runs behind it converged."""
    return _goal(name, f"≥ {least:g}{unit}", figure(value) + unit, value >= least, runs)


def at_most(name: str, value: float, most: float, unit: str, runs: Sequence[Raw] = ()) -> Goal:
    return _goal(name, f"≤ {most:g}{unit}", figure(value) + unit, value <= most, runs)


def table_row(cells: Iterable[object]) -> str:
    return "| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |"


def table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    return "\n".join([table_row(header), "|" + "---|" * len(header), *map(table_row, rows)])
