"""What all the pictures share."""
from typing import Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ..results import ExactResult

# Told apart under the common kinds of colour blindness.
BOUND, WORK, CHOSEN, LEFT_OUT = "#d55e00", "#0072b2", "#009e73", "#b0b0b0"


def new_figure(layout: str, height: float = 6.5, **grid: object) -> tuple[Figure, list[Axes]]:
    """The layout is a mosaic of Matplotlib's, and the panels come in the order of its letters."""
    figure = Figure(figsize=(10, height), dpi=110, constrained_layout=True)
    panels = [axes for _, axes in sorted(figure.subplot_mosaic(layout, gridspec_kw=grid).items())]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def in_full() -> FuncFormatter:
    """Ticks as 1,200,000, with no offset or power of ten to look for."""
    return FuncFormatter(lambda value, _: f"{value + 0:,.12g}")


def literal(text: object) -> str:
    """Matplotlib would take what stands between two dollar signs for a formula."""
    return "".join(letter if letter.isprintable() else " " for letter in str(text)).replace("$", r"\$")


def entitle(figure: Figure, text: str) -> None:
    figure.suptitle(literal(text), fontweight="bold", wrap=True)


def note(axes: Axes, text: str) -> None:
    """For a panel that has nothing to show."""
    axes.text(0.5, 0.5, text, horizontalalignment="center", transform=axes.transAxes)
    axes.set_yticks([])


def objective_name(result: ExactResult) -> str:
    return "cost" if result.summary.get("minimize") else "profit"


def verdict(status: str, proved: bool, gap: Optional[float]) -> str:
    return "proved optimal" if proved else f"gap {100 * (gap or 0):.3g}% ({status.replace('_', ' ')})"
