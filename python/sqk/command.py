"""Solves by running the sqk command, which keeps MPI out of the Python process."""
import dataclasses
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import warnings
from typing import Optional, Sequence, Union

from numpy.typing import ArrayLike

from .files import Matrix, Path, Result, read_result, write_aligned
from .labels import align

Option = Union[bool, float, Path, None]

EXIT_BAD_INPUT = 2
# Converged, stopped at a limit, interrupted.
EXITS_WITH_RESULT = (0, 3, 75)


class SqkError(RuntimeError):
    """The command failed; the text is what it said."""


class InputError(SqkError, ValueError):
    """The instance or an option is wrong."""


def _find_command() -> str:
    """The one that SQK_COMMAND names, else the one that was built or installed with this module, else any."""
    folders = pathlib.Path(__file__).resolve().parents
    # The module is in ROOT/python/sqk or in PREFIX/lib/python3/dist-packages/sqk.
    # A slice is empty if the path is too short for that.
    built = [str(root / "build" / "sqk") for root in folders[2:3]]
    installed = [str(prefix / "bin" / "sqk") for prefix in folders[4:5]]
    names = [os.environ["SQK_COMMAND"]] if "SQK_COMMAND" in os.environ else [*built, *installed, "sqk"]
    for name in names:
        command = shutil.which(name)
        if command:
            return command
    raise SqkError(f"cannot find the command {names[-1]}; put it on PATH or name it in SQK_COMMAND")


def _flag(name: str, value: Option) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
    return f"--{name.replace('_', '-')}={text.lower() if isinstance(value, bool) else text}"


def _run(words: Sequence[str], echo: bool) -> tuple[int, str]:
    """The exit code, and all that went to standard error."""
    environment = {"OMPI_MCA_rmaps_base_oversubscribe": "1", **os.environ}
    lines = []
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                          errors="replace", env=environment) as child:
        try:
            for line in child.stderr or ():
                lines.append(line)
                if echo:
                    sys.stderr.write(line)
        except BaseException:
            # Unlike a kill, this lets a launcher stop its processes and sqk write its checkpoint.
            child.terminate()
            child.communicate()
            raise
    return child.returncode, "".join(lines)


def _error(code: int, messages: str) -> SqkError:
    own = [line.removeprefix("sqk: ") for line in messages.splitlines() if line.startswith("sqk: ")]
    text = own[-1] if own else f"sqk ended with code {code}\n{messages}".strip()
    return InputError(text) if own and code == EXIT_BAD_INPUT else SqkError(text)


def solve(profits: Matrix, weights: ArrayLike, capacity: float, *, processes: int = 1,
          launcher: Optional[Sequence[str]] = None, quiet: bool = True, **options: Option) -> Result:
    """Bounds and maximises x'Cx, where C is `profits`, over the binary x with weights @ x <= capacity.

    `options` are those of `sqk solve`, with underscores for dashes; None leaves one out. `launcher` is what starts the
    processes, to which "-n PROCESSES" is added: mpirun by default, or for example ["srun", "--mpi=pmix"].

    A DataFrame's columns and a Series of weights are matched to the DataFrame's rows by label. The result follows the
    order of those rows, and its `chosen_labels` names the selection.

    An integer that no double holds is rounded, with a warning that is also in the result's `notices`.
    """
    if processes < 1:
        raise InputError(f"processes must be at least 1, not {processes}")
    profits, weights, labels = align(profits, weights)
    start = [*(launcher or ["mpirun"]), "-n", str(processes)] if launcher or processes > 1 else []
    with tempfile.TemporaryDirectory(prefix="sqk-") as folder:
        instance = os.path.join(folder, "instance.h5")
        notices = write_aligned(instance, profits, weights, capacity)
        for notice in notices:
            warnings.warn(notice, stacklevel=2)
        out = str(options.pop("out", None) or os.path.join(folder, "result.h5"))
        flags = [_flag(name, value) for name, value in dict(options, out=out, quiet=quiet).items() if value is not None]
        code, messages = _run([*start, _find_command(), "solve", instance, *flags], echo=not quiet)
        if code not in EXITS_WITH_RESULT or not os.path.exists(out):
            raise _error(code, messages.replace(f"{instance}: ", ""))
        result = read_result(out)
    return dataclasses.replace(result, labels=labels, summary=dict(result.summary, notices=notices + result.notices))
