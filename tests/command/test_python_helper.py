"""The helper process that serves small calls: it answers as the command does, and leaves the caller alone."""
import concurrent.futures
import importlib
import os
import signal
import subprocess
import sys

import pytest

from python_module import signed
from support import BUILD, SQK, outcome

pytestmark = pytest.mark.skipif("SQK_SANITIZE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text(),
                                reason="Python cannot load a sanitized library")


@pytest.fixture
def keeper(sqk, monkeypatch):
    module = importlib.import_module("sqk.helper")
    monkeypatch.setattr(module, "IDLE_SECONDS", 3600)
    yield module._keeper
    module._keeper.dismiss()


def python(program, *launcher):
    done = subprocess.run([*launcher, sys.executable, "-X", "dev", "-c", program], capture_output=True, text=True,
                          timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_one_helper_gives_the_command_s_answers_call_after_call(sqk, keeper, monkeypatch):
    def answers():
        return [outcome(solver(*signed(20, seed)).summary) for seed in (1, 2) for solver in (sqk.solve, sqk.optimize)]

    sqk.optimize([[1]], count=1)
    helper = keeper.helper
    with pytest.raises(ValueError):
        sqk.solve([[1]], [-1], 1)
    helped = answers()
    assert keeper.helper is helper and helper.has_served
    keeper.dismiss()
    monkeypatch.setenv("SQK_HELPER", "no")
    assert answers() == helped and keeper.helper is None


def test_the_helper_follows_the_caller_s_folder_and_umask(sqk, keeper):
    sqk.optimize([[1]], count=1)
    os.mkdir("inner")
    os.chdir("inner")
    sqk.optimize([[1]], count=1, selection="first")
    before = os.umask(0o077)
    try:
        sqk.optimize([[1]], count=1, selection="second")
    finally:
        os.umask(before)
    assert sorted(os.listdir()) == ["first", "second"] and os.stat("second").st_mode & 0o777 == 0o600


def test_a_helper_that_ends_in_a_pause_is_replaced(sqk, keeper, monkeypatch):
    sqk.optimize([[1]], count=1)
    keeper.helper.process.send_signal(signal.SIGINT)
    keeper.helper.process.wait()
    monkeypatch.setattr(sqk.helper, "IDLE_SECONDS", 0)
    assert sqk.optimize(*signed(20)).proved_optimal
    assert keeper.helper.process.wait(timeout=300) == 0
    assert sqk.optimize(*signed(20)).proved_optimal


def test_the_command_serves_where_the_helper_cannot(sqk, keeper, monkeypatch, tmp_path):
    script = tmp_path / "sqk"
    script.write_text(f'#!/bin/sh\ntouch called\nexec "{SQK}" "$@"\n')
    script.chmod(0o755)
    (tmp_path / "libsqk.so.1").symlink_to(BUILD / "libsqk.so.1")
    monkeypatch.setenv("SQK_COMMAND", str(script))
    assert sqk.optimize([[3]], count=1).objective == 3 and os.path.exists("called")
    monkeypatch.setattr(sqk.helper, "find_library", lambda command: script)
    assert sqk.optimize([[4]], count=1).objective == 4 and keeper.helper is None


def test_threads_get_their_own_answers(sqk, keeper):
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda value: sqk.optimize([[value]], count=1).objective, range(6))) == list(range(6))


def test_the_caller_gets_no_mpi_and_no_handlers_and_may_fork(sqk):
    assert python("""
import multiprocessing, os, pathlib, re, sqk
def state():
    return re.findall("Sig(?:Blk|Ign|Cgt).*", pathlib.Path("/proc/self/status").read_text()), dict(os.environ)
def best(value):
    return sqk.optimize([[value]], count=1).objective
before = state()
print(best(1), state() == before, "libsqk" in pathlib.Path("/proc/self/maps").read_text())
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(best, range(4)), best(5))
""") == "1.0 True False\n[0.0, 1.0, 2.0, 3.0] 5.0\n"


def test_an_interrupt_ends_the_helper_s_run_with_its_checkpoint(sqk, keeper, monkeypatch):
    sqk.optimize([[1]], count=1)
    helper = keeper.helper

    def interrupted(request, ask=helper.ask, lines=helper.socket.makefile):
        monkeypatch.setattr(type(helper.socket), "makefile", lambda *_, **__: Interrupting(lines()))
        return ask(request)

    monkeypatch.setattr(helper, "ask", interrupted)
    with pytest.raises(KeyboardInterrupt):
        sqk.optimize(*signed(200), checkpoint="state.h5")
    assert helper.process.returncode is not None and os.path.exists("state.h5")


class Interrupting:
    """Stands for Ctrl-C, once the helper has begun."""

    def __init__(self, lines):
        self.lines = lines

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.lines.close()

    def __iter__(self):
        assert next(self.lines) == "begun\n"
        raise KeyboardInterrupt


def test_a_caller_that_a_launcher_started_solves_on_its_own(sqk):
    program = "import os, sqk; os.write(1, b'%d' % sqk.optimize([[1]], count=1).summary['processes'])"
    assert python(program, "mpirun", "--oversubscribe", "-n", "2") == "11"
