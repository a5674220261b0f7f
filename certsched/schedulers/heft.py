"""HEFT (Topcuoglu, Hariri and Wu), and its rule of placement for any order of tasks."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from certsched.model.errors import DeadEndError
from certsched.schedulers.clock import Clock
from certsched.schedulers.costs import Costs, estimate_costs
from certsched.schedulers.plan import Plan, exact_timetable
from certsched.schedulers.priorities import priority_order, upward_ranks
from certsched.schedulers.timetable import Timetable


def heft(clock: Clock) -> Timetable:
    """Take tasks by upward rank, and put each where it ends first, in a gap if one fits."""
    costs = estimate_costs(clock.instance)
    plan = earliest_finish(costs, priority_order(costs, upward_ranks(costs)))
    timetable = exact_timetable(clock, costs, plan)
    if timetable is None:
        raise DeadEndError("dead end: HEFT's placement needs a link of speed 0")
    return timetable


def earliest_finish(
    costs: Costs,
    order: Sequence[int],
    allowed: Sequence[Sequence[int]] | None = None,
) -> Plan:
    """Place tasks in a topological order, each on one of its `allowed` machines."""
    size, pace, lag, inputs = costs.size, costs.pace, costs.lag, costs.inputs
    everywhere, nothing = range(len(pace)), [0.0] * len(pace)
    machine, start, end = [0] * len(size), [0.0] * len(size), [0.0] * len(size)
    free = nothing.copy()
    gaps = [_Gaps() for _ in pace]
    smallest = min(filter(None, size), default=0.0)
    for task in order:
        ready = nothing
        for before, data in inputs[task]:
            left, lags = end[before], lag[machine[before]]
            ready = [r if r > (t := left + data * x) else t for r, x in zip(ready, lags)]  # noqa: B905
        work, best, here, begin = size[task], math.inf, 0, 0.0
        for i in everywhere if allowed is None else allowed[task]:
            time, run = ready[i], work * pace[i]
            if time + run >= best:
                continue
            if work and time < free[i]:
                time = gaps[i].first_fit(time, run, free[i]) if run <= gaps[i].longest else free[i]
            if time + run < best:
                best, here, begin = time + run, i, time
        machine[task], start[task], end[task] = here, begin, best
        if work:
            gaps[here].occupy(begin, best, free[here], smallest * pace[here])
            free[here] = max(free[here], best)
    return Plan(machine, sorted(order, key=start.__getitem__), end)


class _Gaps:
    """One machine's idle intervals that could still hold a task."""

    __slots__ = ("ends", "longest", "starts")

    def __init__(self) -> None:
        self.starts: list[float] = []
        self.ends: list[float] = []
        self.longest = -1.0  # no gap is longer

    def first_fit(self, ready: float, run: float, otherwise: float) -> float:
        starts, ends = self.starts, self.ends
        first = bisect_right(ends, ready)
        for k in range(first, len(ends)):
            begin = starts[k] if starts[k] > ready else ready
            if begin + run <= ends[k]:
                return begin
        return otherwise

    def occupy(self, begin: float, end: float, free: float, shortest_run: float) -> None:
        if begin >= free:
            k, dropped, parts = len(self.ends), 0, [(free, begin)]
        else:
            k = bisect_right(self.starts, begin) - 1
            dropped, parts = 1, [(self.starts[k], begin), (end, self.ends[k])]
        was_longest = dropped and self.ends[k] - self.starts[k] >= self.longest
        kept = [(a, b) for a, b in parts if a < b and a + shortest_run <= b]
        self.starts[k : k + dropped] = [a for a, _ in kept]
        self.ends[k : k + dropped] = [b for _, b in kept]
        if was_longest:
            self.longest, kept = -1.0, list(zip(self.starts, self.ends, strict=True))
        self.longest = max([self.longest, *(b - a for a, b in kept)])
