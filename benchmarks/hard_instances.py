"""Writes instances whose trees are large, or cannot be finished."""
from pathlib import Path

import numpy as np

from .bench import Bench
from .instances import write_lines


def signed(bench: Bench, items: int, seed: int) -> Path:
    """All profits from -100 to 100, weights from 1 to 50, and 40% of their sum as the capacity."""
    random = np.random.default_rng(seed)
    first, second = np.triu_indices(items)
    weights = random.integers(1, 51, items)
    entries = zip(first.tolist(), second.tolist(), random.integers(-100, 101, len(first)).tolist())
    lines = [f"{items} {len(first)} int", *(f"{i} {j} {profit}" for i, j, profit in entries),
             " ".join(map(str, weights)), str(int(0.4 * weights.sum()))]
    return write_lines(bench.work / f"signed_{items}_{seed}.txt", lines)


def diversity(bench: Bench, items: int, count: int, seed: int) -> Path:
    """Distances uniform from 0 to 10, with two decimals."""
    first, second = np.triu_indices(items, 1)
    entries = zip(first, second, np.random.default_rng(seed).uniform(0, 10, len(first)))
    lines = [f"{items} {count}", *(f"{i} {j} {distance:.2f}" for i, j, distance in entries)]
    return write_lines(bench.work / f"diversity_{items}_{seed}.txt", lines)
