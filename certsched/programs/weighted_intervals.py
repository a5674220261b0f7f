"""The time intervals of program (2), and the tasks that stay outside it."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from certsched.model.instance import Instance
from certsched.model.numbers import ONE, exact_sum


@dataclass(frozen=True, slots=True)
class Intervals:
    """Interval q, for q = 1 … `count`, runs from 2^(q−1) to 2^q times `unit`."""

    unit: Fraction  # u, the shortest positive run time on any machine
    count: int  # Q
    timed: tuple[int, ...]  # all tasks but those of phase 0, in topological order


def time_intervals(instance: Instance) -> Intervals:
    """Phase 0 holds the tasks of size zero whose ancestors all have size zero."""
    sizes = [task.size for task in instance.tasks]
    takes_time = [False] * len(sizes)
    for task in instance.order:
        before = (takes_time[other] for other, _ in instance.predecessors[task])
        takes_time[task] = bool(sizes[task]) or any(before)
    timed = tuple(task for task in instance.order if takes_time[task])
    if not timed:
        return Intervals(ONE, 1, ())
    speeds = [machine.speed for machine in instance.platform.machines]
    unit = min(size for size in sizes if size) / max(speeds)
    return Intervals(unit, interval_of(exact_sum(sizes) / (unit * min(speeds))), timed)


def interval_of(time: Fraction | float) -> int:
    """The least q ≥ 1 with time ≤ 2^q."""
    return (max(2, ceil(time)) - 1).bit_length()
