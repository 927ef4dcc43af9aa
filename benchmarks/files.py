"""Times checkpoints and the reading of text."""
import os
import re
import time
from pathlib import Path
from statistics import median

from .bench import PREFIX, Bench, Raw
from .errors import BenchmarkError

REPEATS = 3
# Long enough for a million items to take their first steps.
TIME_LIMIT = 6


def plain_write_seconds(path: Path, content: bytes) -> float:
    start = time.perf_counter()
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    seconds = time.perf_counter() - start
    path.unlink()
    return seconds


def event_seconds(log: Path, event: str) -> float:
    """For one call, on the slowest process. A line of -log_view has the count, its spread, and the time."""
    lines = re.findall(rf"^{event} +(\d+) +\S+ +(\d\.\d+e[-+]\d\d)", log.read_text(), re.MULTILINE)
    if not lines:
        raise BenchmarkError(f"{log} has no event {event}")
    return sum(float(seconds) for _, seconds in lines) / sum(int(count) for count, _ in lines)


def remove_checkpoints(path: Path) -> None:
    for file in path.parent.glob(path.name + "*"):
        file.unlink()


def measure_checkpoint(bench: Bench, instance: Path) -> Raw:
    """Written on two processes, and resumed on one."""
    path, log = bench.work / "checkpoint.h5", bench.work / "log_view.txt"
    options = (*PREFIX, "--checkpoint", path, "--time-limit", TIME_LIMIT)
    remove_checkpoints(path)
    first = bench.solve(instance, *options, "--", "-log_view", f":{log}", processes=2)
    content = path.read_bytes()
    plain = median(plain_write_seconds(bench.work / "plain.bin", content) for _ in range(REPEATS))
    resumed = bench.solve(instance, *options)
    remove_checkpoints(path)
    return {"bytes": len(content), "seconds": event_seconds(log, "SqkCheckpoint"), "plain_seconds": plain,
            "first": first, "resumed": resumed}


def measure_reading(bench: Bench, instance: Path) -> Raw:
    """The instance as an edge list, on one process. The time limit cuts the solve, not the reading."""
    text = bench.convert(instance, "edges.txt")
    runs = [bench.solve(text, *PREFIX, "--time-limit", 0.01) for _ in range(bench.pick(REPEATS, 1))]
    return {"items": runs[0]["items"], "pairs": runs[0]["pairs"], "bytes": text.stat().st_size,
            "seconds": median(run["seconds"]["read"] for run in runs)}
