"""Seeded random instances that break the plain method's assumptions, alone and in mixtures.

Run as a program, alone or under mpirun, it solves the seeds on its command line through the library, in one process
for speed, and prints a line of JSON for each.
"""
import ctypes
import json
import os
import sys

import numpy as np
import scipy.sparse

PROFITS = ["gallo", "real", "unit", "diagonal", "banded", "signed", "signed_real", "negative", "conflicts", "wide",
           "zero", "identical", "clique", "subset_sum", "cut"]
WEIGHTS = ["whole", "real", "unit", "wide", "huge", "few"]
CAPACITIES = ["share", "share", "share", "subset", "subset", "all", "all_but_one", "one_item", "nothing", "zero"]


def draw_profits(kind, n, random):
    present = random.random((n, n)) < random.choice([0.05, 0.25, 0.6, 1.0])
    whole = random.integers(1, 101, (n, n))
    distance = abs(np.subtract.outer(range(n), range(n)))
    members = random.random(n) < 0.4
    upper = np.triu({
        "gallo": present * whole,
        "real": present * random.random((n, n)),
        "unit": present * (distance > 0) / 2,
        "diagonal": whole * (distance == 0),
        "banded": whole * (distance <= random.integers(1, 4)),
        "signed": present * (whole - random.choice([20, 50, 80])),
        "signed_real": present * random.normal(size=(n, n)),
        "negative": -1 * present * whole,
        "conflicts": np.where(distance == 0, whole, -500 * present),
        "wide": present * np.round(10 ** random.uniform(0, 6, (n, n))),
        "identical": np.ones((n, n)),
        "clique": np.maximum(np.outer(members, members), random.random((n, n)) < 0.1) * (distance > 0) / 2,
        "cut": -1 * present * (distance > 0),
    }.get(kind, np.zeros((n, n))).astype(float))
    profits = upper + np.triu(upper, 1).T
    return profits - np.diag(profits.sum(1)) if kind == "cut" else profits


def draw_weights(kind, n, random):
    return {"whole": random.integers(1, 51, n), "real": random.uniform(0.1, 10, n), "unit": np.ones(n),
            "wide": np.round(10 ** random.uniform(0, 4, n)), "few": random.integers(1, 4, n),
            "huge": random.integers(1, 51, n) * 10 ** 9 + random.integers(0, 1000, n)}[kind].astype(float)


def draw_capacity(kind, weights, random):
    total = weights.sum()
    capacity = {"share": np.ceil(random.uniform(0.02, 0.98) * total), "all": total * random.choice([1, 2]),
                "subset": weights[random.random(len(weights)) < 0.5].sum(), "all_but_one": total - weights.min(),
                "one_item": random.choice(weights), "nothing": weights.min() / 2, "zero": 0}[kind]
    # Whether real weights add up to exactly the capacity would depend on the order of the sum.
    return float(capacity if np.all(weights == np.round(weights)) or kind == "one_item" else capacity * (1 + 1e-9))


def draw(seed):
    """A description, C, the weights and the capacity."""
    random = np.random.default_rng(seed)
    n = int(random.integers(1, 19) if random.random() < 0.6 else random.integers(19, 61))
    kinds = [str(random.choice(names)) for names in (PROFITS, WEIGHTS, CAPACITIES)]
    profits, weights = draw_profits(kinds[0], n, random), draw_weights(kinds[1], n, random)
    if kinds[0] == "subset_sum":
        profits = np.diag(weights)
    if random.random() < 0.15:
        kinds.append("isolated")
        idle = random.random(n) < 0.3
        profits[idle], profits[:, idle] = 0, 0
    if random.random() < 0.15:
        kinds.append("weightless")
        weights[random.random(n) < 0.3] = 0
    capacity = draw_capacity(kinds[2], weights, random)
    if random.random() < 0.15:
        kinds.append("heavy")
        weights[random.random(n) < 0.2] = capacity * random.choice([1, 2])
    return f"seed {seed}, {n} items, " + " ".join(kinds), profits, weights, capacity


def disguise(seed, profits, weights, capacity):
    """The same instance in another order and other units, and the factor on its profits."""
    random = np.random.default_rng([seed, 1])
    order = random.permutation(len(weights))
    gain = float(random.choice([1e-12, 1, 1e12]))
    # Whole weights move their decimal point and others their binary point, so that the same selections fit.
    mass = float(random.choice([1e-12, 1e12] if np.all(weights == np.round(weights)) else [2.0 ** -40, 2.0 ** 40]))
    masses = np.append(weights[order], capacity)
    masses = masses / 1e12 if mass == 1e-12 else masses * mass
    return gain * profits[np.ix_(order, order)], masses[:-1], float(masses[-1]), gain


class Library:
    def __init__(self, path):
        self.sqk = ctypes.CDLL(path, ctypes.RTLD_GLOBAL)
        self.sqk.SqkErrorMessage.restype = self.sqk.SqkResultJson.restype = ctypes.c_char_p
        self.sqk.SqkResultSelection.restype = ctypes.POINTER(ctypes.c_uint8)
        self.world = ctypes.byref(ctypes.c_char.in_dll(self.sqk, "ompi_mpi_comm_world"))
        self.rank = int(os.environ.get("OMPI_COMM_WORLD_RANK", 0))
        self.size = int(os.environ.get("OMPI_COMM_WORLD_SIZE", 1))

    def solve(self, profits, weights, capacity, **settings):
        n = len(weights)
        mine = slice(n * self.rank // self.size, n * (self.rank + 1) // self.size)
        rows = scipy.sparse.csr_matrix(profits)[mine]
        arrays = [rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data, weights[mine].copy()]
        problem, options, result = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p()
        assert self.sqk.SqkOptionsCreate(ctypes.byref(options)) == 0
        for name, value in settings.items():
            assert self.sqk.SqkOptionsSet(options, name.encode(), value.encode()) == 0
        failed = self.sqk.SqkProblemFromRows(self.world, ctypes.c_int64(rows.shape[0]), *(a.ctypes for a in arrays),
                                             ctypes.c_double(capacity), ctypes.byref(problem))
        if failed or self.sqk.SqkSolve(problem, options, None, None, ctypes.byref(result)):
            return {"status": self.sqk.SqkErrorMessage().decode()}
        summary = json.loads(self.sqk.SqkResultJson(result))
        summary["selection"] = self.sqk.SqkResultSelection(result)[:n]
        if "out" in settings:
            holds, report = ctypes.c_bool(), ctypes.c_void_p()
            self.sqk.SqkVerify(problem, settings["out"].encode(), False, ctypes.byref(holds), ctypes.byref(report))
            summary["holds"] = holds.value
        self.sqk.SqkResultDestroy(result)
        self.sqk.SqkProblemDestroy(problem)
        self.sqk.SqkOptionsDestroy(options)
        return summary


def main(path, method, *seeds):
    library = Library(path)
    for seed in map(int, seeds):
        instance = draw(seed)[1:]
        results = [library.solve(*form[:3], method=method) for form in (instance, disguise(seed, *instance))]
        if library.rank == 0:
            print(json.dumps(results), flush=True)
    library.sqk.SqkFinalize()


if __name__ == "__main__":
    main(*sys.argv[1:])
