"""Section: one tree on more processes."""
from statistics import geometric_mean

from .bench import Bench, Raw
from .errors import BenchmarkError
from .exact import optimize, proved
from .hard_instances import signed
from .reference import Reference
from .report import Goal, Report, at_most, figure, table

# Items and seed.
TIMED = ((115, 1), (115, 2), (115, 3))
COUNTED = (100, 1)
LEAST_SECONDS = 20


def needs(reference: Reference) -> list[str]:
    return []


def run_on(bench: Bench, items: int, seed: int, counts: tuple[int, ...]) -> list[Raw]:
    instance = signed(bench, bench.pick(items, 40), seed)
    runs = [optimize(bench, instance, processes=processes) for processes in counts]
    if not proved(*runs) or len({run["objective"] for run in runs}) > 1:
        raise BenchmarkError(f"{instance} has no one optimum on {counts} processes: {runs}")
    return runs


def measure(bench: Bench) -> Raw:
    return {"timed": [run_on(bench, *recipe, (1, 2)) for recipe in bench.pick(TIMED, TIMED[:1])],
            "counted": run_on(bench, *COUNTED, bench.pick((1, 8, 32), (1, 3)))}


def speed_up(runs: list[Raw]) -> float:
    return float(runs[0]["seconds"]["solve"] / runs[1]["seconds"]["solve"])


def goals(raw: Raw) -> list[Goal]:
    long = [speed_up(runs) for runs in raw["timed"] if runs[0]["seconds"]["solve"] >= LEAST_SECONDS]
    mean = geometric_mean(long) if long else 0
    nodes = [run["work"]["nodes"] for run in raw["counted"]]
    idle = sum(run["work"]["idle_processes"] for run in raw["counted"])
    return [Goal(f"Two processes against one, mean over the trees of {LEAST_SECONDS} s or more ({len(long)})",
                 "≥ 1.8×", f"{figure(mean)}×", mean >= 1.8),
            at_most("Nodes on 8 and 32 processes against one", max(nodes[1:]) / nodes[0], 1.5, "×"),
            Goal("Processes that got no work", "0", str(idle), idle == 0)]


def report(raw: Raw) -> Report:
    timed = [[runs[0]["items"], *(run["work"]["nodes"] for run in runs),
              *(figure(run["seconds"]["solve"]) for run in runs), f"{figure(speed_up(runs))}×"]
             for runs in raw["timed"]]
    counted = [[run["items"], run["processes"], run["work"]["nodes"], run["work"]["idle_processes"]]
               for run in raw["counted"]]
    return Report(goals(raw), {
        "trees": table(["Items", "Nodes on one", "On two", "Seconds on one", "On two", "Speed-up"], timed),
        "trees-counted": table(["Items", "Processes", "Nodes", "Processes without work"], counted)})
