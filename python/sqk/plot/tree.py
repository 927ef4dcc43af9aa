"""Draws a run of `optimize`: the bound and the selection closing, their gap, and the nodes of the tree."""
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..results import ExactResult
from ..rounding import Reals
from .closing import draw_closing, draw_gap, finish_gaps, gaps_of, set_range, set_time_axis, times_of
from .style import BOUND, LEFT_OUT, WORK, entitle, in_full, new_figure, note, objective_name, verdict

# Wider gaps belong to the trivial bound or selection with which a run begins.
WIDEST_GAP_NEAR_END = 0.3
# Every history has its start and its end.
FEWEST_ENTRIES = 2


def _draw_near_end(axes: Axes, seconds: Reals, bounds: Reals, objectives: Reals) -> None:
    draw_closing(axes, seconds, bounds, objectives, "best selection", "-")
    near = gaps_of(bounds, objectives) <= WIDEST_GAP_NEAR_END
    near[-1] = True
    set_range(axes, bounds[near], objectives[near])
    axes.set_title("The same, near the end")


def _draw_nodes(axes: Axes, result: ExactResult) -> None:
    for name, color, label in ("nodes", LEFT_OUT, "finished"), ("open_nodes", WORK, "open"):
        axes.step(times_of(result.history), result.history[name], where="post", color=color, linewidth=2, label=label)
    axes.set_title("Nodes of the tree")
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.yaxis.set(major_locator=MaxNLocator(integer=True), major_formatter=in_full())
    axes.legend(fontsize="small")


def _headline(result: ExactResult) -> str:
    if result.objective is None:
        return f"{result.status.replace('_', ' ')}, {result.reason or 'no selection was found'}"
    bound = "" if result.proved_optimal else f"bound {result.bound:,.10g}, "
    return (f"{objective_name(result)} {result.objective:,.10g}, {bound}"
            + verdict(result.status, result.proved_optimal, result.gap))


def draw_tree(result: ExactResult) -> Figure:
    figure, (values, near, gaps, nodes) = new_figure("AB;CD")
    seconds = times_of(result.history)
    # The history's last entry is rounded outwards, where the summary has the exact values.
    bounds, objectives = (np.append(result.history[name][:-1], np.nan if last is None else last)
                          for name, last in (("bound", result.bound), ("objective", result.objective)))
    draw_closing(values, seconds, bounds, objectives, "best selection", "-")
    values.set_ylabel(objective_name(result))
    in_one_step = len(seconds) <= FEWEST_ENTRIES
    values.legend(fontsize="small", loc="center left" if in_one_step else "best")
    _draw_near_end(near, seconds, bounds, objectives)
    if result.objective is None:
        note(gaps, "no selection")
    else:
        draw_gap(gaps, seconds, bounds, objectives, BOUND, "gap")
        finish_gaps(gaps)
    _draw_nodes(nodes, result)
    for axes in values, near, gaps, nodes:
        set_time_axis(axes, seconds)
    entitle(figure, f"{result.summary['items']:,} items: {_headline(result)}")
    if in_one_step:
        figure.supxlabel("The run was over too soon to show any progress.", fontsize="medium")
    return figure
