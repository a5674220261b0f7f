"""A scenario's two figures, each as the checker has accepted it."""

import gc
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from certsched.analysis.runs.replay import Replay
from certsched.analysis.runs.scenario import Scenario
from certsched.api.audits.floor import proved_floor
from certsched.api.budget import Budget
from certsched.api.checking import observers
from certsched.api.result import Result
from certsched.checker.verify import verify_schedule
from certsched.model.errors import InternalError, UndecidedError
from certsched.model.findings import Verification
from certsched.model.instance import Instance
from certsched.model.numbers import sort_key
from certsched.model.schedule import Slot

Slots = tuple[Slot, ...]


@dataclass(frozen=True)
class Figures:
    """`schedule` is verified for `strict`, and begins with the measured tasks in their order."""

    strict: Instance
    schedule: Slots
    floor: Result

    @property
    def achievable(self) -> Fraction:
        return _length(self.schedule)


def the_run(scenario: Scenario) -> Slots:
    """The run as a schedule of its strict instance, in which a task includes its dispatch."""
    basis = scenario.basis
    rows = zip(basis.measured.instance.tasks, basis.measured.spans, strict=True)
    return tuple(
        Slot(task.id, span.node, span.start - basis.holdups.lead(j), span.end)
        for j, (task, span) in enumerate(rows)
    )


def feasibility(instance: Instance, slots: Sequence[Slot]) -> Verification:
    return verify_schedule(instance, slots, observers=observers())


def figures(
    replay: Replay, effort: Fraction, known: Iterable[Slots], like: Figures | None
) -> Figures:
    """The `known` schedules count if they are feasible, and the floor of `like` if it applies."""
    scenario = replay.scenario
    found = [(each.slots(scenario.strict), True) for each in replay.schedules(effort)]
    found += [(each, False) for each in known]
    for slots, is_own in sorted(found, key=lambda each: (_length(each[0]), each[1])):
        strict, schedule = scenario.with_absences(slots)
        if verification := feasibility(strict, schedule):
            if like and like.floor.instance == scenario.lenient:
                return Figures(strict, schedule, like.floor)
            floor = proved_floor(scenario.lenient, slots, Budget())
            gc.collect(0)  # the search leaves large cycles, and `explain` pauses the collector
            return Figures(strict, schedule, floor)
        if is_own:
            raise InternalError(
                f"the checker rejected certsched's own result: {verification.message}"
            )
    raise UndecidedError(
        f"the change {scenario.change.text!r:.100}: found no schedule that obeys all restrictions"
    )


def _length(slots: Slots) -> Fraction:
    return max((slot.end for slot in slots), key=sort_key)
