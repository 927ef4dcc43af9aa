"""What `sqk solve` prints and writes, and how its options and limits act."""
import contextlib
import json
import os
import pty
import re
import subprocess

import numpy as np
import pytest

from support import (assert_same_optimum, command_line, generate, outcome, read_edges, refusal, run, run_json,
                     write_edges)

PREFIX = ("--rounding", "prefix")
PROGRESS = (r" *[\d.]+s (relax |select) rank \d+  value \S+  bound \S+  gap [\d.e+-]+"
            r"( \(target [\d.e-]+\))?(  about [\d.]+ \w+ left)?")


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("solve") / "instance.txt", 400)


@pytest.fixture(scope="module")
def reference(instance):
    return run_json("solve", instance)


def assert_valid(summary, reference):
    assert summary["upper_bound"] >= reference["relaxation"] >= summary["profit"] >= 0
    assert summary["relaxation"] <= reference["upper_bound"] and summary["weight"] <= summary["capacity"]


def test_json_has_the_promised_keys(reference):
    assert set(reference) == {
        "status", "items", "pairs", "capacity", "processes", "upper_bound", "bound_proof", "relaxation",
        "relaxation_gap", "rank", "profit", "weight", "selected", "gap", "proved_optimal", "notices", "kkt", "work",
        "seconds", "peak_memory_bytes", "estimated_memory_bytes"}
    assert set(reference["kkt"]) == {"primal", "dual", "gap"}
    assert set(reference["seconds"]) == {"read", "relax", "certify", "select", "total"}
    assert set(reference["work"]) == {"iterations", "products", "eigen_products", "escapes", "resumed_at_iteration",
                                      "inner_iterations", "inner_allreductions", "allreductions", "ghost_rows"}


def test_json_agrees_with_the_instance_and_the_selection(instance, tmp_path):
    summary = run_json("solve", instance, "--selection", tmp_path / "chosen", processes=2)
    profits, weights, (capacity,) = read_edges(instance)
    chosen = np.loadtxt(tmp_path / "chosen", int)
    bound = summary["upper_bound"]
    assert (summary["items"], summary["capacity"], summary["processes"]) == (400, capacity, 2)
    assert summary["pairs"] == np.count_nonzero(np.triu(profits.toarray(), 1))
    assert summary["selected"] == len(set(chosen)) == len(chosen)
    assert summary["profit"] == profits[chosen][:, chosen].sum()
    assert summary["weight"] == weights[chosen].sum() <= capacity
    assert summary["gap"] == (bound - summary["profit"]) / bound
    assert summary["relaxation_gap"] == (bound - summary["relaxation"]) / bound <= 1e-6
    assert summary["work"]["resumed_at_iteration"] == 0 and not summary["proved_optimal"]


def test_summary_rounds_the_bound_up(instance, reference):
    done = run("solve", instance, "--quiet")
    lines = {line[:12].strip(): line[13:] for line in done.stdout.splitlines()}
    assert list(lines) == ["status", "instance", "upper bound", "relaxation", "selection", "gap", "seconds"]
    assert lines["status"] == "converged" and f"profit {reference['profit']:.0f}," in lines["selection"]
    assert 0 <= float(lines["upper bound"].split()[0]) / reference["upper_bound"] - 1 <= 1e-9
    assert done.stderr == ""


def test_selection_of_a_csv_instance_has_names_and_serves_as_a_start(tmp_path):
    (tmp_path / "items.csv").write_text('item,weight,profit\nroof,2,3\n"wall, east",3,\ndoor,4,7\n')
    (tmp_path / "pairs.csv").write_text('item1,item2,profit\nroof,"wall, east",9\n')
    words = ("solve", "items.csv", "--pairs", "pairs.csv", "--capacity", 6)
    run(*words, "--selection", "chosen", cwd=tmp_path)
    assert (tmp_path / "chosen").read_text() == "roof\nwall, east\n"
    assert run_json(*words, "--start", "chosen", cwd=tmp_path)["profit"] == 12


@pytest.mark.parametrize("processes", [1, 3])
def test_a_seed_fixes_the_output(instance, processes):
    first, again, other = (outcome(run_json("solve", instance, "--seed", seed, "--effort", 0.05, processes=processes))
                           for seed in (5, 5, 6))
    assert first == again and first["relaxation"] != other["relaxation"]


def test_progress_in_a_log_is_plain_lines_from_one_process(instance):
    done = run("solve", instance, "--json", *PREFIX, processes=2)
    lines = done.stderr.splitlines()
    assert lines and len(set(lines)) == len(lines) and all(re.fullmatch(PROGRESS, line) for line in lines)
    assert json.loads(done.stdout)["status"] == "converged"


def test_progress_on_a_terminal_is_one_line_that_is_cleared(instance):
    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(command_line("solve", instance), stdout=subprocess.DEVNULL, stderr=terminal) as solve:
        os.close(terminal)
        with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert solve.returncode == 0 and re.fullmatch(f"({PROGRESS}\r\033\\[K)+", shown.decode())


@pytest.mark.parametrize("processes", [1, 2])
@pytest.mark.parametrize("option, rank", [("--rank", 2), ("--max-rank", 3)])
def test_a_low_rank_ends_with_a_valid_bound(instance, reference, option, rank, processes):
    summary = run_json("solve", instance, option, rank, *PREFIX, expect=3, processes=processes)
    assert (summary["status"], summary["rank"]) == ("rank_limit", rank)
    assert_valid(summary, reference)


def test_memory_limits_the_rank(tmp_path):
    instance = generate(tmp_path / "instance.h5", 3000)
    words = ("solve", instance, "--gap", 1e-5, *PREFIX)
    narrow = run_json(*words, "--max-rank", 8, expect=3)
    summary = run_json(*words, "--memory", 1.05e-9 * narrow["estimated_memory_bytes"], expect=3)
    assert summary["status"] == "rank_limit" and summary["rank"] <= 8
    assert_valid(summary, run_json(*words))
    assert "not enough memory" in refusal(*words, "--memory", 1e-4, expect=1)


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize("words", [("--time-limit", 0), ("--time-limit", 0.3, "--effort", 1e6)])
def test_a_time_limit_ends_with_a_valid_bound_and_a_selection(instance, reference, words, processes):
    summary = run_json("solve", instance, *words, expect=3, processes=processes)
    assert summary["status"] == "time_limit" and summary["profit"] > 0
    assert_valid(summary, reference)


def test_an_unreachable_gap_stalls(instance, reference):
    summary = run_json("solve", instance, "--gap", 1e-15, *PREFIX, expect=3)
    assert summary["status"] == "stalled" and 1e-15 < summary["relaxation_gap"] < 1e-6
    assert_valid(summary, reference)


@pytest.mark.parametrize("processes", [1, 2])
def test_the_papers_iteration_finds_the_same_bound(instance, reference, processes):
    summary = run_json("solve", instance, "--method", "bb", *PREFIX, processes=processes)
    assert_same_optimum(summary, reference)
    assert summary["work"]["inner_iterations"] == 0 < reference["work"]["inner_iterations"]


@pytest.mark.parametrize("method", ["trust-region", "bb"])
@pytest.mark.parametrize("tolerance", [1e-6, 1e-8])
def test_the_papers_rule_meets_its_tolerance(instance, reference, method, tolerance):
    summary = run_json("solve", instance, "--stop", "kkt", "--kkt-tolerance", tolerance, "--method", method, *PREFIX)
    assert max(summary["kkt"].values()) < tolerance
    assert_valid(summary, reference)


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize("method", ["trust-region", "bb"])
def test_escape_from_a_non_regular_point(tmp_path, method, processes):
    instance = generate(tmp_path / "integral.txt", 1000, 0.25, family="integral")
    np.savetxt(tmp_path / "even", range(0, 1000, 2), "%d")
    summary = run_json("solve", instance, "--start", tmp_path / "even", "--method", method, processes=processes)
    assert summary["work"]["escapes"] >= 1 and summary["proved_optimal"]
    assert summary["profit"] == read_edges(instance)[0].sum() and max(summary["kkt"].values()) < 1e-12


@pytest.mark.parametrize("family", ["gallo", "integral"])
def test_a_generated_instance_depends_on_its_seed_alone(tmp_path, family):
    alone, shared, other = (
        generate(tmp_path / "made.txt", 202, 0.1, "--seed", seed, family=family, processes=processes).read_text()
        for seed, processes in [(4, 1), (4, 3), (5, 1)])
    assert alone == shared != other


DEGENERATE = {
    "nothing fits": ([[1, 2], [2, 3]], [5, 6], 4, 0),
    "capacity 0": ([[1, 2], [2, 3]], [5, 6], 0, 0),
    "capacity 0 and a weightless item": ([[1, 2], [2, 3]], [5, 0], 0, 3),
    "no profits": (np.zeros((3, 3)), [1, 2, 3], 4, 0),
    "one item": ([[7]], [2], 2, 7),
    "one item that loses": ([[-7]], [2], 3, 0),
    "two rivals": ([[4, 1], [1, 5]], [2, 2], 3, 5),
}


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_instance_is_solved_verified_resumed_and_restarted(tmp_path, name, processes):
    *arrays, optimum = DEGENERATE[name]
    instance, result = write_edges(tmp_path / "instance.txt", *arrays), tmp_path / "result.h5"
    words = ("solve", instance, "--checkpoint", tmp_path / "state.h5", "--out", result)
    summary = run_json(*words, processes=processes)
    assert summary["profit"] == optimum <= summary["upper_bound"]
    assert summary["proved_optimal"] or name == "two rivals"
    assert run_json("verify", instance, result, processes=processes)["profit"] == optimum
    assert run_json(*words, processes=4 - processes)["upper_bound"] == summary["upper_bound"]
    assert run_json("solve", instance, "--start", result)["profit"] == optimum


def test_config_sets_options_and_the_command_line_wins(instance, tmp_path):
    config = tmp_path / "settings"
    config.write_text("# a quick look\nrank: 2\nrounding: prefix\njson: true\n")
    assert json.loads(run("solve", instance, "--config", config, expect=3).stdout)["rank"] == 2
    assert run_json("solve", instance, "--rank", 3, "--config", config, expect=3)["rank"] == 3
    config.write_text("gap: 1e-3\nefort: 2\n")
    assert re.search("settings:2: .*effort", refusal("solve", instance, "--config", config))


@pytest.mark.parametrize("words, cause", [
    (["--time-limt", 5], "did you mean --time-limit?"),
    (["--method", "newton"], "trust-region|bb"),
    (["--gap", 0], "at least"),
    (["--gap"], "needs a value"),
    (["--rank", 9, "--max-rank", 4], "above --max-rank"),
    (["--start", "absent"], "absent"),
    (["-log_view"], "follow a lone --"),
    (["--", "-sqk_eps_type", "nonsense"], "nonsense"),
    (["--", "-sqk_eps_tol", "nonsense"], "nonsense"),
    (["--", "-malloc_debug", "nonsense"], "nonsense"),
    (["--", "-options_file", "absent"], "absent"),
])
@pytest.mark.parametrize("processes", [1, 2])
def test_a_wrong_call_gets_one_message(instance, tmp_path, words, cause, processes):
    assert cause in refusal("solve", instance, *words, processes=processes, cwd=tmp_path)


@pytest.mark.parametrize("pipe", ["named", "/dev/stdout"])
def test_a_result_for_a_pipe_is_refused_before_the_solve(instance, tmp_path, pipe):
    os.mkfifo(tmp_path / "named")
    assert "cannot go to a pipe" in refusal("solve", instance, "--out", pipe, cwd=tmp_path)


def test_a_lone_run_shares_no_session_folder_with_others(instance, tmp_path):
    """Open MPI could make none under a plain file."""
    (tmp_path / "file").touch()
    done = run("solve", instance, "--quiet", *PREFIX, env=dict(os.environ, TMPDIR=str(tmp_path / "file")))
    assert done.stderr == ""


def test_petsc_logs_the_phases(instance):
    log = run("solve", instance, *PREFIX, "--", "-log_view").stdout
    assert all(re.search(f"Event Stage \\d+: .*{stage}", log) for stage in ("Relax", "Certify", "Select"))


def test_petsc_finds_no_fault_in_the_use_of_its_memory(instance):
    done = run("solve", instance, "--quiet", *PREFIX, "--", "-malloc_debug", "-malloc_dump")
    assert len(done.stdout.splitlines()) == 7 and done.stderr == ""


def test_a_log_that_cannot_be_written_is_one_error(instance, tmp_path):
    done = run("solve", instance, "--quiet", *PREFIX, "--", "-log_view", ":absent/log", expect=1, cwd=tmp_path)
    assert "converged" in done.stdout and re.fullmatch("sqk: .*absent/log.*\n", done.stderr)


def test_slepc_takes_another_eigensolver(tmp_path):
    instance = generate(tmp_path / "instance.h5", 400)
    words = ("solve", instance, "--stop", "kkt", "--json", *PREFIX)
    done = run(*words, "--", "-sqk_eps_type", "lobpcg", "-sqk_eps_view", f":{tmp_path / 'view'}")
    assert "type: lobpcg" in (tmp_path / "view").read_text()
    assert_valid(json.loads(done.stdout), run_json(*words))


def test_a_huge_profit_does_not_pass_for_a_proof(tmp_path):
    path = write_edges(tmp_path / "huge.txt", np.diag([1e12, 7, 5, 5]), [1, 6, 5, 5], 11)
    assert run_json("solve", path)["profit"] == 1e12 + 10
    rounded = run_json("solve", path, "--rounding", "prefix")
    assert rounded["profit"] < 1e12 + 10 and not rounded["proved_optimal"]


def test_unreachable_residues_at_a_binary_optimum_end_the_run(tmp_path):
    path = write_edges(tmp_path / "binary.txt", np.diag([0.7, 0.9, 0.3, 0.01, 0.02]), [3, 5, 2, 4, 6], 10)
    summary = run_json("solve", path, "--stop", "kkt", "--kkt-tolerance", "1e-16", expect=None)
    assert summary["upper_bound"] == pytest.approx(1.9, rel=1e-9)
    assert summary["status"] == "stalled" or max(summary["kkt"].values()) < 1e-16
