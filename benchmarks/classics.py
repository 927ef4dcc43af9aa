"""Section: the classic collections, beside HiGHS and CBC."""
import math
from pathlib import Path
from statistics import geometric_mean, median

from .bench import Bench, Raw, command_seconds, median_run
from .errors import BenchmarkError
from .exact import check_selection, longest_seconds, mean_seconds, optimize, proved, proved_within, verify
from .instances import read_edges, read_triangle
from .integer_solvers import SOLVERS
from .reference import Known, Reference
from .report import Goal, Report, at_most, figure, table

READERS = {"billionnet-soutif": read_triangle, "group-2": read_triangle, "team-formation": read_edges}
PEER_SECONDS = 3
REPEATS = 3
# The peers stop at an absolute gap of about 1e-6, and print few digits.
PEER_TOLERANCE = 1e-6


def cases_of(reference: Reference) -> list[Known]:
    return [known for known in reference.known(("optima.tsv", "expected.tsv"))
            if Path(known.file).parent.name in READERS]


def needs(reference: Reference) -> list[str]:
    return [known.file for known in cases_of(reference)]


def measure_case(bench: Bench, known: Known) -> Raw:
    path, budget = bench.reference.find(known.file), ("--budget", known.budget)
    instance = READERS[Path(known.file).parent.name](path)
    chosen, proof = bench.work / "chosen.txt", bench.work / "proof.h5"
    runs = [optimize(bench, path, *budget, "--selection", chosen) for _ in range(bench.pick(REPEATS, 1))]
    run = median_run(runs, lambda each: float(each["seconds"]["solve"]))
    check_selection(instance, known.budget, chosen, run)
    if proved(run) and run["objective"] < known.best - known.rounding and not bench.quick:
        raise BenchmarkError(f"{known.file}: sqk proves {run['objective']}, but {known.best} is known")
    proving = optimize(bench, path, *budget, "--proof", proof)
    case: Raw = {"sqk": run, "check_ratio": verify(bench, path, proof, *budget) / command_seconds(proving)}
    for name, solve in SOLVERS.items():
        case[name] = solve(instance, float(instance.capacities[known.budget - 1]), PEER_SECONDS, bench.work)
        if not math.isclose(case[name].get("optimum", run["objective"]), run["objective"], rel_tol=PEER_TOLERANCE):
            raise BenchmarkError(f"{known.file}: {name} proves {case[name]['optimum']}, and sqk {run['objective']}")
    return case


def measure(bench: Bench) -> Raw:
    raw: Raw = {}
    for known in cases_of(bench.reference):
        raw.setdefault(Path(known.file).parent.name, []).append(measure_case(bench, known))
    return {name: raw[name] for name in READERS if name in raw}


def runs_of(cases: list[Raw]) -> list[Raw]:
    return [case["sqk"] for case in cases]


def goals(raw: Raw) -> list[Goal]:
    wanted = {"billionnet-soutif": ("geometric mean", mean_seconds, 0.02),
              "group-2": ("geometric mean", mean_seconds, 0.3), "team-formation": ("longest", longest_seconds, 1)}
    found = [proved_within(f"`{name}`, {label}", summarise(runs_of(raw[name])), most, " s", runs_of(raw[name]))
             for name, (label, summarise, most) in wanted.items() if name in raw]
    ratio = max(case["check_ratio"] for cases in raw.values() for case in cases)
    return [*found, at_most("`verify` against `optimize`, highest ratio", ratio, 3, "×")]


def peer_cell(name: str, cases: list[Raw]) -> str:
    finished = sum("optimum" in case[name] for case in cases)
    mean = figure(geometric_mean(case[name]["seconds"] for case in cases))
    return f"{finished}; {'' if finished == len(cases) else '> '}{mean} s"


def row(name: str, cases: list[Raw]) -> list[object]:
    runs = runs_of(cases)
    items = sorted({run["items"] for run in runs})
    sizes = f"{items[0]:,}" + (f" to {items[-1]:,}" if len(items) > 1 else "")
    return [f"`{name}`", len(cases), sizes, f"{sum(map(proved, runs))}; {figure(mean_seconds(runs))} s",
            figure(longest_seconds(runs)), round(median(run["work"]["nodes"] for run in runs)),
            *(peer_cell(peer, cases) for peer in SOLVERS)]


def report(raw: Raw) -> Report:
    header = ["Collection", "Cases", "Items", "sqk: proved; mean", "Longest, s", "Nodes, median",
              *(f"{peer}: proved; mean" for peer in SOLVERS)]
    return Report(goals(raw), {"classics": table(header, (row(*entry) for entry in raw.items()))})
