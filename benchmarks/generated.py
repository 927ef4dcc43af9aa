"""Section: optima of large random instances, and how soon a run stops when told to."""
import signal
import subprocess
import time
from pathlib import Path

from .bench import Bench, Generated, Raw
from .errors import BenchmarkError
from .exact import longest_seconds, optimize, proved_within, status_and_seconds
from .hard_instances import signed
from .reference import Reference
from .report import Report, at_most, figure, gigabytes, table

DENSE_ITEMS = 5000
# Density and share of the total weight.
DENSE = (("0.25", 0.1), ("0.25", 0.5), ("0.5", 0.05), ("0.5", 0.7), ("0.75", 0.3), ("0.75", 0.9),
         ("1", 0.1), ("1", 0.5))
EXIT_INTERRUPTED = 75


def needs(reference: Reference) -> list[str]:
    return []


def seconds_after_signal(bench: Bench, instance: Path, wait: float) -> float:
    command = [str(bench.build / "sqk"), "optimize", str(instance)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        assert process.stderr
        # The first line of progress shows that the signal's handler is in place.
        process.stderr.readline()
        time.sleep(wait)
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        if process.wait() != EXIT_INTERRUPTED:
            raise BenchmarkError(f"{instance} was not interrupted, but ended with code {process.returncode}")
    return time.perf_counter() - start


def measure_stops(bench: Bench) -> Raw:
    instance, limit = signed(bench, bench.pick(3000, 300), seed=1), bench.pick(4.0, 0.1)
    run = optimize(bench, instance, "--time-limit", limit, processes=2)
    return {"limit": run["seconds"]["total"] - limit, "signal": seconds_after_signal(bench, instance, limit)}


def measure(bench: Bench) -> Raw:
    recipes = [Generated(bench.pick(DENSE_ITEMS, 40), *entry) for entry in bench.pick(DENSE, DENSE[:1])]
    dense = [{"density": recipe.density, "beta": recipe.beta,
              "sqk": optimize(bench, bench.generate(recipe), "--time-limit", 60, processes=2)} for recipe in recipes]
    sparse = [{"density": "log", "beta": 0.5, "sqk": optimize(bench, bench.sparse(items), processes=2)}
              for items in (10**4, 10**5, 10**6)]
    return {"matmatmult": bench.kernels()["matmatmult"], "dense": dense, "sparse": sparse,
            "stops": measure_stops(bench)}


def row(case: Raw) -> list[object]:
    run = case["sqk"]
    return [run["items"], case["density"], case["beta"], run["pairs"], round(run["objective"]), status_and_seconds(run),
            run["work"]["nodes"], figure(gigabytes(run))]


def report(raw: Raw) -> Report:
    million, dense = raw["sparse"][-1]["sqk"], [case["sqk"] for case in raw["dense"]]
    calls = million["seconds"]["solve"] / raw["matmatmult"]
    goals = [proved_within("10⁶ sparse items: time", calls, 10, " `MatMatMult` calls", [million]),
             proved_within("10⁶ sparse items: memory", gigabytes(million), 2, " GB", [million]),
             proved_within("5,000 dense items, longest", longest_seconds(dense), 60, " s", dense),
             at_most("From the time limit to the answer", raw["stops"]["limit"], 1, " s"),
             at_most("From a signal to the exit", raw["stops"]["signal"], 1, " s")]
    header = ["Items", "Density", "β", "Pairs", "Optimum", "Seconds", "Nodes", "Memory, GB"]
    text = table(header, map(row, raw["sparse"] + raw["dense"]))
    return Report(goals, {"generated": f"{text}\n\nIn the same run, `MatMatMult` took {figure(raw['matmatmult'])} s."})
