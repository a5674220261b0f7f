"""On restricted instances, the extracted checker agrees with ours and with brute force."""

import json
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certsched import InfeasibleError, InputError, Machine, Slot, read_instance, schedule
from certsched.api.result import certify
from certsched.checker.verify import verify_schedule
from certsched.formats.native.certificate_writer import certificate_document
from certsched.model.certificate import Infeasibility
from certsched.model.numbers import ZERO
from tests.support import proofs
from tests.support.forger import edited, made_up, optimum_of, past_the_optimum
from tests.support.forging import TINY, eased
from tests.support.oracle import is_feasible, optimal_slots
from tests.support.resource_cases import RESOURCE_CASES
from tests.support.second_checker import (
    NO_BOUND,
    agreed_on_proof,
    needs_certcheck,
    one_line,
    passes_proof,
    shows,
)
from tests.support.strategies import seeded_tiny, tiny_restricted

pytestmark = needs_certcheck
CHANCES = st.integers(0, 2**32).map(Random)
OBJECTIVES = ("makespan", "weighted")


def passes_schedule(ask, instance, slots):
    return shows(ask, instance, certify(instance, "makespan", slots, NO_BOUND), "schedule")


def moved(instance, slots, chance):
    """One row starts or ends elsewhere, often just where another does, or names another place."""
    k, platform = chance.randrange(len(slots)), instance.platform
    slot, other = slots[k], chance.choice(slots)
    time = chance.choice([other.start, other.end, slot.start + 1, ZERO])
    time += chance.choice([0, 0, 0, TINY, -TINY])
    new = chance.choice(
        [
            replace(slot, start=time, end=time + slot.end - slot.start),
            replace(slot, end=max(time, ZERO)),
            replace(slot, machine=chance.choice(list(platform.node_cores))),
            replace(slot, machine=chance.choice(platform.machines).id),
        ]
    )
    return [*slots[:k], new, *slots[k + 1 :]]


@pytest.mark.parametrize("name", RESOURCE_CASES)
def test_they_agree_on_each_small_proof_and_on_its_twin_that_asks_too_much(ask, name):
    instance, proof, broken, objective = RESOURCE_CASES[name]
    assert passes_proof(ask, instance, proof, objective) == (not broken)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_honest_certificate_is_accepted(ask, objective):
    said = set()
    for instance in seeded_tiny(30, seed=len(objective)):
        try:
            certificate = schedule(instance, objective=objective).certificate
        except InfeasibleError as error:
            certificate = error.certificate
        line = ask(one_line(instance), json.dumps(certificate_document(certificate)))
        assert line.startswith("verified"), (line, one_line(instance))
        said.add("has no schedule" in line)
    assert said == {False, True}


@settings(max_examples=150)
@given(tiny_restricted(), CHANCES)
def test_a_schedule_passes_just_if_it_is_feasible(ask, instance, chance):
    slots = optimal_slots(instance, chance.choice(OBJECTIVES))
    if slots is None:
        node = instance.platform.nodes[0].id
        slots = [Slot(task.id, node, 4 * k, 4 * k + 4) for k, task in enumerate(instance.tasks)]
    base = slots
    for _ in range(20):
        feasible = is_feasible(instance, slots)
        assert (verify_schedule(instance, slots, backend="exact").violations == ()) == feasible
        assert passes_schedule(ask, instance, slots) == feasible, slots
        if feasible or chance.random() < 0.3:
            base = slots
        slots = moved(instance, base, chance)


@settings(max_examples=60)
@given(tiny_restricted(), CHANCES)
def test_a_made_up_proof_passes_and_what_spoils_it_for_ours_does_so_here(ask, instance, chance):
    objective = None if optimum_of(instance, "makespan") is None else chance.choice(OBJECTIVES)
    if not (proof := made_up(instance, objective, chance)):
        return
    assert agreed_on_proof(ask, instance, proof, objective)
    if objective:
        false = past_the_optimum(instance, objective, proof)
        assert not agreed_on_proof(ask, instance, false, objective)
    for _ in range(8):
        agreed_on_proof(ask, instance, edited(instance, proof, chance), objective)
        agreed_on_proof(ask, eased(instance, chance), proof, objective)


@pytest.mark.parametrize("resource", [None, "cores"])
def test_without_restrictions_a_resource_still_counts_by_node(ask, resource):
    """Two tasks on one core of two exceed that machine's time, but not the node's cores."""
    on_one_core = {"n/0": 2}
    instance = proofs.problem(dict.fromkeys("ab", on_one_core), machines=[Machine("n", cores=2)])
    packed = proofs.proof([["n/0"], ["n/1"]], 3, proofs.use(resource, "ab", 1, 0))
    assert agreed_on_proof(ask, instance, packed, "makespan") == (resource is None)


EXAMPLE = {
    "format": "certsched-instance/3",
    "tasks": [
        {"id": "a", "size": 2, "label": "first", "needs": {"cores": 2, "memory": 6}, "release": 1},
        {"id": "b", "size": 3, "needs": {"seat": 1}, "keeps": {"memory": 2}, "deadline": 6},
    ],
    "edges": [{"from": "a", "to": "b"}],
    "holds": [{"resource": "memory", "amount": 3, "from": "a", "until": ["b"]}],
    "together": [["a", "b"]],
    "machines": [{"id": "n", "speed": 1, "cores": 2, "resources": {"memory": 11}}],
    "pools": {"seat": 1},
}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"label": "first"', '"label": null', "verified"),
        ('"memory": 11', '"memory": "inf"', "verified"),
        ('"deadline": 6', '"deadline": "inf"', "verified"),
        ('"keeps": {"memory": 2}', '"keeps": null', "verified"),
        ('"until": ["b"]', '"until": ["b", "b", "a"]', "verified"),
        ("instance/3", "instance/1", "verified"),
        ('"memory": 11', '"memory": 10.9', "not shown: schedule"),
        ('"deadline": 6', '"deadline": 5.9', "not shown: schedule"),
        ('"release": 1', '"release": 1.1', "not shown: schedule"),
        ('"keeps": {', '"keeps": {"seat": 0.1, ', "not shown: schedule"),
        ('"label"', '"labels"', 'unknown key "labels"'),
        ('"until"', '"to"', 'unknown key "to"'),
        ('"label": "first"', '"label": ""', "an id must be"),
        ('"release": 1', '"release": null', "expected a number"),
        ('"release": 1', '"release": "inf"', "not a finite number"),
        ('"amount": 3', '"amount": -3', "must not be negative"),
        ('"cores": 2, "memory"', '"cores": 1.5, "memory"', "cores must be whole"),
        ('"cores": 2, "memory"', '"cores": 3, "memory"', 'no machine has all that task "a" needs'),
        ('"pools": {"seat": 1}', '"pools": {"seat": 0}', 'no machine has all that task "b" needs'),
        ('"keeps": {"memory"', '"keeps": {"cores"', "not kept"),
        ('"resource": "memory"', '"resource": "cores"', "not held"),
        ('"resource": "memory"', '"resource": "disk"', 'no machine and no pool has "disk"'),
        ('"needs": {"seat": 1}', '"needs": {"seats": 0}', 'no machine and no pool has "seats"'),
        ('"pools": {', '"pools": {"memory": 1, ', "both a pool and a machine's resource"),
        ('"pools": {', '"pools": {"cores": 1, ', "a key of a machine itself"),
        ('"pools": {', '"pools": {"": 1, ', "must not be empty"),
        ('[["a", "b"]]', '[["a", "c"]]', 'unknown task "c"'),
        ('[["a", "b"]]', '["ab"]', "expected a list"),
        ('"size": 3', '"size": 3, "times": {"n/1": 3}', "must be alike"),
        (
            '"pools"',
            '"links": {"pairs": [{"from": "n", "to": "n/0", "speed": 1}]}, "pools"',
            "alike",
        ),
    ],
)
def test_both_read_the_new_keys_alike(ask, tmp_path, old, new, said):
    path, text = tmp_path / "instance.json", json.dumps(EXAMPLE)
    path.write_text(text)
    slots = [Slot("a", "n", 1, 3), Slot("b", "n/1", 3, 6)]
    certificate = certify(read_instance(path), "makespan", slots, NO_BOUND)
    assert text.count(old) == 1
    path.write_text(text.replace(old, new))
    line = ask(path.read_text(), json.dumps(certificate_document(certificate)))
    assert said in line
    try:
        faults = verify_schedule(read_instance(path), slots, backend="exact").violations
    except InputError:
        assert line.startswith("invalid-input")
    else:
        assert line.startswith("rejected" if faults else "verified")


@pytest.mark.parametrize(
    "change",
    [
        {"infeasible": False},
        {"infeasible": 1},
        {"format": "certsched-certificate/2"},
        {"makespan": 0},
    ],
)
def test_a_certificate_of_infeasibility_has_just_one_shape(ask, change):
    cases = RESOURCE_CASES.values()
    instance, proof, *_ = next(each for each in cases if not (each.objective or each.broken))
    document = certificate_document(Infeasibility(instance_digest="any", proof=proof))
    assert (
        ask(one_line(instance), json.dumps(document)) == "verified: The instance has no schedule."
    )
    assert ask(one_line(instance), json.dumps(document | change)).startswith("invalid-input")
