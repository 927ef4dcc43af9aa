"""Draws a run of `solve`: the bound closing on the selection, the gaps, the rank, and the spread of x."""
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..results import Result
from .closing import draw_closing, draw_gap, finish_gaps, set_time_axis, times_of
from .style import BOUND, CHOSEN, LEFT_OUT, WORK, entitle, new_figure, verdict


def _draw_closing(values: Axes, gaps: Axes, result: Result) -> None:
    """The history has no selections, so the last one stands for the whole run."""
    seconds = np.append(times_of(result.history), _end(result))
    bounds = np.append(result.history["upper_bound"], result.upper_bound)
    relaxation = np.append(result.history["relaxation"], result.summary["relaxation"])
    profits = np.full(len(seconds), result.profit)
    values.plot(seconds, relaxation, ".-", color=WORK, markersize=3, linewidth=1, label="relaxation's value")
    draw_closing(values, seconds, bounds, profits, "final selection", "--")
    values.set_ylabel("profit")
    values.legend(fontsize="small")
    draw_gap(gaps, seconds, bounds, profits, BOUND, "to the final selection")
    draw_gap(gaps, seconds, bounds, relaxation, WORK, "to the relaxation's value")
    finish_gaps(gaps)


def _end(result: Result) -> float:
    return float(times_of(result.history).max(initial=result.summary["seconds"]["total"]))


def _draw_rank(axes: Axes, result: Result) -> None:
    axes.step(times_of(result.history), result.history["rank"], ".-", where="post", color=WORK)
    axes.set(title="Rank of the factor", ylabel="rank")
    axes.set_ylim(0, 1.1 * result.history["rank"].max(initial=1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def _draw_spread(axes: Axes, result: Result) -> None:
    x = np.clip(result.x, 0, 1)
    chosen = result.selection
    # Side by side and on a log scale, or the few undecided items would vanish beside the many settled ones.
    axes.hist([x[~chosen], x[chosen]], bins=20, range=(0, 1), log=True, color=[LEFT_OUT, CHOSEN],
              label=[f"left out ({np.sum(~chosen):,})", f"chosen ({np.sum(chosen):,})"])
    axes.set(title="Spread of x", xlabel="share of an item that the relaxation takes", ylabel="items")
    axes.set_ylim(0.7, 3 * len(x))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params(axis="y", which="minor", labelleft=False)
    axes.legend(loc="upper center", ncol=2)


def draw_relaxation(result: Result) -> Figure:
    figure, (values, gaps, rank, spread) = new_figure("AB;CD")
    _draw_closing(values, gaps, result)
    _draw_rank(rank, result)
    _draw_spread(spread, result)
    for axes in values, gaps, rank:
        set_time_axis(axes, np.append(times_of(result.history), _end(result)))
    entitle(figure, f"{len(result.selection):,} items: profit {result.profit:,.10g}, bound {result.upper_bound:,.10g}, "
                    f"{verdict(result.status, result.proved_optimal, result.gap)}")
    return figure
