"""Draws what each of several capacities buys: the objective, its change for each unit, and the items."""
import collections
from typing import Hashable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..results import ExactResult
from ..rounding import Reals
from .style import BOUND, CHOSEN, LEFT_OUT, WORK, entitle, in_full, literal, new_figure, note, objective_name

# More than these would overlap.
MOST_ITEMS_NAMED, MOST_CAPACITIES_NAMED, LONGEST_NAME = 30, 10, 32
# Inches for the two panels of values, and for each item's row below them.
TOP_HEIGHT, ROW_HEIGHT = 3.8, 0.2


def _series(results: list[ExactResult], name: str) -> Reals:
    """NaN where there is no value."""
    return np.array([getattr(result, name) for result in results], float)


def _draw_objectives(axes: Axes, results: list[ExactResult]) -> None:
    capacities, objectives, bounds = (_series(results, name) for name in ("capacity", "objective", "bound"))
    axes.plot(capacities, objectives, "o:", color=CHOSEN, label="best selection")
    unproved = np.array([not result.proved_optimal for result in results]) & np.isfinite(bounds)
    if unproved.any():
        axes.vlines(capacities[unproved], objectives[unproved], bounds[unproved], color=BOUND, linewidth=1)
        axes.plot(capacities[unproved], bounds[unproved], "_", color=BOUND, markersize=12, label="bound, not closed")
    for place, capacity in enumerate(capacities[np.isnan(objectives)]):
        axes.axvline(capacity, color=LEFT_OUT, linestyle="--", label=None if place else "no selection")
    axes.set(title="What each capacity buys", ylabel=objective_name(results[0]))
    axes.legend(fontsize="small")


def _draw_changes(axes: Axes, results: list[ExactResult]) -> None:
    answered = [result for result in results if result.objective is not None]
    capacities, objectives = _series(answered, "capacity"), _series(answered, "objective")
    axes.set_title("Change for each further unit of capacity")
    if len(answered) < 2:
        note(axes, "needs two selections")
        return
    steps = np.diff(capacities)
    axes.bar(capacities[:-1], np.diff(objectives) / steps, steps, align="edge", color=WORK, edgecolor="white")


def _chosen(result: ExactResult) -> list[Hashable]:
    """One that comes from a line of JSON has only that line's list."""
    return result.chosen or result.summary["chosen"] or []


def _items_to_name(results: list[ExactResult]) -> list[Hashable]:
    """The most often chosen first; none if they are too many."""
    if any((result.summary["selected"] or 0) > MOST_ITEMS_NAMED for result in results):
        return []
    counts = collections.Counter(item for result in results for item in _chosen(result))
    return [item for item, _ in counts.most_common()] if len(counts) <= MOST_ITEMS_NAMED else []


def _name_columns(axes: Axes, results: list[ExactResult]) -> None:
    places = range(0, len(results), -(-len(results) // MOST_CAPACITIES_NAMED))
    axes.set_xticks(places, [f"{results[place].capacity:,.8g}" for place in places])
    axes.set(xlim=(-0.5, len(results) - 0.5), xlabel="capacity")


def _draw_items(axes: Axes, results: list[ExactResult], items: list[Hashable]) -> None:
    places = [(column, items.index(item)) for column, result in enumerate(results) for item in _chosen(result)]
    axes.scatter(*zip(*places), marker="s", s=70, color=CHOSEN, zorder=2)
    names = [name if len(name) <= LONGEST_NAME else name[:LONGEST_NAME - 1] + "…" for name in map(str, items)]
    axes.set_yticks(range(len(items)), [literal(name) for name in names])
    axes.set(title="Chosen items", ylim=(len(items) - 0.5, -0.5))
    axes.grid(axis="y", color=LEFT_OUT, linewidth=0.5)


def _draw_counts(axes: Axes, results: list[ExactResult]) -> None:
    axes.bar(range(len(results)), [result.summary["selected"] or 0 for result in results], color=CHOSEN)
    axes.set(title="Number of chosen items", ylabel="items")
    axes.yaxis.set(major_locator=MaxNLocator(integer=True), major_formatter=in_full())


def _headline(results: list[ExactResult]) -> str:
    proved = sum(result.proved_optimal for result in results)
    infeasible = sum(result.status == "infeasible" for result in results)
    others = f", {infeasible} infeasible" if infeasible else ""
    return f"{results[0].summary['items']:,} items: {proved} of {len(results)} capacities proved optimal{others}"


def draw_capacities(given: Sequence[ExactResult]) -> Figure:
    results = sorted({result.capacity: result for result in given}.values(), key=lambda result: result.capacity)
    items = _items_to_name(results)
    heights = [TOP_HEIGHT, max(2, ROW_HEIGHT * len(items) + 1)]
    figure, (objectives, changes, chosen) = new_figure("AB;CC", sum(heights) + 0.7, height_ratios=heights)
    changes.sharex(objectives)
    for axes, draw_panel in (objectives, _draw_objectives), (changes, _draw_changes):
        axes.xaxis.set(major_locator=MaxNLocator(4, steps=[1, 2, 5, 10]), major_formatter=in_full(),
                       label_text="capacity")
        axes.yaxis.set_major_formatter(in_full())
        axes.use_sticky_edges = False
        draw_panel(axes, results)
    if items:
        _draw_items(chosen, results, items)
    else:
        _draw_counts(chosen, results)
    _name_columns(chosen, results)
    entitle(figure, _headline(results))
    return figure
