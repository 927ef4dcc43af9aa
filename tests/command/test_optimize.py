"""What `sqk optimize` promises: statuses, words, keys, options and files."""
import json
import os
import re
import subprocess

import h5py
import numpy as np
import pytest

import questions
from batch import Job, run_jobs
from support import ROOT, command_line, outcome, refusal, run, run_json, write_signed
from test_optimize_draws import check_answer

CASES = ROOT / "tests" / "files" / "cases"
PROJECTS = (CASES / "projects.csv", "--pairs", CASES / "synergies.csv", "--capacity", 350000)
ONE = ("--budget", 1)
BEST_PROJECTS = ["Solar rollout", "Depot upgrade", "Fleet audit"]


@pytest.fixture(autouse=True)
def three(tmp_path, monkeypatch):
    """Its capacities buy 5, 9 and 0."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "three.txt").write_text("3 3 int\n0 1 5\n1 2 3\n0 2 1\n1 1 1\n2 3 1\n")
    return "three.txt"


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    return questions.signed(300).words(tmp_path_factory.mktemp("endless"))[0]


def lines_of(*words, **keywords):
    return run("optimize", *words, **keywords).stdout.splitlines()


@pytest.mark.parametrize("processes", [1, 2, 5])
def test_the_json_of_an_optimum(three, processes):
    summary = run_json("optimize", three, processes=processes)
    assert set(summary.pop("seconds")) == {"read", "solve", "total"} and summary.pop("peak_memory_bytes") > 0
    assert "first of the file's 3 capacities" in summary.pop("notices")[0]
    work = summary.pop("work")
    assert set(work) == {"nodes", "resumed_at_node", "idle_processes"} and work["resumed_at_node"] == 0
    assert summary == {"status": "optimal", "items": 3, "pairs": 3, "capacity": 2, "processes": processes,
                       "objective": 5, "weight": 2, "selected": 2, "chosen": [0, 1], "bound": 5, "gap": 0,
                       "bound_proof": "tree", "reason": None, "minimize": False}


def test_the_summary_of_an_optimum(three):
    done = run("optimize", three, processes=2)
    assert done.stdout.splitlines()[:4] == [
        "status       optimal: no selection is better", "instance     3 items, 3 pairs, capacity 2",
        "selection    profit 5, weight 2, 2 items", "chosen       0, 1"]
    assert re.fullmatch(r"seconds +\S+ +\(read \S+, solve \S+; \d+ nodes?\)", done.stdout.splitlines()[4])
    assert lines_of(three, "--minimize", "--count", 2)[2:4] == [
        "selection    cost 1, weight 2, 2 items", "chosen       0, 2"]
    assert "chosen       " + ", ".join(BEST_PROJECTS) in lines_of(*PROJECTS)


def test_long_selections_are_not_listed(tmp_path):
    (tmp_path / "many.txt").write_text("10001 10001\n" + "1 1\n" * 10001)
    assert "too many to list" in lines_of("many.txt", "--capacity", 31)[3]
    most, more = (json.loads(line) for line in lines_of("many.txt", "--capacities", "10000,10001", "--json"))
    assert len(most["chosen"]) == 10000 and (more["chosen"], more["selected"]) == (None, 10001)


@pytest.mark.parametrize("words, reason", [
    ("--count 3", "no 3 items fit the capacity together"), ("--count 4", "asks for 4 items, but only 3 can be chosen"),
    ("--include 0 --include 1 --include 2", "the included items together weigh more"),
    ("--include 0 --capacity 0.5", "item 0 is included, but weighs more"),
    ("--include 0 --include 1 --count :1", "2 items are included, but the count allows 1"),
    ("--include 0 --include 1 --conflicts pairs", "item 0 and item 1 are both included, but in conflict"),
    ("--count 3 --capacity 3 --conflicts pairs", "without a conflict")])
def test_an_infeasible_question_says_what_clashes(three, tmp_path, words, reason):
    (tmp_path / "pairs").write_text("0 1\n")
    summary = run_json("optimize", three, *words.split(), "--proof", "proof.h5", expect=4)
    assert summary["status"] == "infeasible" and reason in summary["reason"]
    assert {summary[key] for key in ("objective", "weight", "selected", "chosen", "bound", "gap")} == {None}
    assert run_json("verify", three, "proof.h5", *words.split())["status"] == "infeasible"


def test_the_summary_of_an_infeasible_question():
    lines = lines_of(*PROJECTS, "--include", "Fleet audit", "--exclude", "Fleet audit", expect=4, processes=3)
    assert lines[0] == "status       infeasible: 'Fleet audit' is both included and excluded"
    assert [line.split()[0] for line in lines[1:]] == ["instance", "seconds"]


def test_the_summary_of_an_unfinished_run(endless):
    lines = lines_of(endless, "--time-limit", 0, expect=3)
    assert re.fullmatch(r"status +time_limit: not proved optimal; the gap to the bound is \S+%", lines[0])
    assert any(re.fullmatch(r"bound +[\d.]+", line) for line in lines)
    lines = lines_of(endless, "--time-limit", 0, "--count", 50, expect=3)
    assert lines[0] == "status       time_limit: no selection was found, but there may be one"


def test_the_progress_line(endless):
    with subprocess.Popen(command_line("optimize", endless), stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True) as job:
        line = job.stderr.readline()
        job.terminate()
        assert "interrupted: not proved optimal" in job.communicate(timeout=300)[0] and job.returncode == 75
    assert re.fullmatch(r" *[\d.]+s selection \d+  bound \d+  gap \S+  nodes \d+ \(\d+ open\)\n", line), line


@pytest.mark.parametrize("minimize", [False, True])
def test_a_gap_ends_the_run_early(minimize):
    question = questions.signed(60).but(minimize=minimize)
    jobs = [Job(question, {"gap": gap}, proof=True) for gap in (0, 0.05, 0.5)]
    exact, *early = results = run_jobs(jobs)
    for job, result in zip(jobs, results):
        check_answer(job, result, question.earned(set(exact["chosen"])))
    assert [result["status"] for result in results] == ["optimal", "within_gap", "within_gap"]
    assert early[-1]["work"]["nodes"] < exact["work"]["nodes"]


def test_a_gap_ends_a_run_that_would_not_end(endless):
    summary = run_json("optimize", endless, "--gap", 0.5, processes=2)
    assert summary["status"] == "within_gap" and 0 < summary["gap"] <= 0.5


@pytest.mark.parametrize("loss, minimize", [(0, False), (0, True), (2000, False), (2000, True)])
def test_a_run_ends_as_soon_as_the_gap_that_it_reports_is_met(tmp_path, loss, minimize):
    """Without a node, the start earns 601 of at most about 1000, or less than nothing beside a loss."""
    profits = np.diag([-loss, 601, 400]) * (-1 if minimize else 1)
    question = questions.Question("two", profits, np.array([0, 1, 1]), 1, minimize=minimize, include=(0,))
    (tmp_path / "start").write_text("0\n1\n")
    jobs = [Job(question, {"start": "start", "gap": gap, "time_limit": 0}, proof=True) for gap in (0.7, 0.45, 0.2)]
    for job, result in zip(jobs, run_jobs(jobs)):
        check_answer(job, result, 601 - loss)
        assert (result["status"] == "within_gap") == (result["gap"] <= job.options["gap"])


def test_the_default_gap_ends_a_run_among_ties_that_are_rounded():
    """Every selection of 20 is optimal, and no bound on rounded profits can show it."""
    question = questions.Question("ties", np.diag([np.pi] * 60 + [1 / 3]), np.ones(61), 20)
    job = Job(question, proof=True)
    result, = run_jobs([job])
    check_answer(job, result, question.earned(set(range(20))))
    assert result["status"] in ("optimal", "within_gap")


@pytest.mark.parametrize("processes", [1, 3])
def test_the_files_of_a_run(tmp_path, processes):
    summary = run_json("optimize", *PROJECTS, "--out", "result.h5", "--selection", "chosen", "--table", "table.csv",
                       processes=processes)
    assert summary["chosen"] == (tmp_path / "chosen").read_text().splitlines() == BEST_PROJECTS
    table = (tmp_path / "table.csv").read_text().splitlines()
    assert table[0] == "item,weight,adds" and [line.split('"')[1] for line in table[1:]] == BEST_PROJECTS
    with h5py.File("result.h5") as file:
        assert (file.attrs["sqk_kind"], file.attrs["sqk_format_version"]) == (b"result", 2)
        assert json.loads(file["summary"][()]) == summary
        names = np.array(file["names"][()].decode().splitlines())
        assert list(names[file["selection"][()] == 1]) == BEST_PROJECTS
        history = {name: column[-1] for name, column in file["history"].items()}
    assert history["objective"] == history["bound"] == 700000 and history["nodes"] == summary["work"]["nodes"]
    assert "--proof" in run("verify", PROJECTS[0], "result.h5", *PROJECTS[1:], expect=2).stderr


def test_a_selection_on_standard_output_stands_alone(three):
    assert run("optimize", three, "--selection", "-").stdout == "0\n1\n"


def test_names_stay_text(tmp_path):
    names = ["007", "1e3", "=1+1", "café \"noir\"", "a\x1b[2Jb"]
    rows = ['"{}",1,{}'.format(name.replace('"', '""'), 10 + k) for k, name in enumerate(names)]
    (tmp_path / "names.csv").write_text("\n".join(["item,weight,profit", *rows, "1,9,1"]) + "\n")
    words = ("names.csv", "--capacity", 5)
    assert run_json("optimize", *words, "--proof", "proof.h5", processes=2)["chosen"] == names
    assert run_json("verify", words[0], "proof.h5", *words[1:], processes=2)["holds"]
    assert lines_of(*words)[3] == 'chosen       007, 1e3, =1+1, café "noir", a?[2Jb'
    assert run_json("optimize", *words, "--exclude", "007")["chosen"] == names[1:]


@pytest.mark.parametrize("processes", [1, 2])
def test_a_run_starts_from_a_list_or_from_any_result(tmp_path, processes):
    """Without time, all that a run has is its start."""
    path, = questions.signed(40).words(tmp_path)
    best = run_json("optimize", path, "--selection", "list", "--out", "exact.h5", "--proof", "proof.h5")
    relaxed = run_json("solve", path, "--out", "relaxed.h5")
    starts = dict.fromkeys(["list", "exact.h5", "proof.h5"], best["objective"]) | {"relaxed.h5": relaxed["profit"]}
    results = run_jobs([Job(path, {"start": start, "time_limit": 0, "effort": 0}) for start in starts], processes)
    assert [result.get("objective", result) for result in results] == list(starts.values())
    for start in "exact.h5", "proof.h5":
        again = run_json("solve", path, "--start", start, "--rounding", "prefix", processes=processes)
        assert again["profit"] == best["objective"]


def test_a_start_that_is_not_allowed_is_left_with_a_warning(three, tmp_path):
    (tmp_path / "all").write_text("0\n1\n2\n")
    (tmp_path / "best").write_text("0\n1\n")
    others = [{"start": "all"}, {"start": "best", "exclude": 0}, {"start": "best", "count": 1},
              {"start": "best", "include": 2}, {"start": "best", "conflicts": "pair"}]
    (tmp_path / "pair").write_text("0 1\n")
    results = run_jobs([Job(tmp_path / three, options) for options in others], 2)
    assert [result["objective"] for result in results] == [5, 3, 0, 3, 3]
    assert all("is not used" in result["messages"][0] for result in results)


@pytest.mark.parametrize("processes", [1, 3])
def test_several_capacities(three, processes):
    def answers(*words, **keywords):
        lines = lines_of(three, "--json", *words, processes=processes, **keywords)
        return [(summary["capacity"], summary["objective"]) for summary in map(json.loads, lines)]

    assert answers("--budget", "all") == [(2, 5), (3, 9), (1, 0)]
    assert answers("--capacities", "3,0.5,2.5,3", "--count", "1:") == [(3, 9), (0.5, None), (2.5, 5), (3, 9)]
    assert answers("--capacities", "1,2", "--count", 3, expect=4) == [(1, None), (2, None)]


def test_the_table_of_capacities(three, endless):
    assert [line.split() for line in lines_of(three, "--capacities", "0,2,3", "--include", 1)] == [
        "capacity profit change weight items status".split(), "0 - - - - infeasible".split(),
        "2 5 - 2 2 optimal".split(), "3 9 4 3 3 optimal".split()]
    assert "time_limit, gap" in lines_of(endless, "--capacities", "0,2000", "--time-limit", 0, expect=3)[2]


def test_each_capacity_gets_the_answer_that_it_would_get_alone(tmp_path):
    question = questions.signed(15).but(count=(2, 9), conflicts=((0, 1), (2, 3)))
    capacities = [200, 3, 90, 400, 91]
    lines = lines_of(*question.words(tmp_path), "--capacities", ",".join(map(str, capacities)), "--json", processes=2)
    assert [json.loads(line)["objective"] for line in lines] == [question.but(capacity=c).answer[0] for c in capacities]


@pytest.mark.parametrize("words, cause", [
    ("--capacities 1,,2", "--capacities"), ("--capacities 1,-2", "--capacities"), ("--capacities nan", "--capacities"),
    ("--capacities 9007199254740993", "more digits"), ("--capacities 1,2 --proof p.h5", "--proof holds the answer"),
    ("--budget all --checkpoint c.h5", "--checkpoint holds the answer"), ("--gap -1", "--gap"), ("--gap 1.5", "--gap"),
    ("--count two", "--count"), ("--include 3", "--include"), ("--conflicts absent", "absent"), ("--rank 4", "--rank"),
    ("--start absent", "absent"), ("--proof three.txt", "three.txt"), ("--proof absent/p.h5", "absent"),
    ("--proof same.h5 --out same.h5", "same.h5")])
def test_refusals(three, tmp_path, words, cause):
    assert cause in refusal("optimize", three, *([] if "all" in words or "--cap" in words else ONE), *words.split())
    assert [path.name for path in tmp_path.iterdir()] == [three]


def test_a_refusal_is_said_once(three):
    assert "--capacities" in refusal("optimize", three, "--capacities", "1,x", processes=3)


def test_solve_leaves_constraints_to_optimize(three):
    assert "optimize" in refusal("solve", three, "--count", 2)
    assert "optimize" in refusal("solve", three, "--budget", "all")


def test_one_process_repeats_itself(tmp_path):
    words = ("optimize", *questions.signed(60).words(tmp_path), "--proof")
    first, second = (run_json(*words, name) for name in ("first.h5", "second.h5"))
    assert outcome(first) == outcome(second) == outcome(run_json(*words[:-1])) and first["work"]["nodes"] > 1
    with h5py.File("first.h5") as one, h5py.File("second.h5") as other:
        assert np.array_equal(one["proof/steps"], other["proof/steps"])
    assert run_json(*words[:-1], "--seed", 7)["objective"] == first["objective"]


def large_tree():
    """The first of a row of instances that takes a thousand nodes."""
    for items in range(70, 200, 6):
        result, = run_jobs([Job(questions.signed(items))])
        if result["work"]["nodes"] >= 1000:
            return questions.signed(items), result


def test_many_processes_share_a_tree():
    """SQK_PROCESSES sets their number."""
    question, alone = large_tree()
    processes = int(os.environ.get("SQK_PROCESSES", 8))
    shared, = run_jobs([Job(question, proof=True)], processes)
    print(question.name, alone["work"], shared["work"])
    assert (shared["status"], shared["objective"]) == ("optimal", alone["objective"]) and shared["verdict"]["holds"]
    assert shared["work"]["idle_processes"] == 0 and shared["work"]["nodes"] <= 1.5 * alone["work"]["nodes"]


@pytest.mark.parametrize("processes", [1, 2])
def test_a_large_root_that_stays_wide_takes_the_relaxation(tmp_path, processes):
    """The gap is one that the relaxation reaches, and the linear bound does not."""
    path = write_signed(tmp_path / "signed.txt", 16000)
    summary, = run_jobs([Job(path, {"gap": 0.16, "effort": 0.05})], processes)
    assert (summary["status"], summary["bound_proof"]) == ("within_gap", "lanczos")
    relaxed = run_json("solve", path, "--gap", 1e-2, "--rounding", "prefix")
    assert summary["bound"] >= relaxed["relaxation"] and summary["objective"] <= relaxed["upper_bound"]
