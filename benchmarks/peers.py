"""Section: sqk against general solvers for semidefinite programs."""
from pathlib import Path
from statistics import geometric_mean, median

from .bench import PREFIX, Bench, Raw, command_seconds, say, solve_seconds
from .errors import BenchmarkError
from .peer_solvers import PEERS, run_peer
from .reference import IMDB, Reference, knap_pi
from .report import Report, at_least, figure, table

# Seconds for a peer while none has given a checked answer.
FIRST_LIMIT = 90.0
REPEATS = 5


def needs(reference: Reference) -> list[str]:
    return [knap_pi(1, 1000), IMDB]


def race(bench: Bench, export: Path, bound: float) -> Raw:
    """The quick mode lets every peer finish, so that each one's answer is read."""
    results, limit = {}, FIRST_LIMIT
    for name, peer in PEERS.items():
        result = results[name] = run_peer(peer, export, bound, limit)
        if bench.quick:
            if result["outcome"] != "checked":
                raise BenchmarkError(f"{name} does not confirm the bound {bound}: {result}")
            continue
        say(f"  {name}: {result}")
        if result["outcome"] == "checked":
            limit = min(limit, result["seconds"])
    return results


def compare(bench: Bench, instance: Path, *options: object) -> Raw:
    runs = [bench.solve(instance, *options, *PREFIX) for _ in range(bench.pick(REPEATS, 1))]
    export = bench.convert(instance, "relaxation.dat-s", *options)
    return {"sqk": runs, "peers": race(bench, export, runs[0]["upper_bound"])}


def measure(bench: Bench) -> Raw:
    return {"knapPI_1_1000": compare(bench, bench.reference.find(knap_pi(1, 1000))),
            "IMDB, third budget": compare(bench, bench.reference.find(IMDB), "--budget", 3),
            "Gallo, 1,000 items, density 0.25": compare(bench, bench.dense(1000))}


def peer_cell(result: Raw) -> str:
    forms = {"checked": "{}", "stopped": "stopped at {}", "wrong": "failed the check after {}"}
    return forms[result["outcome"]].format(figure(result["seconds"]))


def own_seconds(case: Raw) -> list[float]:
    """For the solve, and for the whole command."""
    return [median(map(solve_seconds, case["sqk"])), median(map(command_seconds, case["sqk"]))]


def ratios(case: Raw) -> list[float]:
    """A stopped peer would have taken longer. If all were wrong, the quickest wrong answer stands in."""
    results = list(case["peers"].values())
    fastest = min(result["seconds"] for result in [r for r in results if r["outcome"] != "wrong"] or results)
    return [fastest / seconds for seconds in own_seconds(case)]


def report(raw: Raw) -> Report:
    solve, command = map(geometric_mean, zip(*map(ratios, raw.values())))
    rows = [[name, *(peer_cell(case["peers"][peer]) for peer in PEERS), *map(figure, own_seconds(case) + ratios(case))]
            for name, case in raw.items()]
    rows.append(["Geometric mean", *[""] * (len(PEERS) + 2), figure(solve), figure(command)])
    header = ["Instance", *PEERS, "sqk, solve", "sqk, command", "Ratio, solve", "Ratio, command"]
    runs = [run for case in raw.values() for run in case["sqk"]]
    goals = [at_least("Solve against the fastest peer, geometric mean", solve, 500, "×", runs),
             at_least("Whole command against the fastest peer, geometric mean", command, 40, "×", runs)]
    return Report(goals, {"peers": table(header, rows)})
