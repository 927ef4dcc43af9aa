"""Runs of `optimize` that are stopped, killed or short of memory, and go on."""
import json
import random
import shutil
import signal

import h5py
import pytest

import questions
from batch import Job, run_jobs
from support import refusal, run, run_json
from test_checkpoints import (ALWAYS, KILLS, beside, cut_off, drafts_of, kill_or_finish, send, started, stored,
                              wait_until)
from test_claims import rewrite
from test_optimize_draws import check_answer

ENDLESS = questions.signed(300)


@pytest.fixture(scope="module")
def solved():
    """The first of a row of instances that takes a hundred nodes, and its result."""
    for items in range(50, 200, 6):
        question = questions.signed(items).but(include=(2,), conflicts=((0, 1), (5, 7)))
        result, = run_jobs([Job(question)])
        if result["work"]["nodes"] >= 100:
            return question, result


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state.h5"


def run_checked(solved, *stages, processes=1):
    """Each stage is a run's options, with those of its Job among them."""
    question, reference = solved
    jobs = [Job(question, options, options.pop("proof", None), stop_at_nodes=options.pop("nodes", float("inf")))
            for options in map(dict, stages)]
    results = run_jobs(jobs, processes)
    for job, result in zip(jobs, results):
        check_answer(job, result, question.earned(set(reference["chosen"])))
    return results


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_an_early_stop_proves_the_bound_that_it_reports(solved, processes):
    stages = [{"proof": True, "nodes": nodes, "effort": effort} for nodes in (0, 1, 5, 20) for effort in (0, 1)]
    results = run_checked(solved, {"proof": True, "time_limit": 0}, *stages, processes=processes)
    assert [result["status"] for result in results[:3]] == ["time_limit", "interrupted", "interrupted"]
    assert results[-1]["bound"] < results[0]["bound"]
    for result in results:
        bounds = [bound for _, bound, _ in result["course"]]
        assert bounds == sorted(bounds, reverse=True) and bounds[-1] == result["bound"]


@pytest.mark.parametrize("proof", [None, True])
def test_a_tree_goes_on_with_other_processes(solved, state, proof):
    """With a proof the runs in between do not ask for it, and it is kept up all the same."""
    options, nodes, bound = {"checkpoint": state}, 0, float("inf")
    for processes, asks, more in (2, proof, 3), (3, None, 10), (1, proof, 10), (2, proof, float("inf")):
        result, = run_checked(solved, {**options, "proof": asks, "nodes": nodes + more}, processes=processes)
        assert result["work"]["resumed_at_node"] == nodes and result["bound"] <= bound
        assert not any("warning" in message for message in result["messages"])
        nodes, bound = result["work"]["nodes"], result["bound"]
    assert result["status"] == "optimal" and nodes <= 2 * solved[1]["work"]["nodes"]
    again, = run_checked(solved, {**options, "proof": proof})
    assert again["status"] == "optimal" and again["work"]["nodes"] == again["work"]["resumed_at_node"] == nodes


def test_a_run_that_is_stopped_again_and_again_gets_there(solved, state):
    stages = [{"checkpoint": state, "proof": True, "nodes": nodes} for nodes in (0, 0, 1, 2, 3, 5, 8, 13, 1e9)]
    results = run_checked(solved, {**stages[0], "time_limit": 0}, *stages)
    assert results[-1]["status"] == "optimal"


@pytest.mark.parametrize("first, then, warning", [
    ({"nodes": 5}, {"proof": True}, "was grown without --proof"),
    ({"gap": 0.2, "proof": True}, {"proof": True}, "was pruned to a wider gap"),
    ({"gap": 0.02, "nodes": 5}, {"gap": 0.001}, "was pruned to a wider gap"),
    ({"nodes": 5, "proof": True}, {"gap": 0.05, "proof": True}, None), ({"gap": 0.05}, {"gap": 0.05}, None)])
def test_a_tree_is_taken_up_only_if_it_serves(solved, state, first, then, warning):
    before, after = run_checked(solved, {"checkpoint": state, **first}, {"checkpoint": state, **then})
    assert after["status"] in ("optimal", "within_gap") and after["course"][0][0] >= before["objective"]
    assert after["work"]["resumed_at_node"] == (0 if warning else before["work"]["nodes"])
    assert [warning in message for message in after["messages"] if "warning" in message] == [True] * bool(warning)


def test_draws_resume_to_their_optimum(tmp_path):
    """Rounded profits, merged items and infeasible questions go through a checkpoint too."""
    jobs = []
    for seed in range(60):
        question, options = questions.constrained(seed), {"checkpoint": tmp_path / f"{seed}.h5", "effort": 0, "gap": 0}
        audit = question.answer[1] if len(question.answer[1]) < 100 else None
        jobs += [Job(question, options, True, audit, stop_at_nodes=nodes) for nodes in (1, 1e9)]
    results = run_jobs(jobs)
    for job, result in zip(jobs, results):
        check_answer(job, result, job.question.answer[0])
    assert {result["status"] for result in results[1::2]} == {"optimal", "infeasible"}


def test_a_reduced_root_goes_through_a_checkpoint(tmp_path, state):
    path = tmp_path / "large.h5"
    run("generate", "gallo", "--items", 13000, "--density", "log", "--out", path)
    whole, stopped = run_jobs([Job(path), Job(path, {"checkpoint": state, "effort": 0.01}, stop_at_nodes=1)], 2)
    assert stored(state, "tree/planted") and len(set(stored(state, "tree/fates"))) > 1
    resumed, = run_jobs([Job(path, {"checkpoint": state})])
    assert (resumed["status"], resumed["objective"]) == ("optimal", whole["objective"])
    assert stopped["objective"] <= whole["objective"] <= stopped["bound"]


@pytest.mark.parametrize("number, processes, through_launcher", [
    (signal.SIGUSR1, 2, True), (signal.SIGTERM, 3, False), (signal.SIGINT, 1, False)])
def test_a_signal_leaves_valid_outputs_and_a_current_checkpoint(state, tmp_path, number, processes, through_launcher):
    (path,), proof, chosen = ENDLESS.words(tmp_path), tmp_path / "proof.h5", tmp_path / "chosen"
    with started("optimize", path, "--checkpoint", state, "--checkpoint-every", 0.1, "--proof", proof, "--selection",
                 chosen, processes=processes) as job:
        wait_until(beside(state, ".previous").exists, job)
        job.send_signal(number) if through_launcher else send(job, number)
        summary = json.loads(job.communicate(timeout=300)[0])
    assert job.returncode == 75 and summary["status"] == "interrupted"
    assert run_json("verify", path, proof)["bound"] == summary["bound"] > summary["objective"]
    assert list(map(int, chosen.read_text().split())) == summary["chosen"]
    resumed = run_json("optimize", path, "--checkpoint", state, "--time-limit", 0, expect=3)
    assert resumed["work"]["resumed_at_node"] == summary["work"]["nodes"]
    assert (resumed["objective"], resumed["bound"]) == (summary["objective"], summary["bound"])


@pytest.mark.parametrize("processes", [1, 2])
def test_a_time_limit_ends_a_run_that_would_not_end(processes):
    job = Job(ENDLESS, {"time_limit": 0.5}, proof=True)
    result, = run_jobs([job], processes)
    check_answer(job, result, ENDLESS.earned(set(result["chosen"])))
    assert result["status"] == "time_limit"


def flip_a_bit(path):
    with h5py.File(path) as file:
        offset = file["tree/open_nodes"].id.get_offset()
    content = bytearray(path.read_bytes())
    content[offset + 7] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("damage, processes", [(cut_off, 1), (flip_a_bit, 3)])
def test_a_damaged_checkpoint_falls_back_to_the_previous(solved, state, tmp_path, damage, processes):
    options = {"checkpoint": state, "proof": True}
    first, _ = run_checked(solved, {**options, "nodes": 2}, {**options, "nodes": 10})
    damage(state)
    shutil.copy(state, tmp_path / "both.h5"), shutil.copy(state, tmp_path / "both.h5.previous")
    resumed, = run_checked(solved, options, processes=processes)
    assert resumed["status"] == "optimal" and resumed["work"]["resumed_at_node"] == first["work"]["nodes"]
    assert "damaged" in resumed["messages"][0] and "previous" in resumed["messages"][0]
    assert "no sound previous checkpoint" in refusal("optimize", *solved[0].words(tmp_path), "--checkpoint",
                                                     tmp_path / "both.h5", processes=processes)


def test_open_nodes_that_are_nonsense_are_refused(solved, state):
    """Their checksum is right, as after a fault in the writer."""
    run_checked(solved, {"checkpoint": state, "nodes": 3})
    with h5py.File(state, "r+") as file:
        rewrite(file["tree/open_nodes"], file["tree/open_nodes"][()] | 0x80)
    assert "an open node is damaged" in run_jobs([Job(solved[0], {"checkpoint": state})], 2)[0]["error"]


def test_the_checkpoint_of_another_question_is_refused_and_untouched(solved, state):
    question = solved[0]
    run_checked(solved, {"checkpoint": state, "nodes": 2})
    before = state.read_bytes()
    changes = [{"capacity": question.capacity - 1}, {"profits": 2 * question.profits}, {"minimize": True},
               {"count": (0, 20)}, {"include": ()}, {"include": (), "exclude": (2,)}, {"conflicts": ((0, 1), (5, 8))}]
    for result in run_jobs([Job(question.but(**change), {"checkpoint": state}) for change in changes], 2):
        assert "another instance" in result["error"]
    assert state.read_bytes() == before


@pytest.mark.parametrize("writer, reader", [("solve", "optimize"), ("optimize", "solve")])
def test_the_other_commands_checkpoint_is_refused_and_untouched(state, tmp_path, writer, reader):
    words = (*questions.signed(20).words(tmp_path), "--checkpoint", state)
    run(writer, *words)
    before = state.read_bytes()
    assert "'tree-checkpoint'" in refusal(reader, *words, processes=2) and state.read_bytes() == before


def test_kills_at_random_moments(solved, state, tmp_path):
    """SQK_KILLS sets their number. A run that ends is checked, and the next starts afresh."""
    question, reference = solved
    (path, *constraints), proof = question.words(tmp_path), tmp_path / "proof.h5"
    words = ("optimize", path, *constraints, "--checkpoint", state, "--proof", proof)
    moments = random.Random(1)
    runs = kills = torn_writes = 0

    def check(summary):
        assert (summary["status"], summary["objective"]) == ("optimal", reference["objective"])
        assert run_json("verify", path, proof, *constraints)["status"] == "optimal"
        state.unlink(), beside(state, ".previous").unlink(missing_ok=True)

    while kills < KILLS:
        assert runs < 10 * KILLS + 100, "the kills miss their runs"
        summary = kill_or_finish((*words, *ALWAYS), state, 1 + runs % 3, moments)
        runs += 1
        kills += not summary
        torn_writes += bool(drafts_of(state))
        if summary or kills % 5 == 0 or kills == KILLS:
            check(summary or run_json(*words))
    print(f"{kills} kills, {torn_writes} of them during a write; {runs - kills} runs ended")


@pytest.mark.parametrize("processes", [1, 2])
def test_a_tree_goes_on_within_its_memory_or_says_that_it_cannot(solved, state, processes):
    """The limits begin below what the instance itself takes, and grow to what is ample."""
    base = 1e-9 * (700 * len(solved[0]) + 80 * len(solved[0]) ** 2)
    stages = [{"memory": base * factor, "proof": proof, "nodes": 3000}
              for factor in (0.5, 1, 1.1, 1.5, 30) for proof in (None, True)]
    statuses = [result["status"] for result in run_checked(solved, *stages, processes=processes)]
    print(statuses)
    assert statuses[:2] == ["memory_limit"] * 2 and statuses[-2:] == ["optimal"] * 2
    short, ample = run_checked(solved, {"checkpoint": state, "proof": True, "memory": 1.1 * base},
                               {"checkpoint": state, "proof": True}, processes=processes)
    assert (short["status"], ample["status"]) == ("memory_limit", "optimal")
    assert ample["work"]["resumed_at_node"] == short["work"]["nodes"]


def test_the_exit_code_of_a_memory_limit(tmp_path):
    assert run_json("optimize", *ENDLESS.words(tmp_path), "--memory", 1e-3, expect=3)["status"] == "memory_limit"
