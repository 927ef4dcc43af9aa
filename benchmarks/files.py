"""Section: checkpoints, and the reading of text."""
import os
import time
from pathlib import Path
from statistics import median

from .bench import PREFIX, Bench, Raw
from .errors import BenchmarkError
from .log_view import read_event
from .reference import Reference
from .report import Goal, Report, at_least, at_most, figure, table

REPEATS = 5
# Long enough for a million items to take their first steps.
TIME_LIMIT = 6


def needs(reference: Reference) -> list[str]:
    return []


def plain_write_seconds(path: Path, content: bytes) -> float:
    start = time.perf_counter()
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    seconds = time.perf_counter() - start
    path.unlink()
    return seconds


def remove_checkpoints(path: Path) -> None:
    for file in path.parent.glob(path.name + "*"):
        file.unlink()


def write_checkpoint(bench: Bench, instance: Path, path: Path) -> Raw:
    """On two processes, and then the same bytes by a plain write."""
    log = bench.work / "log_view.txt"
    remove_checkpoints(path)
    run = bench.solve(instance, *PREFIX, "--checkpoint", path, "--time-limit", TIME_LIMIT, "--", "-log_view",
                      f":{log}", processes=2)
    event = read_event(log, "SqkCheckpoint")
    if event.calls == 0:
        raise BenchmarkError(f"{log} has no checkpoint")
    content = path.read_bytes()
    return {"bytes": len(content), "seconds": event.seconds / event.calls, "iterations": run["work"]["iterations"],
            "plain_seconds": plain_write_seconds(bench.work / "plain.bin", content)}


def measure_checkpoints(bench: Bench, instance: Path) -> Raw:
    """The last is resumed on one process."""
    path = bench.work / "checkpoint.h5"
    writes = [write_checkpoint(bench, instance, path) for _ in range(bench.pick(REPEATS, 1))]
    resumed = bench.solve(instance, *PREFIX, "--checkpoint", path, "--time-limit", TIME_LIMIT)
    remove_checkpoints(path)
    medians = {key: median(write[key] for write in writes) for key in ("bytes", "seconds", "plain_seconds")}
    return medians | {"written_at": writes[-1]["iterations"], "resumed_at": resumed["work"]["resumed_at_iteration"]}


def measure_reading(bench: Bench, instance: Path) -> Raw:
    """The instance as an edge list, on one process. The time limit cuts the solve, not the reading."""
    text = bench.convert(instance, "edges.txt")
    runs = [bench.solve(text, *PREFIX, "--time-limit", 0.01) for _ in range(bench.pick(REPEATS, 1))]
    return {"items": runs[0]["items"], "pairs": runs[0]["pairs"], "bytes": text.stat().st_size,
            "seconds": median(run["seconds"]["read"] for run in runs)}


def measure(bench: Bench) -> Raw:
    return {"reading": [measure_reading(bench, path) for path in (bench.dense(5000), bench.sparse(200_000))],
            "checkpoint": measure_checkpoints(bench, bench.sparse(10**6))}


def megabytes_per_second(work: Raw) -> float:
    return float(work["bytes"] / work["seconds"] / 1e6)


def goals(raw: Raw) -> list[Goal]:
    checkpoint = raw["checkpoint"]
    written, resumed = checkpoint["written_at"], checkpoint["resumed_at"]
    return [at_most("10⁶ items: checkpoint against a plain write and sync",
                    checkpoint["seconds"] / checkpoint["plain_seconds"], 1.5, "×"),
            Goal("10⁶ items: a checkpoint of two processes, on one", "resumes",
                 f"written at iteration {written}, resumed at {resumed}", 0 < written == resumed),
            at_least("Reading text, the slower of two files", min(map(megabytes_per_second, raw["reading"])), 150,
                     " MB/s")]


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
    return Report(goals(raw), {"files": file_table(raw)})
