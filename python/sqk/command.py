"""Runs the sqk command, which keeps MPI and its signal handlers out of the caller's process."""
import dataclasses
import os
import pathlib
import shlex
import shutil
import signal
import subprocess
import sys
from typing import Any, Optional

from .errors import WRONG_PATH, blaming_input
from .items import is_boolean
from .options import Options, whole_number
from .progress import Callback, parse_progress

# One of these tells that a launcher started the caller, and the others are how it tells MPI about that job.
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID")
JOB_VARIABLES = ("OMPI_", "PMIX_", "PMI_", "SLURM_")


@dataclasses.dataclass(frozen=True)
class Request:
    """One run of the command."""
    verb: str
    instance: pathlib.Path
    options: Options
    answers: pathlib.Path  # takes what goes to standard output


@dataclasses.dataclass(frozen=True)
class Manner:
    """How a run is started and watched."""
    launch: list[str]  # the words before the command
    quiet: bool
    progress: Optional[Callback]


def _launcher_words(launcher: Any) -> list[str]:
    if isinstance(launcher, (str, os.PathLike)):
        text = os.fspath(launcher)
        # The path of a program may have blanks.
        return [text] if shutil.which(text) else shlex.split(text)
    try:
        return [os.fsdecode(word) for word in launcher or ()]
    except TypeError:
        raise TypeError(f"launcher takes a text or a list of texts, not {launcher!r}") from None


def make_manner(processes: Any, launcher: Any, quiet: bool, progress: Optional[Callback]) -> Manner:
    count = whole_number(processes, "processes", 1)
    words = _launcher_words(launcher)
    if progress is not None and not callable(progress):
        raise TypeError(f"progress takes a function, not {progress!r}; quiet=False prints the progress")
    return Manner([*(words or ["mpirun"]), "-n", str(count)] if words or count > 1 else [], quiet, progress)


def lone_environment() -> dict[str, str]:
    """For a process without a launcher, which would otherwise try to take the caller's place in its MPI job."""
    in_job = any(name in os.environ for name in RANK_VARIABLES)
    return {name: value for name, value in os.environ.items() if not (in_job and name.startswith(JOB_VARIABLES))}


def _launcher_environment(options: Options) -> dict[str, str]:
    defaults = {"OMPI_MCA_rmaps_base_oversubscribe": "1"}
    # After any exit code but 0, mpirun waits for two seconds. Only a checkpoint has a use for them.
    if not any(name in ("checkpoint", "config") for name, _ in options):
        defaults["OMPI_MCA_odls_base_sigkill_timeout"] = "0"
    return {**defaults, **os.environ}


def _start(command: str, request: Request, manner: Manner) -> "subprocess.Popen[str]":
    # Through env, since a launcher need not pass its environment to other nodes.
    reporting = ["env", "SQK_PROGRESS=json"] if manner.progress is not None else []
    flags = [f"--{name}={value}" for name, value in request.options]
    words = [*manner.launch, *reporting, command, request.verb, str(request.instance), *flags]
    environment = _launcher_environment(request.options) if manner.launch else lone_environment()
    with open(request.answers, "wb") as answers, blaming_input(*WRONG_PATH):
        return subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=answers, stderr=subprocess.PIPE,
                                errors="replace", env=environment)


def _follow(child: "subprocess.Popen[str]", manner: Manner) -> str:
    """Passes progress on until the command ends, and returns all else that it said."""
    lines = []
    stopping = False
    for line in child.stderr or ():
        progress = parse_progress(line)
        if progress is None:
            lines.append(line)
            if not manner.quiet:
                sys.stderr.write(line)
        elif manner.progress is not None and not stopping:
            verdict = manner.progress(progress)
            # Not any true value: a callback may end with a call that returns a length.
            stopping = is_boolean(verdict) and bool(verdict)
            if stopping:
                # Launchers pass this signal on, and wait for the answer.
                child.send_signal(signal.SIGUSR1)
    return "".join(lines)


def run_command(command: str, request: Request, manner: Manner) -> tuple[int, str]:
    """The exit code, and the messages."""
    with _start(command, request, manner) as child:
        try:
            messages = _follow(child, manner)
        except BaseException:
            # Unlike a kill, this lets a launcher stop its processes and sqk write its checkpoint.
            child.terminate()
            child.communicate()
            raise
    return child.returncode, messages
