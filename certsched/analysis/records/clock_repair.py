"""Times for a record whose clocks were a little off.

Tasks are delayed until the record is possible, and no start or end moves by more than the clock's
error. Durations are kept; only if the delays would add up to more than the error does a delayed
task lose up to a quarter. No error excuses more than twice as many tasks at once as there are
cores.
"""

from bisect import bisect_right, insort
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from certsched.analysis.cores import Load, by_node, open_nodes
from certsched.analysis.rounding_repair import slots_of
from certsched.model.instance import Instance
from certsched.model.numbers import ONE, ZERO
from certsched.model.schedule import Slot
from certsched.timing.priorities import topological_by
from certsched.timing.starts import Agenda
from certsched.timing.timeline import Timeline

CLOCK_ERROR = Fraction(5, 1_000)  # seconds
_SHARE_OF_THE_RUN = Fraction(1, 4)
_SHARES_KEPT = (ONE, Fraction(3, 4))  # of each duration: all of it, if that can be done
_LAYERS = 2  # a clock that steps back lays one stretch of the run over one other


def clock_error(slots: Sequence[Slot], most: Fraction = CLOCK_ERROR) -> Fraction:
    """Less for a short run, which the error could otherwise put into any order."""
    first = min((slot.start for slot in slots), default=ZERO)
    span = max([first, *(slot.end for slot in slots)]) - first
    return min(most, span * _SHARE_OF_THE_RUN)


def settled(instance: Instance, slots: Sequence[Slot], error: Fraction) -> tuple[Slot, ...] | None:
    """Delay tasks by at most `error`, until order and cores are respected; None if that fails.

    The slots place each task once, on a known machine or node. One that ends before it starts,
    by no more than `error`, takes no time.
    """
    rows = sorted(slots, key=lambda slot: instance.task_index[slot.task])
    if any(row.start - row.end > error for row in rows):
        return None
    rows = [replace(row, end=row.start) if row.end < row.start else row for row in rows]
    nodes, cores = open_nodes(instance, rows), []
    for node, tasks in () if instance.is_restricted else by_node(nodes, rows).items():
        cores.append((count := len(nodes.get(node, [node])), tasks))
        if Load(rows[task] for task in tasks).peak() > _LAYERS * count:
            return None
    delayed = _delayed_for_room if instance.is_restricted else partial(_delayed, nodes=cores)
    attempts = (delayed(instance, rows, error, kept) for kept in _SHARES_KEPT)
    latest = {slot.task: slot.end + error for slot in slots}
    found = (each for each in attempts if each and all(s.end <= latest[s.task] for s in each))
    return next(found, None)


def _in_turn(instance: Instance, rows: Sequence[Slot], error: Fraction) -> Iterable[int]:
    """A short task goes before a long one that seems to have started just before it."""
    turns = [min(row.end, row.start + error) for row in rows]
    return topological_by(instance.predecessors, instance.successors, turns)


def _delayed_for_room(
    instance: Instance, rows: Sequence[Slot], error: Fraction, kept: Fraction
) -> tuple[Slot, ...] | None:
    """The instance has no run times, and so bars no machine."""
    agenda, machine = Agenda(instance, lambda *_: ZERO, ZERO), Timeline(instance, rows).machine
    if not agenda.settle_all(machine):
        return None
    for task in _in_turn(instance, rows, error):
        row = rows[task]
        least = kept * (row.end - row.start)
        start = agenda.earliest(task, machine[task], least, row.start)
        if start is None or start - row.start > error:
            return None
        agenda.place(task, machine[task], start, max(row.end - start, least))
    return slots_of(agenda)


def _delayed(
    instance: Instance,
    rows: Sequence[Slot],
    error: Fraction,
    kept: Fraction,
    nodes: Sequence[tuple[int, list[int]]],
) -> tuple[Slot, ...] | None:
    free_from: dict[int, list[Fraction]] = {}
    for cores, tasks in nodes:
        free_from |= dict.fromkeys(tasks, [ZERO] * cores)  # one sorted list for the whole node
    moved = list(rows)
    for task in _in_turn(instance, rows, error):
        row, free = rows[task], free_from[task]
        start = max(ZERO, row.start, *(moved[p].end for p, _ in instance.predecessors[task]))
        if row.start < row.end:
            start = max(start, free.pop(max(bisect_right(free, start) - 1, 0)))
        if start - row.start > error:
            return None
        end = max(row.end, start + kept * (row.end - row.start))
        if row.start < row.end:
            insort(free, end)
        moved[task] = Slot(row.task, row.machine, start, end)
    return tuple(moved)
