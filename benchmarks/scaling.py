"""Section: what each process holds and sends on up to 32 processes, and a model for a cluster."""
import math

from .bench import KKT, Bench, Raw, converged
from .cluster_model import PREFIX_BYTES, SEARCH_BYTES, Share
from .plots import Plot, Series
from .reference import Reference
from .report import Report, figure, table
from .source import constant

ITEMS = 50_000
# Seconds for a run: oversubscribed processes crawl if anything else is running.
TIME_LIMIT = 25
CLUSTER_ITEMS = 10**8
CLUSTER_PROCESSES = (64, 256, 1024, 4096)
# Blocks are padded to a multiple of this many columns.
LANES = int(constant("LANES"))


def needs(reference: Reference) -> list[str]:
    return []


def measure(bench: Bench) -> Raw:
    return {"kernels": bench.kernels(),
            "runs": [bench.solve(bench.sparse(ITEMS), *KKT, "--time-limit", TIME_LIMIT, processes=processes)
                     for processes in bench.pick((2, 4, 8, 16, 32), (2, 3))]}


def share_of(run: Raw) -> Share:
    columns = LANES * math.ceil(run["rank"] / LANES)
    return Share(run["items"], 2 * run["pairs"] / run["items"], columns, run["processes"])


def counted_row(run: Raw) -> list[object]:
    share, work = share_of(run), run["work"]
    processes = run["processes"] if converged(run) else f"{run['processes']} (`{run['status']}`)"
    return [processes, round(share.rows), work["ghost_rows"], round(share.ghosts), work["inner_iterations"],
            work["inner_allreductions"], work["allreductions"], figure(run["peak_memory_bytes"] / 1e6),
            figure(share.total_bytes(PREFIX_BYTES) / 1e6)]


def counted_table(runs: list[Raw]) -> str:
    header = ["Processes", "Own rows", "Ghost rows", "Ghost rows, model", "Inner iterations", "Their allreductions",
              "All allreductions", "Memory, MB", "Arrays, model, MB"]
    return f"{runs[0]['items']:,} items, rank {runs[0]['rank']}.\n\n" + table(header, map(counted_row, runs))


def model_row(kernels: Raw, processes: int) -> list[object]:
    share = Share(CLUSTER_ITEMS, math.log(CLUSTER_ITEMS), kernels["rank"], processes)
    sizes = share.own_bytes, share.ghost_bytes, share.total_bytes(PREFIX_BYTES), share.total_bytes(SEARCH_BYTES)
    times = (share.compute_seconds(kernels["single_iteration"] / kernels["entries"]), share.exchange_seconds,
             share.allreduce_seconds)
    return [processes, round(share.rows), round(share.ghosts), *(figure(size / 1e9) for size in sizes),
            *(figure(1e3 * seconds) for seconds in times)]


def model_table(kernels: Raw) -> str:
    header = ["Processes", "Own rows", "Ghost rows", "Own, GB", "Ghosts, GB", "In all with prefix, GB",
              "In all with search, GB", "Compute, ms", "Exchange, ms", "Allreduce, ms"]
    return table(header, (model_row(kernels, processes) for processes in CLUSTER_PROCESSES))


def plot(runs: list[Raw]) -> Plot:
    shares = list(map(share_of, runs))
    series = [Series("Ghost rows, counted", [(run["processes"], run["work"]["ghost_rows"]) for run in runs], 0),
              Series("Ghost rows, model", [(share.processes, share.ghosts) for share in shares], 1, True),
              Series("Own rows", [(share.processes, share.rows) for share in shares], 2)]
    return Plot(f"Rows on a process, {runs[0]['items']:,} sparse items", "Processes", "Rows", series, x_base=2)


def report(raw: Raw) -> Report:
    return Report([], {"scaling": counted_table(raw["runs"]), "scaling-model": model_table(raw["kernels"])},
                  {"scaling": plot(raw["runs"])})
