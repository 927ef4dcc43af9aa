"""The two solvers, as functions."""
import pathlib
import tempfile
import warnings
from typing import Any, Iterable, Optional, Sequence, Union, overload

from .capacities import answer_all
from .command import make_manner
from .errors import WRONG_VALUE, blaming_input
from .instance import Given, make_instance
from .items import Items
from .job import Job
from .options import conflicts_file, count_text, demand_options, list_capacities, plain_options, start_file
from .progress import Callback
from .results import ExactResult, Result

Answer = Union[ExactResult, list[ExactResult]]
Launcher = Union[str, Sequence[str], None]
Count = Union[int, range, tuple[Optional[int], Optional[int]], str, None]


def _warn_caller(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        warnings.warn(message, stacklevel=3)


def solve(profits: Any, weights: Any = None, capacity: Optional[float] = None, *, pairs: Any = None,
          columns: Any = None, pair_columns: Any = None, start: Any = None, progress: Optional[Callback] = None,
          processes: int = 1, launcher: Launcher = None, quiet: bool = True, **options: Any) -> Result:
    """Bounds x'Cx over the binary x with weights @ x <= capacity by its relaxation, and finds a good selection.

    The arguments are those of `optimize`, without its constraints; `options` are those of `sqk solve`.
    """
    with tempfile.TemporaryDirectory(prefix="sqk-") as name:
        folder = pathlib.Path(name)
        with blaming_input(*WRONG_VALUE):
            manner = make_manner(processes, launcher, quiet, progress)
            if capacity is None:
                raise TypeError("solve needs a capacity; optimize also takes a count")
            instance = make_instance(Given(profits, weights, capacity, pairs, columns, pair_columns),
                                     needs_weights=True)
            flags = plain_options(start=start_file(Items(instance), start, folder), quiet=quiet, **options)
        _warn_caller(instance.notices)
        job = Job("solve", instance, manner, folder)
        result: Result = job.result(flags)
    _warn_caller(job.warnings if quiet else [])
    return result


def _check_limits(capacity: Any, capacities: Any, count: Any) -> None:
    if capacity is not None and capacities is not None:
        raise ValueError("give either capacity or capacities, not both")
    if capacity is None and capacities is None and count is None:
        raise TypeError("optimize needs a capacity, capacities or a count")


@overload
def optimize(profits: Any, weights: Any = None, capacity: Optional[float] = None, *, capacities: None = None,
             **keywords: Any) -> ExactResult: ...


@overload
def optimize(profits: Any, weights: Any = None, *, capacities: Iterable[float],
             **keywords: Any) -> list[ExactResult]: ...


def optimize(profits: Any, weights: Any = None, capacity: Optional[float] = None, *,
             capacities: Optional[Iterable[float]] = None, count: Count = None, minimize: bool = False,
             include: Any = None, exclude: Any = None, conflicts: Any = None, pairs: Any = None, columns: Any = None,
             pair_columns: Any = None, start: Any = None, progress: Optional[Callback] = None, processes: int = 1,
             launcher: Launcher = None, quiet: bool = True, **options: Any) -> Answer:
    """Finds the binary x with weights @ x <= capacity that maximises x'Cx, and proves that it does.

    profits: C as a dense or sparse matrix or a square DataFrame; a DataFrame with a row for each item, and `pairs`
        with one for each pair; or a NetworkX graph. `columns` and `pair_columns` map roles to headings or attributes.
    weights: by position or by label, or the name of a column or attribute. With a count they may be absent.
    capacities: gives a list of results, one for each.
    count: a number, a range, or (least, most) with None for an open end.
    include, exclude: an item, several, or a Boolean for each. An item is its label or its index.
    conflicts: pairs of items that may not both be chosen.
    start: items as for `include`, a result, or a path.
    progress: is called with a Progress, and stops the run by returning True. `quiet=False` prints progress.
    launcher: starts the processes, with "-n PROCESSES" added: "mpirun" by default, or for example "srun --mpi=pmix".
    options: the others of `sqk optimize`, with underscores for dashes: gap, time_limit, proof, checkpoint, table, ...

    Bad input raises a ValueError. A limit, or constraints that nothing meets, are no error: see the result's `status`.
    """
    with tempfile.TemporaryDirectory(prefix="sqk-") as name:
        folder = pathlib.Path(name)
        with blaming_input(*WRONG_VALUE):
            manner = make_manner(processes, launcher, quiet, progress)
            _check_limits(capacity, capacities, count)
            several = None if capacities is None else list_capacities(capacities)
            instance = make_instance(Given(profits, weights, capacity, pairs, columns, pair_columns),
                                     needs_weights=capacity is not None or several is not None, minimize=bool(minimize))
            items = Items(instance)
            flags = demand_options(items, include=include, exclude=exclude) + plain_options(
                count=count_text(count), minimize=minimize or None, conflicts=conflicts_file(items, conflicts, folder),
                start=start_file(items, start, folder), quiet=quiet, **options)
        _warn_caller(instance.notices)
        job = Job("optimize", instance, manner, folder)
        answer: Answer = answer_all(job, flags, several) if several else job.result(flags)
    _warn_caller(job.warnings if quiet else [])
    return answer
