"""Capacities, `together` and time windows: met with nothing to spare, and broken by the least."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from certsched import INFINITY, Machine, Slot, Task
from certsched.checker.verify import verify_schedule
from tests.support.forging import TINY
from tests.support.oracle import is_feasible, optimal_slots
from tests.support.proofs import problem
from tests.support.strategies import seeded_tiny

MACHINES = [
    Machine("n", cores=3, resources={"ram": 4}),
    Machine("x", resources={"ram": 4}),
    Machine("y", resources={"ram": INFINITY}),
    Machine("z"),
]
HALF = 2 + TINY  # of the ram, or of the pool, and a little


def given(holds=(), together=(), **keys):
    """Tasks of size 0, so that any slot is long enough."""
    tasks = {id_: Task(id_, 0, **own) for id_, own in keys.items()}
    return problem(tasks, (), MACHINES, pools={"key": 4}, holds=holds, together=together)


def needs(**amounts):
    return {"needs": amounts}


def keeps(**amounts):
    return {"keeps": amounts}


RAM, KEY = given(a=needs(ram=2), b=needs(ram=HALF)), given(a=needs(key=2), b=needs(key=HALF))
WIDE, NARROW = given(a=needs(cores=2), b=needs(cores=2)), given(a=needs(cores=2), b={}, c={})
IDLE = given(a=needs(cores=0), b={})
KEPT, KEPT_KEY = given(a=keeps(ram=2), b=needs(ram=HALF)), given(a=keeps(key=2), b=needs(key=HALF))
BOTH_KEEP = given(a=keeps(ram=2), b=keeps(ram=HALF))
HELD = given([("ram", 2, "a", ["c"])], a={}, b=needs(ram=HALF), c={})
ALL_THREE = given([("ram", 1, "a")], a=needs(ram=1) | keeps(ram=1), b=needs(ram=1 + TINY))
PAIRED, DUE = given(together=["ab"], a={}, b={}), given(a={"release": 1, "deadline": 2})

# The rows are (machine, start, end) for a, b and so on. Then the rule that is broken, and by whom.
TABLE = {
    "just enough": (given(a=needs(ram=2), b=needs(ram=2)), [("n", 0, 1), ("n", 0, 1)], ""),
    "too much at once": (RAM, [("n", 0, 1), ("n", 0, 1)], "capacity ba"),
    "spans that touch": (RAM, [("n", 0, 1), ("n", 1, 2)], ""),
    "spans that just overlap": (RAM, [("n", 0, 1 + TINY), ("n", 1, 2)], "capacity ba"),
    "an empty span inside": (RAM, [("n", 0, 2), ("n", 1, 1)], ""),
    "a short span inside": (RAM, [("n", 1, 1 + TINY), ("n", 0, 2)], "capacity ab"),
    "on two machines": (RAM, [("n", 0, 1), ("x", 0, 1)], ""),
    "on two cores": (RAM, [("n/0", 0, 1), ("n/1", 0, 1)], "capacity ba"),
    "no limit": (given(a=needs(ram=9)), [("y", 0, 1)], ""),
    "too large for no time": (given(a=needs(ram=9)), [("x", 0, 0)], "capacity a"),
    "none where it is not listed": (given(a=needs(ram=TINY)), [("z", 0, 1)], "capacity a"),
    "a pool in turn": (KEY, [("x", 0, 1), ("y", 1, 2)], ""),
    "a pool at once": (KEY, [("x", 0, 1), ("y", 0, 1)], "capacity ba"),
    "wide tasks in turn": (WIDE, [("n", 0, 1), ("n", 1, 2)], ""),
    "wide tasks at once": (WIDE, [("n", 0, 2), ("n", 1, 2)], "capacity ba"),
    "wide on a single machine": (WIDE, [("n", 0, 1), ("x", 0, 0)], "capacity b"),
    "wide on a core": (WIDE, [("n", 0, 1), ("n/0", 1, 2)], "cannot-run b"),
    "a node and a core": (NARROW, [("n", 0, 2), ("n/2", 0, 1), ("n/2", 1, 2)], ""),
    "a core too many": (NARROW, [("n", 0, 2), ("n/1", 0, 2), ("n", 1, 2)], "capacity cba"),
    "one core twice": (NARROW, [("n", 2, 3), ("n/1", 0, 2), ("n/1", 1, 2)], "overlap bc"),
    "one machine twice": (NARROW, [("n", 0, 1), ("x", 0, 2), ("x", 1, 2)], "overlap bc"),
    "no core, beside another": (IDLE, [("x", 0, 1), ("x", 0, 1)], ""),
    "no core, on a core": (IDLE, [("n/0", 0, 1), ("x", 0, 1)], "cannot-run a"),
    "kept elsewhere": (KEPT, [("n", 0, 1), ("x", 0, 1)], ""),
    "kept after its task": (KEPT, [("x", 0, 1), ("x", 5, 6)], "capacity ba"),
    "kept before its task": (KEPT, [("x", 9, 9), ("x", 5, 6)], "capacity ba"),
    "kept beside an empty span": (KEPT, [("x", 0, 1), ("x", 1, 1)], ""),
    "kept of a pool": (KEPT_KEY, [("x", 0, 1), ("y", 5, 6)], "capacity ba"),
    "kept apart": (BOTH_KEEP, [("n", 0, 0), ("x", 0, 0)], ""),
    "kept in a schedule of no length": (BOTH_KEEP, [("x", 0, 0), ("x", 0, 0)], "capacity ab"),
    "after a hold": (HELD, [("x", 0, 1), ("x", 3, 4), ("y", 2, 3)], ""),
    "within a hold": (HELD, [("x", 0, 1), ("x", 3, 4), ("y", 2, 3 + TINY)], "capacity ba"),
    "before a hold": (HELD, [("x", 1, 2), ("x", 0, 1), ("y", 2, 3)], ""),
    "held until its source ends": (HELD, [("n", 1, 3), ("n", 2, 3), ("y", 0, 1)], "capacity ba"),
    "held where its source is": (HELD, [("x", 0, 1), ("n", 1, 2), ("n", 2, 3)], ""),
    "held for no time": (HELD, [("n", 1, 1), ("n", 0, 2), ("y", 0, 1)], ""),
    "held by an empty task": (HELD, [("n", 1, 1), ("n", 0, 2), ("y", 2, 2)], "capacity ab"),
    "all three in turn": (ALL_THREE, [("n", 0, 1), ("n", 1, 2)], ""),
    "all three add up": (ALL_THREE, [("n", 0, 2), ("n", 1, 2)], "capacity ba"),
    "together on a machine": (PAIRED, [("x", 0, 1), ("x", 1, 2)], ""),
    "together on a node": (PAIRED, [("n/2", 0, 1), ("n", 0, 1)], ""),
    "apart": (PAIRED, [("n/0", 0, 0), ("x", 0, 0)], "together ab"),
    "all of the window": (DUE, [("x", 1, 2)], ""),
    "empty, at the deadline": (DUE, [("x", 2, 2)], ""),
    "early": (DUE, [("x", 1 - TINY, 2)], "release a"),
    "late": (DUE, [("x", 1, 2 + TINY)], "deadline a"),
}


def slots_of(instance, rows):
    return [Slot(task.id, *row) for task, row in zip(instance.tasks, rows, strict=True)]


@pytest.mark.parametrize("backend", ["exact", "z3"])
@pytest.mark.parametrize("name", TABLE)
def test_just_the_broken_rule_is_found(name, backend):
    instance, rows, expected = TABLE[name]
    slots = slots_of(instance, rows)
    found = verify_schedule(instance, slots, backend=backend)
    assert " ".join(f"{each.rule} {''.join(each.tasks)}" for each in found.violations) == expected
    assert bool(found) == (not expected) == is_feasible(instance, slots)


def test_a_violation_names_the_resource_the_instant_and_only_those_who_use_it_then():
    instance = given(**dict.fromkeys("abc", needs(ram=1)), **{"{d}": needs(ram=4)})
    rows = [("a", 0, 1), ("b", 1, 3), ("c", 4, 5), ("{d}", "2.5", 4)]
    (violation,) = verify_schedule(instance, [Slot(j, "n", *span) for j, *span in rows]).violations
    assert violation.message.startswith("the use of 'ram' on machine 'n' at 2.5, by '{d}', 'b',")
    assert (violation.tasks, violation.lhs, violation.rhs) == (("{d}", "b"), 5, 4)


def crowd(count):
    instance = given(**{str(j): needs(cores=0, key=Fraction(5, count)) for j in range(count)})
    return instance, [("x", Fraction(1, 3), 1)] * count


@pytest.mark.parametrize(
    ("instance", "rows", "start"),
    [
        (
            *TABLE["wide on a core"][:2],
            "task 'b' does not take one core, so its row must name the node 'n', not 'n/0'",
        ),
        (
            *TABLE["too large for no time"][:2],
            "task 'a' must not need more 'ram' than there is on machine 'x', but",
        ),
        (
            *TABLE["kept in a schedule of no length"][:2],
            "the use of 'ram' on machine 'x' throughout, by 'a', 'b', must",
        ),
        (
            *crowd(8),
            "the use of the pool 'key' at 0.333333333333, by '7', '6', '5', '4', '3', '2', '1', '0'"
            ", must",
        ),
        (
            *crowd(9),
            "the use of the pool 'key' at 0.333333333333, by '8', '7', '6', '5', '4', '3', '2', '1'"
            " and others, must",
        ),
    ],
)
def test_each_kind_of_overload_is_worded(instance, rows, start):
    slots = slots_of(instance, rows)
    (violation,) = verify_schedule(instance, slots, backend="exact").violations
    assert violation.message.startswith(start)


def test_a_full_pool_beside_one_machine_is_stated_once():
    instance, seen = problem({"a": Task("a", 0, **keeps(key=4))}, (), "x", pools={"key": 4}), []
    assert verify_schedule(instance, [Slot("a", "x", 0, 0)], observers=[seen.extend])
    (stated,) = (each for each in seen if each.rule == "capacity")
    assert stated.wording() == "all that is counted of the pool 'key' must be within its capacity"
    assert (stated.tasks, stated.others) == ((), ("key",))


def test_an_overload_at_every_start_gives_a_report_of_linear_size():
    count = 500
    instance = given(**{str(j): needs(cores=0, key=1) for j in range(count)})
    slots = [Slot(j, "x", j, count) for j in range(count)]
    found = verify_schedule(instance, slots, backend="exact").violations
    assert [each.lhs for each in found] == list(range(5, count + 1))
    assert max(len(each.tasks) for each in found) < 100


def test_ample_room_needs_few_obligations():
    instance = given(**{str(j): needs(cores=0, key="1/100") for j in range(400)})
    seen, slots = [], [Slot(j, "x", j, j + 1) for j in range(400)]
    assert verify_schedule(instance, slots, backend="exact", observers=[seen.extend])
    assert sum(each.rule in ("capacity", "intermediate") for each in seen) < 10


def moved(instance, slots, chance):
    slots, platform = list(slots), instance.platform
    for _ in range(chance.randrange(3)):
        old = slots[k := chance.randrange(len(slots))]
        shift = max(-old.start, chance.choice([0, 1, -1, 2, -2, TINY, -TINY, Fraction(1, 2)]))
        longer = chance.choice([0, 0, 0, 1, TINY])
        machine = chance.choice(
            [old.machine, chance.choice([*platform.node_cores, *platform.machine_index])]
        )
        slots[k] = replace(
            old, machine=machine, start=old.start + shift, end=old.end + shift + longer
        )
    return slots


def test_the_checker_agrees_with_the_oracle():
    chance, verdicts = Random(0), []
    for instance in seeded_tiny(300, max_nodes=3):
        start = optimal_slots(instance, "makespan") or [
            Slot(task.id, "n0", 3 * j, 3 * j + task.size) for j, task in enumerate(instance.tasks)
        ]
        for _ in range(10):
            slots = moved(instance, start, chance)
            verdicts.append(bool(verify_schedule(instance, slots, backend="exact")))
            assert verdicts[-1] == is_feasible(instance, slots), (instance, slots)
    assert 0.3 < sum(verdicts) / len(verdicts) < 0.7


def test_it_agrees_on_many_spans_of_one_pool():
    chance, verdicts = Random(1), []
    for _ in range(200):
        amounts = [Fraction(chance.randint(0, 4), 2) for _ in range(14)]
        instance = given(**{str(j): needs(cores=0, key=n) for j, n in enumerate(amounts)})
        starts = [chance.randrange(8) for _ in amounts]
        slots = [Slot(j, "x", t, t + chance.randrange(4)) for j, t in enumerate(starts)]
        verdicts.append(bool(verify_schedule(instance, slots, backend="exact")))
        assert verdicts[-1] == is_feasible(instance, slots), (instance, slots)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8
