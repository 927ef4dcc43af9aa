"""The instances of the paper's five tables."""
from dataclasses import dataclass, replace
from pathlib import Path

from . import published
from .bench import KKT, PREFIX, Bench, Generated
from .reference import knap_pi

QUICK_ITEMS = 40
ONE_PROCESS_ITEMS = 2000


@dataclass(frozen=True)
class Case:
    table: str
    items: int
    label: str
    source: Generated | str  # or the name of a reference file
    paper_seconds: float
    paper_relgap: float | None = None
    by_kkt: bool = False

    @property
    def processes(self) -> int:
        return 1 if self.items <= ONE_PROCESS_ITEMS else 2

    @property
    def rules(self) -> tuple[str, ...]:
        """The options for stopping and rounding."""
        return KKT if self.by_kkt else PREFIX

    def prepare(self, bench: Bench) -> tuple[Path, tuple[object, ...]]:
        """The instance, and the options that it needs."""
        if isinstance(self.source, str):
            return bench.reference.find(self.source), ()
        recipe = replace(self.source, items=bench.pick(self.items, QUICK_ITEMS))
        if recipe.family != "integral":
            return bench.generate(recipe), ()
        start = bench.work / f"even_{recipe.items}.txt"
        start.write_text("".join(f"{item}\n" for item in range(0, recipe.items, 2)))
        return bench.generate(recipe), ("--start", start)


def tables() -> list[list[Case]]:
    sparse = [Case("sparse", n, "`--stop kkt`", Generated(n), *figures, by_kkt=True)
              for n, figures in published.SPARSE.items()]
    return [[Case("linear", n, f"knapPI_{kind}", knap_pi(kind, n), seconds)
             for (kind, n), seconds in published.LINEAR.items()],
            [Case("dense", n, f"β = {beta}", Generated(n, "0.25", beta), seconds)
             for (n, beta), seconds in published.DENSE.items()],
            [Case("rounded", n, f"β = {beta}, density {density}", Generated(n, density, beta), *figures)
             for (n, beta, density), figures in published.ROUNDED.items()],
            [Case("integral", n, "density 0.25", Generated(n, "0.25", family="integral"), seconds)
             for n, seconds in published.INTEGRAL.items()],
            [replace(sparse[0], label="certified gap", by_kkt=False), *sparse]]
