"""The rules of a proof of the best bound, each on small proofs that are written out."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certsched import InputError, InternalError, Task, check
from certsched.checker.bounds.facts import replay
from certsched.checker.kernel.terms import value
from certsched.formats.native.certificate_reader import parse_certificate
from certsched.model import limits
from tests.support.forging import TINY, nudge, rules, stored
from tests.support.hold_cases import HOLD_CASES
from tests.support.nogood_cases import NOGOOD_CASES
from tests.support.oracle import brute_force_optimum
from tests.support.proof_cases import CASES, HONEST, THREE, alone
from tests.support.proofs import count, fit, head, place, prices, problem, proof, replayed
from tests.support.resource_cases import RESOURCE_CASES

EVERY_CASE = dict(**CASES, **RESOURCE_CASES, **NOGOOD_CASES, **HOLD_CASES)


def broken(*arguments, **options):
    return {each.rule for each in replayed(*arguments, **options).violations}


@pytest.mark.parametrize("name", EVERY_CASE)
def test_each_back_end_finds_just_the_broken_rules(name):
    instance, written, expected, objective = EVERY_CASE[name]
    exactly, by_z3 = (replayed(instance, written, objective, by_z3=z) for z in (False, True))
    assert {each.rule for each in exactly.violations} == expected
    assert exactly.violations == by_z3.violations
    assert bool(exactly) == bool(by_z3) == (not expected)


def test_the_accepted_cases_are_true():
    for name, (instance, written, expected, objective) in EVERY_CASE.items():
        if not expected and objective is None:
            assert brute_force_optimum(instance, "makespan") is None, name
        elif not expected and written.bound and len(instance.tasks) <= 5:
            assert written.bound <= brute_force_optimum(instance, objective), name


@pytest.mark.parametrize(
    "name",
    [
        "pieces: no limit",
        "pieces: a strange unit",
        "holds of nothing known",
        "a path that jumps",
        "a hold twice",
        "a pool with weights",
        "an order by a resource of two nodes",
        "line: a stranger",
    ],
)
def test_nothing_is_read_after_a_fact_that_makes_no_sense(name):
    instance, written, expected, objective = EVERY_CASE[name]
    facts = place(instance.tasks[0].id, None, 1), *written.facts, count("?")
    (refusal,) = replayed(instance, replace(written, facts=facts), objective).violations
    assert {refusal.rule} == expected


@pytest.mark.parametrize("by_z3", [False, True])
def test_a_rule_that_stops_without_a_reason_verifies_nothing(monkeypatch, by_z3):
    monkeypatch.setattr(replay, "require_pack", lambda known, fact: False)
    with pytest.raises(InternalError, match="undecided"):
        replayed(THREE, proof("xy", 99, count("a")), by_z3=by_z3)


def test_the_best_bound_is_not_below_the_lps():
    assert replayed(THREE, HONEST, lower_bound=4)
    assert broken(THREE, HONEST, lower_bound=4 + TINY) == {"best-bound"}


TARIFFS = st.lists(st.tuples(st.integers(1, 4), st.integers(0, 9)), max_size=5)


@given(steps=TARIFFS, run=st.integers(0, 4), flow=st.integers(0, 6), weight=st.integers(0, 3))
def test_the_times_that_prices_try_hold_the_cheapest_of_all(steps, run, flow, weight):
    horizon, tasks = 14, {"a": Task("a", 2, 0), "b": Task("b", run, weight)}
    tariff = dict(zip(accumulate(n for n, _ in steps), (p for _, p in steps), strict=True))
    each_tick = [price for length, price in steps for _ in range(length)]
    cost_a = min(flow * (t + 2) + sum(each_tick[t : t + 2]) for t in range(horizon - 1))
    cost_b = min(
        weight * (t + run) - flow * t + sum(each_tick[t : t + run])
        for t in range(2, horizon - run + 1)
    )
    facts, seen = (head("b", "a", 2), prices("ab", tariff, edges={"ab": flow}, scale=1)), []
    replayed(problem(tasks, ["ab"]), proof("xy", horizon, *facts), "weighted", seen=seen)
    assert value(seen[-1].rhs) == cost_a + cost_b - 2 * sum(each_tick)


def assert_refused_unread(facts):
    seen = []
    assert broken(THREE, replace(HONEST, facts=tuple(facts)), seen=seen) == {"proof"}
    assert [each.rule for each in seen if each.rule != "proof"] == ["best-bound"]


def test_a_proof_that_is_cut_off_is_refused_unread():
    whole = CASES["naming a machine"].proof.facts
    for length in range(len(whole)):
        assert_refused_unread(whole[:length])


def test_the_limit_on_depth_counts_what_is_supposed_at_the_outset():
    def nested(depth):
        return [place("a", None, 9)] * (depth - 1) + [count("abc")] * depth

    assert replayed(THREE, proof("xy", -1, *nested(limits.MAX_PROOF_DEPTH)))
    assert_refused_unread(nested(limits.MAX_PROOF_DEPTH + 1))


def test_the_limit_on_facts(monkeypatch):
    instance, document = stored("funnel.makespan")
    most = len(document["proof"]["facts"])
    monkeypatch.setattr(limits, "MAX_PROOF_FACTS", most)
    assert check(instance, parse_certificate(document), backend="exact")
    assert_refused_unread([fit("a")] * most + [count("abc")])
    document["proof"]["facts"].append(None)
    with pytest.raises(InputError, match=f"past the limit of {most} facts"):
        parse_certificate(document)


def test_the_limit_on_classes_counts_named_machines():
    most = limits.MAX_PROOF_CLASSES
    names = [str(i) for i in range(most + 1)]
    instance, singles = problem({"a": 1}, (), names), [[each] for each in names]
    full, naming = [names[:2], *singles[2:]], (place("a", 0), count("a"))
    assert replayed(instance, alone(full))
    assert broken(instance, alone(singles)) == {"grid"}
    assert replayed(instance, alone([names[:3], *singles[3:]], *naming))
    assert replayed(instance, alone(full, place("a", 1), count("a")))
    (violation,) = replayed(instance, alone(full, *naming)).violations
    assert (violation.rule, violation.message) == ("split", "a proof must keep to 128 classes")


@pytest.mark.parametrize(
    ("name", "bound", "rule"),
    [("funnel.makespan", 5, "best-bound"), ("funnel.weighted", Fraction(25, 2), "prices")],
)
def test_a_certificate_proves_its_best_bound_and_no_more(name, bound, rule):
    instance, document = stored(name)
    certificate = parse_certificate(document)
    assert certificate.lower_bound < certificate.best_bound == bound
    assert rules(instance, document) == set()
    nudge(document, "best_bound")
    assert rules(instance, document) == {rule}


@pytest.mark.parametrize("name", ["mixed.getf", "mixed.weighted"])
def test_in_version_1_the_best_bound_is_the_lower_bound(name):
    instance, document = stored(name)
    certificate = parse_certificate(document)
    assert document["format"] == "certsched-certificate/1"
    assert check(instance, certificate, backend="exact")
    assert (certificate.proof, certificate.best_bound) == (None, certificate.lower_bound)


@pytest.mark.parametrize(
    ("version", "dropped"),
    [(1, []), (1, ["proof"]), (1, ["best_bound"])]
    + [(2, keys) for keys in (["proof"], ["best_bound"], ["proof", "best_bound"])],
)
def test_the_new_keys_are_in_version_2_and_only_there(version, dropped):
    _, document = stored("funnel.makespan")
    document["format"] = f"certsched-certificate/{version}"
    with pytest.raises(InputError, match=r"best_bound|proof"):
        parse_certificate({key: each for key, each in document.items() if key not in dropped})


@pytest.mark.parametrize(
    ("position", "changes", "message"),
    [
        (0, {"rule": "guess"}, "the rule must be one of"),
        (0, {"side": "middle"}, "the side must be one of"),
        (0, {"least": "1/2"}, "whole number"),
        (0, {"on": True}, "number"),
        (0, {"because": 1}, "because"),
        (1, {"least": [1, None]}, "number"),
        (7, {"edges": [{"from": "a", "to": "t", "value": 1}] * 2}, "repeated"),
    ],
)
def test_a_fact_of_the_wrong_shape_is_not_read(position, changes, message):
    _, document = stored("funnel.makespan")
    document["proof"]["facts"][position] |= changes
    with pytest.raises(InputError, match=message):
        parse_certificate(document)
