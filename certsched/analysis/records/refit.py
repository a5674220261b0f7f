"""An instance, changed so that it takes the times that a run was measured to take.

- If a task took d where the model says p, all its times are multiplied by d / p.
- If the model says 0, its times of 0 become d, and a size of 0 becomes d × the machine's speed.
- If the model says that it cannot run there, it takes d on that node.
- A transfer's data is lowered until it arrives in time; a wait is no evidence of a slow link.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from heapq import nlargest

from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Instance, Task
from certsched.model.machine import Machine
from certsched.model.numbers import INFINITY, ZERO, Extended, quantity
from certsched.model.platform import Ends, Platform
from certsched.model.schedule import Slot
from certsched.model.times import Times
from certsched.timing.timeline import Timeline

_LISTED = 10
_LARGEST = Fraction(10**limits.MAX_INSTANCE_EXPONENT)
_ROUNDING_DOWN = Context(prec=30, rounding=ROUND_FLOOR)


@dataclass(frozen=True, kw_only=True)
class RefittedTask:
    """`model` is the run time that the instance gave, and INFINITY if it barred the machine."""

    task: str
    machine: str
    model: Extended
    measured: Fraction


@dataclass(frozen=True, kw_only=True)
class RefittedTransfer:
    """`measured` is the time from the source's end to the target's start: the most that it took."""

    source: str
    target: str
    model: Extended
    measured: Fraction
    data: Fraction
    refitted_data: Fraction


@dataclass(frozen=True, kw_only=True)
class Refit:
    """How many tasks and transfers were changed, and the ten of each furthest from the model.

    `tasks_barred` counts the tasks that ran where the instance says that they cannot.
    """

    tasks_changed: int
    tasks_barred: int
    transfers_changed: int
    tasks: tuple[RefittedTask, ...]
    transfers: tuple[RefittedTransfer, ...]


def refitted(instance: Instance, slots: Sequence[Slot]) -> tuple[Instance, Refit]:
    """The slots place each task once, after its predecessors' ends."""
    times, where = Timeline(instance, slots), {slot.task: slot.machine for slot in slots}
    tasks, runs = list(instance.tasks), []
    for j, i in enumerate(times.machine):
        model, measured = instance.run(j, i), times.end[j] - times.start[j]
        if model != measured:
            tasks[j] = _task(instance, j, i, measured)
            runs.append(
                RefittedTask(
                    task=tasks[j].id, machine=where[tasks[j].id], model=model, measured=measured
                )
            )
    edges, transfers = list(instance.edges), []
    for position, edge in enumerate(instance.edges):
        if quicker := _transfer(times, edge):
            edges[position] = replace(edge, data=quicker.refitted_data)
            transfers.append(quicker)
    return replace(instance, tasks=tuple(tasks), edges=tuple(edges)), Refit(
        tasks_changed=len(runs),
        tasks_barred=sum(each.model is INFINITY for each in runs),
        transfers_changed=len(transfers),
        tasks=tuple(nlargest(_LISTED, runs, key=_distance)),
        transfers=tuple(nlargest(_LISTED, transfers, key=_distance)),
    )


def _distance(each: RefittedTask | RefittedTransfer) -> tuple[bool, Fraction]:
    if each.model is INFINITY:
        return True, each.measured
    return False, abs(each.model - each.measured)


def _task(instance: Instance, j: int, i: int, measured: Fraction) -> Task:
    task, machine, model = instance.tasks[j], instance.platform.machines[i], instance.run(j, i)
    times = dict(task.times or {})
    if model is INFINITY:
        return with_times(task, task.size, times | {key_for(task, machine): storable(measured)})

    def scaled(value: Fraction, at_speed: Fraction) -> Fraction:
        if model:
            return storable(value * measured / model)
        return value or storable(measured * at_speed)  # no factor leads from 0

    size = None if task.size is None else scaled(task.size, instance.platform.speeds[i])
    times = {key: t if t is INFINITY else scaled(t, Fraction(1)) for key, t in times.items()}
    return with_times(task, size, times)


def key_for(task: Task, machine: Machine) -> str:
    """The key of `times` that lets the task run there: the core's if it has one, or the node's."""
    return machine.id if machine.id in task.pattern else machine.node or machine.id


def with_times(task: Task, size: Fraction | None, times: Mapping[str, Extended]) -> Task:
    return replace(task, size=size, times=Times(times, task.id) or None)


def _transfer(times: Timeline, edge: Edge) -> RefittedTransfer | None:
    """None unless it was quicker than the model: a wait is no evidence of a slow link."""
    platform, index = times.instance.platform, times.instance.task_index
    before, after = index[edge.source], index[edge.target]
    ends = times.machine[before], times.machine[after]
    model, gap = platform.transfer_time(edge.data, *ends), times.start[after] - times.end[before]
    if model <= gap:
        return None
    return RefittedTransfer(
        source=edge.source,
        target=edge.target,
        model=model,
        measured=gap,
        data=edge.data,
        refitted_data=lowered(platform, edge.data, ends, gap),
    )


def lowered(platform: Platform, data: Fraction, ends: Ends, gap: Fraction) -> Fraction:
    """As much of the data as could be carried in time."""
    if platform.transfer_time(data, *ends) <= gap:
        return data
    speed, carrying = platform.link(*ends), gap - platform.latency(*ends)
    return ZERO if speed is INFINITY or carrying <= 0 else storable(carrying * speed)


def storable(number: Fraction) -> Fraction:
    """The number or, past an instance's limits, one below it, which the record still meets."""
    try:
        return quantity(number, "a refitted number")
    except InputError:
        short = Fraction(_ROUNDING_DOWN.divide(number.numerator, number.denominator))
        return ZERO if short * _LARGEST < 1 else min(short, _LARGEST)
