"""Section: a million sparse items and 10,000 dense ones."""
from .bench import KKT, PREFIX, Bench, Raw, solve_seconds
from .files import measure_checkpoint, measure_reading
from .reference import Reference
from .report import Goal, Report, at_least, at_most, figure, percent, table, timed

RUNS = {"tenth": "Sparse, `--stop kkt`", "kkt_alone": "Sparse, `--stop kkt`", "kkt": "Sparse, `--stop kkt`",
        "gap": "Sparse, default options", "dense_alone": "Density 0.25", "dense": "Density 0.25"}


def needs(reference: Reference) -> list[str]:
    return []


def measure(bench: Bench) -> Raw:
    million, dense = bench.sparse(10**6), bench.dense(10_000)
    return {"kernels": bench.kernels(),
            "tenth": bench.solve_once(bench.sparse(10**5), *KKT, processes=2),
            "kkt": bench.solve_once(million, *KKT, processes=2),
            "kkt_alone": bench.solve_once(million, *KKT),
            "gap": bench.solve_once(million, processes=2),
            "dense": bench.solve_once(dense, *PREFIX, processes=2),
            "dense_alone": bench.solve_once(dense, *PREFIX),
            "checkpoint": measure_checkpoint(bench, million),
            "reading": [measure_reading(bench, path) for path in (bench.dense(5000), bench.sparse(200_000))]}


def gigabytes(run: Raw) -> float:
    """Of all processes, taking each to be as large as the largest."""
    return float(run["processes"] * run["peak_memory_bytes"] / 1e9)


def shortfall(run: Raw) -> float:
    return float(1 - run["profit"] / run["relaxation"])


def megabytes_per_second(reading: Raw) -> float:
    return float(reading["bytes"] / reading["seconds"] / 1e6)


def size_goals(raw: Raw) -> list[Goal]:
    kkt, gap, dense, kernels = raw["kkt"], raw["gap"], raw["dense"], raw["kernels"]
    products = " `MatMatMult` calls"
    return [at_most("10⁶ items, `--stop kkt`: time", solve_seconds(kkt) / kernels["matmatmult"], 40, products, [kkt]),
            at_most("10⁶ items, `--stop kkt`: memory", gigabytes(kkt), 3, " GB", [kkt]),
            at_most("10⁶ items, gap 1e-4: time", solve_seconds(gap) / kernels["matmatmult"], 200, products, [gap]),
            at_most("10⁶ items, gap 1e-4: memory", gigabytes(gap), 8, " GB", [gap]),
            at_most("10,000 items, density 0.25: time", solve_seconds(dense) / kernels["dgemm"], 100, " `dgemm` calls",
                    [dense])]


def growth_goals(raw: Raw) -> list[Goal]:
    def speed_up(name: str, one: Raw, two: Raw) -> Goal:
        return at_least(f"Two processes against one, {name}", solve_seconds(one) / solve_seconds(two), 1.7, "×",
                        [one, two])

    small, big = runs = raw["tenth"], raw["kkt"]
    work = [raw[key]["work"] for key in RUNS]
    return [speed_up("10⁶ sparse items", raw["kkt_alone"], raw["kkt"]),
            speed_up("10,000 dense items", raw["dense_alone"], raw["dense"]),
            at_most("From 10⁵ to 10⁶ items: time", solve_seconds(big) / solve_seconds(small), 15, "×", runs),
            at_most("From 10⁵ to 10⁶ items: memory", gigabytes(big) / gigabytes(small), 12, "×", runs),
            at_most("Allreductions per inner iteration",
                    max(each["inner_allreductions"] / max(1, each["inner_iterations"]) for each in work), 2, "")]


def selection_goals(run: Raw) -> list[Goal]:
    return [at_most("10⁶ items: selection below the relaxation", 100 * shortfall(run), 1.5, "%", [run]),
            at_most("10⁶ items: time to select against the solve's",
                    run["seconds"]["select"] / solve_seconds(run), 0.25, "×", [run])]


def file_goals(raw: Raw) -> list[Goal]:
    checkpoint = raw["checkpoint"]
    written, resumed = checkpoint["first"]["work"]["iterations"], checkpoint["resumed"]["work"]["resumed_at_iteration"]
    return [at_most("10⁶ items: checkpoint against a plain write and sync",
                    checkpoint["seconds"] / checkpoint["plain_seconds"], 2, "×"),
            Goal("10⁶ items: a checkpoint of two processes, on one", "resumes",
                 f"written at iteration {written}, resumed at {resumed}", 0 < written == resumed),
            at_least("Reading text, the slower of two files", min(map(megabytes_per_second, raw["reading"])), 100,
                     " MB/s")]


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


def file_table(raw: Raw) -> str:
    checkpoint = raw["checkpoint"]
    entries = [("Checkpoint on two processes", checkpoint),
               ("Plain write and `fsync`", checkpoint | {"seconds": checkpoint["plain_seconds"]}),
               *((f"Reading an edge list of {each['items']:,} items and {each['pairs']:,} pairs", each)
                 for each in raw["reading"])]
    return table(["Work", "MB", "Seconds", "MB/s"],
                 ([name, *map(figure, (each["bytes"] / 1e6, each["seconds"], megabytes_per_second(each)))]
                  for name, each in entries))


def report(raw: Raw) -> Report:
    return Report(size_goals(raw) + growth_goals(raw) + selection_goals(raw["gap"]) + file_goals(raw),
                  {"large": run_table(raw), "large-files": file_table(raw)})
