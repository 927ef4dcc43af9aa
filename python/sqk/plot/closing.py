"""The panels in which a bound and a selection close in on each other."""
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..rounding import Reals
from .style import BOUND, CHOSEN, in_full, note

# A logarithmic axis has no place for 0.
SHORTEST_SECONDS = 1e-4
# Early values are shown up to this many times the final ones' size away from them; further ones would flatten all else.
FARTHEST_SHOWN = 3
# Of the range of values, above and below it.
MARGIN = 0.06
# Over a wider ratio of its ends, a logarithmic axis is crowded by ticks between the powers of ten.
WIDEST_WITH_STEPS = 300


def times_of(history: dict[str, Reals]) -> Reals:
    return np.maximum(history["seconds"], SHORTEST_SECONDS)


def _tick_locator(low: float, high: float) -> LogLocator:
    return LogLocator(subs=(1, 2, 5) if high < WIDEST_WITH_STEPS * low else (1,))


def set_time_axis(axes: Axes, seconds: Reals) -> None:
    """Logarithmic, since most of the closing happens in the first moments of a run."""
    low, high = seconds.min() / 1.5, seconds.max() * 1.5
    axes.set(xscale="log", xlim=(low, high), xlabel="seconds")
    axes.xaxis.set(major_locator=_tick_locator(low, high), major_formatter=in_full(), minor_formatter=NullFormatter())


def set_range(axes: Axes, bounds: Reals, objectives: Reals) -> None:
    known = [series[np.isfinite(series)] for series in (bounds, objectives)]
    last = np.concatenate([series[-1:] for series in known])
    if not len(last):
        return
    size = np.abs(last).max() or 1
    shown = np.clip(np.concatenate(known), last.min() - FARTHEST_SHOWN * size, last.max() + FARTHEST_SHOWN * size)
    margin = MARGIN * (np.ptp(shown) or size)
    axes.set_ylim(shown.min() - margin, shown.max() + margin)


def draw_closing(axes: Axes, seconds: Reals, bounds: Reals, objectives: Reals, label: str, dashes: str) -> None:
    axes.fill_between(seconds, bounds, objectives, step="post", color=BOUND, alpha=0.1, linewidth=0,
                      label="where the optimum lies")
    for series, color, style, name, size in (bounds, BOUND, "-", "bound", 9), (objectives, CHOSEN, dashes, label, 5):
        axes.step(seconds, series, style, where="post", color=color, linewidth=2, label=name,
                  marker="o", markersize=size, markevery=[len(seconds) - 1])
    set_range(axes, bounds, objectives)
    axes.yaxis.set_major_formatter(in_full())
    axes.set_title("Bound and selection")


def gaps_of(bounds: Reals, values: Reals) -> Reals:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.abs(bounds - values) / np.maximum(np.abs(bounds), np.abs(values)))


def draw_gap(axes: Axes, seconds: Reals, bounds: Reals, values: Reals, color: str, label: str) -> None:
    """A gap that closes drops out of the panel."""
    gaps = gaps_of(bounds, values)
    if (gaps > 0).any():
        axes.step(seconds, gaps, where="post", color=color, linewidth=2, label=label)


def finish_gaps(axes: Axes) -> None:
    axes.set_title("Gap between them")
    if not axes.lines:
        note(axes, "no gap at any time")
        return
    gaps = np.concatenate([line.get_ydata() for line in axes.lines])
    low, high = gaps[gaps > 0].min() / 3, gaps[gaps > 0].max() * 2
    axes.set_ylim(low, high)
    axes.set_yscale("log")
    axes.yaxis.set(major_locator=_tick_locator(low, high), minor_formatter=NullFormatter(),
                   major_formatter=FuncFormatter(lambda gap, _: f"{100 * gap:.3g}%"))
    if len(axes.lines) > 1:
        axes.legend(fontsize="small")
