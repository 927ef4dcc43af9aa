"""Runs HiGHS and CBC on the usual linearisation: a variable for each pair, at most each of its two items'."""
import multiprocessing
import re
import subprocess
import time
from pathlib import Path

import numpy as np
import scipy.optimize
import scipy.sparse

from .bench import Raw
from .instances import Floats, Indices, Instance

# A solver that overruns its own limit by this factor is killed.
OVERRUN = 1.5


def terms(instance: Instance) -> tuple[Floats, Indices, Indices, Floats]:
    """The own profits, and the pairs with theirs, which are positive in all the collections."""
    is_own = instance.first == instance.second
    own = np.bincount(instance.first[is_own], instance.profits[is_own], len(instance.weights)).astype(np.float64)
    pairs = ~is_own & (instance.profits > 0)
    return own, instance.first[pairs], instance.second[pairs], instance.profits[pairs]


def solve_with_highs(instance: Instance, capacity: float, limit: float) -> Raw:
    own, first, second, profits = terms(instance)
    items, pairs = len(own), len(profits)
    ends = scipy.sparse.identity(items, format="csr")[np.concatenate([first, second])]
    links = scipy.sparse.vstack([scipy.sparse.identity(pairs)] * 2)
    rows = scipy.sparse.bmat([[instance.weights[None, :], None], [-ends, links]], format="csr")
    limits = scipy.optimize.LinearConstraint(rows, ub=np.concatenate([[capacity], np.zeros(2 * pairs)]))
    start = time.perf_counter()
    found = scipy.optimize.milp(-np.concatenate([own, profits]), constraints=limits, bounds=(0, 1),
                                integrality=np.arange(items + pairs) < items,
                                options={"time_limit": limit, "mip_rel_gap": 0})
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "optimum": -float(found.fun)} if found.status == 0 else {"seconds": limit}


def run_highs(instance: Instance, capacity: float, limit: float, folder: Path) -> Raw:
    """`optimum` is missing if it was not proved within the limit."""
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(solve_with_highs, (instance, capacity, limit)).get(OVERRUN * limit)
        except multiprocessing.TimeoutError:
            return {"seconds": limit}


def write_linearisation(path: Path, instance: Instance, capacity: float) -> None:
    own, first, second, profits = terms(instance)
    lines = ["Maximize", *(f" + {profit} x{i}" for i, profit in enumerate(own)),
             *(f" + {profit} y{k}" for k, profit in enumerate(profits)),
             "Subject To", *(f" + {weight} x{i}" for i, weight in enumerate(instance.weights)), f" <= {capacity}",
             *(f" y{k} - x{i} <= 0" for ends in (first, second) for k, i in enumerate(ends)),
             "Binaries", *(f" x{i}" for i in range(len(own))), "End"]
    path.write_text("\n".join(lines) + "\n")


def run_cbc(instance: Instance, capacity: float, limit: float, folder: Path) -> Raw:
    """As `run_highs`. The time is that of the whole command."""
    model = folder / "linearised.lp"
    write_linearisation(model, instance, capacity)
    start = time.perf_counter()
    try:
        done = subprocess.run(["cbc", str(model), "solve"], stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              timeout=limit)
    except subprocess.TimeoutExpired:
        return {"seconds": limit}
    value = re.search(r"Optimal solution found\s+Objective value:\s+(\S+)", done.stdout)
    return {"seconds": time.perf_counter() - start, "optimum": float(value[1])} if value else {"seconds": limit}


SOLVERS = {"HiGHS": run_highs, "CBC": run_cbc}
