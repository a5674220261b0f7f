"""Feasibility: each task once, long enough, alone on its machine, and after its inputs."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from operator import itemgetter

from certsched.checker.feasibility.placement import Placement
from certsched.checker.feasibility.timing import move_time, route, run_time
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.terms import largest
from certsched.model.instance import Instance
from certsched.model.numbers import sort_key
from certsched.model.schedule import Slot

_ROUTES_KEPT = 2**16


def require_feasible(
    ledger: Ledger, instance: Instance, slots: Sequence[Slot], stated_makespan: Fraction | None
) -> Placement | None:
    """State every obligation that the rows allow. Give None unless they place each task once."""
    complete = _require_each_task_once(ledger, instance, slots)
    machine_index = instance.platform.machine_index
    for slot in slots:
        if slot.machine not in machine_index:
            what = "task {} must run on a known machine, not {}"
            complete &= ledger.fact(
                Rule.UNKNOWN_MACHINE, False, what, (slot.task,), (slot.machine,)
            )
    placed = [slot for slot in slots if slot.machine in machine_index]
    known = [slot for slot in placed if slot.task in instance.task_index]
    slot_of = {slot.task: slot for slot in reversed(known)}
    _require_long_enough(ledger, instance, known)
    _require_no_overlap(ledger, placed)
    _require_inputs(ledger, instance, slot_of)
    makespan = ledger.establish(ledger.in_parts(largest, [0, *(slot.end for slot in slots)]))
    if stated_makespan is not None:
        what = "the stated length must be the latest end"
        ledger.require(Rule.STATED_LENGTH, stated_makespan, "=", makespan, what)
    if not complete:
        return None
    rows = [slot_of[task.id] for task in instance.tasks]
    machines = [machine_index[row.machine] for row in rows]
    starts, ends = [row.start for row in rows], [row.end for row in rows]
    return Placement(instance, machines, starts, ends, makespan)


def _require_each_task_once(ledger: Ledger, instance: Instance, slots: Sequence[Slot]) -> bool:
    counts = Counter(slot.task for slot in slots)
    once = 0
    for task in instance.tasks:
        count = counts.pop(task.id, 0)
        if count == 1:
            once += 1
        else:
            rule = Rule.REPEATED_TASK if count else Rule.MISSING_TASK
            ledger.guard(
                rule, count, "=", 1, "task {} must have one slot", (task.id,), about="count"
            )
    for stranger, count in counts.items():
        what = "{} is not a task of the instance, and must have no slot"
        ledger.guard(Rule.UNKNOWN_TASK, count, "=", 0, what, (stranger,), about="fact")
    if counts or once < len(instance.tasks):
        return False
    return ledger.guard(Rule.MISSING_TASK, once, "=", len(slots), "every task must have one slot")


def _require_long_enough(ledger: Ledger, instance: Instance, slots: Sequence[Slot]) -> None:
    for slot in slots:
        what, names = "task {} must not start before time 0", ((slot.task,), (slot.machine,))
        ledger.require(Rule.NEGATIVE_START, 0, "<=", slot.start, what, (slot.task,))
        machine = instance.platform.machine_index[slot.machine]
        run = run_time(instance, instance.task_index[slot.task], machine)
        if run is None:
            what = "task {} must run on a machine that can run it, not {}"
            ledger.fact(Rule.CANNOT_RUN, False, what, *names)
        else:
            what = "the run time of task {} on machine {} must fit in its slot"
            ledger.require(Rule.SLOT_LENGTH, run, "<=", ("-", slot.end, slot.start), what, *names)


def _require_no_overlap(ledger: Ledger, slots: Sequence[Slot]) -> None:
    by_machine = defaultdict(list)
    for slot in slots:
        start, end = sort_key(slot.start), sort_key(slot.end)
        if start < end:  # an empty slot overlaps nothing
            by_machine[slot.machine].append((start, end, slot))
    what = "task {} must end before task {} starts on machine {}"
    for machine, held in by_machine.items():
        (_, reached, latest), *rest = sorted(held, key=itemgetter(0))
        for _, end, slot in rest:
            tasks = latest.task, slot.task
            ledger.require(Rule.OVERLAP, latest.end, "<=", slot.start, what, tasks, (machine,))
            if end > reached:
                reached, latest = end, slot


def _require_inputs(ledger: Ledger, instance: Instance, slot_of: dict[str, Slot]) -> None:
    platform = instance.platform
    index = platform.machine_index
    between = lru_cache(_ROUTES_KEPT)(lambda one, other: route(platform, index[one], index[other]))
    for edge in instance.edges:
        tasks = edge.source, edge.target
        before, after = slot_of.get(edge.source), slot_of.get(edge.target)
        if before is None or after is None:
            continue  # reported already, as a missing task or an unknown machine
        move = move_time(edge.data, between(before.machine, after.machine))
        if move is None:
            what = (
                "task {} sends to task {}, so the link from {} to {} of speed 0 must carry no data"
            )
            ledger.require(
                Rule.LINK, edge.data, "=", 0, what, tasks, (before.machine, after.machine)
            )
        else:
            what = "the output of task {} must arrive before task {} starts"
            arrival = ("+", before.end, move) if move else before.end
            ledger.require(Rule.ARRIVAL, arrival, "<=", after.start, what, tasks)
