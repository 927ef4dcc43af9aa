"""Runs that are interrupted, killed or robbed of their files, and go on."""
import contextlib
import json
import os
import pathlib
import random
import shutil
import signal
import statistics
import subprocess
import time

import h5py
import pytest

from monitored import solve_monitored
from support import assert_same_optimum, command_line, generate, refusal, run, run_json, write_signed

KILLS = int(os.environ.get("SQK_KILLS", 10))
PREFIX = ("--rounding", "prefix")
ALWAYS = ("--checkpoint-every", 0)
BRIEF, ENDLESS = ("--effort", 0.2), ("--effort", 1e6)


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("checkpoints") / "instance.h5", 600)


@pytest.fixture(scope="module")
def reference(instance):
    return run_json("solve", instance, *PREFIX)


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state.h5"


def beside(path, ending):
    return path.with_name(path.name + ending)


def drafts_of(path):
    return list(path.parent.glob(path.name + ".sqk-partial-*"))


def stored(checkpoint, name):
    with h5py.File(checkpoint) as file:
        return file[name][()]


@contextlib.contextmanager
def started(*words, processes=1):
    with subprocess.Popen(command_line(*words, "--json", "--quiet", processes=processes), stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as job:
        try:
            yield job
        finally:
            if job.poll() is None:
                send(job, signal.SIGKILL)


def send(job, number):
    """To each process of sqk, as a batch system would."""
    children = pathlib.Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()
    for process in map(int, children or [job.pid]):
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, number)


def wait_until(condition, job):
    """Or until the job has ended."""
    deadline = time.monotonic() + 300
    while job.poll() is None and not condition():
        assert time.monotonic() < deadline, "the job hangs"
        time.sleep(0.0002)


def phase_of(checkpoint):
    if stored(checkpoint, "run/relaxed"):
        return "search" if stored(checkpoint, "search/round") else "certified"
    return "with the row" if stored(checkpoint, "run/tight") else "without the row"


@pytest.fixture(scope="module")
def signed_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    instance = write_signed(folder / "instance.txt", 300)
    summary = solve_monitored(instance, folder / "state.h5", *ALWAYS, *BRIEF)
    return instance, summary, sorted(folder.glob("state.h5.[0-9]*"))


# The last checkpoint of a problem is the one from which its certificate is sought.
@pytest.mark.parametrize("phase, index, processes", [
    ("without the row", 0, 2), ("without the row", -1, 3), ("with the row", 0, 3), ("with the row", -1, 2),
    ("certified", 0, 3), ("search", 0, 2)])
def test_resume_in_each_phase_on_other_processes(signed_run, state, phase, index, processes):
    instance, unbroken, checkpoints = signed_run
    shutil.copy([path for path in checkpoints if phase_of(path) == phase][index], state)
    iterations, products = stored(state, "relax/iterations"), stored(state, "run/products")
    summary = run_json("solve", instance, "--checkpoint", state, *BRIEF, processes=processes)
    assert_same_optimum(summary, unbroken)
    assert summary["work"]["resumed_at_iteration"] == iterations
    assert products <= summary["work"]["products"] <= 1.2 * unbroken["work"]["products"]
    assert summary["profit"] >= 0.999 * unbroken["profit"] and stored(state, "search/finished")
    if phase in ("certified", "search"):
        assert (summary["upper_bound"], summary["work"]["products"]) == (unbroken["upper_bound"], products)


def cost_of_interruptions(instance, folder, seed, method):
    """For a stop early, midway and late: the products of a run that is resumed, over those of an unbroken one."""
    words = ("--method", method, "--seed", seed, *PREFIX)
    unbroken = run_json("solve", instance, *words)
    products = unbroken["work"]["products"]
    for share in 0.1, 0.4, 0.7:
        state = folder / f"{seed}_{share}.h5"
        stopped = solve_monitored(instance, state, *words, stop_at_products=share * products)
        resumed = run_json("solve", instance, "--checkpoint", state, *words)
        assert stopped["status"] == "interrupted"
        assert resumed["work"]["resumed_at_iteration"] == stopped["work"]["iterations"] > 0
        assert_same_optimum(resumed, unbroken)
        yield resumed["work"]["products"] / products


def test_an_interruption_costs_few_products(instance, tmp_path):
    assert max(cost_of_interruptions(instance, tmp_path, 1, "trust-region")) <= 1.2


def test_an_interruption_costs_the_papers_iteration_few_products_on_average(instance, tmp_path):
    """Its steps are chaotic: any change, even of the seed alone, may halve or double the products of one run."""
    costs = [cost for seed in range(1, 9) for cost in cost_of_interruptions(instance, tmp_path, seed, "bb")]
    assert statistics.geometric_mean(costs) <= 1.2


@pytest.mark.parametrize("number, processes, through_launcher", [
    (signal.SIGUSR1, 1, False), (signal.SIGTERM, 1, False), (signal.SIGINT, 1, False),
    (signal.SIGUSR1, 2, True), (signal.SIGTERM, 3, False), (signal.SIGINT, 2, False)])
def test_a_signal_leaves_valid_outputs_and_a_current_checkpoint(instance, reference, state, tmp_path, number,
                                                                processes, through_launcher):
    result, chosen = tmp_path / "result.h5", tmp_path / "chosen"
    with started("solve", instance, "--checkpoint", state, *ALWAYS, *ENDLESS, "--out", result, "--selection", chosen,
                 processes=processes) as job:
        wait_until(state.exists, job)
        job.send_signal(number) if through_launcher else send(job, number)
        summary = json.loads(job.communicate(timeout=300)[0])
    assert job.returncode == 75 and summary["status"] == "interrupted"
    assert run_json("verify", instance, result)["upper_bound"] == summary["upper_bound"] >= reference["relaxation"]
    assert len(chosen.read_text().split()) == summary["selected"] == stored(state, "selection").sum() > 0
    resumed = run_json("solve", instance, "--checkpoint", state, *PREFIX)
    assert_same_optimum(resumed, reference)
    assert resumed["work"]["resumed_at_iteration"] == summary["work"]["iterations"]


def test_a_signal_needs_no_checkpoint(instance):
    with subprocess.Popen(command_line("solve", instance, *ENDLESS), stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True) as job:
        job.stderr.readline()
        job.terminate()
        assert "interrupted" in job.communicate(timeout=300)[0] and job.returncode == 75


def test_a_run_goes_on_after_its_time_limit(instance, reference, state):
    run("solve", instance, "--checkpoint", state, "--time-limit", 0, *PREFIX, expect=3)
    assert state.exists()
    assert_same_optimum(run_json("solve", instance, "--checkpoint", state, *PREFIX, processes=2), reference)


@pytest.mark.parametrize("words, code", [((), 0), (("--rank", 2), 3)])
def test_a_finished_command_returns_its_result_without_work(instance, state, tmp_path, words, code):
    words = ("solve", instance, "--checkpoint", state, *BRIEF, *words)
    first, written = run_json(*words, expect=code), state.stat()
    again = run_json(*words, "--out", tmp_path / "result.h5", expect=code, processes=2)
    for key in "status", "upper_bound", "bound_proof", "relaxation", "rank", "profit", "kkt":
        assert again[key] == first[key]
    assert all(again["work"][key] == first["work"][key] for key in ("iterations", "products", "eigen_products"))
    assert state.stat().st_mtime_ns == written.st_mtime_ns
    assert run_json("verify", instance, tmp_path / "result.h5")["holds"]


@pytest.mark.parametrize("words", [("--gap", 1e-2), ("--rank", 2), ("--max-rank", 3), ("--method", "bb", "--gap", 0.1)])
def test_a_finished_run_goes_on_under_other_options(instance, reference, state, words):
    first = run_json("solve", instance, "--checkpoint", state, *words, *PREFIX, expect=None)
    summary = run_json("solve", instance, "--checkpoint", state, *PREFIX)
    assert_same_optimum(summary, reference)
    assert summary["work"]["resumed_at_iteration"] == first["work"]["iterations"] < summary["work"]["iterations"]


def test_a_finished_run_with_less_memory_reports_the_factor_that_it_has(state, tmp_path):
    words = ("solve", generate(tmp_path / "instance.h5", 3000), "--gap", 1e-4, *PREFIX)
    narrow = run_json(*words, "--max-rank", 8, expect=None)
    wide = run_json(*words, "--checkpoint", state)
    cut = run_json(*words, "--checkpoint", state, "--memory", 1.05e-9 * narrow["estimated_memory_bytes"], expect=None)
    assert cut["rank"] < wide["rank"] and cut["relaxation"] != wide["relaxation"]
    assert cut["upper_bound"] <= wide["upper_bound"]


def cut_off(path):
    os.truncate(path, path.stat().st_size // 2)


def flip_a_bit(path):
    with h5py.File(path) as file:
        offset = file["factor"].id.get_offset() + file["factor"].nbytes - 8
    content = bytearray(path.read_bytes())
    content[offset] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("damage, processes", [(cut_off, 1), (flip_a_bit, 3)])
def test_a_damaged_checkpoint_falls_back_to_the_previous(instance, reference, state, damage, processes):
    words = ("solve", instance, "--checkpoint", state, *PREFIX, "--json", "--quiet")
    run(*words, *ALWAYS)
    previous = beside(state, ".previous")
    sound = previous.read_bytes()
    damage(state)
    done = run(*words, processes=processes)
    assert done.stderr.count("warning") == 1 and "damaged" in done.stderr and "previous" in done.stderr
    assert_same_optimum(json.loads(done.stdout), reference)
    assert json.loads(done.stdout)["work"]["resumed_at_iteration"] == stored(previous, "relax/iterations") > 0
    assert previous.read_bytes() == sound and run(*words).stderr == ""

    damage(state), damage(previous)
    assert "no sound previous checkpoint" in refusal(*words, processes=processes)


def make_foreign(instance, state):
    run("solve", instance, "--capacity", 1000, "--checkpoint", state, "--time-limit", 0, expect=3)


def make_newer(instance, state):
    run("solve", instance, "--checkpoint", state, *ALWAYS, *PREFIX)
    with h5py.File(state, "r+") as file:
        file.attrs["sqk_format_version"] = 2


@pytest.mark.parametrize("make, cause", [
    (make_foreign, "another instance"), (make_newer, "newer sqk"), (shutil.copy, "not 'checkpoint'"),
    (lambda _, state: state.write_text("a thesis\n"), "not an HDF5 file")])
def test_what_is_not_this_runs_checkpoint_is_refused_and_untouched(instance, state, tmp_path, make, cause):
    make(instance, state)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for processes in 1, 2:
        assert cause in refusal("solve", instance, "--checkpoint", state, processes=processes)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("processes", [1, 2])
def test_a_failed_checkpoint_warns_and_the_run_goes_on(reference, instance, tmp_path, processes):
    folder, pipe = tmp_path / "folder", tmp_path / "pipe"
    folder.mkdir()
    os.mkfifo(pipe)
    # The run opens the pipe after it has checked its outputs, and waits there while the folder goes.
    with started("solve", instance, "--start", pipe, "--checkpoint", folder / "state.h5", *ALWAYS, *PREFIX,
                 processes=processes) as job:
        with open(pipe, "w"):
            folder.rmdir()
        output, log = job.communicate(timeout=300)
    assert job.returncode == 0 and "warning: no checkpoint was written" in log
    assert_same_optimum(json.loads(output), reference)


def wait_for_write(path, job):
    def version():
        return path.stat().st_mtime_ns if path.exists() else None
    before = version()
    wait_until(lambda: version() != before, job)


def kill_or_finish(words, state, processes, moments):
    """The run's summary, or None if the kill came first."""
    with started(*words, processes=processes) as job:
        # A resumed run first writes what it read, so it takes a second write to make headway.
        for _ in range(moments.randint(1, 8)):
            wait_for_write(state, job)
        time.sleep(moments.uniform(0, 0.02))
        if moments.random() < 0.5:
            wait_until(lambda: drafts_of(state), job)
        if job.poll() is None:
            send(job, signal.SIGKILL)
        output, log = job.communicate(timeout=300)
    assert job.returncode in (0, -signal.SIGKILL, 128 + signal.SIGKILL) and "sqk:" not in log, log
    return json.loads(output) if output else None


def test_kills_at_random_moments(state, tmp_path):
    """SQK_KILLS sets their number. A run that ends is checked, and the next starts afresh."""
    instance = write_signed(tmp_path / "instance.txt", 500)
    reference = run_json("solve", instance, *PREFIX)
    words = ("solve", instance, "--checkpoint", state, *ALWAYS, *BRIEF)
    moments = random.Random(1)
    runs = kills = torn_writes = 0
    while kills < KILLS or not torn_writes:
        assert runs < 10 * KILLS + 100, "the kills miss their runs"
        summary = kill_or_finish(words, state, 1 + runs % 3, moments)
        runs += 1
        if summary:
            assert_same_optimum(summary, reference)
            state.unlink()
        else:
            kills += 1
            torn_writes += bool(drafts_of(state))
    print(f"{kills} kills, {torn_writes} of them during a write; {runs - kills} runs ended")
    assert_same_optimum(run_json(*words, "--out", tmp_path / "result.h5"), reference)
    assert run_json("verify", instance, tmp_path / "result.h5")["holds"]
