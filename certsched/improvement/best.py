"""The best schedule that a portfolio finds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from certsched.improvement.retiming import retime, shift_left
from certsched.model.errors import DeadEndError
from certsched.model.schedule import Objective
from certsched.schedulers.clock import Clock
from certsched.schedulers.heft import heft
from certsched.schedulers.timetable import Timetable


@dataclass(frozen=True, slots=True)
class Hints:
    """What the linear program suggests, by position."""

    groups: Sequence[Sequence[int]] | None = None
    group_of: Sequence[int] | None = None
    release: Sequence[Fraction] | None = None
    completion: Sequence[Fraction] | None = None


@dataclass(frozen=True, slots=True)
class Found:
    """A feasible timetable, and a few words on where it came from."""

    timetable: Timetable
    origin: str


def best_schedule(
    clock: Clock,
    objective: Objective,
    *,
    starts: Sequence[Timetable],
    lower_bound: Fraction,
    hints: Hints,
    seed: int = 0,
    effort: Fraction = Fraction(1),
) -> Found:
    """The best of the starts shifted left, HEFT, and one machine alone."""
    instance = clock.instance
    found = [Found(shift_left(clock, start), "the given schedule") for start in starts]
    with suppress(DeadEndError):
        found.append(Found(heft(clock), "HEFT"))
    machines = instance.platform.machines
    linked = [i for i in range(len(machines)) if instance.platform.link(i, i) != 0]
    fastest = max(linked, key=lambda i: machines[i].speed, default=0)
    if alone := retime(clock, [fastest] * len(instance.tasks), instance.order):
        found.append(Found(alone, "one machine"))
    if not found:
        raise DeadEndError("found no schedule that avoids the links of speed 0")
    return min(found, key=lambda each: each.timetable.value(instance, objective))
