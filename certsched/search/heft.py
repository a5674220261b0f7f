"""HEFT (Topcuoglu, Hariri and Wu), and its rule of placement for any order of tasks.

Ranks use the mean run time over the machines that can run a task, and the mean transfer time
between different machines. Where a transfer has a latency, or no speeds would give the run times,
that mean is the published one: the mean latency, plus the data over the mean link rate. Free links
have no rate, and shorten the second term by their share.
"""

from collections.abc import Sequence

import numpy as np

from certsched.model.errors import DeadEndError
from certsched.search.compiled.placer import Placer
from certsched.search.plan import Plan, exact_timetable
from certsched.search.restricted.breeding import Breeding
from certsched.timing.array_types import Floats
from certsched.timing.arrays import View, integers
from certsched.timing.clock import Clock
from certsched.timing.costs import Costs, estimate_costs
from certsched.timing.priorities import priority_order, upward_ranks
from certsched.timing.timetable import Timetable

_TASKS_AT_ONCE = 1_024  # Ctrl-C is heard only between calls of compiled code


def heft(clock: Clock, costs: Costs | None = None) -> Timetable:
    """Take tasks by upward rank, and put each where it ends first, in a gap if one fits."""
    costs = costs or estimate_costs(clock.instance)
    if clock.instance.is_restricted:
        if timetable := Breeding(clock, costs).heft():
            return timetable
        raise DeadEndError("dead end: HEFT leaves a task no room, or misses a deadline")
    plan = earliest_finish(costs, priority_order(costs, upward_ranks(costs)))
    timetable = exact_timetable(clock, costs, plan)
    if timetable is None:
        raise DeadEndError("dead end: HEFT's placement needs a link of speed 0")
    return timetable


def earliest_finish(
    costs: Costs,
    order: Sequence[int],
    machines: Sequence[int] | None = None,
    outlook: tuple[View, View] | None = None,
) -> Plan:
    """Place tasks in a topological order, each on one of `machines` if one can run it.

    `outlook` is a row for each task and each machine's column, to add to the ends compared.
    """
    placer = Placer(costs, [machines] if machines else [])
    if outlook:
        placer.look_ahead(*outlook)
    return _placed(placer, order, np.zeros(len(order)))


def long_tasks_first(costs: Costs, order: Sequence[int], brief: float) -> Plan:
    """Brief tasks that wait for their inputs would cut the machines' time into useless gaps.

    So they take no room while the others get their machines, and then push those back.
    """
    rough, machines = Placer(costs, []), range(len(costs.pace))
    rough.brief = brief
    plan = _placed(rough, order, np.zeros(len(order)))
    is_long = np.subtract(rough.end, rough.start) > brief
    zones = np.where(is_long, plan.machine, len(machines))
    return _placed(Placer(costs, [[i] for i in machines]), plan.order, zones)


def _placed(placer: Placer, order: Sequence[int], zones: Floats) -> Plan:
    tasks, zone = integers(order), integers(zones)
    for since in range(0, len(order), _TASKS_AT_ONCE):
        placer.place_all(tasks, zone, since, min(len(order), since + _TASKS_AT_ONCE))
    return placed_plan(placer, order)


def placed_plan(placer: Placer, order: Sequence[int]) -> Plan:
    """What a placer made of this order."""
    machine, start, end = (
        np.asarray(v).tolist() for v in (placer.machine, placer.start, placer.end)
    )
    return Plan(machine, sorted(order, key=start.__getitem__), end)
