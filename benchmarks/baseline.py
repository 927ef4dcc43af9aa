"""Section: this build against the first release, which is built from the history and run in turn with it."""
import shutil
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

from . import paper
from .bench import PREFIX, Bench, Raw, command_seconds, median_run, output_of, solve_seconds
from .large import default_run
from .paper_cases import Case, tables
from .reference import Reference
from .report import Goal, Report, at_most, figure, gigabytes, table, timed

COMMIT = "92d740b"
ROOT = Path(__file__).resolve().parent.parent
# A case is run this many times if one run takes less than so many seconds.
REPEATS, BRIEF_SECONDS = 5, 1.0
START_REPEATS = 21


def needs(reference: Reference) -> list[str]:
    return paper.needs(reference)


def build_release(folder: Path) -> Path:
    if not (folder / "build" / "sqk").exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        output_of(["git", "-C", ROOT, "archive", "--output", folder / "source.tar", COMMIT])
        output_of(["tar", "--extract", "--file", folder / "source.tar", "--directory", folder])
        output_of(["cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja"])
        output_of(["cmake", "--build", folder / "build", "--target", "sqk_command"])
    return folder / "build"


def compare_case(old: Bench, new: Bench, case: Case) -> Raw:
    instance, options = case.prepare(new)
    pairs: list[list[Raw]] = []
    while not pairs or (len(pairs) < new.pick(REPEATS, 1) and pairs[0][0]["seconds"]["total"] < BRIEF_SECONDS):
        pairs.append([bench.solve(instance, *options, *case.rules, processes=case.processes) for bench in (old, new)])
    paper.check_agreement(*pairs[0])
    return {"old": median_run([pair[0] for pair in pairs]), "new": median_run([pair[1] for pair in pairs])}


def compare_default(old: Bench, new: Bench, items: int) -> Raw:
    pair = {"new": default_run(new, items), "old": old.solve(new.sparse(items), processes=2)}
    paper.check_agreement(*pair.values())
    return pair


def compare_start(old: Bench, new: Bench) -> Raw:
    instance = new.dense(100)
    pairs = [[bench.solve(instance, *PREFIX) for bench in (old, new)] for _ in range(new.pick(START_REPEATS, 1))]
    return {name: median_run(runs, command_seconds) for name, runs in zip(("old", "new"), zip(*pairs))}


def measure(bench: Bench) -> Raw:
    """A quick run may have no history at hand, and compares the build with itself."""
    old = bench if bench.quick else replace(bench, build=build_release(bench.work / COMMIT), _outputs={})
    return {"default": [compare_default(old, bench, items) for items in (10**6, 10**5)],
            "start": compare_start(old, bench),
            "tables": {cases[0].table: [compare_case(old, bench, case) for case in bench.pick(cases, cases[:1])]
                       for cases in tables()}}


def ratio(pair: Raw) -> float:
    return solve_seconds(pair["new"]) / solve_seconds(pair["old"])


def runs_of(*pairs: Raw) -> list[Raw]:
    return [run for pair in pairs for run in pair.values()]


def goals(raw: Raw) -> list[Goal]:
    million = raw["default"][0]
    worst = max(geometric_mean(map(ratio, pairs)) for pairs in raw["tables"].values())
    every = [pair["new"] for pairs in raw["tables"].values() for pair in pairs]
    return [at_most("10⁶ items, gap 1e-4: time against the first release", ratio(million), 0.5, "×", runs_of(million)),
            at_most("The paper's tables: time against the first release, the worst mean", worst, 1, "×", every)]


def default_table(pairs: list[Raw]) -> str:
    return table(["Items", "First release, s", "Its memory, GB", "Its block products", "Time now, against it",
                  "Memory now, against it"],
                 ([pair["old"]["items"], timed(pair["old"]), figure(gigabytes(pair["old"])),
                   pair["old"]["work"]["products"], figure(ratio(pair)),
                   figure(gigabytes(pair["new"]) / gigabytes(pair["old"]))] for pair in pairs))


def paper_table(raw: Raw) -> str:
    ratios = {name: list(map(ratio, pairs)) for name, pairs in raw["tables"].items()}
    start = {name: figure(command_seconds(run)) for name, run in raw["start"].items()}
    return (table(["Table", "Cases", "Time now, against it: geometric mean", "Least", "Most"],
                  ([name.capitalize(), len(each), *map(figure, (geometric_mean(each), min(each), max(each)))]
                   for name, each in ratios.items()))
            + f"\n\nThe whole command for {raw['start']['new']['items']} items takes {start['new']} s, and the first "
            f"release's {start['old']} s.")


def report(raw: Raw) -> Report:
    return Report(goals(raw), {"baseline": default_table(raw["default"]), "baseline-paper": paper_table(raw)})
