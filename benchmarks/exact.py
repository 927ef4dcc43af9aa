"""What the sections on `sqk optimize` share: running it, and checking its answers."""
import json
import math
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Sequence

from .bench import Bench, Raw, output_of
from .errors import BenchmarkError
from .instances import Instance
from .report import Goal, figure

# Relative error of a sum of doubles.
NOISE = 1e-11
# Decimal weights that add up to the capacity may exceed it in binary by this share.
WEIGHT_ERROR = 1e-15


def optimize(bench: Bench, instance: Path, *options: object, processes: int = 1) -> Raw:
    """The JSON without its long list of items."""
    run = bench.run("optimize", instance, *options, processes=processes)
    del run["chosen"]
    return run


def check_selection(instance: Instance, budget: int, chosen: Path, run: Raw, key: str = "objective") -> None:
    profit, weight = instance.appraise(chosen)
    capacity = float(instance.capacities[budget - 1])
    agrees = math.isclose(profit, run[key], rel_tol=NOISE) and math.isclose(weight, run["weight"], rel_tol=NOISE)
    if not agrees or weight > capacity * (1 + WEIGHT_ERROR):
        raise BenchmarkError(f"{chosen} earns {profit} and weighs {weight} of {capacity}, but sqk reports {run}")


def verify(bench: Bench, instance: Path, proof: Path, *options: object, processes: int = 1) -> float:
    """The whole command's seconds. A proof that does not hold is an error."""
    start = time.perf_counter()
    text = output_of([*bench.launcher(processes), bench.build / "sqk", "verify", instance, proof, "--json", *options])
    if not json.loads(text)["holds"]:
        raise BenchmarkError(f"{proof} does not hold: {text}")
    return time.perf_counter() - start


def proved(*runs: Raw) -> bool:
    return all(run["status"] == "optimal" for run in runs)


def mean_seconds(runs: Sequence[Raw]) -> float:
    return geometric_mean(run["seconds"]["solve"] for run in runs)


def longest_seconds(runs: Sequence[Raw]) -> float:
    return float(max(run["seconds"]["solve"] for run in runs))


def proved_within(name: str, value: float, most: float, unit: str, runs: Sequence[Raw]) -> Goal:
    measured = figure(value) + unit + ("" if proved(*runs) else ", but not proved")
    return Goal(name, f"≤ {most:g}{unit}", measured, value <= most and proved(*runs))


def status_and_seconds(run: Raw) -> str:
    return figure(run["seconds"]["solve"]) + ("" if proved(run) else f" (`{run['status']}`)")
