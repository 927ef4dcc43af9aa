"""Draws a run from its result file: the bound and the value closing, the rank, and the spread of x."""
import argparse
import pathlib
import sys

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .files import Reals, Result, read_result

# Told apart under the common kinds of colour blindness.
BOUND, VALUE, CHOSEN, LEFT_OUT = "#d55e00", "#0072b2", "#009e73", "#b0b0b0"
# Gives the time axis a length when the run took none.
SHORTEST_SECONDS = 1e-3
# The values' axis reaches this many gaps below the profit, so that the last steps show.
GAPS_SHOWN = 3
# It reaches at least this share of the bound, for runs that close the gap.
LEAST_SHARE_SHOWN = 0.01
# Early bounds above this multiple of the last one are cut off.
HIGHEST_BOUND_SHOWN = 1.2


def _history(result: Result, name: str) -> tuple[Reals, Reals]:
    return result.history["seconds"], result.history[name]


def _settling_time(result: Result) -> float:
    """When the bound and the value last moved. The search that follows would only add flat lines."""
    seconds, bounds, values = (result.history[name] for name in ("seconds", "upper_bound", "relaxation"))
    moved = (bounds[1:] != bounds[:-1]) | (values[1:] != values[:-1])
    return float((seconds[1:][moved] if moved.any() else seconds).max(initial=SHORTEST_SECONDS))


def _draw_values(axes: Axes, result: Result) -> None:
    axes.step(*_history(result, "upper_bound"), where="post", color=BOUND, linewidth=3, label="upper bound")
    axes.plot(*_history(result, "relaxation"), ".-", color=VALUE, label="relaxation's value")
    axes.axhline(result.profit, color=CHOSEN, linestyle="--", label="selection's profit")
    # The first values and bounds are so far off that they would flatten everything else.
    reach = max(GAPS_SHOWN * (result.upper_bound - result.profit), LEAST_SHARE_SHOWN * abs(result.upper_bound)) or 1
    bounds = result.history["upper_bound"]
    top = bounds[bounds <= HIGHEST_BOUND_SHOWN * result.upper_bound].max(initial=result.upper_bound)
    axes.set(ylim=(result.profit - reach, top + reach / 2), xlabel="seconds", ylabel="profit")
    axes.set_title("Bound and value, near their end")
    axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 10))
    axes.legend()


def _draw_gap(axes: Axes, result: Result) -> None:
    seconds, bounds = _history(result, "upper_bound")
    values = result.history["relaxation"]
    known = np.isfinite(bounds) & (bounds > np.maximum(values, 0))
    if known.any():
        axes.semilogy(seconds[known], 1 - values[known] / bounds[known], ".-", drawstyle="steps-post", color=BOUND)
    else:
        axes.text(0.5, 0.5, "closed from the start", horizontalalignment="center", transform=axes.transAxes)
    axes.set(title="Gap between them", xlabel="seconds", ylabel="(bound − value) / bound")


def _draw_rank(axes: Axes, result: Result) -> None:
    axes.step(*_history(result, "rank"), ".-", where="post", color=VALUE)
    axes.set(title="Rank of the factor", xlabel="seconds", ylabel="rank")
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


def draw(result: Result) -> Figure:
    """The picture that sqk-plot saves."""
    figure = Figure(figsize=(10, 6.5), dpi=110, constrained_layout=True)
    (values, gap), (rank, spread) = figure.subplots(2, 2)
    for axes, draw_panel in (values, _draw_values), (gap, _draw_gap), (rank, _draw_rank), (spread, _draw_spread):
        draw_panel(axes, result)
        axes.spines[["top", "right"]].set_visible(False)
    for axes in values, gap, rank:
        axes.set_xlim(0, 1.1 * _settling_time(result))
        axes.locator_params(axis="x", nbins=6)
    verdict = "proved optimal" if result.summary["proved_optimal"] else f"gap {100 * result.gap:.3g}%"
    figure.suptitle(f"{len(result.selection):,} items: profit {result.profit:,.10g}, bound {result.upper_bound:,.10g}, "
                    f"{verdict} ({result.status.replace('_', ' ')})", fontweight="bold")
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="sqk-plot", description=__doc__)
    parser.add_argument("result", metavar="RESULT.h5", type=pathlib.Path, help="a file from `sqk solve --out`")
    parser.add_argument("--out", metavar="PICTURE", type=pathlib.Path, help="a .png, .svg or .pdf (RESULT.png)")
    arguments = parser.parse_args()
    try:
        picture = arguments.out or arguments.result.with_suffix(".png")
        if picture.exists() and picture.samefile(arguments.result):
            raise ValueError("the picture would overwrite the result")
        draw(read_result(arguments.result, whole_factor=False)).savefig(picture, format=picture.suffix[1:] or "png")
    except (OSError, KeyError, ValueError) as error:
        print(f"sqk-plot: cannot draw {arguments.result}: {error}", file=sys.stderr)
        return 2
    print(picture)
    return 0


if __name__ == "__main__":
    sys.exit(main())
