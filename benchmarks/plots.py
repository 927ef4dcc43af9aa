"""Draws series on logarithmic axes."""
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter


@dataclass(frozen=True)
class Series:
    label: str
    points: list[tuple[float, float]]
    colour: int
    for_comparison: bool = False  # dashed, with hollow markers


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    x_base: int = 10

    def save(self, path: Path) -> None:
        figure = Figure(figsize=(8.5, 4.4), layout="constrained")
        axes = figure.subplots()
        for series in self.series:
            axes.plot(*zip(*series.points), "o--" if series.for_comparison else "o-", color=f"C{series.colour}",
                      fillstyle="none" if series.for_comparison else "full", label=series.label)
        axes.set(title=self.title, xlabel=self.x_label, ylabel=self.y_label, yscale="log")
        axes.set_xscale("log", base=self.x_base)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
            axis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        figure.savefig(path, dpi=100, metadata={"Software": None})
