"""How much of a violation is put down to rounding.

By default a violation is judged by its own time t, and by the run time p of the shorter task that
it concerns. With W the sum of all run and transfer times, a gap is rounding if it is at most
- p / 1,000, and 10⁻⁹ min(t, W): a long computation loses that much; or
- p / 1,000, and 2⁻⁵⁰ t: a float cannot hold a time stamp any better; or
- 2⁻⁵⁰ min(t, W): a task can be shorter than the last bit of its start.

Tasks of size zero count as the shortest run or transfer, and t is at least p. So neither a shift of
all times nor another task that runs late excuses a fault.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import fsum

from certsched.analysis.cores import a_core_of
from certsched.checker.kernel.rules import Rule
from certsched.model.findings import Violation
from certsched.model.instance import Instance
from certsched.model.numbers import INFINITY, ZERO, float_within
from certsched.model.schedule import Slot

ROUNDING_CAN_BREAK = frozenset(
    {Rule.NEGATIVE_START, Rule.SLOT_LENGTH, Rule.OVERLAP, Rule.ARRIVAL, Rule.STATED_LENGTH}
    | {Rule.RELEASE, Rule.DEADLINE}
)
_LAST_BITS = 2.0**-50  # of a float: what a few operations lose
_MANY_OPERATIONS = 1e-9  # what a long computation in floats loses
_SMALL_BESIDE_A_TASK = 1e-3
_LARGEST = 1e300


class Tolerance:
    """One time for every constraint, as the user gave it."""

    def __init__(self, limit: Fraction) -> None:
        self.limit = limit

    def of_task(self, task: int) -> Fraction:
        """By how much the task's start or end may be off."""
        return self.limit

    def forgives(self, violation: Violation) -> bool:
        return violation.rule in ROUNDING_CAN_BREAK and violation.gap <= self.limit


class FloatTolerance(Tolerance):
    """What floats explain, judged by each constraint's own times and tasks.

    The slots count from `origin`, but were computed on the clock that it was read from.
    """

    def __init__(self, instance: Instance, slots: Sequence[Slot], origin: Fraction = ZERO) -> None:
        self._index = instance.task_index
        self._run, self._time = [0.0] * len(instance.tasks), [0.0] * len(instance.tasks)
        self._origin, machine, cores = origin, {}, a_core_of(instance.platform)
        for slot in slots:
            task = self._index.get(slot.task)
            here = cores.get(slot.machine)
            if task is not None and here is not None:
                run, machine[task] = instance.run(task, here), here
                self._run[task] = 0.0 if run is INFINITY else float(run)
                self._time[task] = max(self._on_its_clock(slot.start), self._on_its_clock(slot.end))
        durations = [*filter(None, self._run), *_transfers(instance, machine)]
        self._shortest, self._all_work = min(durations, default=0.0), fsum(durations)
        self._last = [slot.task for slot in sorted(slots, key=lambda slot: slot.end)[-1:]]
        super().__init__(_short(max(map(self._allowed, self._run, self._time))))

    def of_task(self, task: int) -> Fraction:
        return Fraction(self._allowed(self._run[task], self._time[task]))

    def forgives(self, violation: Violation) -> bool:
        if violation.rule not in ROUNDING_CAN_BREAK:
            return False
        tasks = [self._index.get(each) for each in violation.tasks or self._last]
        known = [task for task in tasks if task is not None]
        if not known or len(known) < len(tasks):
            return False
        run = min((self._run[task] for task in known if self._run[task]), default=0.0)
        if violation.rule == Rule.SLOT_LENGTH:  # its sides are lengths, and not times
            time = self._time[known[0]]
        else:
            time = self._on_its_clock(min(violation.lhs, violation.rhs))
        return violation.gap <= min(self.limit, Fraction(self._allowed(run, time)))

    def _on_its_clock(self, time: Fraction) -> float:
        return abs(float_within(time + self._origin if self._origin else time, _LARGEST))

    def _allowed(self, run: float, time: float) -> float:
        run = run or self._shortest
        time = max(run, time)
        # A time past all the work comes from a shift or a wait, and not from a long computation.
        computed = min(time, self._all_work)
        tiny = max(_MANY_OPERATIONS * computed, _LAST_BITS * time)
        # A task can be shorter than the last bit of its start, and no float could do better.
        return max(min(tiny, _SMALL_BESIDE_A_TASK * run), _LAST_BITS * computed)


def _transfers(instance: Instance, machine: dict[int, int]) -> Iterable[float]:
    for task, here in machine.items():
        for before, edge in instance.predecessors[task]:
            if before in machine and (data := instance.edges[edge].data):
                move = instance.platform.transfer_time(data, machine[before], here)
                if move is not INFINITY and move:
                    yield float(move)


def _short(limit: float) -> Fraction:
    return Fraction(f"{limit * (1 + 1e-5):.5e}")
