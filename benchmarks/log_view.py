"""Reads the times of events from what PETSc's -log_view writes."""
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Event:
    calls: int
    seconds: float  # of all calls, on the slowest process


def read_event(log: Path, name: str) -> Event:
    """An event has a line in each stage, with its count, the count's spread, and its time."""
    lines = re.findall(rf"^{name} +(\d+) +\S+ +(\d\.\d+e[-+]\d\d)", log.read_text(), re.MULTILINE)
    return Event(sum(int(count) for count, _ in lines), sum(float(seconds) for _, seconds in lines))
