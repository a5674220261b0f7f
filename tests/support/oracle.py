"""A plain brute force, sharing no logic with the package: it reads public fields alone."""

from fractions import Fraction
from itertools import combinations

from certsched.model.numbers import INFINITY


def link_speed(platform, source, target):
    """The speed from one machine to another, both given by id."""
    for pair in platform.links.pairs:
        if (pair.source, pair.target) == (source, target):
            return pair.speed
    if source == target:
        return platform.links.local
    rack = {machine.id: machine.rack for machine in platform.machines}
    if rack[source] is not None and rack[source] == rack[target]:
        return platform.links.rack
    return platform.links.default


def move_time(platform, data, source, target):
    """How long the data takes from one machine to another; None if it cannot get there."""
    speed = link_speed(platform, source, target)
    if data == 0 or speed is INFINITY:
        return Fraction(0)
    return data / speed if speed else None


def is_feasible(instance, slots):
    """Whether the slots run every task once, for long enough, alone and after its inputs."""
    slots = list(slots)
    speed = {machine.id: machine.speed for machine in instance.platform.machines}
    if sorted(slot.task for slot in slots) != sorted(task.id for task in instance.tasks):
        return False
    if any(slot.machine not in speed or slot.start < 0 for slot in slots):
        return False
    slot_of = {slot.task: slot for slot in slots}
    for task in instance.tasks:
        slot = slot_of[task.id]
        if slot.end - slot.start < task.size / speed[slot.machine]:
            return False
    for edge in instance.edges:
        source, target = slot_of[edge.source], slot_of[edge.target]
        move = move_time(instance.platform, edge.data, source.machine, target.machine)
        if move is None or source.end + move > target.start:
            return False
    return not any(
        one.machine == other.machine and max(one.start, other.start) < min(one.end, other.end)
        for one, other in combinations(slots, 2)
    )


def brute_force_optimum(instance, objective):
    """The least makespan or weighted completion time; None if no schedule is feasible.

    Places the tasks in every order on every machine, each as early as it can start. Placing an
    optimal schedule's tasks in the order of their starts delays none, so an optimum is among them.
    """
    partial = {frozenset()}
    for _ in instance.tasks:
        partial = {rows | {row} for rows in partial for row in _next_rows(instance, rows)}
    return min((_value(instance, objective, rows) for rows in partial), default=None)


def _next_rows(instance, rows):
    """Every (task, machine, end) that can follow the rows."""
    placed = {task: (machine, end) for task, machine, end in rows}
    for task in instance.tasks:
        inputs = [edge for edge in instance.edges if edge.target == task.id]
        if task.id in placed or any(edge.source not in placed for edge in inputs):
            continue
        for machine in instance.platform.machines:
            start = _arrival(instance, placed, inputs, machine.id)
            if start is None:
                continue
            if task.size:  # an empty slot overlaps nothing, so it waits for no machine
                start = max(start, _free_from(instance, placed, machine.id))
            yield task.id, machine.id, start + task.size / machine.speed


def _arrival(instance, placed, inputs, machine):
    latest = Fraction(0)
    for edge in inputs:
        source_machine, end = placed[edge.source]
        move = move_time(instance.platform, edge.data, source_machine, machine)
        if move is None:
            return None
        latest = max(latest, end + move)
    return latest


def _free_from(instance, placed, machine):
    holding = (placed[task.id] for task in instance.tasks if task.size and task.id in placed)
    return max((end for host, end in holding if host == machine), default=Fraction(0))


def _value(instance, objective, rows):
    end_of = {task: end for task, _, end in rows}
    if objective == "makespan":
        return max(end_of.values())
    return sum(task.weight * end_of[task.id] for task in instance.tasks)
