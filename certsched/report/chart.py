"""What a Gantt chart shows, before anything draws it. Rejected input must be drawable too.

The witness lies under the schedule, on the same axis and without its unused machines. A node has a
row for each core, and tasks of no core get rows of their own.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from colorsys import hls_to_rgb
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from heapq import nlargest
from itertools import pairwise
from typing import NamedTuple

from certsched.analysis.breakdown import Breakdown
from certsched.model.certificate import Certificate, Interval, MakespanProof
from certsched.model.findings import Violation
from certsched.model.instance import Instance, Task
from certsched.model.names import counted
from certsched.model.numbers import INFINITY, ZERO
from certsched.model.related import departure
from certsched.model.resources import ByName
from certsched.model.schedule import Slot
from certsched.paper.groups import speed_groups
from certsched.report.short_names import shortened
from certsched.report.terminal import number, printable
from certsched.report.tracks import Band, Demand, tracks
from certsched.report.uses import Use, as_time, uses

_ALWAYS_SHOWN = 24  # with more machines than this, those that run nothing are left out
_KIND_LETTERS, MACHINE_LETTERS, TASK_LETTERS = 12, 24, 12
_LABELS_COLOURED, _LABEL_LETTERS, OTHER_LABELS = 21, 20, "#d0d4d8"
_MOST_MARKS = 200  # of releases and deadlines


class Row(NamedTuple):
    machine: str
    speed: str  # empty where run times do not follow from it
    group: str  # empty where the machines are not related
    kind: str = ""
    short: str = ""  # the machine's name, as far as there is room

    @property
    def note(self) -> str:
        """What stands beside the machine's name."""
        words = " ".join(filter(None, (self.kind[:_KIND_LETTERS], self.speed and f"×{self.speed}")))
        return words and f" ({words})"


class Bar(NamedTuple):
    task: str
    row: int
    start: float
    end: float
    kind: str  # delay, task, chain or violation
    remark: str
    in_bound: bool = False  # whether the best bound rests on it
    short: str = ""  # for a bar that has no room for the whole name
    lane: int = 0  # bars that overlap share their row's height
    lanes: int = 1
    height: int = 1  # in rows, which are cores. A task on scattered rows has several bars
    colour: str = ""  # that of its label
    about: str = ""


class Mark(NamedTuple):
    """A release or a deadline, and the end of the bar that it belongs to."""

    kind: str
    row: float
    time: float
    bar_time: float


class Span(NamedTuple):
    """A transfer from one row to another, or an idle interval within one."""

    from_row: int
    start: float
    to_row: int
    end: float


@dataclass(frozen=True)
class Chart:
    title: str
    chain_label: str
    rows: list[Row]
    bars: list[Bar]
    transfers: list[Span]
    idle: list[Span]
    bound: float | None = None  # only of the makespan, as no other is a time
    bound_label: str = ""
    window: Sequence[Span] = ()  # when, and on which rows, the bound is decided
    window_label: str = ""
    is_compact: bool = False  # a witness under the schedule that matters
    until: float = 0.0  # the end of the time axis, which the charts of a picture share
    bands: Sequence[Band] = ()  # where rows are named by their node
    labels: Sequence[tuple[str, str]] = ()  # with their colours
    marks: Sequence[Mark] = ()
    uses: Sequence[Use] = ()
    keys: Sequence[tuple[str, str]] = ()  # colours that mean something other than a label
    violation_label: str = "violation"
    unit: str = ""  # of time, where it is known
    scale: float = 1.0  # of the greatest height that the rows may have

    def row_names(self) -> list[tuple[float, str]]:
        """Each name at the left, with the row at its middle."""
        if not self.bands:
            return [(k, row.short + row.note) for k, row in enumerate(self.rows)]
        named = ((band, self.rows[band.first]) for band in self.bands)
        return [
            (b.first + (b.rows - 1) / 2, row.short + row.note + (b.note and f", {b.note}"))
            for b, row in named
        ]


def charts(
    instance: Instance,
    slots: Sequence[Slot],
    certificate: Certificate | None,
    parts: Breakdown | None,
    violations: Sequence[Violation],
    title: str = "Schedule",
) -> list[Chart]:
    """The delivered schedule, and the witness if that is another."""
    witness = certificate and certificate.witness
    machines = instance.platform.machines
    groups: Sequence[Sequence[str]]
    if witness:
        groups = [group.machines for group in witness.groups]
    elif (
        instance.is_restricted
        or departure(instance)
        or not any(machine.speed for machine in machines)
    ):
        groups = []
    else:
        groups = [[machines[i].id for i in group] for group in speed_groups(instance.platform)]
    deciding = parts.chain if parts else ()
    if not witness:
        return [_Builder(instance, slots, groups).chart(title, deciding, {}, violations)]
    proof, apart = witness.proof, witness.schedule is not None
    own = _Builder(instance, witness.schedule or slots, groups, only_used=apart)
    chain, idle = (proof.chain, proof.idle) if isinstance(proof, MakespanProof) else ((), {})
    if witness.schedule is None:
        return [own.chart("GETF schedule", chain or deciding, idle, violations)]
    of_witness = [each for each in violations if each.in_witness]
    others = [each for each in violations if not each.in_witness]
    return [
        _Builder(instance, slots, groups).chart("Delivered schedule", deciding, {}, others),
        replace(own.chart("GETF witness", chain, idle, of_witness), is_compact=True),
    ]


def label_colours(weights: Mapping[str, Fraction | int]) -> dict[str, str]:
    """For the weightiest labels, in the order given. Red and orange mean other things."""
    weightiest = set(nlargest(_LABELS_COLOURED, weights, key=weights.__getitem__))
    shown = [label for label in weights if label in weightiest]
    colours = {}
    for k, label in enumerate(shown):
        hue, lightness = 0.11 + 0.82 * ((0.57 + 0.382 * k) % 1), (0.78, 0.64, 0.87)[k // 7 % 3]
        parts = hls_to_rgb(hue, lightness, 0.6)
        colours[label] = "#" + "".join(f"{round(255 * part):02x}" for part in parts)
    return colours


def legend(colours: Mapping[str, str], bars: Iterable[Bar]) -> list[tuple[str, str]]:
    short = shortened(map(printable, colours), _LABEL_LETTERS)
    labels = [(short[printable(label)], colour) for label, colour in colours.items()]
    return labels + [("others", OTHER_LABELS)] * any(bar.colour == OTHER_LABELS for bar in bars)


@lru_cache(1_024)
def _listed(amounts: ByName[Fraction]) -> str:
    return ", ".join(f"{name} {number(amount)}" for name, amount in amounts.items())


def _about(task: Task) -> str:
    words = [] if task.label is None else [f"label {task.label}"]
    for verb, amounts in (("needs", task.needs), ("keeps", task.keeps)):
        if amounts:
            words.append(f"{verb} {_listed(amounts)}")
    words += [f"release {number(task.release)}"] if task.release else []
    words += [] if task.deadline is None else [f"deadline {number(task.deadline)}"]
    return printable("; ".join(words))


def _timed_by_speed(instance: Instance) -> set[int]:
    """The machines on which some task takes size / speed."""
    sized = {task.pattern: j for j, task in enumerate(instance.tasks) if task.size is not None}
    return {i for j in sized.values() for i in instance.coverage(j).rest}


class _Builder:
    def __init__(
        self,
        instance: Instance,
        slots: Sequence[Slot],
        groups: Sequence[Sequence[str]],
        *,
        only_used: bool = False,
    ) -> None:
        platform = instance.platform
        listed, self._position = platform.machines, platform.machine_index
        if instance.is_restricted:
            node = {each.id: each.node for each in listed if each.node}
            slots = [replace(s, machine=node[s.machine]) if s.machine in node else s for s in slots]
            listed = platform.nodes
            self._position = {id_: cores.start for id_, cores in platform.node_cores.items()}
        self._instance, self._slots = instance, slots
        self._slot_of = {slot.task: slot for slot in slots}
        self._group = {machine: k for k, group in enumerate(groups) for machine in group}
        self._machines = machines = {each.id: each for each in listed}
        self._by_speed = bool(groups)
        self._uses_speed = range(len(machines)) if groups else _timed_by_speed(instance)
        used = dict.fromkeys(slot.machine for slot in slots)
        shows_all = len(machines) <= _ALWAYS_SHOWN and not only_used
        shown = [i for i in machines if i in used or shows_all]
        self._hidden = len(machines) - len(shown)
        if groups:
            speed = dict(zip(machines, instance.platform.speeds, strict=True))
            shown.sort(key=lambda i: (-self._group.get(i, -1), -speed[i]))
        else:
            kinds = {
                kind: k for k, kind in enumerate(dict.fromkeys(m.kind for m in machines.values()))
            }
            shown.sort(key=lambda i: kinds[machines[i].kind])
        shown += [i for i in used if i not in machines]
        self._row = {machine: row for row, machine in enumerate(shown)}
        self._bands: list[Band] = []
        if instance.is_restricted:
            cores = ((i, (machines[i].cores or 1) if i in machines else 1) for i in shown)
            self._bands, self._pieces = tracks(list(map(self._demand, slots)), cores)
        else:
            self._pieces = [[(self._row[slot.machine], 1)] for slot in slots]
        self._first_row = {s.task: own[0][0] for s, own in zip(slots, self._pieces, strict=True)}

    def _task(self, slot: Slot) -> Task | None:
        position = self._instance.task_index.get(slot.task)
        return None if position is None else self._instance.tasks[position]

    def _demand(self, slot: Slot) -> Demand:
        task, machine = self._task(slot), self._machines.get(slot.machine)
        cores = task.cores if task and machine else 1
        return Demand(slot.machine, cores, as_time(slot.start), as_time(slot.end))

    def chart(
        self,
        title: str,
        chain: Sequence[str],
        idle: Mapping[str, Sequence[Interval]],
        violations: Sequence[Violation],
    ) -> Chart:
        remark = {task: f"{v.rule}: {v.message}" for v in violations for task in v.tasks}
        kind = dict.fromkeys(chain, "chain") | dict.fromkeys(remark, "violation")
        tasks = [printable(slot.task) for slot in self._slots]
        short = shortened(tasks, TASK_LETTERS)
        counts = Counter(task.label for task in self._instance.tasks if task.label is not None)
        colours, bars, marks = label_colours(counts), list[Bar](), list[Mark]()
        for slot, name, pieces in zip(self._slots, tasks, self._pieces, strict=True):
            start, end, colour, about = as_time(slot.start), as_time(slot.end), "", ""
            if (colours or self._bands) and (task := self._task(slot)):
                colour = colours.get(task.label or "", OTHER_LABELS) if colours else ""
                about, top = _about(task), pieces[0][0] - 0.28  # clear of the name
                if task.release:
                    marks.append(Mark("release", top, as_time(task.release), start))
                if task.deadline is not None:
                    marks.append(Mark("deadline", top, as_time(task.deadline), end))
            told = kind.get(slot.task, "task"), remark.get(slot.task, ""), False, short[name]
            bars += [Bar(name, k, start, end, *told, 0, 1, n, colour, about) for k, n in pieces]
        plots: list[Use] = []
        title += f": makespan {number(max((slot.end for slot in self._slots), default=ZERO))}"
        if self._hidden:
            title += f" ({counted(self._hidden, 'unused machine')} not shown)"
        if absent := sum(task.id not in self._slot_of for task in self._instance.tasks):
            title += f" (tasks missing: {absent:,})"
        if self._bands:
            is_violated = any(each.rule == "capacity" for each in violations)
            plots, hidden = uses(self._instance, self._slots, is_violated=is_violated)
            title += f" ({counted(hidden, 'plot')} of resources not shown)" * bool(hidden)
        steps = [self._slot_of[task] for task in chain if task in self._slot_of]
        rows = [self._label(machine) for machine in self._row]
        names = shortened((row.machine for row in rows), MACHINE_LETTERS)
        rows = [row._replace(short=names[row.machine]) for row in rows]
        if self._bands:
            rows = [rows[self._row[band.node]] for band in self._bands for _ in range(band.rows)]
        return Chart(
            title,
            "arrival chain" if idle else "deciding chain",
            rows,
            sorted(bars, key=lambda bar: (bar.row, bar.start)),
            [span for pair in pairwise(steps) if (span := self._transfer(*pair))],
            self._idle_in_waits(steps, idle) if idle else [],
            bands=self._bands,
            labels=legend(colours, bars),
            marks=marks if len(marks) <= _MOST_MARKS else (),
            uses=plots,
        )

    def _label(self, machine: str) -> Row:
        if machine not in self._machines:
            return Row(printable(machine), "?", "unknown")
        own, position = self._machines[machine], self._position[machine]
        speed = number(own.speed, 3) if own.speed and position in self._uses_speed else ""
        kind = printable(own.kind or "")
        if not self._by_speed:
            return Row(printable(machine), speed, "", kind)
        group = f"group {self._group[machine] + 1}" if machine in self._group else "no group"
        return Row(printable(machine), speed, group, kind)

    def _transfer(self, before: Slot, after: Slot) -> Span | None:
        instance, index = self._instance, self._position
        if not (
            after.task in instance.task_index and before.machine in index and after.machine in index
        ):
            return None
        inputs = (
            instance.edges[e] for _, e in instance.predecessors[instance.task_index[after.task]]
        )
        data = next((edge.data for edge in inputs if edge.source == before.task), ZERO)
        move = instance.platform.transfer_time(data, index[before.machine], index[after.machine])
        if move is INFINITY or not move:
            return None
        left, arrived = as_time(before.end), as_time(before.end + move)
        return Span(self._first_row[before.task], left, self._first_row[after.task], arrived)

    def _idle_in_waits(
        self, steps: Sequence[Slot], idle: Mapping[str, Sequence[Interval]]
    ) -> list[Span]:
        """The idle time that the Separation Principle charges to C."""
        waits: dict[int | None, list[Interval]] = {}
        for since, slot in zip([ZERO, *(each.end for each in steps)], steps, strict=False):
            if since < slot.start:
                waits.setdefault(self._group.get(slot.machine), []).append((since, slot.start))
        return [
            Span(row, as_time(start), row, as_time(end))
            for machine, row in self._row.items()
            for start, end in _common(
                waits.get(self._group.get(machine), []), idle.get(machine, ())
            )
        ]


def _common(one: Sequence[Interval], other: Sequence[Interval]) -> Iterable[Interval]:
    i = k = 0
    while i < len(one) and k < len(other):
        start, end = max(one[i][0], other[k][0]), min(one[i][1], other[k][1])
        if start < end:
            yield start, end
        i, k = (i + 1, k) if one[i][1] <= other[k][1] else (i, k + 1)
