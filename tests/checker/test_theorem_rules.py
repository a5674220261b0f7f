"""The inequalities of the theory, on runs that GETF would not make, with every number right.

`partition`, `idle-sum`, `group-wait`, `makespan`, `task-bound` and `weighted` follow from the other
rules, so no certificate breaks one of them alone. Each is shown to fail with what it rests on.
"""

from dataclasses import replace
from fractions import Fraction

import pytest

from certsched import (
    INFINITY,
    Evaluation,
    Instance,
    Link,
    Links,
    Platform,
    check,
    read_instance,
    schedule,
)
from certsched.api.result import certify
from certsched.model.certificate import Phase
from certsched.model.digest import digest
from certsched.model.numbers import round_down
from certsched.paper.groups import HALF
from certsched.paper.lp.weighted.relaxation import relax_weighted
from certsched.paper.witness.weighted import weighted_witness
from tests.support.forging import TINY, as_run, certified, graph, rules, settled, violations
from tests.support.paths import INSTANCES


def late_chain(k, lateness):
    """Five tasks in a row on machine 0 of speeds 1 and 2; each waits for its whole delay."""
    instance = graph([1] * 5, [(j, j + 1, 1 if j != 1 else 0) for j in range(4)], [1, 2])
    starts = [0, 2, 3, 5, 7]
    return instance, [(0, start + lateness * (j >= k)) for j, start in enumerate(starts)]


@pytest.mark.parametrize("k", [0, 1, 2, 4])
def test_idle_bound(k):
    instance, on_time = late_chain(k, 0)
    assert rules(instance, certified(instance, on_time)) == set()
    instance, late = late_chain(k, TINY)
    found = violations(instance, certified(instance, late))
    assert {(v.rule, v.tasks, v.gap) for v in found} == {
        ("idle-bound", (str(k),), TINY),
        ("idle-sum", (), TINY),
    }


def test_idle_bound_alone():
    # One wait is too long, and another leaves as much to spare.
    instance = graph([1] * 3, [(0, 1, 1), (1, 2, 1)], [1, 2])
    assert rules(instance, certified(instance, [(0, 0), (0, 2 + TINY), (0, 3 + TINY)])) == {
        "idle-bound"
    }


def test_idle_time_in_pieces_adds_up():
    instance = graph([1, 1, 1, 1], [(0, 3, 2)], [1], local_bandwidth=1)
    assert rules(instance, certified(instance, [(0, 0), (0, 2), (0, "3.5"), (0, 5)])) == set()
    late = certified(instance, [(0, 0), (0, 2), (0, "3.5"), (0, 5 + TINY)])
    assert {v.gap for v in violations(instance, late) if v.rule == "idle-bound"} == {TINY}


def test_a_long_idle_wait_breaks_everything_that_rests_on_it():
    instance, late = late_chain(2, 100)
    expected = {"idle-bound", "idle-sum", "separation", "makespan"}
    assert rules(instance, certified(instance, late, [(0, 1)], [0] * 5)) == expected


def test_partition_and_a_chain_that_stops_short():
    instance, placed = late_chain(0, 0)
    honest = certified(instance, placed)
    proof = replace(
        honest.witness.proof,
        chain=("0", "1", "2", "3"),
        running=Fraction(4),
        communication=Fraction(2),
    )
    forged = settled(instance, replace(honest, witness=replace(honest.witness, proof=proof)))
    assert rules(instance, forged) == {"chain", "partition", "separation"}


def test_a_chain_must_follow_the_data():
    instance = graph([1, 1, 1], [(0, 2, 1), (1, 2, 1 + TINY)], [1, 2, 1])
    honest = certified(instance, [(0, 0), (2, 0), (2, 2)])
    assert honest.witness.proof.chain == ("1", "2")
    proof = replace(honest.witness.proof, chain=("0", "2"), communication=Fraction(1))
    forged = settled(instance, replace(honest, witness=replace(honest.witness, proof=proof)))
    assert [(v.rule, v.tasks, v.gap) for v in violations(instance, forged)] == [
        ("chain", ("1", "0", "2"), TINY)
    ]


def test_a_chain_over_a_link_of_speed_0_proves_nothing():
    instance = graph([1, 1], [(0, 1, 1)], [1, 1])
    digest, chain = violations(without_link_0_to_1(instance), certified(instance, [(0, 0), (0, 1)]))
    assert (digest.rule, chain.rule) == ("digest", "chain")
    wording = "each input of task '1' must be able to reach every machine of its group"
    assert chain.message == f"in the witness, {wording}"


def test_group_wait_and_a_task_outside_its_group():
    instance = graph([1, 1], [], [1, 1])
    honest = certified(instance, [(0, 0), (0, 1)], [(0,), (1,)])
    own, other = honest.witness.groups
    groups = (
        replace(own, tasks=("1",), load=Fraction(1)),
        replace(other, tasks=("0",), load=Fraction(1)),
    )
    assert rules(instance, replace(honest, witness=replace(honest.witness, groups=groups))) == {
        "groups"
    }
    heavier = graph([3, 1], [], [1, 1])
    honest = certified(heavier, [(0, 0), (0, 3)], [(0,), (1,)])
    groups = groups[0], replace(groups[1], load=Fraction(3))
    found = violations(heavier, replace(honest, witness=replace(honest.witness, groups=groups)))
    expected = [("groups", ("0",), 1), ("group-wait", (), 2), ("group-wait", (), 2)]
    assert [(v.rule, v.tasks, v.gap) for v in found] == expected


@pytest.mark.parametrize(("speed", "expected"), [(2, set()), (2 + TINY, {"chain-lemma"})])
def test_chain_lemma(speed, expected):
    # x puts the task on the fast machine, yet it runs on the slow one.
    instance = graph([1], [], [1, speed])
    assert rules(instance, certified(instance, [(0, 0)], [(0,), (1,)], [1])) == expected


@pytest.mark.parametrize(("last", "expected"), [(0, set()), (TINY, {"load-lemma"})])
def test_load_lemma(last, expected):
    # x spreads the tasks over a group of five, yet all run in a group of one.
    instance = graph([1, 1, 1, 1, last], [], [1] * 6)
    placed = [(0, j) for j in range(5)]
    assert (
        rules(instance, certified(instance, placed, [(0,), (1, 2, 3, 4, 5)], [1] * 5)) == expected
    )


@pytest.mark.parametrize(("start", "expected"), [(2, set()), (2 + TINY, {"identical-machines"})])
def test_identical_machines(start, expected):
    # The wait is within the delay to the far machine, but the task could have run at once.
    instance = graph([1, 1], [(0, 1, 2)], [1, 1])
    assert rules(instance, certified(instance, [(0, 0), (0, start)])) == expected


def weighted(instance, starts):
    run, relaxation = as_run(instance, [(0, t) for t in starts]), relax_weighted(instance, ((0,),))
    witness = weighted_witness(run, relaxation, HALF, HALF)
    return certify(instance, "weighted", witness.schedule, relaxation.lower, witness)


def released_chain():
    instance = graph([1, 3, 12], [(0, 1, 0), (1, 2, 0)], [1])
    return instance, [
        slot.start for slot in schedule(instance, objective="weighted", algorithm="getf").schedule
    ]


@pytest.mark.parametrize("k", [0, 1, 2])
def test_the_separation_of_each_task(k):
    instance, starts = released_chain()
    starts[k] += 2 * sum(
        task.size for task in instance.tasks[:k]
    )  # its P and D leave this to spare
    assert rules(instance, weighted(instance, starts)) == set()
    starts[k] += TINY
    found = violations(instance, weighted(instance, starts))
    assert [(v.rule, v.tasks, v.gap) for v in found] == [("separation", (str(k),), TINY)]


@pytest.mark.parametrize(("second", "expected"), [(2, set()), (2 - TINY, {"load-lemma"})])
def test_the_load_before_each_task(second, expected):
    instance = graph([1, 1], [], [1])
    assert rules(instance, weighted(instance, [0, second])) == expected


def long_loads():
    """Where D(j) is too long to keep, and the edge of an inequality lies within its rounding."""
    long, hair = 1 + Fraction(1, 7**50), Fraction(1, 10**60)
    two = graph([long, 1], [], [1])
    yield two, weighted(two, [0, 2 * long]), set()
    yield two, weighted(two, [0, 2 * long - hair]), {"load-lemma"}
    chain = graph([long, 3], [(0, 1, 0)], [1])
    first = 4 * long
    too_late, *_ = violations(chain, weighted(chain, [first, 99]))
    latest = 99 - too_late.gap + (long - round_down(long))
    yield chain, weighted(chain, [first, latest]), set()
    yield chain, weighted(chain, [first, latest + hair]), {"separation"}


def test_the_rounding_of_a_long_load_decides_nothing():
    for instance, certificate, expected in long_loads():
        assert rules(instance, certificate) == expected


def test_a_very_late_task_breaks_everything_that_rests_on_its_separation():
    instance, starts = released_chain()
    assert rules(instance, weighted(instance, [*starts[:2], 10**4])) == {
        "separation",
        "task-bound",
        "weighted",
    }


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"release": 1}, "release"),
        ({"deadline": 99}, "deadline"),
        ({"release": 1, "deadline": 99}, "release"),
    ],
)
def test_no_witness_is_verified_beside_a_restriction_even_if_it_is_met(keys, named):
    instance = graph([1, 1], [(0, 1, 0)], [1])
    honest = certified(instance, [(0, 0), (0, 1)])
    first, second = instance.tasks
    restricted = replace(instance, tasks=[first, replace(second, **keys)])
    moved = replace(honest, instance_digest=digest(restricted))
    assert rules(restricted, replace(moved, witness=None)) == set()
    (found,) = violations(restricted, moved)
    said = f"the instance must not use '{named}', which the guarantee does not cover"
    assert (found.rule, found.tasks) == ("unrestricted", ())
    assert found.message == f"in the witness, {said}"


def test_a_phase_must_not_fall_along_an_edge():
    instance, starts = released_chain()
    honest = weighted(instance, starts)
    first, second, third = honest.witness.proof.phases
    phases = replace(first, tasks=second.tasks), replace(second, tasks=first.tasks), third
    forged = replace(
        honest, witness=replace(honest.witness, proof=replace(honest.witness.proof, phases=phases))
    )
    assert [v.tasks for v in violations(instance, forged) if v.rule == "phases"] == [("0", "1")]


@pytest.mark.parametrize(
    ("name", "failing"),
    [
        ("head-interval", {"partition"}),
        ("paper-example", {"idle-bound"}),
        ("late-data", {"idle-bound", "separation"}),
        ("discarded", {"partition"}),
    ],
)
def test_as_printed_makes_the_printed_forms_decide(name, failing):
    instance = read_instance(INSTANCES / f"{name}.json")
    certificate = schedule(instance, algorithm="getf", tie_break="first").certificate
    reported = check(instance, certificate)
    assert reported
    assert {each.name for each in reported.statements if not each.holds} == failing
    found = violations(instance, certificate, as_printed=True)
    assert {(each.rule, each.form) for each in found} == {(rule, "printed") for rule in failing}


def test_an_instance_that_takes_no_time_has_the_time_unit_1():
    instance = graph([0, 0], [(0, 1, 0)], [1])
    certificate = weighted(instance, [0, 0])
    assert (certificate.multipliers.time_unit, certificate.multipliers.intervals) == (1, 1)
    assert rules(instance, certificate) == set()


@pytest.mark.parametrize(("size", "holds"), [(4, True), (4 + TINY, False)])
def test_the_feasibility_lemma_is_reported_and_decides_nothing(size, holds):
    instance = graph([1, size - 1], [], [1])
    honest = weighted(instance, [0, 2])
    early = Phase(number=1, tasks=("0", "1"), horizon=Fraction(size))
    proof = replace(honest.witness.proof, phases=(early,))
    found = check(
        instance, settled(instance, replace(honest, witness=replace(honest.witness, proof=proof)))
    )
    assert found
    assert [each.holds for each in found.statements if each.name == "feasibility-lemma"] == [holds]


def test_the_printed_separation_holds_where_every_terminal_chain_has_an_infinite_c():
    # The arrival chain is 0, 3. The terminal chain is 1, 2, 3, and 1 cannot reach machine 1.
    plain = graph([1, 1, 1, 1], [(0, 3, 5), (1, 2, 1), (2, 3, 0)], [1, 1])
    instance = without_link_0_to_1(plain)
    found = check(instance, certified(instance, [(1, 0), (0, 0), (0, 1), (1, 2)]), as_printed=True)
    infinite = Evaluation(name="separation", form="printed", holds=True, lhs=3, rhs=INFINITY)
    assert found
    assert infinite in found.statements


def printed(name, instance, certificate):
    found = check(instance, certificate, backend="exact").statements
    return next((s.lhs, s.rhs) for s in found if (s.name, s.form) == (name, "printed"))


def without_link_0_to_1(instance):
    platform = Platform(instance.platform.machines, Links(pairs=[Link(0, 1, 0)]))
    return Instance(instance.tasks, instance.edges, platform)


def test_the_printed_partition_takes_the_chain_that_starts_last():
    instance = graph([1, 2], [], [1, 1])
    assert printed("partition", instance, certified(instance, [(0, 1), (1, 0)])) == (2, 1)


def test_a_link_of_speed_0_hides_no_other_chain_and_no_other_machine():
    instance = without_link_0_to_1(graph([2, 1, 1], [(1, 2, 1)], [1, 1]))
    assert printed("separation", instance, certified(instance, [(1, 0), (0, 0), (0, 1)])) == (2, 4)
    edges = [(0, 3, 5), (1, 2, 1), (2, 3, 0)]
    instance = without_link_0_to_1(graph([1, 1, 1, 1, 3], edges, [1, 1, 1]))
    certificate = certified(instance, [(1, 0), (0, 0), (0, 4), (1, 5), (0, 1)])
    assert printed("idle-bound", instance, certificate) == (3, 1)


def test_the_worst_printed_chain_is_chosen_with_its_rounding():
    slack = Fraction(1, 10**9)
    instance = graph([2, 1, 1 - 5 * slack / 2], [(1, 2, 0)], [1, 1])
    honest = certified(instance, [(0, 0), (1, 0), (1, 1 + 5 * slack / 2)])
    certificate = replace(honest, witness=replace(honest.witness, slack=slack))
    running, load = 2 - 5 * slack / 2, honest.witness.groups[0].load
    assert printed("separation", instance, certificate) == (2, running + load + 7 * slack)
