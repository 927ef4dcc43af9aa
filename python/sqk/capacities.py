"""Answers for several capacities."""
import time

from .errors import WRONG_VALUE, InputError, blaming_input
from .items import Items
from .job import Job
from .options import Options, plain_options, start_file
from .results import ExactResult

# The command's JSON lists no more chosen items than this.
MOST_LISTED = 10_000
FILES_OF_ONE_ANSWER = ("selection", "table", "out", "proof", "checkpoint")


def _exact_text(capacity: float) -> str:
    """The command refuses 1e23, which is not quite the double that it stands for."""
    return f"{capacity:.0f}" if capacity.is_integer() else repr(capacity)


def _answer_in_turn(job: Job, options: Options, capacities: list[float]) -> list[ExactResult]:
    """As the command does: from the smallest up, each from the selection before, on an even share of the time left."""
    limit = dict(options).get("time-limit")
    with blaming_input(*WRONG_VALUE):
        deadline = None if limit is None else time.monotonic() + float(limit)
    results: dict[int, ExactResult] = {}
    start = None
    # A later option replaces an earlier one.
    for place in sorted(range(len(capacities)), key=capacities.__getitem__):
        left = None if deadline is None else max(deadline - time.monotonic(), 0) / (len(capacities) - len(results))
        own = plain_options(capacity=_exact_text(capacities[place]), time_limit=left, start=start)
        result = results[place] = job.result(options + own)
        if result.selection is not None:
            start = start_file(Items(job.instance), result.selection, job.folder)
        if result.status == "interrupted":
            deadline = time.monotonic()
    return [results[place] for place in range(len(capacities))]


def answer_all(job: Job, options: Options, capacities: list[float]) -> list[ExactResult]:
    """In the order of the capacities."""
    for name, _ in options:
        if name in FILES_OF_ONE_ANSWER and len(capacities) > 1:
            raise InputError(f"{name} holds the answer for one capacity, so it does not go with several")
    if len(capacities) == 1 or len(job.instance.weights) > MOST_LISTED:
        return _answer_in_turn(job, options, capacities)
    return job.listed_results([*options, ("capacities", ",".join(map(_exact_text, capacities)))])
