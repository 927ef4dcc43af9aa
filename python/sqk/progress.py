"""What a callback hears while a solver runs."""
import dataclasses
import json
from typing import Callable, Optional

# How each line begins that the command prints under SQK_PROGRESS=json.
LINE_START = '{"phase": '


@dataclasses.dataclass(frozen=True)
class Progress:
    """A moment of a run. What is not known yet, or belongs to the other solver, is None."""
    phase: str  # "relax" or "select" in solve, and "tree" in optimize
    seconds: float
    bound: Optional[float]
    objective: Optional[float] = None
    gap: Optional[float] = None
    nodes: Optional[int] = None
    open_nodes: Optional[int] = None
    relaxation: Optional[float] = None
    rank: Optional[int] = None
    target_gap: Optional[float] = None
    seconds_left: Optional[float] = None


Callback = Callable[[Progress], object]


def parse_progress(line: str) -> Optional[Progress]:
    """None for any other line. A launcher may put a tag before the text, as `srun --label` does."""
    start = line.find(LINE_START)
    try:
        values = json.loads(line[start:]) if start >= 0 else None
    except ValueError:
        return None
    if values is None:
        return None
    return Progress(**{field.name: values.get(field.name) for field in dataclasses.fields(Progress)})
