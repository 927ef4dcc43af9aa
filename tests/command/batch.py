"""Runs many jobs through the library in one start of MPI, alone or under mpirun."""
import ctypes
import dataclasses
import json
import os
import pathlib
import pickle
import subprocess
import sys
import tempfile

import numpy as np
import scipy.sparse

import draws
import support
from questions import Question

# Seconds after which a job that stalls ends with a status that no test expects.
LONGEST_JOB = int(os.environ.get("SQK_LONGEST_JOB", 300))


@dataclasses.dataclass
class Job:
    """Optimizes, and verifies the proof if there is one. With `verify` it only checks that file."""
    question: object  # a Question, or the path of an instance
    options: dict = dataclasses.field(default_factory=dict)
    proof: object = None  # a path, or True for a file that nobody needs afterwards
    audit: object = None  # a row for each optimal selection
    verify: object = None
    stop_at_nodes: float = float("inf")  # the monitor then interrupts


class Progress(ctypes.Structure):
    _fields_ = ([(name, ctypes.c_char_p) for name in ("phase", "message")] + [("seconds", ctypes.c_double)]
                + [(name, ctypes.c_int64) for name in ("iterations", "products", "rank")]
                + [(name, ctypes.c_double) for name in ("relaxation", "upper_bound", "objective", "bound", "gap")]
                + [(name, ctypes.c_int64) for name in ("nodes", "open_nodes")])


def run_jobs(jobs, processes=1, **environment):
    """For each job its JSON, with `verdict` and the monitor's `messages` and `course`; or else an `error`."""
    with tempfile.TemporaryDirectory() as name:
        folder, orders = pathlib.Path(name), []
        for k, job in enumerate(jobs):
            settings = list({"time_limit": LONGEST_JOB, **job.options}.items())
            if isinstance(job.question, Question):
                settings += job.question.settings(folder / f"{k}.conflicts")
                job = dataclasses.replace(job, question=job.question.but())  # without what it has cached
            if job.audit is not None:
                (folder / f"{k}.audit").write_bytes(b"\n".join(map(bytes, np.uint8(job.audit) + ord("0"))))
                job = dataclasses.replace(job, audit=str(folder / f"{k}.audit"))
            orders.append((dataclasses.replace(job, proof=folder / "proof.h5") if job.proof is True else job, settings))
        (folder / "orders").write_bytes(pickle.dumps(orders))
        command = support.command_line(processes=processes)[:-1] + [sys.executable, __file__, folder]
        done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=3000,
                              env={**os.environ, "OMPI_MCA_mpi_yield_when_idle": "1", **environment})
        answers = (folder / "answers").read_text().splitlines() if (folder / "answers").exists() else []
    assert done.returncode == 0 and not done.stderr, (
        f"code {done.returncode} at {[getattr(job.question, 'name', job) for job in jobs[len(answers):][:1]]}\n"
        + done.stderr)
    assert len(answers) == len(jobs)
    return [json.loads(line) for line in answers]


class Refusal(Exception):
    pass


class Library(draws.Library):
    def call(self, name, *arguments):
        if getattr(self.sqk, name)(*arguments):
            raise Refusal(self.sqk.SqkErrorMessage().decode())

    def load(self, question, options, problem):
        if not isinstance(question, Question):
            return self.call("SqkProblemRead", self.world, bytes(question), options, ctypes.byref(problem))
        mine = slice(len(question) * self.rank // self.size, len(question) * (self.rank + 1) // self.size)
        rows = scipy.sparse.csr_matrix(question.profits)[mine]
        arrays = [rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data.astype(float),
                  question.weights[mine].astype(float)]
        self.call("SqkProblemFromRows", self.world, ctypes.c_int64(rows.shape[0]), *(a.ctypes for a in arrays),
                  ctypes.c_double(question.capacity), ctypes.byref(problem))

    def optimize(self, job, problem, options):
        result, messages, course = ctypes.c_void_p(), [], []

        @ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.POINTER(Progress), ctypes.c_void_p)
        def monitor(pointer, _):
            progress = pointer.contents
            if progress.message:
                messages.append(progress.message.decode())
            else:
                course.append([progress.objective, progress.bound, progress.nodes])
            return progress.nodes >= job.stop_at_nodes and self.rank == self.size - 1

        os.environ.pop("SQK_AUDIT", None)
        os.environ.update({"SQK_AUDIT": job.audit} if job.audit else {})
        self.call("SqkOptimize", problem, options, monitor, None, ctypes.byref(result))
        summary = json.loads(self.sqk.SqkResultJson(result))
        self.sqk.SqkResultDestroy(result)
        return {**summary, "messages": messages, "course": course}

    def verify(self, problem, options, path):
        holds, report = ctypes.c_bool(), ctypes.c_char_p()
        self.call("SqkProblemConstrain", problem, options)
        self.call("SqkVerify", problem, bytes(path), True, ctypes.byref(holds), ctypes.byref(report))
        verdict = json.loads(report.value)
        assert verdict["holds"] == holds.value
        return verdict

    def run(self, job, settings):
        problem, options = ctypes.c_void_p(), ctypes.c_void_p()
        try:
            self.call("SqkOptionsCreate", ctypes.byref(options))
            for name, value in settings + [("proof", job.proof)] * bool(job.proof):
                self.call("SqkOptionsSet", options, name.replace("_", "-").encode(), str(value).encode())
            self.load(job.question, options, problem)
            summary = {} if job.verify else self.optimize(job, problem, options)
            if job.verify or job.proof:
                summary["verdict"] = self.verify(problem, options, job.verify or job.proof)
            return summary
        except Refusal as refusal:
            return {"error": str(refusal)}
        finally:
            self.sqk.SqkProblemDestroy(problem)
            self.sqk.SqkOptionsDestroy(options)


def main(folder):
    library = Library(str(support.BUILD / "libsqk.so"))
    library.call("SqkInitialize", 0, None)
    with open(folder / "answers" if library.rank == 0 else os.devnull, "w") as answers:
        for job, settings in pickle.loads((folder / "orders").read_bytes()):
            print(json.dumps(library.run(job, settings)), file=answers, flush=True)
    library.sqk.SqkFinalize()


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]))
