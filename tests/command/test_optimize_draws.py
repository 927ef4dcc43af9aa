"""`optimize` against enumeration in exact arithmetic, and against HiGHS. SQK_DRAWS=FIRST:END sets the seeds."""
import collections
import os
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import questions
from batch import Job, run_jobs

SEEDS = range(*map(int, os.environ.get("SQK_DRAWS", "0:200").split(":")))
KINDS = [questions.awkward, questions.treacherous, questions.constrained]
WITHHELD = {"effort": 0, "gap": 0}
# The checking mode goes through all optimal selections at every step.
MOST_AUDITED = 2000
SEEDS_AT_ONCE = 500


def check_selection(question, result):
    """Returns what it earns."""
    chosen = set(result["chosen"])
    assert question.allows(chosen), "A SELECTION THAT IS NOT ALLOWED"
    earned = question.earned(chosen)
    assert result["objective"] == pytest.approx(float(-earned if question.minimize else earned), rel=3e-16, abs=0)
    assert result["weight"] == pytest.approx(float(question.weight(chosen)), rel=1e-15, abs=0), "wrong weight"
    assert result["selected"] == len(chosen) and result["weight"] <= question.capacity
    return earned


def check_verdict(result):
    verdict = result["verdict"]
    assert verdict["holds"], f"an honest proof was refused: {verdict['fault']}"
    assert verdict["status"] == result["status"] or result["status"] not in ("optimal", "infeasible")
    assert (verdict["bound"], verdict["objective"]) == (result["bound"], result["objective"])


def check_answer(job, result, optimum):
    """Holds for every status. `optimum` is what the best selection earns, or None."""
    question, sign = job.question, -1 if job.question.minimize else 1
    assert "error" not in result, result["error"]
    status, bound, objective = result["status"], result["bound"], result["objective"]
    earned = None if result["chosen"] is None else check_selection(question, result)
    assert status != "infeasible" or optimum is None, "FALSELY INFEASIBLE"
    assert status != "optimal" or earned == optimum is not None, "FALSELY OPTIMAL"
    if status == "optimal":
        assert (bound, result["gap"]) == (objective, 0)
    elif status == "infeasible":
        assert bound is objective is result["gap"] is None and result["reason"]
    elif optimum is not None:
        assert sign * Fraction(bound) >= optimum, "INVALID BOUND"
    if earned is not None and bound != objective:
        assert result["gap"] == pytest.approx(abs(bound - objective) / max(abs(bound), abs(objective)))
    assert status != "within_gap" or result["gap"] <= job.options.get("gap", 1e-9), "the gap is too wide"
    if optimum is not None:
        assert all(sign * shown >= float(optimum) for _, shown, _ in result["course"]), "INVALID BOUND ON THE WAY"
    if job.proof:
        check_verdict(result)


def check_jobs(jobs, statuses, processes=1, **environment):
    """Returns the results."""
    results, faults = run_jobs(jobs, processes, **environment), []
    for job, result in zip(jobs, results):
        try:
            check_answer(job, result, job.question.answer[0])
            assert result["status"] in statuses, result["status"]
        except AssertionError as error:
            faults.append(f"{job.question.name}, {job.options}: {str(error).splitlines()[0][:150]}")
    assert not faults, f"{len(faults)} faults\n" + "\n".join(faults[:30])
    return results


def audited(question, **options):
    optima = question.answer[1]
    return Job(question, {**WITHHELD, **options}, proof=True, audit=optima if len(optima) <= MOST_AUDITED else None)


def tight_memory(question, seed):
    """Too little for a tree on all items, so that the root is reduced by rows as a large one is."""
    needed = 700 * len(question) + 80 * np.count_nonzero(question.profits - np.diag(question.profits.diagonal()))
    return Job(question, {"memory": max(1e-9 * needed * [0.2, 0.5, 0.8][seed % 3], 1e-6), "effort": seed % 2})


@pytest.mark.parametrize("kind", KINDS)
def test_draws_match_enumeration(kind):
    statuses, branched = collections.Counter(), 0
    for first in range(0, len(SEEDS), SEEDS_AT_ONCE):
        drawn = {seed: kind(seed) for seed in SEEDS[first:first + SEEDS_AT_ONCE]}
        results = check_jobs([audited(question) for question in drawn.values()], ("optimal", "infeasible"))
        statuses.update(result["status"] for result in results)
        branched += sum(result["work"]["nodes"] > 1 for result in results)
        others = [[Job(question, proof=True), audited(question, gap=[0.02, 0.3][seed // 3 % 2]),
                   tight_memory(question, seed // 3)][seed % 3] for seed, question in drawn.items()]
        results = check_jobs(others, ("optimal", "infeasible", "within_gap", "memory_limit"))
        statuses.update(result["status"] for result in results)
    print(dict(statuses), f"{branched} of {len(SEEDS)} branched")
    assert branched > 0.1 * len(SEEDS) and statuses["within_gap"] and statuses["memory_limit"]
    assert bool(statuses["infeasible"]) == (kind is questions.constrained)


@pytest.mark.parametrize("processes", [2, 3])
def test_draws_match_enumeration_in_parallel(processes):
    seeds = range(100000 * processes, 100000 * processes + max(len(SEEDS) // 20, 10))
    drawn = [kind(seed) for seed in seeds for kind in KINDS]
    drawn += [questions.uniform(items, 1, -9, 20, share=0.8, seed=processes) for items in (1, 2)]
    check_jobs([audited(question) for question in drawn], ("optimal", "infeasible"), processes)
    check_jobs([tight_memory(question, k // 3) for k, question in enumerate(drawn)],
               ("optimal", "infeasible", "memory_limit"), processes)


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_without_time_claims_nothing_false(kind):
    jobs = [Job(kind(seed), {"time_limit": 0}, proof=True) for seed in SEEDS[:len(SEEDS) // 5]]
    check_jobs(jobs, ("optimal", "infeasible", "time_limit"))


def test_the_checking_mode_notices_a_cut():
    """Presolve drops the item that earns nothing, and the mode has been told only of the optimum that has it."""
    question = questions.Question("tie", np.diag([5.0, 0, 4, 3]), np.array([2.0, 1, 4, 4]), 7)
    told, misled = run_jobs([Job(question, WITHHELD, audit=rows) for rows in (question.answer[1], [[1, 1, 1, 0]])])
    assert told["objective"] == 9 and misled == {"error": "audit: presolve cut off every optimal selection"}


def optimum_by_highs(question):
    """With a variable for each pair, held below both its items or above their sum less 1."""
    n, pairs = len(question), [pair for pair in question.terms if pair[0] != pair[1]]
    gains = [question.terms.get((i, i), 0) for i in range(n)] + [question.terms[pair] for pair in pairs]
    rows = [(dict(enumerate(question.weights)), 0, question.capacity)]
    rows.append((dict.fromkeys(range(n), 1), *(question.count or (0, n))))
    rows += [({i: 1}, 1, 1) for i in question.include] + [({i: 1}, 0, 0) for i in question.exclude]
    rows += [({i: 1, j: 1}, 0, 1) for i, j in question.conflicts]
    for k, (i, j) in enumerate(pairs, n):
        rows += [({i: 1, k: -1}, 0, 1), ({j: 1, k: -1}, 0, 1)] if gains[k] > 0 else [({i: 1, j: 1, k: -1}, -1, 1)]
    matrix = scipy.sparse.lil_matrix((len(rows), len(gains)))
    for place, (entries, _, _) in enumerate(rows):
        matrix[place, list(entries)] = list(entries.values())
    found = scipy.optimize.milp(
        -np.array(gains, float), integrality=np.arange(len(gains)) < n, bounds=scipy.optimize.Bounds(0, 1),
        constraints=scipy.optimize.LinearConstraint(matrix.tocsr(), *zip(*(row[1:] for row in rows))),
        options={"mip_rel_gap": 0})
    assert found.status in (0, 2), found.message
    return question.earned(set(np.flatnonzero(found.x[:n] > 0.5))) if found.status == 0 else None


def medium(seed):
    random = np.random.default_rng([seed, 30])
    items = int(random.integers(30, 61))
    question = questions.uniform(items, random.choice([2, 4, 7]) / items, int(random.choice([1, -30, -100])),
                                 share=random.uniform(0.1, 0.8), seed=seed)
    return questions.with_constraints(question, random) if seed % 2 else question


def test_a_sample_matches_highs():
    drawn = [medium(seed) for seed in SEEDS[:max(len(SEEDS) // 20, 24)]]
    jobs = [Job(question, options, proof=True) for question in drawn for options in ({}, WITHHELD)]
    results = run_jobs(jobs)
    for k, question in enumerate(drawn):
        optimum = optimum_by_highs(question)
        for job, result in zip(jobs[2 * k:2 * k + 2], results[2 * k:2 * k + 2]):
            check_answer(job, result, optimum)
            assert result["status"] in ("optimal", "infeasible"), question.name


def test_sparse_nodes_and_roots_keep_an_optimum_that_is_barely_better_than_the_start(tmp_path):
    """The margin is then as narrow as it can be, for the fixings, the implications and the reduction by rows."""
    drawn = [questions.uniform(60, [0.02, 0.04, 0.07][seed % 3], share=[0.2, 0.5][seed % 2], seed=seed)
             for seed in range(120)]
    proved = run_jobs([Job(question, proof=True) for question in drawn])
    run_jobs([Job(question.but(exclude=(max(result["chosen"], key=question.weights.__getitem__),)),
                  {"selection": tmp_path / str(k)}) for k, (question, result) in enumerate(zip(drawn, proved))])
    jobs, optima = [], []
    for k, (question, result) in enumerate(zip(drawn, proved)):
        options = {**WITHHELD, "start": tmp_path / str(k)}
        jobs += [Job(question, options, proof=True), Job(question, {**tight_memory(question, 2).options, **options})]
        optima += [question.earned(set(result["chosen"]))] * 2
        check_verdict(result)
    results = run_jobs(jobs)
    for job, result, optimum in zip(jobs, results, optima):
        check_answer(job, result, optimum)
    assert sum(result["status"] == "optimal" for result in results[1::2]) > len(drawn) / 4


def test_a_root_that_is_reduced_by_rows_keeps_the_optimum_beside_the_runner_up(tmp_path):
    jobs = []
    for seed in range(300):
        question = questions.uniform(8, 0.2, seed=seed)
        question = question.but(profits=question.profits + np.diag(question.weights))
        (tmp_path / str(seed)).write_text("".join(f"{item}\n" for item in question.runner_up()))
        jobs.append(Job(question, {**tight_memory(question, 2).options, "start": tmp_path / str(seed)}))
    results = check_jobs(jobs, ("optimal", "memory_limit"))
    assert sum(result["status"] == "optimal" for result in results) > len(jobs) / 4


def test_a_singular_matrix_is_not_taken_for_a_bound():
    """In these, the diagonal's rise was lost in single precision, and the last pivot was rounding alone."""
    check_jobs([audited(questions.treacherous(6100)), audited(questions.constrained(304))], ("optimal",))


def test_no_loss_is_forbidden_where_an_included_item_cannot_be_chosen():
    question = questions.Question("heavy", np.diag([-1e30, 1 / 3, 1]), np.array([1.0, 1, 3]), 2, include=(2,))
    check_jobs([audited(question), audited(question.but(include=(1,), exclude=(1,)))], ("infeasible",))


@pytest.mark.parametrize("kernels", ["avx512", "avx2", "plain"])
def test_larger_nodes_keep_the_optimum_with_each_kernel(tmp_path, kernels):
    """These reach the product inequalities and the caps. With profits this wide, only one selection is optimal."""
    wide = 10 ** 6
    drawn = [questions.uniform(50, 1, -wide, wide, seed=1), questions.uniform(64, 0.4, -wide, wide, seed=2),
             questions.uniform(44, 1, 1, wide, share=1, seed=3).but(count=(14, 14), minimize=True),
             questions.uniform(150, 0.1, 1, wide, share=0.03, seed=4), questions.uniform(120, 0.5, 1, wide, seed=5),
             questions.uniform(45, 1, -wide, wide, seed=6).but(conflicts=tuple((i, i + 7) for i in range(20)))]
    searched = run_jobs([Job(question, proof=True) for question in drawn], SQK_KERNELS=kernels)
    # A start that is nearly the best makes the bounds cut close to the optimum.
    lesser = run_jobs([Job(question.but(exclude=result["chosen"][:1]), {"selection": tmp_path / str(k)})
                       for k, (question, result) in enumerate(zip(drawn, searched))], SQK_KERNELS=kernels)
    assert all(one["objective"] != other["objective"] for one, other in zip(searched, lesser))
    jobs = [Job(question, {**WITHHELD, "start": tmp_path / str(k)}, proof=True,
                audit=[np.isin(range(len(question)), result["chosen"])])
            for k, (question, result) in enumerate(zip(drawn, searched))]
    for job, first, second in zip(jobs, searched, run_jobs(jobs, SQK_KERNELS=kernels)):
        for result in first, second:
            check_answer(job, result, job.question.earned(set(first["chosen"])))
            assert result["status"] == "optimal", (job.question.name, result["work"])
