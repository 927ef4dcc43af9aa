"""Section: the five tables of Tang and Toh's paper, and the default method against the paper's iteration."""
from itertools import groupby
from operator import itemgetter
from statistics import geometric_mean

from . import published
from .bench import PREFIX, Bench, Raw, converged, solve_seconds
from .errors import BenchmarkError
from .paper_cases import Case, tables
from .plots import Plot, Series
from .reference import Reference, knap_pi
from .report import Report, at_least, figure, percent, table, timed
from .source import constant

# --method bb may iterate for this many seconds, or this many times as long as the default method if that is more.
BB_SECONDS, BB_FACTOR = 2.0, 8.0
# The share of a time limit that sqk gives to the iteration.
ITERATION_SHARE = constant("relax_share")
# A feasible value may exceed a bound by this share, for the rounding in the value.
VALUE_ERROR = 1e-9
PLOTTED = {"linear": "knapPI", "dense": "Gallo, density 0.25", "sparse": "Sparse, by KKT"}


def needs(reference: Reference) -> list[str]:
    return [knap_pi(*key) for key in published.LINEAR]


def bb_limit(run: Raw) -> str:
    return f"{run['seconds']['read'] + max(BB_SECONDS, BB_FACTOR * solve_seconds(run)) / ITERATION_SHARE:.2f}"


def check_agreement(*runs: Raw) -> None:
    if max(run["relaxation"] for run in runs) > min(run["upper_bound"] for run in runs) * (1 + VALUE_ERROR):
        raise BenchmarkError(f"one method's bound lies below the other's feasible value: {runs}")


def measure_case(bench: Bench, case: Case) -> Raw:
    instance, options = case.prepare(bench)
    run = bench.solve_once(instance, *options, *case.rules, processes=case.processes)
    row: Raw = {"items": case.items, "label": case.label, "paper_seconds": case.paper_seconds,
                "paper_relgap": case.paper_relgap, "by_kkt": case.by_kkt, "sqk": run}
    if not case.by_kkt:
        row["bb"] = bench.solve(instance, *options, *PREFIX, "--method", "bb", "--time-limit", bb_limit(run),
                                processes=case.processes)
        check_agreement(run, row["bb"])
    return row


def measure(bench: Bench) -> Raw:
    return {cases[0].table: [measure_case(bench, case) for case in bench.pick(cases, cases[:2])] for cases in tables()}


def bb_ratio(row: Raw) -> float:
    return solve_seconds(row["bb"]) / solve_seconds(row["sqk"])


def cells(row: Raw) -> dict[str, object]:
    run = row["sqk"]
    found = {"Items": row["items"], "Case": row["label"], "Upper bound": f"{run['upper_bound']:,.2f}",
             "Certified gap": f"{run['relaxation_gap']:.1e}", "Rank": run["rank"], "sqk, s": timed(run),
             "Paper, s †": figure(row["paper_seconds"]), "bb, s": "", "bb / sqk": ""}
    if "bb" in row:
        mark = "" if converged(row["bb"]) else "> "
        found |= {"bb, s": mark + figure(solve_seconds(row["bb"])), "bb / sqk": mark + figure(bb_ratio(row))}
    if row["paper_relgap"]:
        found |= {"Relgap": percent((run["relaxation"] - run["profit"]) / (1 + run["profit"])),
                  "Paper's relgap": percent(row["paper_relgap"])}
    return found


def paper_table(rows: list[Raw]) -> str:
    return (table(list(cells(rows[0])), (cells(row).values() for row in rows))
            + "\n\n† In MATLAB, on other hardware, to a weaker stopping rule than the certified gap.")


def bb_summary(name: str, rows: list[Raw]) -> list[object]:
    unfinished = sum(not converged(row["bb"]) for row in rows)
    return [name, len(rows), unfinished, ("> " if unfinished else "") + figure(geometric_mean(map(bb_ratio, rows)))]


def plot(raw: Raw) -> Plot:
    series = []
    for colour, (name, label) in enumerate(PLOTTED.items()):
        rows = [row for row in raw[name] if row["by_kkt"] == (name == "sparse")]
        sizes = [(items, list(group)) for items, group in groupby(rows, itemgetter("items"))]
        own = [(items, geometric_mean(solve_seconds(row["sqk"]) for row in group)) for items, group in sizes]
        theirs = [(items, geometric_mean(row["paper_seconds"] for row in group)) for items, group in sizes]
        series += [Series(f"{label}: paper", theirs, colour, for_comparison=True), Series(f"{label}: sqk", own, colour)]
    return Plot("Time for the relaxation\n(the paper's: MATLAB, other hardware, weaker stopping rule)", "Items",
                "Seconds, geometric mean of the cases", series)


def report(raw: Raw) -> Report:
    compared = {name: [row for row in rows if "bb" in row] for name, rows in raw.items()}
    every = [row for rows in compared.values() for row in rows]
    compared["all"] = every
    blocks = {f"paper-{name}": paper_table(rows) for name, rows in raw.items()}
    blocks["paper-bb"] = table(["Table", "Cases", "bb did not finish", "bb / sqk, geometric mean"],
                               (bb_summary(name.capitalize(), rows) for name, rows in compared.items()))
    note = "" if converged(*(row["bb"] for row in every)) else " (a lower bound)"
    goal = at_least(f"Against `--method bb`, geometric mean{note}", geometric_mean(map(bb_ratio, every)), 5, "×",
                    [row["sqk"] for row in every])
    return Report([goal], blocks, {"paper": plot(raw)})
