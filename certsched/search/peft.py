"""PEFT (Arabnejad and Barbosa): HEFT's placement, with a look at the work that is still to come.

A task's optimistic cost on a machine is the longest path after it, if each later task gets the best
machine for that path and none is busy. Machines with equal run times share a column of that table.
"""

from collections.abc import Sequence

import numpy as np

from certsched.model import limits
from certsched.model.errors import DeadEndError
from certsched.search.heft import earliest_finish
from certsched.search.plan import Plan, exact_timetable
from certsched.timing.array_types import Floats
from certsched.timing.arrays import integers
from certsched.timing.clock import Clock
from certsched.timing.costs import Costs, estimate_costs
from certsched.timing.priorities import levelled, priority_order
from certsched.timing.timetable import Timetable

_MOST_CELLS = 100_000_000


def peft(clock: Clock, costs: Costs | None = None) -> Timetable:
    """Take ready tasks by mean optimistic cost, and put each where that plus its end is least."""
    costs = costs or estimate_costs(clock.instance)
    limits.require_count(table_cells(costs), _MOST_CELLS, "cells in PEFT's table")
    timetable = exact_timetable(clock, costs, optimistic_plan(costs))
    if timetable is None:
        raise DeadEndError("dead end: PEFT's placement needs a link of speed 0")
    return timetable


def table_cells(costs: Costs) -> int:
    return len(costs.size) * (1 + max(_columns(costs)))


def optimistic_plan(costs: Costs) -> Plan:
    columns = _columns(costs)
    table, column_of = _optimistic_costs(costs, columns), np.array(columns)

    def rank(task: int) -> float:
        row: list[float] = table[task][column_of].tolist()
        usable = costs.usable(task)
        return sum(map(row.__getitem__, usable)) / len(usable)

    ranks = levelled([rank(task) for task in range(len(table))])
    outlook = table.data, integers(columns)
    return earliest_finish(costs, priority_order(costs, ranks), outlook=outlook)


def _columns(costs: Costs) -> list[int]:
    """Each machine's column. The table uses mean transfer times, so like machines share one."""
    keys = map(costs.times.likeness, range(len(costs.pace))) if costs.times else costs.pace
    numbers: dict[object, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _optimistic_costs(costs: Costs, columns: Sequence[int]) -> Floats:
    """OCT: the longest path after a task, if each later task gets the best machine for it."""
    machines = list({column: i for i, column in enumerate(columns)}.values())
    table = np.zeros((len(costs.size), len(machines)))
    for task in reversed(costs.order):
        staying = table[task] + [costs.run(task, i) for i in machines]
        least = staying.min()
        for before, data in costs.inputs[task]:
            moving = least + (data and costs.mean_latency + data * costs.mean_lag)
            np.maximum(table[before], np.minimum(staying, moving), out=table[before])
    return table
