"""Section: selections where no proof is in reach, beside a tabu search."""
from concurrent.futures import ThreadPoolExecutor

from .bench import Bench, Raw, output_of
from .exact import optimize
from .hard_instances import diversity
from .reference import Reference
from .report import Goal, Report, percent, table

ITEMS, COUNT = 500, 50
INSTANCES, SEEDS = 10, 5
SECONDS = 20
# Each run has a core to itself.
RUNS_AT_ONCE = 2


def needs(reference: Reference) -> list[str]:
    return []


def measure_instance(bench: Bench, number: int) -> Raw:
    count, seconds = bench.pick(COUNT, 5), bench.pick(SECONDS, 0.2)
    instance = diversity(bench, bench.pick(ITEMS, 20), count, number)
    with ThreadPoolExecutor(RUNS_AT_ONCE) as pool:
        tabu = pool.submit(output_of, [bench.build / "sqk_tabu", instance, seconds])
        runs = [pool.submit(optimize, bench, instance, "--count", count, "--time-limit", seconds, "--seed", seed)
                for seed in range(1, bench.pick(SEEDS, 2) + 1)]
    return {"tabu": round(float(tabu.result()), 2), "sqk": [round(run.result()["objective"], 2) for run in runs],
            "gap": max(run.result()["gap"] for run in runs)}


def measure(bench: Bench) -> Raw:
    return {"cases": [measure_instance(bench, number) for number in range(1, bench.pick(INSTANCES, 1) + 1)]}


def report(raw: Raw) -> Report:
    cases = raw["cases"]

    def count(name: str, holds: int) -> Goal:
        return Goal(name, str(len(cases)), f"{holds} of {len(cases)}", holds == len(cases))

    goals = [count("The same value from every seed", sum(len(set(case["sqk"])) == 1 for case in cases)),
             count("No seed beaten by the tabu search", sum(min(case["sqk"]) >= case["tabu"] for case in cases))]
    rows = [[number, *(f"{value:,.2f}" for value in (min(case["sqk"]), max(case["sqk"]), case["tabu"])),
             percent(case["gap"])] for number, case in enumerate(cases, 1)]
    header = ["Instance", "sqk, worst seed", "Best seed", "Tabu search", "Gap left"]
    return Report(goals, {"diversity": table(header, rows)})
