"""`verify` on honest and damaged proofs, beside a checker in exact arithmetic that was written from the manual."""
import collections
import copy
import itertools
import json
import math
import os
import random

import numpy as np
import pytest

import questions
from batch import Job, run_jobs
from proofs import (COMPONENTS, COUNT_LIMIT, ENUMERATION, GOING_ON, IN, LINEAR, ON_COUNT, ON_ITEM, OUT, PRESOLVE,
                    SEMIDEFINITE, Checker, Fault, Node, Proof, Reader, encode, renumbered)
from support import refusal, run, run_json
from test_optimize_draws import KINDS, audited
from test_results import claiming, fault, forge

SEEDS = range(*map(int, os.environ.get("SQK_PROOF_DRAWS", "0:40").split(":")))
TRIES = len(SEEDS) // 2

Specimen = collections.namedtuple("Specimen", "question result proof checker")


def prove(folder, jobs):
    for k, job in enumerate(jobs):
        job.proof = folder / f"{k}.h5"
    specimens = []
    for job, result in zip(jobs, run_jobs(jobs)):
        proof = Proof(job.proof)
        try:
            specimens.append(Specimen(job.question, result, proof, Checker(job.question, proof)))
        except Fault as error:
            pytest.fail(f"{job.question.name}: the proof does not hold in exact arithmetic: {error}")
    return specimens


@pytest.fixture(scope="module")
def specimens(tmp_path_factory):
    drawn = [kind(seed) for seed in SEEDS for kind in KINDS]
    drawn += [questions.uniform(17, 0.12, seed=seed) for seed in range(10)]
    drawn += [questions.uniform(16, 0.7, share=0.15, seed=seed) for seed in range(3)]
    return prove(tmp_path_factory.mktemp("proofs"), [audited(question) for question in drawn])


def test_the_manual_is_enough_to_check_and_write_proofs(specimens):
    kinds = set()
    for question, result, _, checker in specimens:
        assert checker.status == result["status"] == result["verdict"]["status"], question.name
        for node, start, end, step, _ in checker.visits:
            assert encode(step) == node.data[start:end]
            kinds.add(step["kind"])
    assert kinds >= set(range(PRESOLVE, GOING_ON))


def test_products_hold_in_exact_arithmetic(tmp_path):
    """The run is stopped early, since exact elimination on so many items is slow."""
    question = questions.uniform(42, 1, 1, 3, share=1)
    # A maximum cut, whose relaxation leaves every item half in.
    question = question.but(profits=np.diag(question.profits.sum(1)) - question.profits)
    specimen, = prove(tmp_path, [Job(question, stop_at_nodes=1)])
    assert specimen.result["verdict"]["holds"]
    assert any(step.get("products") for *_, step, _ in specimen.checker.visits)


# ---- Damage to one step. Each function changes a copy of the step, and returns False if it cannot. ----

def change(key, how, among=lambda entry: True):
    def damage(step, piece, dice):
        places = [k for k, entry in enumerate(step[key]) if among(entry)]
        if not places:
            return False
        place = dice.choice(places)
        step[key][place] = how(step[key][place], dice)
    return damage


def scaled(number, dice):
    return float(number * dice.choice([0, 0.5, 0.99, 1.01, 2]))


def fix_another(fate):
    return change("map", lambda old, dice: fate, lambda old: old != fate)


def merge_two(step, piece, dice):
    free = sorted(set(step["map"]) - {IN, OUT})
    if len(free) < 2:
        return False
    kept, lost = dice.sample(free, 2)
    step["map"] = [kept if fate == lost else fate for fate in step["map"]]


def add_a_twin(alike):
    def damage(step, piece, dice):
        item = step["item"]
        others = [i for i in range(len(piece.own)) if i not in (item, *step["twins"])
                  and all(getattr(piece, row)[i] == getattr(piece, row)[item] for row in alike)]
        return bool(others) and step["twins"].append(dice.choice(others))
    return damage


def add_a_product(z):
    def damage(step, piece, dice):
        if len(piece.own) < 2:
            return False
        low, high = sorted(dice.sample(range(len(piece.own)), 2))
        step["products"].append([2 * high + dice.randrange(2), 2 * low + dice.randrange(2), z])
    return damage


def become(**other):
    return lambda step, piece, dice: (step.clear(), step.update(other))


def set_price(place, value):
    return lambda step, piece, dice: step["prices"].__setitem__(place, value)


def presolve(fate, tempting):
    """In place of the step, for an item that meets a part of a rule."""
    def damage(step, piece, dice):
        items = [i for i, entry in enumerate(zip(piece.gains(max), piece.gains(min), piece.weights))
                 if tempting(*entry, piece)]
        if not items:
            return False
        chosen = dice.choice(items)
        step.clear()
        step.update(kind=PRESOLVE, map=renumbered([fate if i == chosen else i for i in range(len(piece.own))]))
    return damage


def is_free(weight, piece):
    return weight == 0 or sum(piece.weights) <= piece.capacity


def pick_another_item(step, piece, dice):
    step["item"] = dice.randrange(len(piece.own))


# The kind of step or None for any, the damage, and words of the refusal where the step itself is then wrong.
STEP_DAMAGES = {
    "presolve drops": (PRESOLVE, fix_another(OUT), "presolve drops"),
    "presolve takes": (PRESOLVE, fix_another(IN), "presolve takes"),
    "a loser that the count needs": (None, presolve(OUT, lambda best, worst, weight, piece: best <= 0), "drops"),
    "a winner that is in the way": (None, presolve(IN, lambda best, worst, weight, piece: worst >= 0), "takes"),
    "a free item that may lose": (None, presolve(IN, lambda best, worst, *rest: is_free(*rest)), "takes"),
    "a free winner": (None, presolve(IN, lambda best, worst, *rest: worst >= 0 and is_free(*rest)), "takes"),
    "a winner with no room in the count": (
        None, presolve(IN, lambda best, worst, weight, piece: worst >= 0 and is_free(weight, piece)
                       and piece.most < sum(piece.counts)), "takes"),
    "presolve merges": (PRESOLVE, merge_two, "damaged"),
    "another pivot": (COUNT_LIMIT, pick_another_item, ""),
    "another price": (LINEAR, change("prices", scaled, bool), "does not justify"),
    "a negative price": (LINEAR, set_price(0, -1e-9), "out of range"),
    "a price on the count": (LINEAR, set_price(1, -1e3), "does not justify"),
    "a price that is no number": (LINEAR, set_price(1, math.nan), "out of range"),
    "another share": (LINEAR, change("shares", lambda old, dice: dice.randrange(3)), "linear bound does not justify"),
    "a negative share": (LINEAR, change("shares", lambda old, dice: -1e-9), "out of range"),
    "too large a share": (LINEAR, change("shares", lambda old, dice: 1e17), "out of range"),
    "another cap": (LINEAR, change("caps", scaled, bool), "does not justify"),
    "a negative cap": (LINEAR, change("caps", lambda old, dice: -1e-9), "out of range"),
    "a split drops": (LINEAR, fix_another(OUT), "linear bound does not justify"),
    "a split takes": (LINEAR, fix_another(IN), "linear bound does not justify"),
    "a split merges": (LINEAR, merge_two, "does not justify a merge"),
    "another band": (SEMIDEFINITE, change("prices", scaled, bool), "semidefinite bound"),
    "a negative band on weight": (SEMIDEFINITE, set_price(0, -1e-30), "wrong sign"),
    "a negative band on the count": (SEMIDEFINITE, set_price(1, -1e-30), "wrong sign"),
    "a price on a loose count": (SEMIDEFINITE, set_price(2, 1e-30), "wrong sign"),
    "an infinite band": (SEMIDEFINITE, set_price(0, math.inf), "semidefinite bound"),
    "another diagonal": (SEMIDEFINITE, change("diagonal", scaled), "semidefinite bound"),
    "another product": (SEMIDEFINITE, add_a_product(30.0), "semidefinite bound"),
    "a negative product": (SEMIDEFINITE, add_a_product(-1e-30), "wrong sign"),
    "a relaxation drops": (SEMIDEFINITE, fix_another(OUT), "semidefinite bound does not justify a fixing"),
    "a relaxation takes": (SEMIDEFINITE, fix_another(IN), "semidefinite bound does not justify a fixing"),
    "a relaxation merges": (SEMIDEFINITE, merge_two, "damaged"),
    "a negative price on components": (COMPONENTS, set_price(0, -1.0), "out of range"),
    "any twin": (ON_ITEM, add_a_twin([]), "twins"),
    "a twin with other pairs": (ON_ITEM, add_a_twin(["own", "weights", "counts"]), "twins"),
    "another item": (ON_ITEM, pick_another_item, "twins"),
    "another cut": (ON_COUNT, lambda step, piece, dice: step.update(cut=step["cut"] + 1), ""),
    "going on for a branching": (ON_COUNT, become(kind=GOING_ON), ""),
    "a step of no kind": (ENUMERATION, become(kind=10), "damaged"),
}


def with_step(specimen, visit, step):
    node, start, end, *_ = visit
    proof = specimen.proof.copy()
    next(n for n in proof.nodes if n.id == node.id).data = node.data[:start] + encode(step) + node.data[end:]
    return proof


def is_wrong(specimen, visit, step):
    """Whether the step fails on its own, whatever follows it."""
    checker, piece = copy.copy(specimen.checker), visit[4]
    checker.near_misses = []
    try:
        checker.take(Reader(encode(step)).step(piece), piece)
    except Fault:
        return True
    return False


def damaged_steps(specimens, kind, damage, dice):
    """Each with whether the refusal must be for this very step."""
    visits = [(s, visit) for s in specimens for visit in s.checker.visits if kind in (None, visit[3]["kind"])
              and len(s.checker.visits) < 60]
    for specimen, visit in dice.sample(visits, len(visits)):
        step = copy.deepcopy(visit[3])
        if damage(step, visit[4], dice) is not False and step != visit[3]:
            wrong = is_wrong(specimen, visit, step)
            if wrong or kind:
                yield specimen.question, with_step(specimen, visit, step), wrong


def nearest_misses(specimens, kind):
    """The fixings that come closest to being justified."""
    misses = [(specimen, *miss) for specimen in specimens for miss in specimen.checker.near_misses
              if miss[1][3]["kind"] == kind]
    for specimen, _, visit, item, fate in sorted(misses, key=lambda miss: -miss[1]):
        step = {**visit[3], "map": [fate if i == item else old for i, old in enumerate(visit[3]["map"])]}
        if is_wrong(specimen, visit, step):
            yield specimen.question, with_step(specimen, visit, step), True


# ---- Damage to the whole. Each function changes a copy of the proof. ----

def lose_a_node(proof, dice):
    proof.nodes.remove(dice.choice(proof.nodes))


def lose_a_child(proof, dice):
    dice.choice([node for node in proof.nodes if node.children[0]]).children[dice.randrange(2)] = 0


def swap_children(proof, dice):
    dice.choice([node for node in proof.nodes if node.children[0]]).children.reverse()


def make_a_cycle(proof, dice):
    node = dice.choice([node for node in proof.nodes if node.children[0]])
    node.children[dice.randrange(2)] = dice.choice([1, node.id])


def repeat_a_node(proof, dice):
    proof.nodes.append(dice.choice(proof.nodes))


def cut_off(proof, dice):
    node = dice.choice(proof.nodes)
    node.data = node.data[:dice.randrange(len(node.data) + 1)]


def scramble(proof, dice):
    node = dice.choice(proof.nodes)
    place, length = dice.randrange(len(node.data) + 1), dice.choice([1, 1, 2, 8, 100])
    node.data = node.data[:place] + dice.randbytes(length) + node.data[place + length:]


def setting(name, *changes):
    return lambda proof, dice: setattr(proof, name, dice.choice(changes)(getattr(proof, name)))


# The damage, and words that some refusal of it must have.
PROOF_DAMAGES = {
    "a missing node": (lose_a_node, "a node is missing"),
    "a missing child": (lose_a_child, "a node is missing"),
    "swapped children": (swap_children, ""),
    "a cycle": (make_a_cycle, "do not form a tree"),
    "a node twice": (repeat_a_node, "same id"),
    "cut-off steps": (cut_off, "damaged"),
    "random bytes": (scramble, "damaged"),
    "a lower threshold": (setting("threshold", lambda old: old - 1, lambda old: old - abs(old) // 8), ""),
    "no threshold": (setting("threshold", lambda _: math.nan, lambda _: math.inf, lambda old: old / 2 + 0.25), "valid"),
    "another step": (setting("step", lambda old: old / 2, lambda old: old * 0.999, lambda old: old * 3), ""),
    "a tiny step": (setting("step", lambda old: old * 1e-30), "too small"),
    "no step": (setting("step", lambda _: 0, lambda old: -old, lambda _: math.nan, lambda _: math.inf), "valid"),
    "forbidding any loss": (setting("forbidding", lambda _: 5e-324), "forbids a loss"),
    "no forbidding": (setting("forbidding", lambda _: 0, lambda _: -1, lambda _: math.nan), "valid"),
    "everything chosen": (setting("selection", lambda old: old if old is None else np.ones_like(old)), "heavier"),
}


def damaged_proofs(specimens, damage, dice):
    branched = [s for s in specimens if len(s.proof.nodes) > 1 and len(s.checker.visits) < 60]
    while True:
        specimen = dice.choice(branched)
        proof = specimen.proof.copy()
        damage(proof, dice)
        yield specimen.question, proof, False


def verify_all(folder, cases, processes=1):
    jobs = [Job(question, verify=proof.write(folder / f"{k}.h5")) for k, (question, proof) in enumerate(cases)]
    return [result["verdict"] for result in run_jobs(jobs, processes)]


@pytest.mark.parametrize("processes, tries", [(1, TRIES), (3, 2)])
def test_damage_is_refused_unless_the_proof_still_holds(specimens, tmp_path, processes, tries):
    dice = random.Random(processes)
    sources = {name: (damaged_steps(specimens, kind, damage, dice), words)
               for name, (kind, damage, words) in STEP_DAMAGES.items()}
    sources |= {name: (damaged_proofs(specimens, damage, dice), words)
                for name, (damage, words) in PROOF_DAMAGES.items()}
    sources |= {f"nearly a fixing {kind}": (nearest_misses(specimens, kind), "does not justify")
                for kind in (LINEAR, SEMIDEFINITE)}
    cases = [(name, *case) for name, (source, _) in sources.items() for case in itertools.islice(source, tries)]
    faults = collections.defaultdict(list)
    verdicts = verify_all(tmp_path, [case[1:3] for case in cases], processes)
    for (name, question, proof, wrong), verdict in zip(cases, verdicts):
        faults[name].append(verdict["fault"] or "")
        assert not wrong or (not verdict["holds"] and sources[name][1] in verdict["fault"]), (name, question.name)
        if verdict["holds"]:
            try:
                assert Checker(question, proof).status == verdict["status"]
            except Fault as error:
                pytest.fail(f"{name}, in {question.name}: accepted in spite of this: {error}")
    print(f"{sum(not verdict['holds'] for verdict in verdicts)} of {len(cases)} refused; no case of",
          set(sources) - set(faults))
    if processes == 1:
        assert len(faults) >= len(sources) - 3
        assert all(any(words in text for text in faults[name]) for name, (_, words) in PROOF_DAMAGES.items())


def false_claims(specimen):
    """Each says that the optimum is not reached: by the honest tree, by each kind of leaf at the root, and by none."""
    proof = specimen.proof.copy()
    proof.selection, proof.threshold = None, math.ceil(specimen.checker.rival / specimen.checker.unit)
    yield proof
    for step in {"kind": ENUMERATION}, {"kind": COMPONENTS, "prices": [0.5]}, {"kind": GOING_ON}:
        proof = proof.copy()
        proof.nodes = [node for node in proof.nodes if node.id == 1]
        for node in proof.nodes:
            node.data = encode(step)
        yield proof


@pytest.mark.parametrize("processes, stride", [(1, 1), (2, 8)])
def test_a_false_claim_is_refused(specimens, tmp_path, processes, stride):
    feasible = [specimen for specimen in specimens[::stride] if specimen.checker.rival is not None]
    cases = [(specimen.question, proof) for specimen in feasible for proof in false_claims(specimen)]
    for (question, _), verdict in zip(cases, verify_all(tmp_path, cases, processes)):
        assert not verdict["holds"], question.name


def test_a_lesser_selection_is_not_called_optimal(tmp_path):
    """On rounded profits the two selections have the same whole value, and only the true numbers tell them apart."""
    question = questions.Question("close", np.diag([1e20, 1 / 3, 1 / 7]), np.array([1.0, 2, 2]), 3)
    specimen, = prove(tmp_path, [Job(question, {"gap": 0})])
    assert specimen.result["chosen"] == [0, 1] and not specimen.checker.exact
    specimen.proof.selection = np.uint8([1, 0, 1])
    assert not verify_all(tmp_path, [(question, specimen.proof)])[0]["holds"]


def test_forbidding_every_loss_does_not_make_a_question_infeasible(tmp_path):
    question = questions.Question("losses", np.diag([-3.0, -4]), np.ones(2), 2, count=(1, 1))
    proof = prove(tmp_path, [Job(question)])[0].proof
    proof.selection, proof.forbidding, proof.threshold = None, 1, 0
    proof.nodes = [Node(1, [0, 0], encode({"kind": PRESOLVE, "map": [OUT, OUT]}))]
    assert "forbids a loss" in verify_all(tmp_path, [(question, proof)])[0]["fault"]


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proved")
    question = questions.signed(30).but(count=(5, 9), include=(3,), exclude=(4,), conflicts=((0, 1), (5, 9)))
    summary = run_json("optimize", *question.words(folder), "--proof", folder / "proof.h5")
    return question, folder / "proof.h5", summary


def test_the_verdict_on_a_proof(proved, tmp_path):
    question, proof, summary = proved
    instance, *constraints = question.words(tmp_path)
    best = summary["objective"]
    assert run_json("verify", instance, proof, *constraints, processes=2) == {
        "holds": True, "fault": None, "method": "tree", "status": "optimal", "upper_bound": best, "checked_bound": best,
        "bound": best, "profit": best, "objective": best, "weight": summary["weight"]}
    assert run("verify", instance, proof, *constraints).stdout.startswith("the result holds\nstatus       optimal\n")
    assert "another instance or capacity" in fault(instance, proof, *constraints, "--capacity", question.capacity + 1)


def test_another_question_is_refused(proved):
    question, proof, summary = proved
    chosen = [item for item in summary["chosen"] if item != 3]
    other = min(set(range(5, 30)) - set(chosen))
    richer = question.profits.copy()
    richer[other, other] += 1
    others = {"another instance": question.but(profits=richer), "capacity": question.but(capacity=1000),
              "too many or too few": question.but(count=(1, 2)), "an excluded": question.but(exclude=chosen[:1]),
              "lacks an included": question.but(include=(other,)), "in conflict": question.but(conflicts=[chosen[:2]])}
    looser = [question.but(count=()), question.but(include=()), question.but(minimize=True)]
    results = run_jobs([Job(other, verify=proof) for other in [*others.values(), *looser]])
    assert not any(result["verdict"]["holds"] for result in results)
    assert all(words in result["verdict"]["fault"] for words, result in zip(others, results))


def test_a_summary_may_claim_no_more_than_the_proof(tmp_path):
    question, honest = questions.signed(300), tmp_path / "honest.h5"
    summary, = run_jobs([Job(question, proof=honest, stop_at_nodes=1)])
    assert summary["status"] == "interrupted" and summary["verdict"]["status"] == "bounded"
    claims = [({"status": "optimal"}, "does not prove"), ({"status": "OPTIMAL"}, "does not prove"),
              ({"gap": 0}, "does not prove"), ({"proved_optimal": True}, "does not prove"),
              ({"status": "infeasible"}, "no selection"), ({"bound": summary["bound"] - 1}, "bound"),
              ({"objective": summary["objective"] + 1}, "objective"), ({"weight": summary["weight"] - 1}, "weight"),
              ({"selected": 1}, "items"), ({"chosen": summary["chosen"][1:]}, "items"),
              ({"chosen": [item + 1 for item in summary["chosen"]]}, "items"), ({"gap": summary["gap"] / 2}, "gap")]
    jobs = [Job(question, verify=forge(honest, tmp_path, {"summary": claiming(**claim)}).rename(tmp_path / f"{k}.h5"))
            for k, (claim, _) in enumerate(claims)]
    for (claim, words), result in zip(claims, run_jobs(jobs)):
        assert words in (result["verdict"]["fault"] or ""), json.dumps(claim)


@pytest.mark.parametrize("changes", [
    {"proof/steps": lambda old: old[:-1]}, {"proof/nodes": lambda old: old * [1, 1, 1, -1]}, {"proof/steps": None},
    {"proof/nodes": lambda old: old[:, :3]}, {"proof/threshold": None}, {"proof/step": lambda _: "one"}])
def test_a_malformed_file_is_bad_input(proved, tmp_path, changes):
    instance, *constraints = proved[0].words(tmp_path)
    assert "forged.h5" in refusal("verify", instance, forge(proved[1], tmp_path, changes), *constraints)
