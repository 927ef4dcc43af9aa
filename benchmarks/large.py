"""Section: a million sparse items and 10,000 dense ones."""
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median

from .bench import KKT, PREFIX, Bench, Raw, median_run, solve_seconds
from .log_view import read_event
from .reference import Reference
from .report import Goal, Report, at_least, at_most, figure, gigabytes, percent, table, timed

RUNS = {"tenth": "Sparse, `--stop kkt`", "kkt_alone": "Sparse, `--stop kkt`", "kkt": "Sparse, `--stop kkt`",
        "gap_tenth": "Sparse, default options", "gap": "Sparse, default options", "dense_alone": "Density 0.25",
        "dense": "Density 0.25"}
DEFAULT_RUNS = ("gap_tenth", "gap")
REPEATS = 5


def needs(reference: Reference) -> list[str]:
    return []


def default_run(bench: Bench, items: int) -> Raw:
    """With the time that it spent on bounds before the certificate, as seconds.interim."""
    log = bench.work / f"log_view_{items}.txt"
    run = bench.solve_once(bench.sparse(items), "--", "-log_view", f":{log}", processes=2)
    run["seconds"]["interim"] = read_event(log, "SqkInterimBound").seconds
    return run


def side_by_side_seconds(bench: Bench, instance: Path, options: tuple[str, ...]) -> float:
    """Two separate runs at once exchange nothing, so they lose only what the cores share."""
    with ThreadPoolExecutor(2) as pool:
        return mean(pool.map(lambda _: solve_seconds(bench.solve(instance, *options)), range(2)))


def one_against_two(bench: Bench, name: str, instance: Path, options: tuple[str, ...]) -> Raw:
    """The runs take turns, so that a slow spell of the machine falls on all."""
    ones, twos, speed_ups, throughputs = [], [], [], []
    for _ in range(bench.pick(REPEATS, 1)):
        ones.append(bench.solve(instance, *options))
        twos.append(bench.solve(instance, *options, processes=2))
        speed_ups.append(solve_seconds(ones[-1]) / solve_seconds(twos[-1]))
        throughputs.append(2 * solve_seconds(ones[-1]) / side_by_side_seconds(bench, instance, options))
    return {f"{name}_alone": median_run(ones), name: median_run(twos), f"{name}_speed_ups": speed_ups,
            f"{name}_throughputs": throughputs}


def measure(bench: Bench) -> Raw:
    return {"kernels": bench.kernels(),
            "tenth": bench.solve_once(bench.sparse(10**5), *KKT, processes=2),
            **one_against_two(bench, "kkt", bench.sparse(10**6), KKT),
            **one_against_two(bench, "dense", bench.dense(10_000), PREFIX),
            "gap_tenth": default_run(bench, 10**5),
            "gap": default_run(bench, 10**6)}


def shortfall(run: Raw) -> float:
    return float(1 - run["profit"] / run["relaxation"])


def half_way(run: Raw) -> Raw:
    """The last report of progress in the first half of the time up to the certificate."""
    middle = (run["seconds"]["read"] + solve_seconds(run)) / 2
    reports: list[Raw] = [report for report in run["progress"] if report["seconds"] <= middle] or run["progress"][:1]
    return reports[-1]


def half_way_excess(run: Raw) -> float:
    return float(half_way(run)["bound"] / run["upper_bound"] - 1)


def interim_share(run: Raw) -> float:
    return float(run["seconds"]["interim"] / solve_seconds(run))


def size_goals(raw: Raw) -> list[Goal]:
    kkt, gap, dense, kernels = raw["kkt"], raw["gap"], raw["dense"], raw["kernels"]
    products = " `MatMatMult` calls"
    return [at_most("10⁶ items, `--stop kkt`: time", solve_seconds(kkt) / kernels["matmatmult"], 40, products, [kkt]),
            at_most("10⁶ items, `--stop kkt`: memory", gigabytes(kkt), 3, " GB", [kkt]),
            at_most("10⁶ items, gap 1e-4: time", solve_seconds(gap) / kernels["matmatmult"], 200, products, [gap]),
            at_most("10⁶ items, gap 1e-4: memory", gigabytes(gap), 4, " GB", [gap]),
            at_most("10,000 items, density 0.25: time", solve_seconds(dense) / kernels["dgemm"], 100, " `dgemm` calls",
                    [dense])]


def growth_goals(raw: Raw) -> list[Goal]:
    def speed_up(name: str, key: str) -> Goal:
        return at_least(f"Two processes against one, {name}", median(raw[f"{key}_speed_ups"]), 1.8, "×",
                        [raw[f"{key}_alone"], raw[key]])

    small, big = runs = raw["tenth"], raw["kkt"]
    work = [raw[key]["work"] for key in RUNS]
    return [speed_up("10⁶ sparse items", "kkt"),
            speed_up("10,000 dense items", "dense"),
            at_most("From 10⁵ to 10⁶ items: time", solve_seconds(big) / solve_seconds(small), 15, "×", runs),
            at_most("From 10⁵ to 10⁶ items: memory", gigabytes(big) / gigabytes(small), 12, "×", runs),
            at_most("Allreductions per inner iteration",
                    max(each["inner_allreductions"] / max(1, each["inner_iterations"]) for each in work), 2, "")]


def selection_goals(run: Raw) -> list[Goal]:
    return [at_most("10⁶ items: selection below the relaxation", 100 * shortfall(run), 1.5, "%", [run]),
            at_most("10⁶ items: time to select against the solve's",
                    run["seconds"]["select"] / solve_seconds(run), 0.25, "×", [run])]


def progress_goals(raw: Raw) -> list[Goal]:
    runs = [raw[key] for key in DEFAULT_RUNS]
    return [at_most("10⁵ and 10⁶ items: bound half-way, above the last", 100 * max(map(half_way_excess, runs)), 2, "%",
                    runs),
            at_most("10⁵ and 10⁶ items: time for bounds on the way", 100 * max(map(interim_share, runs)), 5, "%", runs)]


def run_table(raw: Raw) -> str:
    def cells(run: Raw) -> list[object]:
        return [run["items"], run["processes"], timed(run), f"{run['relaxation_gap']:.1e}", run["rank"],
                run["work"]["products"], figure(gigabytes(run)), figure(run["seconds"]["select"]),
                percent(shortfall(run))]

    header = ["Run", "Items", "Processes", "Solve, s", "Certified gap", "Rank", "Block products", "Memory, GB",
              "Select, s", "Selection below the relaxation"]
    return (table(header, ([name, *cells(raw[key])] for key, name in RUNS.items()))
            + f"\n\nIn the same run, `MatMatMult` took {figure(raw['kernels']['matmatmult'])} s and `dgemm` "
            f"{figure(raw['kernels']['dgemm'])} s.")


def speed_up_table(raw: Raw) -> str:
    def spread(ratios: list[float]) -> str:
        return f"{figure(median(ratios))} ({figure(min(ratios))} to {figure(max(ratios))})"

    return table(["Run", "Two processes against one", "Two separate runs at once against one"],
                 ([RUNS[key], spread(raw[f"{key}_speed_ups"]), spread(raw[f"{key}_throughputs"])]
                  for key in ("kkt", "dense")))


def progress_table(raw: Raw) -> str:
    def cells(run: Raw) -> list[object]:
        report = half_way(run)
        left = run["seconds"]["read"] + solve_seconds(run) - report["seconds"]
        foreseen = "none" if report["seconds_left"] is None else figure(report["seconds_left"])
        return [run["items"], percent(half_way_excess(run)), percent(interim_share(run)), foreseen, figure(left),
                figure(run["estimated_memory_bytes"] / run["peak_memory_bytes"])]

    return table(["Items", "Bound half-way, above the last", "Time for bounds on the way",
                  "Time left then, as foreseen, s", "As it came, s", "Memory foreseen, against the peak"],
                 (cells(raw[key]) for key in DEFAULT_RUNS))


def report(raw: Raw) -> Report:
    return Report(size_goals(raw) + progress_goals(raw) + growth_goals(raw) + selection_goals(raw["gap"]),
                  {"large": run_table(raw), "large-speed-up": speed_up_table(raw),
                   "large-progress": progress_table(raw)})
