"""Running someone's scheduler on an instance, and accepting only a feasible schedule."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from certsched.analysis.cores import with_cores
from certsched.analysis.rounding_repair import exact_slots
from certsched.analysis.tolerance import FloatTolerance, Tolerance
from certsched.api.audits.intake import real_violations, with_ends
from certsched.api.options import read_assignment
from certsched.api.own_schedulers import Scheduler
from certsched.checker.verify import verify_schedule
from certsched.model.errors import InputError
from certsched.model.findings import rejection_message
from certsched.model.instance import Instance
from certsched.model.numbers import INFINITY, ZERO
from certsched.model.schedule import Slot
from certsched.testing.failure import Assertion, SchedulerFailure
from certsched.theorems.runs.optima import Optima
from certsched.theorems.runs.placement import Placement
from certsched.theorems.runs.setting import Setting
from certsched.timing.clock import Clock
from certsched.timing.timeline import Timeline
from certsched.timing.timetable import Assignment

Groups: TypeAlias = Callable[[Instance], Mapping[str, Iterable[str]]]

_UNROUNDED = 10**6  # a time with a larger denominator may be a float's rounding


class Accepted(NamedTuple):
    instance: Instance
    given: tuple[Slot, ...]
    slots: tuple[Slot, ...]  # in exact times
    allowed: Fraction  # the rounding that was forgiven


@dataclass(frozen=True)
class Trial:
    """Each method raises `SchedulerFailure`. `role` names a scheduler that is not the first."""

    call: Assertion
    scheduler: Scheduler
    limit: Fraction | None
    groups: Groups | None = None
    role: str = ""

    def run(self, instance: Instance, *, is_quick: bool = False) -> Accepted:
        """If `is_quick`, rows that are plainly feasible are spared the checker."""
        __tracebackhide__ = True
        try:
            rows = self.scheduler(instance)
            rows = tuple(rows) if isinstance(rows, Iterable) else rows
        except Exception as error:
            raise self._failure(f"the scheduler raised {error!r}", instance, ()) from error
        try:
            given = with_ends(instance, rows)
        except (AttributeError, TypeError, InputError) as error:
            cause = f"wrong type: it must return Slots or Starts, not {rows!r:.60}"
            raise self._failure(cause, instance, ()) from error
        if is_quick and not self.limit and is_plainly_feasible(instance, given):
            return Accepted(instance, given, given, ZERO)
        # A row may name a node even where nothing but its cores is scarce, as in `audit`.
        slots = with_cores(instance, given, ZERO).slots
        allowed = FloatTolerance(instance, slots) if self.limit is None else Tolerance(self.limit)
        found = verify_schedule(instance, slots, backend="exact" if is_quick else "both")
        if real := real_violations(instance, slots, found, allowed):
            raise self._failure(f"infeasible: {rejection_message(real)}", instance, given)
        # Floats break ties that exact times keep, and a chain depends on ties.
        recomputed = exact_slots(Clock(instance, max_slack=ZERO), slots, allowed)
        if recomputed is None and found.violations:  # no rounding explains them after all
            cause = f"infeasible: {rejection_message(found.violations)}"
            raise self._failure(cause, instance, given)
        return Accepted(instance, given, recomputed or slots, allowed.limit)

    def placement(self, accepted: Accepted) -> Placement:
        instance, groups = accepted.instance, self.groups
        chosen = (
            read_assignment(instance, groups(instance))
            if groups
            else Assignment.one_group(instance)
        )
        times = Timeline(instance, accepted.slots)
        for task, here, group in zip(instance.tasks, times.machine, chosen.group_of, strict=True):
            cores = instance.platform.siblings[here] if instance.is_restricted else [here]
            if set(cores).isdisjoint(chosen.groups[group]):
                cause = f"task {task.id!r} runs outside its group"
                raise self._failure(cause, instance, accepted.given)
        setting = Setting(optima=Optima(instance), assignment=chosen)
        return Placement(setting, times.machine, times.start, times.end)

    def _failure(self, cause: str, instance: Instance, slots: tuple[Slot, ...]) -> SchedulerFailure:
        return self.call.failure(f"{self.role}: {cause}" if self.role else cause, instance, slots)


def is_plainly_feasible(instance: Instance, slots: tuple[Slot, ...]) -> bool:
    """False says nothing: the checker is then asked."""
    rows, index = {slot.task: slot for slot in slots}, instance.platform.machine_index
    if instance.is_restricted or len(rows) < len(slots) or rows.keys() != set(instance.task_index):
        return False
    if any(
        s.machine not in index or s.start < 0 or s.start.denominator > _UNROUNDED for s in slots
    ):
        return False
    for j, task in enumerate(instance.tasks):
        slot = rows[task.id]
        if instance.run(j, index[slot.machine]) != slot.end - slot.start:
            return False
    for edge in instance.edges:
        one, two = rows[edge.source], rows[edge.target]
        move = instance.platform.transfer_time(edge.data, index[one.machine], index[two.machine])
        if move is INFINITY or one.end + move > two.start:
            return False
    in_turn = pairwise(sorted((slot.machine, slot.start, slot.end) for slot in slots))
    return all(one[0] != two[0] or one[2] <= two[1] for one, two in in_turn)
