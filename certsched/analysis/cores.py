"""Cores for the rows that name only a node.

Cores are chosen so that the rows fit exactly if no more tasks run at once than the node has cores.
Rows that name a core may get another to make room, though two that name one core must not overlap.
If a node's cores differ in times or links, only one choice is tried.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from certsched.model.instance import Instance
from certsched.model.numbers import INFINITY, ZERO
from certsched.model.platform import Platform
from certsched.model.schedule import Slot

Nodes: TypeAlias = Mapping[str, Sequence[str]]
Misfit: TypeAlias = Callable[[Slot, str], Fraction]  # of a row, on a core


class Seating(NamedTuple):
    slots: tuple[Slot, ...]
    assumptions: tuple[str, ...]


def nodes_of(platform: Platform) -> Nodes:
    """The cores of each node: a machine with `cores`, or a rack of machines `RACK/0`, …"""
    nodes = defaultdict(list)
    for each in platform.machines:
        stem, _, number = each.id.rpartition("/")
        if each.node or (stem == each.rack and number.isdigit()):
            nodes[stem].append(each.id)
    return {node: cores for node, cores in nodes.items() if node not in platform.machine_index}


def a_core_of(platform: Platform) -> dict[str, int]:
    """A machine's position, by each name that a row may give."""
    index = platform.machine_index
    return {node: index[cores[0]] for node, cores in nodes_of(platform).items()} | dict(index)


def open_nodes(instance: Instance, slots: Iterable[Slot]) -> Nodes:
    """The nodes for which some row leaves the core open, where the checker needs to know it."""
    named = {slot.machine for slot in slots}
    named -= instance.platform.node_cores.keys() if instance.is_restricted else set()
    return {node: cores for node, cores in nodes_of(instance.platform).items() if node in named}


def by_node(nodes: Nodes, slots: Sequence[Slot]) -> dict[str, list[int]]:
    """The positions of the rows on each of these nodes, and on each other machine."""
    node_of = {core: node for node, cores in nodes.items() for core in cores}
    found = defaultdict(list)
    for position, slot in enumerate(slots):
        found[node_of.get(slot.machine, slot.machine)].append(position)
    return found


class Load:
    """How many of some slots run at a time."""

    def __init__(self, slots: Iterable[Slot]) -> None:
        held = [slot for slot in slots if slot.start < slot.end]
        self._starts, self._ends = sorted(s.start for s in held), sorted(s.end for s in held)

    def at(self, time: Fraction) -> int:
        return bisect_right(self._starts, time) - bisect_right(self._ends, time)

    def peak(self) -> int:
        return max(map(self.at, self._starts), default=0)


def with_cores(
    instance: Instance, slots: tuple[Slot, ...], slack: Fraction, *, measured: bool = False
) -> Seating:
    """Two slots share a core at a time only if the node is overfull, or both rows name that core.

    Rows that name a core and overlap by no more than `slack` are not held against each other.
    Of cores that differ, a `measured` row gets the one whose run time is nearest to its length.
    """
    nodes = open_nodes(instance, slots)
    if not nodes:
        return Seating(slots, ())
    special = _singled_out(instance)
    alike = {node: _are_alike(instance.platform, cores, special) for node, cores in nodes.items()}
    misfit = partial(_misfit_of_a_run if measured else _misfit_of_a_plan, instance)
    seated, counts = list(slots), Counter[str]()
    for node, positions in by_node(nodes, slots).items():
        if node in nodes:
            rows = [slots[k] for k in positions]
            chosen = _on_node(None if alike[node] else misfit, nodes[node], rows, slack)
            for k, row, new in zip(positions, rows, chosen, strict=True):
                seated[k] = new
                counts["open" if row.machine == node else "moved"] += new.machine != row.machine
    notes = [f"rows that name a node, and were given one of its cores: {counts['open']:,}"]
    if counts["moved"]:
        notes.append(f"rows that name a core, and got another to make room: {counts['moved']:,}")
    if not all(alike.values()):
        notes.append("it matters which core of a node runs a task, and only one choice was tried")
    return Seating(tuple(seated), tuple(notes))


def _on_node(
    misfit: Misfit | None, cores: Sequence[str], rows: list[Slot], slack: Fraction
) -> list[Slot]:
    """Named cores can leave no core free for all of a task, though the node is never overfull.

    `misfit` is given only if the cores differ.
    """
    known = set(cores)
    named = {k: row for k, row in enumerate(rows) if row.machine in known}
    kept = _seated(misfit, cores, rows, named)
    if named and _worst_overlap(kept) and _worst_overlap(named.values()) <= slack:
        return _seated(misfit, cores, rows, {})
    return kept


def _seated(
    misfit: Misfit | None, cores: Sequence[str], rows: list[Slot], named: Mapping[int, Slot]
) -> list[Slot]:
    """In the order of starts, which needs no more cores than there are tasks at once."""
    booked: dict[str, list[Slot]] = {core: [] for core in cores}
    for slot in sorted(named.values(), key=lambda slot: slot.end):
        booked[slot.machine] += [slot] if slot.start < slot.end else []
    choosy = bool(named or misfit)
    free, seated = list(reversed(cores)), list(rows)
    busy: list[tuple[Fraction, str]] = []
    for k in sorted(set(range(len(rows))) - named.keys(), key=lambda k: (rows[k].start, k)):
        row = rows[k]
        while busy and busy[0][0] <= row.start:
            free.append(heappop(busy)[1])
        if row.end <= row.start:
            core = min(cores, key=lambda core: misfit(row, core) if misfit else ZERO)
        elif free:
            places = range(len(free) - 1, -1, -1) if choosy else [-1]
            core = free.pop(min(places, key=lambda p: _rank(misfit, row, free[p], booked)))
            heappush(busy, (row.end, core))
        else:
            until, core = heappop(busy)
            heappush(busy, (max(until, row.end), core))
        seated[k] = replace(row, machine=core)
    return seated


def _rank(
    misfit: Misfit | None, row: Slot, core: str, booked: Mapping[str, list[Slot]]
) -> tuple[bool, Fraction, bool, Fraction]:
    """Least for the core that suits the row and is needed again soonest after it."""
    own, slow = booked[core], misfit(row, core) if misfit else ZERO
    following = bisect_right(own, row.start, key=lambda slot: slot.end)
    if following == len(own):
        return False, slow, True, ZERO
    return own[following].start < row.end, slow, False, own[following].start


def _misfit_of_a_plan(instance: Instance, row: Slot, core: str) -> Fraction:
    is_known = row.task in instance.task_index
    return Fraction(is_known and instance.run_time(row.task, core) > row.end - row.start)


def _misfit_of_a_run(instance: Instance, row: Slot, core: str) -> Fraction:
    """From 0 for the very time to 1 for one that is far off, and more where it cannot run."""
    if row.task not in instance.task_index:
        return ZERO
    run, length = instance.run_time(row.task, core), max(ZERO, row.end - row.start)
    return Fraction(2) if run is INFINITY else abs(run - length) / (run + length or 1)


def _worst_overlap(slots: Iterable[Slot]) -> Fraction:
    until: dict[str, Fraction] = {}
    worst = ZERO
    for slot in sorted((s for s in slots if s.start < s.end), key=lambda slot: slot.start):
        before = until.get(slot.machine, slot.start)
        worst, until[slot.machine] = max(worst, before - slot.start), max(before, slot.end)
    return worst


def _singled_out(instance: Instance) -> set[str]:
    """The names that tasks' times or pairs of links mention."""
    patterns = {task.pattern for task in instance.tasks}
    pairs = instance.platform.links.pairs
    return set[str]().union(*patterns, *((pair.source, pair.target) for pair in pairs))


def _are_alike(platform: Platform, cores: Sequence[str], singled_out: set[str]) -> bool:
    first, last = (platform.machine_index[core] for core in (cores[0], cores[-1]))
    machines = (platform.machines[platform.machine_index[core]] for core in cores)
    return first == last or (
        len({(each.speed, each.kind) for each in machines}) == 1
        and platform.link(first, last) == platform.link(first, first)
        and not platform.latency(first, last)
        and singled_out.isdisjoint(cores)
    )
