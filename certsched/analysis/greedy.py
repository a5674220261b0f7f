"""Whether a schedule is greedy as GETF's are: no task waits while a machine could run it.

The costliest delay, for the makespan, is the longest among the tasks that the end waited for, step
by step. For a weighted sum, a delay counts by the weight that waited for it. Removing a delay may
gain less than its length, as another chain takes over.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import islice

import numpy as np

from certsched.model.numbers import INFINITY, ZERO, exact_sum, float_within, sort_key
from certsched.model.schedule import Objective
from certsched.timing.array_types import Floats
from certsched.timing.timeline import Timeline
from certsched.timing.timetable import Assignment
from certsched.timing.usable import usable_machines

_FLOAT_ERROR = 1e-13  # of the makespan
_LISTED = 10


@dataclass(frozen=True, kw_only=True)
class Lapse:
    """`machine` was idle at `could_start`, and all of the task's inputs could have been there."""

    task: str
    machine: str
    could_start: Fraction
    started: Fraction

    @property
    def delay(self) -> Fraction:
        return self.started - self.could_start


def lapses(times: Timeline, assignment: Assignment, tolerance: Fraction = ZERO) -> Iterator[Lapse]:
    """Each task that could have started earlier in its group, by more than the tolerance.

    The longest delay comes first.
    """
    return _Delays(times, assignment, tolerance).by_cost()


def costliest_lapses(
    times: Timeline, assignment: Assignment, tolerance: Fraction, stakes: Sequence[float]
) -> tuple[Lapse, ...]:
    """The first few by delay times stake, and then by delay. The longest is always among them."""
    delays = _Delays(times, assignment, tolerance)
    found = list(islice(delays.by_cost(stakes), _LISTED))
    if len(found) == _LISTED:
        longest = next(delays.by_cost())
        if longest.delay > max(each.delay for each in found):
            found[-1] = longest
    return tuple(found)


class _Delays:
    """Floats, in units of the makespan, overstate each delay, so that few need exact numbers."""

    def __init__(self, times: Timeline, assignment: Assignment, tolerance: Fraction) -> None:
        self._times, self._tolerance, self._makespan = times, tolerance, max(times.end) or 1
        self._idle = [[(a, b) for a, b in own if b - a > tolerance] for own in times.idle]
        self._margin = self._scaled(tolerance) - _FLOAT_ERROR
        self._starts = list(map(self._scaled, times.start))
        self._ends = list(map(self._scaled, times.end))
        # Complex numbers sort by their real part first, so one search serves all machines.
        spans = [
            span
            for i, own in enumerate(self._idle)
            for span in (*((i, *map(self._scaled, each)) for each in own), (i, np.inf, np.inf))
        ]
        self._opens = np.array([since for _, since, _ in spans])
        self._closes = np.array([complex(i, until) for i, _, until in spans])
        sets, self._set_of = usable_machines(times.instance, assignment)
        self._members = [np.array(group) for group in sets]
        self._links: dict[int, tuple[Floats, Floats]] = {}
        self._estimates: dict[int, float] = {}

    def by_cost(self, stakes: Sequence[float] | None = None) -> Iterator[Lapse]:
        """Best first: a delay is worked out more closely only when it might be the next."""
        instance, found, estimated = self._times.instance, dict[int, Lapse](), set[int]()

        def entry(task: int, delay: float) -> tuple[float, float, int]:
            return -delay * (stakes[task] if stakes else 0), -delay, task

        waits = (
            start - max((self._ends[before] for before, _ in inputs), default=0.0)
            for start, inputs in zip(self._starts, instance.predecessors, strict=True)
        )
        heap = [entry(task, wait) for task, wait in enumerate(waits) if wait > self._margin]
        heapify(heap)
        while heap:
            task = heappop(heap)[-1]
            if task in found:
                yield found[task]
            elif task not in estimated:
                estimated.add(task)
                if (delay := self._estimate(task)) > self._margin:
                    heappush(heap, entry(task, delay))
            elif lapse := self._exactly(task):
                found[task] = lapse  # it goes before the estimates that only equal it
                heappush(heap, entry(task, self._scaled(lapse.delay) + _FLOAT_ERROR))

    def _estimate(self, task: int) -> float:
        if task not in self._estimates:
            self._estimates[task] = self._starts[task] - float(self._chances(task).min())
        return self._estimates[task]

    def _exactly(self, task: int) -> Lapse | None:
        times, chances = self._times, self._chances(task)
        group, latest = self._members[self._set_of[task]], self._starts[task] - self._margin
        found: list[tuple[Fraction, int]] = []
        for k in np.argsort(chances):
            if chances[k] > latest:
                break
            machine = int(group[k])
            if (time := self._first_idle(task, machine)) is not None:
                found.append((time, machine))
                latest = min(latest, self._scaled(time) + _FLOAT_ERROR)
        if not found:
            return None
        time, machine = min(found)
        return Lapse(
            task=times.instance.tasks[task].id,
            machine=times.instance.platform.machines[machine].id,
            could_start=time,
            started=times.start[task],
        )

    def _first_idle(self, task: int, machine: int) -> Fraction | None:
        ready, idle = self._times.ready(task, machine), self._idle[machine]
        if ready is None:
            return None
        first = bisect_right(idle, ready + self._tolerance, key=lambda interval: interval[1])
        if first == len(idle):
            return None
        time = max(idle[first][0], ready)
        return time if self._times.start[task] - time > self._tolerance else None

    def _chances(self, task: int) -> Floats:
        """For each machine of the group, a time before which it could not have begun the task."""
        instance, group = self._times.instance, self._members[self._set_of[task]]
        ready = np.zeros(len(group))
        for before, edge in instance.predecessors[task]:
            moves: Floats | float = 0.0
            if data := float_within(instance.edges[edge].data / self._makespan, 1e300):
                speeds, latencies = self._links_from(self._times.machine[before])
                with np.errstate(divide="ignore", over="ignore"):
                    moves = data / speeds[group] + latencies[group]
            ready = np.maximum(ready, self._ends[before] + moves)
        needed = group + 1j * (np.minimum(ready, 2.0) + self._margin)
        chances: Floats = np.maximum(self._opens[np.searchsorted(self._closes, needed)], ready)
        return chances

    def _links_from(self, source: int) -> tuple[Floats, Floats]:
        if source not in self._links:
            platform, machines = self._times.instance.platform, range(len(self._idle))
            links = (platform.link(source, i) for i in machines)
            speeds = np.array([np.inf if link is INFINITY else float(link) for link in links])
            latencies = np.zeros(len(machines))
            if platform.has_latency:
                latencies += [self._scaled(platform.latency(source, i)) for i in machines]
            self._links[source] = speeds, latencies
        return self._links[source]

    def _scaled(self, time: Fraction) -> float:
        return float_within(time / self._makespan, 2.0)


def stakes(times: Timeline, objective: Objective) -> list[float]:
    """A task waited for what came last: one of its inputs, or the task before it on its machine.

    A task's stake is its own share of the objective, and that of all which waited for it. The
    makespan belongs to the tasks that end last, and a weighted sum is shared by weight.
    """
    instance, makespan = times.instance, max(times.end)
    if objective == "makespan":
        found = [float(end == makespan) for end in times.end]
    else:
        whole = exact_sum(task.weight for task in instance.tasks) or 1
        found = [float(task.weight / whole) for task in instance.tasks]
    order = sorted(instance.order, key=lambda j: (sort_key(times.start[j]), sort_key(times.end[j])))
    last, previous = dict[int, int](), dict[int, int | None]()
    for task in order:
        previous[task], last[times.machine[task]] = last.get(times.machine[task]), task
    for task in reversed(order):
        if found[task]:
            causes = _waited_for(times, task, previous[task])
            for cause in causes:
                # Of several at one moment, none is to blame alone.
                share = found[cause] + found[task] / len(causes)
                found[cause] = 1.0 if objective == "makespan" else share
    return found


def _waited_for(times: Timeline, task: int, previous: int | None) -> list[int]:
    here, inputs = times.machine[task], times.instance.predecessors[task]
    freed = {} if previous is None else {previous: times.end[previous]}
    freed |= {before: times.arrival(before, edge, here) or ZERO for before, edge in inputs}
    latest = max(freed.values(), default=ZERO)
    return [cause for cause, time in freed.items() if time == latest]
