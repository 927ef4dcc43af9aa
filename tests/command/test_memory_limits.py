"""Under a limit on its address space, as batch systems set, sqk works or says why not. It never hangs."""
import json
import os
import re
import signal
import subprocess

import pytest

from support import SQK, command_line

# Only a hang takes this long.
PATIENCE_SECONDS = 60
REFUSAL = re.compile(r"sqk: not enough memory to start: .*ulimit.* by at least (\d+) MB\n")
# From a little more than the libraries take, to more than they once took with all their threads.
LIMITS_MB = (200, 300, 370, 410, 500, 700)


@pytest.fixture
def pair(tmp_path):
    path = tmp_path / "pair.txt"
    path.write_text("2 3 int\n0 0 2\n1 1 3\n0 1 5\n1 2\n2\n")
    return path


def solve_within(instance, megabytes, resource="as", processes=1, threads=None):
    """The megabytes that sqk asks for, or 0 if it solved the instance. The limit is on sqk, not on its launcher."""
    words = command_line("solve", instance, "--json", "--quiet", processes=processes)
    at = words.index(str(SQK))
    words[at:at] = ["prlimit", f"--{resource}={megabytes * 10 ** 6}"]
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    if threads:
        environment["OPENBLAS_NUM_THREADS"] = str(threads)
    with subprocess.Popen(words, env=environment, text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as child:
        try:
            output, errors = child.communicate(timeout=PATIENCE_SECONDS)
        finally:
            # mpirun must live to end its processes; a hung sqk heeds nothing less than SIGKILL.
            child.send_signal(signal.SIGTERM if processes > 1 else signal.SIGKILL)
    if child.returncode == 0:
        assert json.loads(output)["profit"] == 3 and not errors
        return 0
    refusal = REFUSAL.fullmatch(errors)
    assert child.returncode == 1 and refusal and not output, output + errors
    return int(refusal[1])


@pytest.mark.parametrize("processes", [1, 2])
@pytest.mark.parametrize("threads", [None, 1, 4])
def test_each_limit_gives_the_answer_or_one_error(pair, processes, threads):
    missing = [solve_within(pair, limit, processes=processes, threads=threads) for limit in LIMITS_MB]
    assert missing[0] > 0 and missing[-1] == 0
    assert missing == sorted(missing, reverse=True)


@pytest.mark.parametrize("processes", [1, 2, 8])
@pytest.mark.parametrize("resource, limit", [("as", 250), ("data", 100)])
def test_what_the_error_asks_for_is_enough(pair, processes, resource, limit):
    missing = solve_within(pair, limit, resource, processes)
    assert missing > 0
    # Usage differs by a few pages from run to run.
    assert solve_within(pair, limit + missing + 1, resource, processes) == 0


def test_the_solve_keeps_all_the_processors_that_it_was_given(pair, tmp_path):
    """The command hides them from OpenBLAS while it is loaded."""
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with subprocess.Popen(command_line("solve", pipe, "--quiet"), stdout=subprocess.DEVNULL) as child:
        # Opening waits until sqk has started and reads.
        with pipe.open("w") as stream:
            processors = os.sched_getaffinity(child.pid)
            stream.write(pair.read_text())
    assert child.returncode == 0 and processors == os.sched_getaffinity(0)
