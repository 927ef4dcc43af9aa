"""Tiny instances under the names of the reference files, so that --quick needs no data."""
import itertools
from pathlib import Path
from typing import Iterable

import numpy as np

from . import published
from .instances import Floats, write_lines
from .reference import IMDB, knap_pi

ITEMS = 10
CAPACITIES = (20, 30, 40)


def line(numbers: Iterable[object]) -> str:
    return " ".join(map(str, numbers))


def as_edges(profits: Floats, weights: Floats) -> list[str]:
    pairs = [line((i, j, profits[i, j])) for i, j in zip(*profits.nonzero())]
    return [f"{ITEMS} {len(pairs)} int", *pairs, line(weights), line(CAPACITIES)]


def as_triangle(profits: Floats, weights: Floats) -> list[str]:
    rows = [line(profits[i, i + 1:]) for i in range(ITEMS - 1)]
    return ["stand_in", str(ITEMS), line(profits.diagonal()), *rows, "", "0", str(CAPACITIES[0]), line(weights)]


def as_linear(profits: Floats, weights: Floats) -> list[str]:
    return [line((ITEMS, CAPACITIES[0])), *map(line, zip(profits.diagonal(), weights))]


def optimum(profits: Floats, weights: Floats) -> int:
    choices = np.array(list(itertools.product((0, 1), repeat=ITEMS)))
    fitting = choices[choices @ weights <= CAPACITIES[0]]
    return int((fitting @ profits * fitting).sum(axis=1).max())


def write(folder: Path) -> Path:
    """The two published values are off by one, so that a case that beats and one that misses are reported."""
    random = np.random.default_rng(1)
    profits = np.triu(random.integers(1, 20, (ITEMS, ITEMS))).astype(object)
    weights = random.integers(1, 16, ITEMS).astype(object)
    diagonal, best = np.diag(profits.diagonal()), optimum(profits, weights)
    for key in published.LINEAR:
        write_lines(folder / knap_pi(*key), as_linear(diagonal, weights))
    rows = ["file\tbudget\tbest\tbest_is", f"{knap_pi(1, 1000)}\t1\t{optimum(diagonal, weights)}\toptimum"]
    for name, layout, value, kind in (("billionnet-soutif/stand_in.txt", as_triangle, best, "optimum"),
                                      ("awkward/stand_in.txt", as_edges, best, "optimum"),
                                      ("large-qkp/stand_in.txt", as_edges, best - 1, "published"),
                                      (IMDB, as_edges, best + 1, "published, to 0.1")):
        write_lines(folder / name, layout(profits, weights))
        rows.append(f"{name}\t1\t{value}\t{kind}")
    write_lines(folder / "expected.tsv", rows)
    write_lines(folder / "optima.tsv", ["file\tbudget\toptimum", f"billionnet-soutif/stand_in.txt\t1\t{best}"])
    return folder
