"""Runs sqk on generated and reference instances."""
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence, TypeVar

from .errors import BenchmarkError
from .reference import Reference

Raw = dict[str, Any]
T = TypeVar("T")

PREFIX = ("--rounding", "prefix")
KKT = ("--stop", "kkt", *PREFIX)
# Exit code 3 is a valid result that did not converge.
SOLVED = (0, 3)


@dataclass(frozen=True)
class Generated:
    items: int
    density: str = "log"
    beta: float = 0.5
    family: str = "gallo"


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def solve_seconds(run: Raw) -> float:
    return float(run["seconds"]["relax"] + run["seconds"]["certify"])


def command_seconds(run: Raw) -> float:
    return float(run["seconds"]["command"])


def converged(*runs: Raw) -> bool:
    return all(run["status"] == "converged" for run in runs)


def median_run(runs: Sequence[Raw], seconds: Callable[[Raw], float] = solve_seconds) -> Raw:
    """Of an odd number of runs."""
    return sorted(runs, key=seconds)[len(runs) // 2]


def completed(command: Sequence[object], codes: Sequence[int],
              variables: Mapping[str, str]) -> subprocess.CompletedProcess[str]:
    words = [str(word) for word in command]
    done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          env={**os.environ, **variables})
    if done.returncode not in codes:
        raise BenchmarkError(f"{' '.join(words)} ended with code {done.returncode}\n{done.stderr}")
    return done


def output_of(command: Sequence[object], codes: Sequence[int] = (0,)) -> str:
    return completed(command, codes, {}).stdout


@dataclass
class Bench:
    build: Path
    work: Path
    reference: Reference
    quick: bool
    _outputs: dict[tuple[object, ...], Raw] = field(default_factory=dict)

    def pick(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def sparse(self, items: int) -> Path:
        """The sparse instance of this size, or a small one in its place."""
        return self.generate(Generated(self.pick(items, max(100, items // 2000))))

    def dense(self, items: int) -> Path:
        return self.generate(Generated(self.pick(items, 60), "0.25"))

    def generate(self, recipe: Generated) -> Path:
        path = self.work / f"{recipe.family}_{recipe.items}_{recipe.density}_{recipe.beta}.h5"
        if not path.exists():
            output_of([self.build / "sqk", "generate", recipe.family, "--items", recipe.items, "--density",
                       recipe.density, "--beta", recipe.beta, "--seed", 1, "--out", path])
        return path

    def convert(self, instance: Path, name: str, *options: object) -> Path:
        output_of([self.build / "sqk", "convert", instance, *options, "--out", self.work / name])
        return self.work / name

    def launcher(self, processes: int) -> list[object]:
        crowded = ["--mca", "mpi_yield_when_idle", 1] if processes > self.pick(2, 1) else []
        return ["mpirun", "--oversubscribe", "-n", processes, *crowded] if processes > 1 else []

    def solve(self, instance: Path, *options: object, processes: int = 1) -> Raw:
        return self.run("solve", instance, *options, processes=processes)

    def run(self, command: str, instance: Path, *options: object, processes: int = 1) -> Raw:
        """The JSON of a fresh run, with the whole command's time as seconds.command, and a solve's `progress`."""
        words = [*self.launcher(processes), self.build / "sqk", command, instance, "--json", "--quiet", *options]
        start = time.perf_counter()
        done = completed(words, SOLVED, {"SQK_PROGRESS": "json"} if command == "solve" else {})
        seconds = time.perf_counter() - start
        run: Raw = json.loads(done.stdout)
        run["seconds"]["command"] = seconds
        run["progress"] = [json.loads(line) for line in done.stderr.splitlines() if line.startswith("{")]
        if not self.quick:
            label = " ".join(word.name if isinstance(word, Path) else str(word) for word in (instance, *options))
            say(f"  {label} on {processes}: {run['status']}, {seconds:.2f} s")
        return run

    def solve_once(self, instance: Path, *options: object, processes: int = 1) -> Raw:
        """As `solve`, but sections that ask for the same run share it."""
        key = (instance, processes, *options)
        if key not in self._outputs:
            self._outputs[key] = self.solve(instance, *options, processes=processes)
        return self._outputs[key]

    def kernels(self) -> Raw:
        """The times of kernels.c, which several sections take as their baseline."""
        key = (self.build / "sqk_kernels", self.sparse(10**6), self.pick(10_000, 200))
        if key not in self._outputs:
            self._outputs[key] = json.loads(output_of(key))
        return self._outputs[key]
