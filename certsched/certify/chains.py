"""The arrival chains of a GETF run: for each task, the one with the least C."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from certsched.model.numbers import INFINITY, ZERO, Extended
from certsched.schedulers.clock import Clock
from certsched.schedulers.timetable import Assignment, Timetable


class Step(NamedTuple):
    """The last step of a chain, and the chain's C in ticks, which serves to compare chains."""

    before: int | None
    delay: Fraction
    ticks: int


def least_chains(
    clock: Clock, timetable: Timetable, assignment: Assignment, ends: Iterable[int]
) -> dict[int, Step]:
    """The steps of the chains that end in these tasks. A task whose C is infinite is left out."""
    instance, platform = clock.instance, clock.instance.platform

    @cache
    def slowest(source: int, group: int) -> Extended:
        links = {
            id(link): link for i in assignment.groups[group] for link in [platform.link(source, i)]
        }
        return min((link for link in links.values() if link is not INFINITY), default=INFINITY)

    def due_last(task: int) -> list[tuple[int, Fraction]]:
        """The predecessors that maximise end + delay; none if a delay is infinite."""
        delays = {}
        for before, edge in instance.predecessors[task]:
            data, link = (
                instance.edges[edge].data,
                slowest(timetable.machine[before], assignment.group_of[task]),
            )
            if data and link == 0:
                return []
            delays[before] = ZERO if not data or link is INFINITY else data / link
        if len(delays) < 2:
            return list(delays.items())
        due = {p: timetable.end[p] * timetable.tick + delay for p, delay in delays.items()}
        latest = max(due.values())
        return [(p, delay) for p, delay in delays.items() if due[p] == latest]

    options: dict[int, list[tuple[int, Fraction]]] = {}
    wanted = set(ends)
    for task in reversed(instance.order):
        if task in wanted:
            options[task] = due_last(task)
            wanted.update(before for before, _ in options[task])
    steps: dict[int, Step] = {}
    for task in reversed(options):
        ways = [Step(p, d, steps[p].ticks + clock.ticks(d)) for p, d in options[task] if p in steps]
        if not instance.predecessors[task]:
            steps[task] = Step(None, ZERO, 0)
        elif ways:
            steps[task] = min(ways, key=lambda step: step.ticks)
    return steps
