"""The makespan against the capacity of one resource, proved at each point."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from certsched.api.audits.auditing import audit
from certsched.api.result import Result
from certsched.api.scheduling import schedule
from certsched.api.showing import Shown
from certsched.model.certificate import Infeasibility
from certsched.model.errors import InfeasibleError, InputError, UndecidedError
from certsched.model.instance import Instance, require_instance
from certsched.model.names import suggestion
from certsched.model.numbers import NumberLike, quantity
from certsched.model.platform import Platform, with_capacities
from certsched.report.curves import CurveView, Mark

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Point:
    """`instance` has this capacity. It has a verified `result`, or a verified `infeasibility`.

    With neither, `problem` says why: nothing was decided, or one task alone needs more.
    """

    capacity: Fraction
    instance: Instance | None = None
    result: Result | None = None
    infeasibility: Infeasibility | None = None
    problem: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Curve(Shown):
    """The makespan by the capacity of `resource`, with `points` in the order of their capacities.

    Each point has a `capacity`, the `instance` with that capacity, and a verified `result` or
    `infeasibility`. If it has neither, its `problem` says why.
    """

    resource: str
    points: tuple[Point, ...]

    def _curve_view(self) -> CurveView:
        marks = [
            Mark(
                p.capacity,
                p.result.certificate if p.result else None,
                bool(p.infeasibility),
                p.problem,
            )
            for p in self.points
        ]
        return CurveView(self.resource, marks)

    def _repr_html_(self) -> str:
        return self._curve_view().as_html()

    def _figure(self) -> "Figure":
        return self._curve_view().figure()

    def __repr__(self) -> str:
        return f"<Curve: {self._curve_view().as_text()}>"


def curve(
    instance: Instance,
    resource: str,
    capacities: Iterable[NumberLike],
    *,
    effort: NumberLike = 1,
    gap: NumberLike | None = None,
    time_limit: NumberLike | None = None,
) -> Curve:
    """Schedule the instance with each capacity: of the pool, or of each machine that has any.

    `effort`, `gap` and `time_limit` are `schedule`'s, for each point. Where the search does worse
    than with less capacity, that earlier schedule is improved instead, so the curve never rises.
    """
    require_instance(instance)
    known = (*instance.platform.resource_names, *instance.platform.pools)
    if resource not in known:
        raise InputError(f"no machine and no pool has {resource!r}{suggestion(resource, known)}")
    if isinstance(capacities, str) or not isinstance(capacities, Iterable):
        raise InputError("the capacities must be a list of numbers")
    amounts = sorted({quantity(each, "a capacity") for each in capacities})
    if not amounts:
        raise InputError("there must be at least one capacity")
    points, best = list[Point](), None
    for amount in amounts:
        try:
            own = replace(instance, platform=_with_capacity(instance.platform, resource, amount))
        except InputError as error:
            points.append(Point(capacity=amount, problem=str(error)))
            continue
        point = Point(capacity=amount, instance=own)
        try:
            found = schedule(own, effort=effort, gap=gap, time_limit=time_limit)
            point = replace(point, result=found)
        except InfeasibleError as error:
            point = replace(point, infeasibility=error.certificate)
        except UndecidedError as error:
            point = replace(point, problem=str(error))
        if best and not (point.result and point.result.makespan <= best.makespan):
            again = audit(own, best.schedule, improve=True, gap=gap, time_limit=time_limit)
            point = replace(point, result=again.improved, problem=None)
        best = point.result
        points.append(point)
    return Curve(resource=resource, points=tuple(points))


def _with_capacity(platform: Platform, resource: str, amount: Fraction) -> Platform:
    return with_capacities(platform, resource, lambda _: amount)
