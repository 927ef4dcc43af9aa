"""An instance in a temporary folder, the runs on it, and their results and errors under the caller's labels."""
import dataclasses
import json
import pathlib
from typing import Any, Optional

import numpy as np

from .command import Manner, Request, run_command
from .errors import InputError, SqkError
from .files import read_result, store_instance
from .helper import run_in_helper
from .instance import Instance
from .locate import find_command
from .options import Options
from .relabel import relabel_message, relabel_table
from .results import ExactResult, Mask

EXIT_BAD_INPUT = 2
# Finished, stopped at a limit, infeasible, interrupted.
EXITS_WITH_RESULT = (0, 3, 4, 75)
# Beyond this many items and entries, the start is a small part of a run, and a helper would sit on much memory.
MOST_FOR_HELPER = 200_000
# The command acts on these options itself, before it calls the library.
OPTIONS_OF_COMMAND = ("config", "budget")
LOADER_FAILURE = "error while loading shared libraries"


class Job:
    def __init__(self, verb: str, instance: Instance, manner: Manner, folder: pathlib.Path):
        self.verb, self.instance, self.manner, self.folder = verb, instance, manner, folder
        self.path = folder / "instance.h5"
        self.warnings: list[str] = []  # the command's, on the runs so far
        store_instance(self.path, instance)

    def _suits_helper(self, options: Options) -> bool:
        unwatched = self.manner.quiet and self.manner.progress is None
        small = len(self.instance.weights) + len(self.instance.profits.data) <= MOST_FOR_HELPER
        needs_command = self.manner.launch or any(name in OPTIONS_OF_COMMAND for name, _ in options)
        return unwatched and small and not needs_command

    def _error(self, code: int, messages: str) -> SqkError:
        own = [line.removeprefix("sqk: ") for line in messages.splitlines() if line.startswith("sqk: ")]
        if LOADER_FAILURE in messages:
            return SqkError(f"sqk needs the system's MPI, PETSc and other libraries that it was built with; install "
                            f"them, or load their modules\n{messages}".strip())
        text = own[-1] if own else f"sqk ended with code {code}\n{messages}".strip()
        if f"{self.path}: " in text:
            text = relabel_message(text.replace(f"{self.path}: ", ""), self.instance.labels)
        return InputError(text) if own and code == EXIT_BAD_INPUT else SqkError(text)

    def _run(self, options: Options, product: pathlib.Path) -> None:
        """Raises an error unless the run has left `product`."""
        command = find_command()
        request = Request(self.verb, self.path, options, self.folder / "answers")
        reply = run_in_helper(command, request) if self._suits_helper(options) else None
        code, messages = reply or run_command(command, request, self.manner)
        if code not in EXITS_WITH_RESULT or not product.exists():
            raise self._error(code, messages)
        self.warnings += [line.removeprefix("sqk: warning: ").replace(f"{self.folder}/", "")
                          for line in messages.splitlines() if line.startswith("sqk: warning: ")]

    def _labelled(self, result: Any) -> Any:
        labels = self.instance.labels
        summary = dict(result.summary, notices=self.instance.notices + result.notices)
        result = dataclasses.replace(result, labels=labels, summary=summary)
        if isinstance(result, ExactResult):
            return dataclasses.replace(result, reason=result.reason and relabel_message(result.reason, labels))
        return dataclasses.replace(result, chosen_by_label=not self.instance.from_matrix)

    def result(self, options: Options) -> Any:
        """Runs for one capacity, and reads the result file."""
        named = dict(options)
        out = named.get("out") or str(self.folder / "result.h5")
        self._run([*(option for option in options if option[0] != "out"), ("out", out)], pathlib.Path(out))
        if "table" in named:
            relabel_table(named["table"], self.instance.labels)
        return self._labelled(read_result(out))

    def _selection(self, chosen: Optional[list[int]]) -> Optional[Mask]:
        return None if chosen is None else np.isin(np.arange(len(self.instance.weights)), chosen)

    def listed_results(self, options: Options) -> list[ExactResult]:
        """Runs for several capacities, which have no result file, and reads their lines of JSON."""
        answers = self.folder / "answers"
        self._run([*options, ("json", "true")], answers)
        # A launcher may add lines and tags of its own.
        lines = [line[line.index('{"'):] for line in answers.read_text(errors="replace").splitlines() if '{"' in line]
        if not lines:
            raise SqkError("sqk printed no answer")
        return [self._labelled(ExactResult.of_summary(summary, self._selection(summary["chosen"])))
                for summary in map(json.loads, lines)]
