"""Runs the command, and holds instances as NumPy sees them."""
import json
import os
import pathlib
import subprocess

import numpy as np
import pytest
import scipy.sparse

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("SQK_BUILD", ROOT / "build"))
SQK = BUILD / "sqk"
DATA = pathlib.Path(os.environ.get("SQK_DATA", ROOT.parent / "shared" / "data"))
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the reference instances are absent (set SQK_DATA)")


def command_line(*words, processes=1):
    # Without the last setting, mpirun waits for two seconds after any exit code but 0.
    launcher = ["mpirun", "--quiet", "--oversubscribe", "--bind-to", "none", "-n", str(processes),
                "--mca", "odls_base_sigkill_timeout", "0"]
    return (launcher if processes > 1 else []) + [str(SQK)] + [str(word) for word in words]


def run(*words, processes=1, expect=0, **keywords):
    """Runs sqk and checks its exit code; `expect=None` takes any."""
    keywords.setdefault("stdin", None if "input" in keywords else subprocess.DEVNULL)
    done = subprocess.run(command_line(*words, processes=processes), capture_output=True, text=True, timeout=600,
                          **keywords)
    assert expect is None or done.returncode == expect, done.stdout + done.stderr
    return done


def run_json(*words, **keywords):
    return json.loads(run(*words, "--json", "--quiet", **keywords).stdout)


def refusal(*words, expect=2, **keywords):
    """The one line with which sqk refuses."""
    done = run(*words, expect=expect, **keywords)
    lines = done.stderr.splitlines()
    assert len(lines) == 1 and lines[0].startswith("sqk: ") and not done.stdout, done.stdout + done.stderr
    return lines[0]


def write_edges(path, profits, weights, capacity):
    """Writes the symmetric C as an edge list, in which a pair earns twice its entry."""
    upper = scipy.sparse.triu(scipy.sparse.coo_matrix(profits))
    lines = [f"{len(weights)} {upper.nnz} float"]
    lines += [f"{i} {j} {float(v if i == j else 2 * v)!r}" for i, j, v in zip(upper.row, upper.col, upper.data)]
    lines += [" ".join(repr(float(weight)) for weight in weights), repr(float(capacity))]
    path.write_text("\n".join(lines) + "\n")
    return path


def read_edges(path):
    """The symmetric C, the weights and the capacities of a clean edge list."""
    lines = pathlib.Path(path).read_text().splitlines()
    items, count = map(int, lines[0].split()[:2])
    rows, columns, profits = np.array(" ".join(lines[1:count + 1]).split(), float).reshape(-1, 3).T
    listed = scipy.sparse.csr_matrix((profits, (rows.astype(int), columns.astype(int))), shape=(items, items))
    return (listed + listed.T) / 2, np.array(lines[count + 1].split(), float), np.array(lines[count + 2].split(), float)


def generate(path, items, density="log", *words, family="gallo", **keywords):
    run("generate", family, "--items", items, "--density", density, *words, "--out", path, **keywords)
    return path


def write_signed(path, items, seed=1):
    """A sparse instance whose solution without the knapsack row is too heavy, so that both problems are solved."""
    random = np.random.default_rng(seed)
    pairs = random.integers(0, items, (2, 4 * items))
    listed = scipy.sparse.coo_matrix((random.integers(-50, 51, 4 * items), tuple(pairs)), shape=(items, items))
    weights = random.integers(1, 51, items)
    return write_edges(path, listed + listed.T, weights, weights.sum() // 4)


def assert_same_optimum(summary, reference, gap=1e-6):
    """Each run's feasible value lies below the other's bound, and `summary` closed its gap."""
    assert summary["status"] == "converged"
    assert reference["relaxation"] <= summary["upper_bound"] <= reference["upper_bound"] * (1 + 1.01 * gap)


def outcome(summary):
    """The summary without what the clock and the machine decide."""
    return {key: value for key, value in summary.items() if key not in ("seconds", "peak_memory_bytes")}
