"""Both checkers on witnesses: with each number changed, and on runs that GETF would not make."""

import json
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from certsched import schedule
from certsched.formats.native.certificate_writer import certificate_document
from certsched.model.errors import InputError
from tests.checker.test_theorem_rules import late_chain, long_loads, released_chain, weighted
from tests.support.forging import TINY, certified, graph, nudge, places, stored
from tests.support.second_checker import agreed, needs_certcheck, one_line

pytestmark = needs_certcheck


def at_the_edge(over):
    """Runs whose numbers are all right, and which miss the named inequality by `over`."""
    for k in (0, 1, 4):
        instance, placed = late_chain(k, over)
        yield f"idle-bound {k}", instance, certified(instance, placed)
    for name, instance, *run in (
        (
            "idle-bound alone",
            graph([1] * 3, [(0, 1, 1), (1, 2, 1)], [1, 2]),
            [(0, 0), (0, 2 + over), (0, 3 + over)],
        ),
        (
            "idle in pieces",
            graph([1] * 4, [(0, 3, 2)], [1], local_bandwidth=1),
            [(0, 0), (0, 2), (0, "3.5"), (0, 5 + over)],
        ),
        ("chain-lemma", graph([1], [], [1, 2 + over]), [(0, 0)], [(0,), (1,)], [1]),
        (
            "load-lemma",
            graph([1, 1, 1, 1, over], [], [1] * 6),
            [(0, j) for j in range(5)],
            [(0,), (1, 2, 3, 4, 5)],
            [1] * 5,
        ),
        ("identical-machines", graph([1, 1], [(0, 1, 2)], [1, 1]), [(0, 0), (0, 2 + over)]),
    ):
        yield name, instance, certified(instance, *run)
    instance, starts = released_chain()
    yield "a task's separation", instance, weighted(instance, [*starts[:2], starts[2] + 8 + over])
    instance = graph([1, 1], [], [1])
    yield "a task's load", instance, weighted(instance, [0, 2 - over])


@pytest.mark.parametrize("over", [0, TINY])
def test_each_inequality_holds_to_its_edge_and_no_further(ask, over):
    for name, instance, certificate in at_the_edge(over):
        assert agreed(ask, instance, certificate_document(certificate)) == (not over), name


def test_they_agree_within_the_rounding_of_a_long_load(ask):
    for instance, certificate, broken in long_loads():
        assert agreed(ask, instance, certificate_document(certificate)) == (not broken)


@pytest.mark.parametrize("name", ["delayed.getf", "delayed.etf", "delayed.weighted"])
def test_they_agree_on_a_witness_with_any_one_number_changed_or_any_one_part_dropped(ask, name):
    instance, document = stored(name)
    verdicts = Counter()
    for holder, key in list(places(document["witness"])):
        old, others = holder[key], holder.copy()
        try:
            nudge(holder, key)
        except InputError:
            del holder[key]
        verdicts[agreed(ask, instance, document)] += 1
        if isinstance(holder, list):
            holder[:] = others
        holder[key] = old
    assert verdicts[False] > 10 * verdicts[True]
    assert agreed(ask, instance, document)


def test_they_agree_on_runs_that_idle_at_random(ask):
    chance, verdicts = Random(0), Counter()
    for _ in range(150):
        n, speeds = chance.randint(2, 9), chance.choice([[1], [1, 1], [1, 2], [1, 1, 2]])
        pairs = [(a, b) for b in range(n) for a in range(b) if chance.random() < 0.4]
        edges = [(a, b, chance.randint(0, 3)) for a, b in pairs]
        instance = graph([2 * chance.randint(0, 2) for _ in range(n)], edges, speeds)
        placed, ends, free = [], [], [0] * len(speeds)
        for j, task in enumerate(instance.tasks):
            i = chance.randrange(len(speeds))
            due = [ends[a] + data * (placed[a][0] != i) for a, b, data in edges if b == j]
            placed.append((i, max([free[i], *due]) + (chance.random() < 0.15)))
            free[i] = placed[j][1] + task.size / speeds[i]
            ends.append(free[i])
        verdicts[agreed(ask, instance, certificate_document(certified(instance, placed)))] += 1
    assert min(verdicts[True], verdicts[False]) > 20


def test_a_witness_is_refused_where_the_guarantee_does_not_apply(ask):
    instance = graph([2, 2], [], [1, 2])
    document = certificate_document(schedule(instance, algorithm="getf").certificate)
    for change, accepted in (
        ({"times": {"0": 2}}, True),
        ({"times": {"0": 3}}, False),
        ({"deadline": 100}, False),
    ):
        tasks = [replace(task, **change) for task in instance.tasks]
        other = replace(instance, tasks=tasks)
        assert agreed(ask, other, document) == accepted, change
        assert accepted or "witness" in ask(one_line(other), json.dumps(document))
