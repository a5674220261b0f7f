"""Audit a schedule from any tool."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple, cast

from certsched.analysis.breakdown import breakdown
from certsched.analysis.cores import open_nodes, with_cores
from certsched.analysis.greedy import costliest_lapses, stakes
from certsched.analysis.hints import late_start_note, tolerance_that_would_do
from certsched.analysis.records.accounting import Account
from certsched.analysis.records.clock_repair import clock_error
from certsched.analysis.records.doubts import standing
from certsched.analysis.records.refit import refitted
from certsched.analysis.records.wording import in_terms_of_nodes
from certsched.analysis.rounding_repair import exact_slots
from certsched.api.audits.floor import FLOOR_ASSUMES, lenient_instance, proved_floor
from certsched.api.audits.intake import (
    account_of,
    origin_of,
    real_violations,
    shifted,
    stated_length,
    tolerance_for,
    usual_origin,
    with_ends,
)
from certsched.api.audits.orders import Plan, timed
from certsched.api.audits.records import (
    Record,
    clock_assumptions,
    ended_rows,
    refit_assumptions,
    unit_notes,
)
from certsched.api.audits.result import Audit
from certsched.api.budget import Budget
from certsched.api.checking import observers, unobserved
from certsched.api.narrowing import Narrowing
from certsched.api.options import read_deadline
from certsched.api.result import Result, certify, verified
from certsched.api.solved_lps import LP_CUT_SHORT, SolvedLPs
from certsched.checker.kernel.rules import Rule
from certsched.checker.verify import verify_schedule
from certsched.model.errors import InputError, InternalError, Verdict
from certsched.model.findings import Verification, Violation, rejection_message
from certsched.model.instance import Instance, require_instance
from certsched.model.numbers import ZERO, NumberLike, approximate, quantity
from certsched.model.record import Doubt, Rows, untimed_as
from certsched.model.schedule import Objective, Slot, Start, objective_named, require_rows
from certsched.paper.groups import speed_groups
from certsched.timing.clock import Clock
from certsched.timing.retiming import by_start, retime
from certsched.timing.timeline import Timeline
from certsched.timing.timetable import Assignment, Timetable

_NO_REPAIR = "every gap is within the tolerance, but exact times in this order break a restriction"
_HAS_NO_TIMES = (
    "an order or a placement has no times, so --measured, --tolerance and --origin do not apply"
)
_WITH_THE_TRIES = (
    "the figures and the certificate are for the instance as the rows amend it, "
    "which --instance-output writes"
)


def audit(
    instance: Instance,
    schedule: Plan,
    *,
    objective: str = "makespan",
    stated_makespan: NumberLike | None = None,
    tolerance: NumberLike | None = None,
    origin: NumberLike | datetime | None = None,
    measured: bool = False,
    gap: NumberLike | None = None,
    time_limit: NumberLike | None = None,
    improve: bool = False,
    order: bool = False,
    placement: bool = False,
) -> Audit:
    """List a schedule's violations or, if it has none, certify how good it is.

    If every violation is rounding, the times are recomputed exactly and that schedule is verified
    instead. Rounding is what floats explain, or else any gap up to `tolerance`, a time. `origin`
    is the time or date that counts as 0, or `"first"` for the first start. A row may name a node,
    and leave the core open.

    With `measured`, the rows are the record of a run, in seconds. Their order and use of machines
    are checked, but for a clock's error of `tolerance`, and the instance is refitted to them.
    The result then also has a `floor`. If the rows' table leaves open something that could change
    the verdict, that is `undecided`, and the message says what `read_schedule` must be told.
    `gap` and `time_limit` say how long to work on the bound, as for `schedule`. `improve` also
    searches for a better schedule, starting from this one, and verifies the best that it finds.

    With `order` or `placement`, the rows need no times: each is a task and its machine. A mapping
    from tasks to machines, or from machines to lists of tasks, will do too. Each machine keeps the
    `order` of its rows; for a `placement`, certsched chooses one. Each task starts as early as it
    can, and that schedule is audited. An order that cannot be carried out is a `deadlock`.
    """
    require_instance(instance)
    require_rows(schedule)
    budget = Budget(gap, read_deadline(time_limit))
    goal = objective_named(objective)
    was_read_as = schedule.untimed if isinstance(schedule, Rows) else None
    notes: Sequence[str] | None = None
    if untimed_as(order=order, placement=placement) or was_read_as:
        if measured or any(each is not None for each in (tolerance, origin, stated_makespan)):
            raise InputError(_HAS_NO_TIMES)
        placement = placement or (was_read_as == "placement" and not order)
        made = timed(instance, schedule, goal, budget, placement=placement)
        if isinstance(made, Audit):
            return made
        (schedule, notes), tolerance, origin = made, ZERO, ZERO
    found, _, kindest, is_accepted = examined(
        instance, _with_times(schedule), stated_makespan, tolerance, origin, measured=measured
    )
    if notes is not None:  # advice on rounding would be about times that the user never gave
        found = replace(found, notes=tuple(notes))
    if not is_accepted:
        return found
    with budget.heeding_interrupts():
        floor = None
        if kindest:
            is_the_same = goal == "makespan" and kindest == found.instance
            floor = None if is_the_same else proved_floor(kindest, found.schedule, budget)
        found, own = _certified(found.instance or instance, goal, found, budget, improve=improve)
        return replace(found, lenient=floor or own) if measured else found


def _with_times(given: Plan) -> Sequence[Slot | Start]:
    rows = given if isinstance(given, Rows) else tuple(given)
    if odd := [row for row in rows if not isinstance(row, Slot | Start)]:
        raise InputError(
            f"a row must be a Slot or a Start, not {odd[0]!r:.60}; "
            "without times, say order=True or placement=True"
        )
    return cast("Sequence[Slot | Start]", rows)


class Examined(NamedTuple):
    """The verdict on the rows alone. A record that is accepted has its `lenient` instance."""

    found: Audit
    account: Account
    lenient: Instance | None
    is_accepted: bool


def examined(
    instance: Instance,
    schedule: Iterable[Slot | Start],
    stated_makespan: NumberLike | None,
    tolerance: NumberLike | None,
    origin: NumberLike | datetime | None,
    *,
    measured: bool,
) -> Examined:
    account, read = account_of(instance, schedule, origin, measured=measured)
    if read.untimed:
        raise InputError("the rows are an order, and no record: they have no times")
    checked, is_dated = account.instance, read.clock != "numbers"
    ended = ended_rows(account.rows) if measured else with_ends(checked, account.rows)
    given = account.with_floating(ended)
    rows = (*account.rows, *given[len(ended) :])
    is_usual = origin is None and (measured or is_dated)
    zero, assumed = (
        usual_origin(checked, rows, is_dated=is_dated) if is_usual else origin_of(rows, origin)
    )
    slots = shifted(given, zero)
    stated = None if stated_makespan is None else stated_length(stated_makespan, slots, zero)
    if measured:
        found = _of_a_record(checked, slots, stated, tolerance)
        notes = unit_notes(given)
    else:
        found = _of_a_plan(checked, rows, slots, stated, tolerance, zero)
        is_plain = origin is None and not is_dated and "release" not in checked.restrictions
        notes = late_start_note(slots) if is_plain and _is_accepted(found) else []
        if is_dated and not _is_accepted(found):
            notes.append("if this is the record of a real run, --measured believes its durations")
    assumed += (*read.assumptions, *account.assumptions, *found.assumptions)
    found = replace(found, origin=zero, notes=(*found.notes, *notes), assumptions=tuple(assumed))
    doubts = standing((*read.doubts, *account.doubts), checked, found.schedule, measured=measured)
    if doubts or not _is_accepted(found):
        return Examined(_in_doubt(_saying_why(found, account), doubts), account, None, False)
    if checked is not instance and not measured:
        found = replace(found, notes=(*found.notes, _WITH_THE_TRIES))
    if not measured:
        return Examined(found, account, None, True)
    kindest = lenient_instance(instance, account, found.schedule, slots, read.run_times)
    found = replace(found, assumptions=(*found.assumptions, FLOOR_ASSUMES))
    return Examined(found, account, kindest, True)


def _saying_why(found: Audit, account: Account) -> Audit:
    """A task that failed has no row, as far as the checker knows."""

    def reworded(each: Violation) -> Violation:
        why = each.rule == Rule.MISSING_TASK and account.unfinished.get(each.tasks[0])
        return replace(each, message=f"task {each.tasks[0]!r} {why}") if why else each

    violations = tuple(map(reworded, found.verification.violations))
    if violations == found.verification.violations:
        return found
    return replace(found, verification=_listing(found.verification, violations))


def _in_doubt(found: Audit, doubts: Sequence[Doubt]) -> Audit:
    """A rejection stands only if no answer could lift it."""
    questions = [each.question for each in doubts]
    if not _is_accepted(found) and not any(each.could_acquit for each in doubts):
        return replace(found, notes=(*found.notes, *questions))
    verdict = "feasible" if _is_accepted(found) else "not feasible"
    message = f"As they were read, the rows are {verdict}, but {questions[0]}."
    verification = replace(
        found.verification, verdict=Verdict.UNDECIDED, message=message, violations=()
    )
    return replace(
        found, verification=verification, moved=None, refit=None, notes=tuple(questions[1:])
    )


def _is_accepted(found: Audit) -> bool:
    """Whether the schedule, as it was given or as it was moved, goes on to be certified."""
    return bool(found) or found.moved is not None


def _of_a_plan(
    instance: Instance,
    rows: Sequence[Slot | Start],
    given: tuple[Slot, ...],
    stated: Fraction | None,
    tolerance: NumberLike | None,
    zero: Fraction,
) -> Audit:
    slots, assumed = with_cores(instance, given, ZERO)
    allowed = tolerance_for(instance, slots, tolerance, zero)
    if assumed:  # only now is it known which overlaps of named cores are rounding
        slots, assumed = with_cores(instance, given, allowed.limit)
    # A schedule that passes meets both back ends later, in its certificate.
    first = verify_schedule(instance, slots, stated_makespan=stated, backend="exact")
    found = Audit(
        verification=first,
        schedule=slots,
        tolerance=allowed.limit,
        within_tolerance=tuple(filter(allowed.forgives, first.violations)),
        instance=instance,
        assumptions=assumed,
    )
    if first:
        return found
    real = real_violations(instance, slots, first, allowed)
    if not real and (repaired := exact_slots(Clock(instance), slots, allowed)):
        return _moved(replace(found, within_tolerance=first.violations), repaired)
    if real:
        real = in_terms_of_nodes(real, slots, open_nodes(instance, given))
        advice = _tolerance_note(tolerance_that_would_do(rows, real, found.within_tolerance))
    else:
        advice, found = (_NO_REPAIR,), replace(found, within_tolerance=())
    rejection = _listing(_confirmed(first, instance, slots, stated), real or first.violations)
    return replace(found, verification=rejection, notes=advice)


def _of_a_record(
    instance: Instance,
    given: tuple[Slot, ...],
    stated: Fraction | None,
    tolerance: NumberLike | None,
) -> Audit:
    error = clock_error(given) if tolerance is None else quantity(tolerance, "the tolerance")
    record = Record.of(instance, given, error, stated)
    violations, repaired = record.violations(), record.repaired(error)
    found = Audit(
        verification=record.found,
        schedule=record.seated.slots,
        tolerance=error,
        instance=instance,
        assumptions=record.seated.assumptions,
    )
    if repaired is None:
        real = tuple(each for each in violations if not record.is_small(each))
        rejection = _confirmed(record.found, record.order, found.schedule, stated)
        return replace(
            found,
            verification=_listing(rejection, real or violations),
            within_tolerance=tuple(filter(record.is_small, violations)) if real else (),
            notes=tuple(record.rejection_notes()),
        )
    fitted, refit = refitted(instance, repaired.slots)
    clocks = clock_assumptions(given, repaired.slots, error)
    return replace(
        _moved(found, repaired.slots) if violations else found,
        within_tolerance=violations,
        instance=fitted,
        refit=refit,
        assumptions=(*refit_assumptions(refit), *clocks, *repaired.assumptions),
    )


def _moved(found: Audit, slots: tuple[Slot, ...]) -> Audit:
    given = {slot.task: slot for slot in found.schedule}
    moved = max(
        max(abs(new.start - given[new.task].start), abs(new.end - given[new.task].end))
        for new in slots
    )
    return replace(found, schedule=slots, moved=moved)


def _listing(rejection: Verification, violations: tuple[Violation, ...]) -> Verification:
    return replace(rejection, violations=violations, message=rejection_message(violations))


def _certified(
    instance: Instance, goal: Objective, found: Audit, budget: Budget, *, improve: bool
) -> tuple[Audit, Result]:
    budget.reserve_for(instance, checks=2 if improve else 1)
    lps, times = SolvedLPs(instance, budget.time_for_the_lp), Timeline(instance, found.schedule)
    lower = lps.lower_bound(goal)
    certificate = certify(instance, goal, found.schedule, lower)
    narrowing = Narrowing(instance, goal, lower.value, budget)
    proof = narrowing.around(certificate.value, _without_waits(times) if improve else None)
    best = own = verified(instance, replace(certificate, proof=proof))
    if improve and narrowing.best:
        better = certify(instance, goal, narrowing.best.slots(instance), lower, proof=proof)
        with unobserved():
            best = verified(instance, better)
    if not instance.is_restricted:  # or an idle core would not show that a task could start
        at_stake = stakes(times, goal)
        in_groups, anywhere = (
            costliest_lapses(times, assignment, found.tolerance, at_stake)
            for assignment in (_by_speed_group(times), Assignment.one_group(instance))
        )
        found = replace(found, lapses=in_groups, lapses_anywhere=anywhere)
    found = replace(
        found,
        verification=own.verification,
        certificate=own.certificate,
        improved=best if improve else None,
        notes=(*found.notes, *[LP_CUT_SHORT] * lps.was_cut_short, *narrowing.notes),
        breakdown=breakdown(times),
    )
    return found, own


def _without_waits(times: Timeline) -> Timetable | None:
    """The same machines and the same order, with each task as early as it can be."""
    order = by_start(times.instance, times.start, times.end, times.instance.order)
    return retime(Clock(times.instance), times.machine, order)


def _confirmed(
    rejection: Verification, instance: Instance, slots: Sequence[Slot], stated: Fraction | None
) -> Verification:
    """The exact back end's rejection, once Z3 has found the same violations."""
    second = verify_schedule(
        instance, slots, stated_makespan=stated, backend="z3", observers=observers()
    )
    if second.violations != rejection.violations:
        raise InternalError("the back ends disagree on the schedule's violations")
    return replace(rejection, backends=rejection.backends + second.backends)


def _tolerance_note(enough: Fraction | None) -> tuple[str, ...]:
    if enough is None:
        return ()
    return (
        "every gap is within the last digit of its times; if they were rounded for printing, "
        f"--tolerance {approximate(enough)} would do",
    )


def _by_speed_group(times: Timeline) -> Assignment:
    """Each task in the group of its machine; the discarded machines form one more."""
    platform = times.instance.platform
    groups = list(speed_groups(platform))
    discarded = set(range(len(platform.machines))).difference(*groups)
    groups += [tuple(sorted(discarded))] if discarded else []
    position = {machine: k for k, group in enumerate(groups) for machine in group}
    return Assignment(groups, [position[machine] for machine in times.machine])
