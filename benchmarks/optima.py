"""Section: the optima of the Large-QKP collection, each with a proof that is checked."""
from itertools import groupby
from pathlib import Path

from .bench import PREFIX, Bench, Raw, command_seconds
from .exact import check_selection, longest_seconds, mean_seconds, optimize, proved, verify
from .instances import Instance, read_edges
from .reference import Known, Reference
from .report import Goal, Report, at_most, figure, percent, table

SECONDS = 120
MIDDLE_ITEMS = 2000


def cases_of(reference: Reference) -> list[Known]:
    return [known for known in reference.known() if known.file.startswith("large-qkp/")]


def needs(reference: Reference) -> list[str]:
    return [known.file for known in cases_of(reference)]


def measure_case(bench: Bench, known: Known, instance: Instance) -> Raw:
    path, budget = bench.reference.find(known.file), ("--budget", known.budget)
    chosen, proof = bench.work / "chosen.txt", bench.work / "proof.h5"
    run = optimize(bench, path, *budget, "--time-limit", SECONDS, "--selection", chosen, "--proof", proof, processes=2)
    check_selection(instance, known.budget, chosen, run)
    case = {"file": Path(known.file).stem, "published": known.best, "sqk": run, "proof_bytes": proof.stat().st_size,
            "check_seconds": verify(bench, path, proof, *budget, processes=2)}
    if not proved(run):
        case["relaxation"] = bench.solve(path, *budget, *PREFIX, processes=2)["upper_bound"]
    return case


def measure(bench: Bench) -> Raw:
    cases = []
    for file, group in groupby(cases_of(bench.reference), lambda known: known.file):
        instance = read_edges(bench.reference.find(file))
        cases += [measure_case(bench, known, instance) for known in group]
    return {"cases": cases}


def check_ratio(case: Raw) -> float:
    return float(case["check_seconds"] / command_seconds(case["sqk"]))


def gap_share(case: Raw) -> float:
    run = case["sqk"]
    return float((run["bound"] - run["objective"]) / (case["relaxation"] - run["objective"]))


def goals(cases: list[Raw]) -> list[Goal]:
    def count(name: str, some: list[Raw], least: int) -> Goal:
        done = sum(proved(case["sqk"]) for case in some)
        return Goal(name, f"≥ {least}", f"{done} of {len(some)}", done >= least)

    shares = [gap_share(case) for case in cases if "relaxation" in case]
    middle = [case for case in cases if case["sqk"]["items"] <= MIDDLE_ITEMS]
    return [count(f"Proved, up to {MIDDLE_ITEMS:,} items", middle, 105),
            count("Proved, all", cases, 120),
            Goal("The others' gap against the relaxation's", "≤ 1/3", figure(max(shares)) if shares else "no others",
                 max(shares, default=0) <= 1 / 3),
            at_most("`verify` against `optimize`, highest ratio", max(map(check_ratio, cases)), 3, "×")]


def size_row(items: int, cases: list[Raw]) -> list[object]:
    runs = [case["sqk"] for case in cases]
    return [items, len(cases), sum(map(proved, runs)),
            sum(case["sqk"]["objective"] > case["published"] for case in cases),
            figure(mean_seconds(runs)), figure(longest_seconds(runs)), sum("check_seconds" in case for case in cases),
            figure(max(case["check_seconds"] for case in cases)),
            figure(max(case["proof_bytes"] for case in cases) / 1e6)]


def optimum_cell(case: Raw) -> str:
    run = case["sqk"]
    value = f"{run['objective']:,.0f}"
    marked = f"**{value}**" if run["objective"] > case["published"] else value
    return marked if proved(run) else f"{marked} (gap {percent(run['gap'])})"


def report(raw: Raw) -> Report:
    cases = raw["cases"]
    sizes = sorted({case["sqk"]["items"] for case in cases})
    header = ["Items", "Cases", "Proved", "Above the published value", "Mean, s", "Longest, s", "Proofs checked",
              "Longest check, s", "Largest proof, MB"]
    by_size = {size: [case for case in cases if case["sqk"]["items"] == size] for size in sizes}
    summary = table(header, (size_row(*entry) for entry in by_size.items()))
    rows = [[f"`{file}`", *map(optimum_cell, group)] for file, group in groupby(cases, lambda case: str(case["file"]))]
    values = table(["File", *(f"Budget {k}" for k in range(1, max(map(len, rows))))], rows)
    return Report(goals(cases), {"optima": summary, "optima-values": values})
