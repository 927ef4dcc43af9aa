"""Reads reference instances and appraises selections with NumPy alone, as a check on sqk."""
import gzip
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Indices = npt.NDArray[np.intp]


@dataclass(frozen=True)
class Instance:
    """Entry k earns profits[k] if items first[k] and second[k], which may be the same, are both chosen."""
    first: Indices
    second: Indices
    profits: Floats
    weights: Floats
    capacities: Floats

    def appraise(self, selection: Path) -> tuple[float, float]:
        """The profit and the weight of the items listed in a file."""
        chosen = np.zeros(len(self.weights), dtype=bool)
        chosen[[int(word) for word in selection.read_text().split()]] = True
        return float(self.profits[chosen[self.first] & chosen[self.second]].sum()), math.fsum(self.weights[chosen])


def read_edges(path: Path) -> Instance:
    header, _, body = path.read_text().partition("\n")
    items, entries = map(int, header.split()[:2])
    listed, weights, capacities = np.split(np.fromstring(body, sep=" "), [3 * entries, 3 * entries + items])
    first, second, profits = listed.reshape(entries, 3).T
    return Instance(first.astype(np.intp), second.astype(np.intp), profits, weights, capacities)


def read_triangle(path: Path) -> Instance:
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    words = content.decode("latin-1").split()
    if not words[0].isdigit():
        del words[0]  # the name
    items = int(words[0])
    entries = items * (items + 1) // 2
    numbers = np.array(words[1:entries + items + 3], dtype=np.float64)
    first, second = (np.concatenate([np.arange(items), ends]) for ends in np.triu_indices(items, 1))
    return Instance(first, second, numbers[:entries], numbers[entries + 2:], numbers[entries + 1:entries + 2])


def read_linear(path: Path) -> Instance:
    numbers = np.array(path.read_text().split(), dtype=np.float64)
    items = int(numbers[0])
    profits, weights = numbers[2:2 + 2 * items].reshape(items, 2).T
    return Instance(np.arange(items), np.arange(items), profits, weights, numbers[1:2])


def write_lines(path: Path, lines: list[str]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")
    return path
