"""Section: selections against known optima and published values."""
import math
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from statistics import median

from .bench import Bench, Raw
from .exact import NOISE, check_selection
from .instances import Instance, read_edges, read_linear, read_triangle
from .reference import Known, Reference
from .report import Goal, Report, at_most, figure, percent, table

READERS = {"billionnet-soutif": read_triangle, "linear": read_linear, "awkward": read_edges,
           "large-qkp": read_edges, "team-formation": read_edges}
WITH_OPTIMA = ("billionnet-soutif", "linear", "awkward")
# Collection: the cases that should reach the published value, and the percentage that any may fall short.
PUBLISHED_GOALS = {"large-qkp": (140, 0.005), "team-formation": (10, 0.03)}
# Up to so many items: seconds.
TIME_GOALS = {2000: 1, 10_000: 5}


def needs(reference: Reference) -> list[str]:
    return [known.file for known in reference.known()]


def measure_case(bench: Bench, known: Known, instance: Instance) -> Raw:
    chosen = bench.work / "selections" / f"{known.file}.{known.budget}"
    chosen.parent.mkdir(parents=True, exist_ok=True)
    run = bench.solve(bench.reference.find(known.file), "--budget", known.budget, "--selection", chosen, processes=2)
    check_selection(instance, known.budget, chosen, run, key="profit")
    return asdict(known) | {key: run[key] for key in ("profit", "weight", "capacity")} | {"sqk": run}


def measure(bench: Bench) -> Raw:
    raw: Raw = {name: [] for name in READERS}
    for file, cases in groupby(bench.reference.known(), lambda known: known.file):
        collection = Path(file).parent.name
        instance = READERS[collection](bench.reference.find(file))
        raw[collection] += [measure_case(bench, known, instance) for known in cases]
    return {name: cases for name, cases in raw.items() if cases}


def lead(case: Raw) -> float:
    """How far the profit lies above or below all that the known value may stand for, as a share of that value."""
    difference = case["profit"] - case["best"]
    beyond = abs(difference) - case["rounding"]
    return math.copysign(beyond / (case["best"] or 1), difference) if beyond > NOISE * case["best"] else 0.0


def reached(cases: list[Raw]) -> int:
    return sum(lead(case) >= 0 for case in cases)


def worst_shortfall(cases: list[Raw]) -> float:
    return max([0.0, *(-lead(case) for case in cases)])


def select_seconds(cases: list[Raw], most_items: float = math.inf) -> list[float]:
    return [case["sqk"]["seconds"]["select"] for case in cases if case["sqk"]["items"] <= most_items]


def goals(raw: Raw) -> list[Goal]:
    def count(name: str, cases: list[Raw], least: int) -> Goal:
        return Goal(name, f"≥ {least}", f"{reached(cases)} of {len(cases)}", bool(cases) and reached(cases) >= least)

    solved = [case for name in WITH_OPTIMA for case in raw.get(name, [])]
    found = [count("Known optima found", solved, len(solved))]
    for name, (least, most_short) in PUBLISHED_GOALS.items():
        if name in raw:
            found += [count(f"`{name}`: at or above the published value", raw[name], least),
                      at_most(f"`{name}`: worst shortfall", 100 * worst_shortfall(raw[name]), most_short, "%")]
    every = [case for cases in raw.values() for case in cases]
    return found + [at_most(f"Longest time to select, up to {items:,} items",
                            max(select_seconds(every, items), default=0), seconds, " s")
                    for items, seconds in TIME_GOALS.items()]


def summary_row(name: str, cases: list[Raw]) -> list[object]:
    leads, seconds = list(map(lead, cases)), select_seconds(cases)
    return [f"`{name}`", len(cases), sum(each > 0 for each in leads), leads.count(0), sum(each < 0 for each in leads),
            percent(worst_shortfall(cases)), sum(case["sqk"]["proved_optimal"] for case in cases),
            figure(median(seconds)), figure(max(seconds))]


def case_table(cases: list[Raw]) -> str:
    rows = [[f"`{case['file']}`", case["budget"],
             *(f"{case[key]:,.12g}" for key in ("best", "profit", "weight", "capacity")), percent(abs(lead(case)))]
            for case in cases]
    return table(["File", "Budget", "Known", "sqk", "Weight", "Capacity", "Difference"], rows) if rows else "None."


def report(raw: Raw) -> Report:
    header = ["Collection", "Cases", "Above", "Equal", "Below", "Worst shortfall", "Proved optimal",
              "Select, median s", "Select, longest s"]
    every = [case for cases in raw.values() for case in cases]
    return Report(goals(raw), {"selection": table(header, (summary_row(*entry) for entry in raw.items())),
                               "selection-above": case_table([case for case in every if lead(case) > 0]),
                               "selection-below": case_table([case for case in every if lead(case) < 0])})
