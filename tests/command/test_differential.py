"""Random awkward instances against CSDP, enumeration and NumPy. SQK_DRAWS=FIRST:END sets the seeds of the long test."""
import json
import math
import os
import re
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import draws
import support

ENUMERATED_ITEMS = 18


def relaxation_by_csdp(profits, weights, capacity, folder):
    """CSDP's primal and dual values, or None if it doubts them itself."""
    kept = weights <= capacity
    profits, weights = profits[np.ix_(kept, kept)], weights[kept] / (capacity or 1)
    n, scale = len(weights), abs(profits).max(initial=0)
    if scale == 0:
        return 0, 0
    pairs = [(i, j) for i in range(n) for j in range(i, n)]
    entries = [(0, 1, i + 2, j + 2, profits[i, j] / scale) for i, j in pairs] + [(1, 1, 1, 1, 1)]
    for i in range(n):
        entries += [(i + 2, 1, i + 2, i + 2, 1), (i + 2, 1, 1, i + 2, -0.5)]
    if weights.sum() > 1:
        entries += [(n + 2, 1, i + 2, j + 2, weights[i] * weights[j]) for i, j in pairs]
        entries += [(n + 2, 1, 1, i + 2, -weights[i] / 2) for i in range(n)]
    entries.append((n + 2, 2, 1, 1, 1) if weights.sum() > 1 else (n + 2, 2, 1, 1, -1))
    sides = [1] + [0] * n + [0 if weights.sum() > 1 else -1]
    lines = [str(n + 2), "2", f"{n + 1} -1", " ".join(map(str, sides))]
    lines += [f"{k} {block} {i} {j} {float(value)!r}" for k, block, i, j, value in entries if value != 0]
    (folder / "relaxation.dat-s").write_text("\n".join(lines) + "\n")
    done = subprocess.run(["csdp", "relaxation.dat-s"], cwd=folder, capture_output=True, text=True)
    values = [scale * float(value) for value in re.findall(r"objective value: (\S+)", done.stdout)]
    return (min(values), max(values)) if done.returncode == 0 else None


def optimum_by_enumeration(profits, weights, capacity):
    values, loads = np.zeros(1), np.zeros(1)
    for i in range(len(weights)):
        gains = np.full(1, profits[i, i])
        for j in range(i):
            gains = np.concatenate([gains, gains + 2 * profits[i, j]])
        values, loads = np.concatenate([values, values + gains]), np.concatenate([loads, loads + weights[i]])
    return values[loads <= capacity].max()


def granularity(profits):
    """Of the profits as binary fractions; without a positive one, any bound proves the empty selection optimal."""
    terms = [Fraction(p) for p in np.unique(np.triu(2 * profits - np.diag(np.diag(profits))))]
    scale = max(term.denominator for term in terms)
    return math.gcd(*(int(term * scale) for term in terms)) / scale if max(terms) > 0 else math.inf


def check_selection(result, profits, weights, capacity):
    x = np.array(result["selection"], float)
    rounding = 1e-13 * abs(profits).sum()
    assert weights @ x <= capacity and result["selected"] == x.sum()
    assert result["weight"] == pytest.approx(weights @ x, rel=1e-14)
    assert abs(result["profit"] - x @ profits @ x) <= rounding and result["profit"] <= result["upper_bound"]
    gains = np.diag(profits) + 2 * (profits - np.diag(np.diag(profits))) @ x
    slack, inside, outside = capacity - weights @ x, x == 1, x == 0
    assert np.all(gains[inside] >= -rounding) and np.all(gains[outside & (weights <= slack)] <= rounding)
    swaps = np.subtract.outer(gains, gains) - 2 * profits
    assert np.all(swaps[np.outer(outside, inside) & (np.subtract.outer(weights, weights) <= slack)] <= rounding)


def check(seed, result, disguised, folder):
    """Returns whether CSDP could judge."""
    _, profits, weights, capacity = draws.draw(seed)
    assert result["status"] == disguised["status"] == "converged", (result["status"], disguised["status"])
    kept = weights <= capacity
    bound, size = result["upper_bound"], abs(profits).sum()
    assert result["bound_proof"] == "cholesky" and result["relaxation_gap"] <= 1e-6
    if result["proved_optimal"]:
        assert bound - result["profit"] < granularity(profits * np.outer(kept, kept)), "FALSE PROOF"
    check_selection(result, profits, weights, capacity)
    gain = draws.disguise(seed, profits, weights, capacity)[3]
    assert disguised["upper_bound"] / gain == pytest.approx(bound, rel=1.1e-6, abs=1e-10 * size), "disguised bound"
    if len(weights) <= ENUMERATED_ITEMS:
        optimum = optimum_by_enumeration(profits, weights, capacity)
        assert bound >= optimum, "INVALID BOUND"
        whole = np.all(2 * profits == np.round(2 * profits)) and np.all(np.diag(profits) == np.round(np.diag(profits)))
        assert result["proved_optimal"] or not whole or bound > optimum + 0.99, "a proof was missed"
        assert abs(result["profit"] - optimum) <= 1e-13 * size, "not the optimum"
        assert abs(disguised["profit"] / gain - optimum) <= 1e-13 * size, "not the optimum in disguise"
    reference = relaxation_by_csdp(profits, weights, capacity, folder)
    if reference:
        error = 2e-7 * (abs(reference[1]) + abs(profits).max())  # CSDP prints eight digits
        assert bound >= reference[0] - error, "INVALID BOUND by CSDP"
        assert bound <= reference[1] * (1 + 1e-6) + error, "loose bound"
    return reference is not None


def check_all(seeds, folder, processes=1, method="trust-region"):
    launcher = support.command_line(processes=processes)[:-1]
    command = [sys.executable, draws.__file__, str(support.BUILD / "libsqk.so"), method, *map(str, seeds)]
    done = subprocess.run(launcher + command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=3000)
    assert done.returncode == 0 and not done.stderr, done.stderr
    faults, judged = [], 0
    for seed, line in zip(seeds, done.stdout.splitlines(), strict=True):
        try:
            judged += check(seed, *json.loads(line), folder)
        except AssertionError as fault:
            faults.append(f"{draws.draw(seed)[0]}: {str(fault).splitlines()[0][:100]}")
    print(f"CSDP judged {judged} of {len(seeds)}")
    assert not faults, "\n".join(faults)
    assert judged >= 0.8 * len(seeds)


def test_random_instances(tmp_path):
    check_all(range(*map(int, os.environ.get("SQK_DRAWS", "0:400").split(":"))), tmp_path)


@pytest.mark.parametrize("processes", [2, 3])
def test_on_several_processes(tmp_path, processes):
    check_all(range(100000 * processes, 100000 * processes + 40), tmp_path, processes)


def test_with_the_papers_method(tmp_path):
    check_all(range(500000, 500040), tmp_path, method="bb")
