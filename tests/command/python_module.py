"""Instances for the tests of the Python module, and their answers."""
import itertools

import numpy as np
import pandas as pd

from support import ROOT

CASES = ROOT / "tests" / "files" / "cases"
PROJECTS, SYNERGIES = pd.read_csv(CASES / "projects.csv"), pd.read_csv(CASES / "synergies.csv")
BEST_PROJECTS = ["Solar rollout", "Depot upgrade", "Fleet audit"]


def signed(items, seed=1):
    """Whole profits of both signs. From a few hundred items on, no run closes the gap."""
    random = np.random.default_rng(seed)
    weights = random.integers(1, 50, items)
    return np.triu(random.integers(-50, 51, (items, items))), weights, int(weights.sum() // 2)


def values_allowed(profits, allowed):
    choices = map(np.array, itertools.product([0, 1], repeat=len(profits)))
    return [x @ profits @ x for x in choices if allowed(x)]
