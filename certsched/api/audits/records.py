"""The record of a real run: its order and its use of machines, whatever the durations were."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from certsched.analysis.cores import Seating, nodes_of, with_cores
from certsched.analysis.hints import with_near_names
from certsched.analysis.records.clock_repair import clock_error, settled
from certsched.analysis.records.refit import Refit
from certsched.analysis.records.wording import in_terms_of_a_run, in_terms_of_nodes
from certsched.checker.kernel.rules import Rule
from certsched.checker.verify import verify_schedule
from certsched.model.errors import InputError
from certsched.model.findings import Verification, Violation
from certsched.model.instance import Instance
from certsched.model.numbers import ONE, ZERO, approximate
from certsched.model.platform import Links
from certsched.model.schedule import Slot, Start

_CLOCKS_CAN_BREAK = {
    Rule.NEGATIVE_START,
    Rule.SLOT_LENGTH,
    Rule.OVERLAP,
    Rule.ARRIVAL,
    Rule.RELEASE,
}
_LARGER_ERRORS = (Fraction(1, 100), Fraction(1, 10), ONE)  # seconds
_STAMPS = {"ms": 10**12, "us": 10**15, "ns": 10**18}  # since 1970, from 2001 to 2286


def ended_rows(rows: Sequence[Slot | Start]) -> tuple[Slot, ...]:
    for row in rows:
        if isinstance(row, Start):
            raise InputError(
                f"task {row.task!r} has no end or duration, which a record needs; "
                "if a column has them, say --column NAME=end or --column NAME=duration"
            )
    return tuple(row for row in rows if isinstance(row, Slot))


def order_alone(instance: Instance) -> Instance:
    """No run times and no data, so that only the order and the use of machines can be violated."""
    nodes = tuple(replace(each, speed=ONE) for each in instance.platform.nodes)
    return replace(
        instance,
        tasks=tuple(replace(task, size=ZERO, times=None) for task in instance.tasks),
        edges=tuple(replace(edge, data=ZERO) for edge in instance.edges),
        platform=replace(instance.platform, machines=nodes, links=Links()),
    )


@dataclass(frozen=True)
class Record:
    """`slots` are as recorded, and `found` is the checker's word on them, once `seated`."""

    instance: Instance
    order: Instance
    slots: tuple[Slot, ...]
    error: Fraction
    seated: Seating
    found: Verification

    @classmethod
    def of(
        cls, instance: Instance, slots: tuple[Slot, ...], error: Fraction, stated: Fraction | None
    ) -> "Record":
        order, seated = order_alone(instance), with_cores(instance, slots, error, measured=True)
        found = verify_schedule(order, seated.slots, stated_makespan=stated, backend="exact")
        return cls(instance, order, slots, error, seated, found)

    def repaired(self, error: Fraction) -> Seating | None:
        """None unless a clock's error of that size explains every violation."""
        faults = [
            each.rule
            for each in self.found.violations
            if each.rule != Rule.STATED_LENGTH or each.gap > error
        ]
        if not faults:
            return self.seated
        if not _CLOCKS_CAN_BREAK.issuperset(set(faults) - {Rule.CAPACITY}):
            return None
        if (slots := settled(self.order, self.slots, error)) is None:
            return None
        seated = with_cores(self.instance, slots, error, measured=True)
        return seated if verify_schedule(self.order, seated.slots, backend="exact") else None

    def violations(self) -> tuple[Violation, ...]:
        platform, slots = self.instance.platform, self.seated.slots
        nodes = dict(nodes_of(platform))
        cores = {core for own in nodes.values() for core in own}
        nodes |= {each: [each] for each in platform.machine_index if each not in cores}
        worded = in_terms_of_nodes(map(in_terms_of_a_run, self.found.violations), slots, nodes)
        return with_near_names(self.instance, slots, worded)

    def is_small(self, violation: Violation) -> bool:
        clocks_can = violation.rule in _CLOCKS_CAN_BREAK or violation.rule == Rule.STATED_LENGTH
        return clocks_can and violation.gap <= self.error

    def rejection_notes(self) -> list[str]:
        notes = []
        if all(map(self.is_small, self.found.violations)):
            notes.append(
                f"no gap is longer than a clock's error of {approximate(self.error)}, "
                "but no such error explains them all: too many tasks run at once, or out of order"
            )
        larger = (
            each for each in _LARGER_ERRORS if self.error < each == clock_error(self.slots, each)
        )
        if enough := next(filter(self.repaired, larger), None):
            notes.append(
                f"if the clocks were that far off, --tolerance {approximate(enough)} would do"
            )
        return notes


def clock_assumptions(
    recorded: Sequence[Slot], slots: Sequence[Slot], error: Fraction
) -> list[str]:
    given = {slot.task: slot for slot in recorded}
    pairs = [(given[new.task], new) for new in slots if new.start != given[new.task].start]
    backwards = [old.task for old in recorded if old.end < old.start]
    said = [
        f"tasks that end before they start, within a clock's error of {approximate(error)}, "
        f"and are taken to take no time, such as {task!r}: {len(backwards):,}"
        for task in backwards[:1]
    ]
    if not pairs:
        return said
    most = max(new.start - old.start for old, new in pairs)
    said += [
        f"a clock's error of up to {approximate(error)} is allowed: "
        f"tasks that were moved for it, by at most {approximate(most, 3)}: {len(pairs):,}"
    ]
    if cut := sum(new.end - new.start < old.end - old.start for old, new in pairs):
        said.append(f"tasks that were also shortened, by at most a quarter: {cut:,}")
    if short := [
        old.task for old, new in pairs if 2 * (new.start - old.start) > old.end - old.start
    ]:
        said.append(
            f"tasks so short that the clock cannot tell whether they ran at once with others or "
            f"out of order, such as {short[0]!r}: {len(short):,}"
        )
    return said


def refit_assumptions(refit: Refit) -> list[str]:
    said = [
        "the instance was refitted to the record, and all figures but the floor are for that: "
        f"tasks whose times were scaled: {refit.tasks_changed:,}; "
        f"edges whose data was lowered: {refit.transfers_changed:,}"
    ]
    if refit.tasks_barred:
        said.append(
            "tasks that ran where the instance says that they cannot, "
            f"and now can: {refit.tasks_barred:,}"
        )
    return said


def unit_notes(slots: Sequence[Slot]) -> list[str]:
    first = min((slot.start for slot in slots), default=ZERO)
    return [
        f"the times are taken as seconds, but look like {unit} since 1970; "
        f"if they are, call the column 'start_{unit}'"
        for unit, least in _STAMPS.items()
        if least <= first < 10 * least
    ]
