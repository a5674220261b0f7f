"""A task graph on a platform."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias

from certsched.model import limits
from certsched.model.errors import InputError, InternalError, require_type
from certsched.model.names import counted, name, numbered, position_of, suggestion
from certsched.model.numbers import (
    INFINITY,
    ONE,
    ZERO,
    Extended,
    Infinity,
    NumberLike,
    quantity,
    quantity_or_infinity,
    spell,
    whole_number,
)
from certsched.model.platform import Platform, platform_source
from certsched.model.resources import CORES, NOTHING, ByName, Hold, amounts, task_ids
from certsched.model.source_text import MOST_PARTS_SHOWN, call, literal, mapping
from certsched.model.times import Coverage, Times, coverage

_set = object.__setattr__
_CYCLE_TASKS_SHOWN = 12

# For each task, the (other task, edge) pairs beside it, all by position.
Neighbours: TypeAlias = tuple[tuple[tuple[int, int], ...], ...]


@dataclass(frozen=True, slots=True, init=False)
class Task:
    """A task: its size is its run time at speed 1, its weight counts in the weighted objective.

    `times` gives run times by a machine's id or kind, with INFINITY where it cannot run. On other
    machines it takes size / speed or, without a size, cannot run.

    It takes its `needs` while it runs, with 1 of `cores` unless they say otherwise, and its `keeps`
    for the whole schedule. It runs between `release` and `deadline`. `label` is its type.
    """

    id: str
    size: Fraction | None
    weight: Fraction
    times: Times | None
    needs: ByName[Fraction]
    keeps: ByName[Fraction]
    release: Fraction
    deadline: Fraction | None
    label: str | None

    def __init__(
        self,
        id: str | int,
        size: NumberLike | None = None,
        weight: NumberLike = ONE,
        times: Mapping[Any, NumberLike | Infinity] | None = None,
        *,
        needs: Mapping[str, NumberLike] | None = None,
        keeps: Mapping[str, NumberLike] | None = None,
        release: NumberLike = ZERO,
        deadline: NumberLike | Infinity | None = None,
        label: str | int | None = None,
    ) -> None:
        _set(self, "id", name(id, "a task's id"))
        _set(self, "times", None if times is None else Times(times, self.id) or None)
        if size is None and self.times is None:
            raise InputError(f"task {self.id!r} needs a size, or times by machine")
        _set(
            self, "size", None if size is None else quantity(size, f"the size of task {self.id!r}")
        )
        _set(self, "weight", quantity(weight, f"the weight of task {self.id!r}"))
        _set(self, "needs", NOTHING)
        _set(self, "keeps", NOTHING)
        _set(self, "release", ZERO)
        _set(self, "deadline", None)
        _set(self, "label", None if label is None else name(label, f"the label of {self.id!r}"))
        if needs is not None or keeps is not None or release is not ZERO or deadline is not None:
            self._restrict(needs, keeps, release, deadline)

    def _restrict(self, needs: object, keeps: object, release: object, deadline: object) -> None:
        of = f"of task {self.id!r}"
        _set(self, "needs", amounts(needs, f"the needs {of}"))
        _set(self, "keeps", amounts(keeps, f"the keeps {of}"))
        _set(self, "release", quantity(release, f"the release {of}"))
        last = (
            INFINITY if deadline is None else quantity_or_infinity(deadline, f"the deadline {of}")
        )
        _set(self, "deadline", None if last is INFINITY else last)
        whole_number(self.needs.get(CORES, 1), f"the number of cores {of}")
        if CORES in self.keeps:
            raise InputError(f"the keeps {of}: cores can be needed, but not kept")

    @property
    def cores(self) -> int:
        """How many cores it takes."""
        return int(self.needs.get(CORES, 1)) if self.needs else 1

    @property
    def pattern(self) -> tuple[str, ...]:
        """The keys of `times`. Not public."""
        return () if self.times is None else self.times.pattern


@dataclass(frozen=True, slots=True, init=False)
class Edge:
    """`target` starts only after `source` has ended and `data` has been carried over."""

    source: str
    target: str
    data: Fraction

    def __init__(self, source: str | int, target: str | int, data: NumberLike = ZERO) -> None:
        _set(self, "source", name(source, "an edge's source"))
        _set(self, "target", name(target, "an edge's target"))
        _set(self, "data", quantity(data, f"the data of {self.source!r} -> {self.target!r}"))


@dataclass(frozen=True, slots=True, init=False)
class Instance:
    """A directed acyclic graph of tasks, and the platform that runs it.

    The tasks of each list in `together` must run on one machine, or on cores of one node.
    The arguments are also attributes. Beside them, only `run_time`, `transfer_time` and
    `without_communication` are public.
    """

    # The other members refer to tasks, edges and machines by position. `order` is a topological
    # one, and `restrictions` has the keys in use that the paper lacks.

    tasks: tuple[Task, ...]
    edges: tuple[Edge, ...]
    platform: Platform
    holds: tuple[Hold, ...]
    together: tuple[tuple[str, ...], ...]
    restrictions: tuple[str, ...] = field(init=False, repr=False, compare=False)
    task_index: Mapping[str, int] = field(init=False, repr=False, compare=False)
    predecessors: Neighbours = field(init=False, repr=False, compare=False)
    successors: Neighbours = field(init=False, repr=False, compare=False)
    order: tuple[int, ...] = field(init=False, repr=False, compare=False)
    has_times: bool = field(init=False, repr=False, compare=False)
    known_digest: str | None = field(init=False, repr=False, compare=False)  # once it is needed
    _sizes: tuple[Fraction, ...] = field(init=False, repr=False, compare=False)
    _coverages: Mapping[tuple[str, ...], Coverage] = field(init=False, repr=False, compare=False)

    def __init__(
        self,
        tasks: Iterable[Task],
        edges: Iterable[Edge],
        platform: Platform,
        holds: Iterable[Hold] = (),
        together: Iterable[Iterable[str | int]] = (),
    ) -> None:
        _set(self, "tasks", limits.limited(tasks, limits.MAX_TASKS, "tasks"))
        _set(self, "edges", limits.limited(edges, limits.MAX_EDGES, "edges"))
        _set(self, "platform", platform)
        _set(self, "known_digest", None)
        if not self.tasks:
            raise InputError("tasks: there must be at least one task")
        _set(self, "task_index", numbered((task.id for task in self.tasks), "task"))
        self._index_edges()
        _set(self, "order", self._topological_order())
        _set(self, "has_times", any(task.times for task in self.tasks))
        _set(self, "_sizes", () if self.has_times else tuple(task.size for task in self.tasks))
        self._index_times()
        _set(self, "holds", limits.limited(holds, limits.MAX_HOLDS, "holds"))
        groups = enumerate(limits.limited(together, limits.MAX_LISTED_TASKS, "listed tasks"))
        _set(self, "together", tuple(task_ids(each, f"together[{k}]") for k, each in groups))
        self._index_restrictions()

    @property
    def is_restricted(self) -> bool:
        """If so, the cores of a node are alike, and a schedule's row may name the node."""
        return bool(self.restrictions)

    def unrestricted(self) -> "Instance":
        """The paper's problem, whose lower bounds hold for this one too.

        Each task takes one core. One that took none would add load, so it takes no time instead.
        """
        if not self.is_restricted:
            return self

        def plain(task: Task) -> Task:
            if task.cores:
                return Task(task.id, task.size, task.weight, task.times)
            times = {key: t if t is INFINITY else ZERO for key, t in (task.times or {}).items()}
            return Task(task.id, task.size and ZERO, task.weight, times or None)

        return Instance(map(plain, self.tasks), self.edges, self.platform)

    def row_name(self, machine: int) -> str:
        """What a row of a schedule calls the machine."""
        platform = self.platform
        return platform.node_of(machine) if self.restrictions else platform.machines[machine].id

    def fits(self, task: int, machine: int) -> bool:
        """Whether the machine and the pools could meet the task's needs."""
        needs = self.tasks[task].needs.items()
        return all(amount <= self.platform.capacity(machine, key) for key, amount in needs)

    def run_time(self, task: str | int, machine: str | int) -> Extended:
        """How long a task takes on a machine, both given by id; INFINITY where it cannot run."""
        here = position_of(machine, self.platform.machine_index, "machine")
        return self.run(position_of(task, self.task_index, "task"), here)

    def transfer_time(
        self, source: str | int, target: str | int, sender: str | int, receiver: str | int
    ) -> Extended:
        """How long the data from one task to another takes from one machine to another.

        All four are ids. The answer is INFINITY if the data would cross a link of speed 0.
        """
        before, after = (position_of(each, self.task_index, "task") for each in (source, target))
        index = self.platform.machine_index
        ends = [position_of(each, index, "machine") for each in (sender, receiver)]
        edge = self.edge_between(before, after)
        if edge is None:
            raise InputError(f"there is no edge from {source!r} to {target!r}")
        return self.platform.transfer_time(self.edges[edge].data, *ends)

    def edge_between(self, source: int, target: int) -> int | None:
        """Looks from the end that has fewer edges."""
        if len(self.successors[source]) < len(self.predecessors[target]):
            return next((edge for other, edge in self.successors[source] if other == target), None)
        return next((edge for other, edge in self.predecessors[target] if other == source), None)

    def without_communication(self) -> "Instance":
        """The same instance with no data on any edge: the problem of OPT⁰ and wOPT⁰."""
        edges = (Edge(edge.source, edge.target) for edge in self.edges)
        return replace(self, edges=tuple(edges))

    @property
    def sizes(self) -> tuple[Fraction, ...]:
        """For code that takes a run time to be size / speed, which `times` would mislead."""
        if self.has_times:
            raise InternalError("sizes were asked of an instance that has times by machine")
        return self._sizes

    def coverage(self, task: int) -> Coverage:
        """Which machines each of the task's `times` is for. Tasks with the same keys share one."""
        return self._coverages[self.tasks[task].pattern]

    def given_time(self, task: int, machine: int) -> Extended | None:
        """The run time as `times` has it; None where it is size / speed."""
        own = self.tasks[task]
        if own.times is None:
            return None
        place = self._coverages[own.times.pattern].place[machine]
        if place is not None:
            return own.times.row[place]
        return INFINITY if own.size is None else None

    def run(self, task: int, machine: int) -> Extended:
        """The run time; INFINITY where the task cannot run."""
        given, size = self.given_time(task, machine), self.tasks[task].size
        return (size or ZERO) / self.platform.speeds[machine] if given is None else given

    def given_times(self, task: int) -> list[tuple[Fraction, tuple[int, ...]]]:
        """Each finite time in `times` that is for some machine, with those machines."""
        times = self.tasks[task].times
        pairs = zip(times.row if times else (), self.coverage(task).covered, strict=True)
        return [(time, machines) for time, machines in pairs if machines and time is not INFINITY]

    def run_range(self, task: int) -> tuple[Fraction, Fraction]:
        """The shortest and the longest run time, on the machines that can run the task."""
        times = [time for time, _ in self.given_times(task)]
        size, speeds = self.tasks[task].size, self.coverage(task).rest_speeds
        if size is not None and speeds:
            times += [size / speeds[-1], size / speeds[0]]
        return min(times), max(times)

    def _index_times(self) -> None:
        machines, coverages = self.platform.machines, dict[tuple[str, ...], Coverage]()
        known = dict.fromkeys(key for each in machines for key in (each.id, each.node, each.kind))
        no_speed: dict[tuple[str, ...], list[str]] = {}
        _set(self, "_coverages", coverages)
        for j, task in enumerate(self.tasks if self.has_times else self.tasks[:1]):
            pattern = task.pattern
            if pattern not in coverages:
                for key in (key for key in pattern if key not in known):
                    hint = suggestion(key, filter(None, known))
                    raise InputError(f"tasks[{j}].times: unknown machine or kind {key!r}{hint}")
                cells = (len(coverages) + 1) * len(machines)
                limits.require_count(cells, limits.MAX_COVERAGE, "machines times sets of keys")
                coverages[pattern] = coverage(self.platform, pattern)
                rest = (machines[i] for i in coverages[pattern].rest)
                no_speed[pattern] = [each.id for each in rest if each.speed is None]
            if task.size is not None and no_speed[pattern]:
                raise InputError(
                    f"machine {no_speed[pattern][0]!r} has no speed, which task {task.id!r} needs: "
                    "give it one, or give the task a time for it"
                )
            if not (task.size is not None and coverages[pattern].rest) and not self.given_times(j):
                raise InputError(f"tasks[{j}]: no machine can run task {task.id!r}")

    def _index_restrictions(self) -> None:
        tasks = [
            (j, task)
            for j, task in enumerate(self.tasks)
            if task.needs or task.keeps or task.release or task.deadline is not None
        ]
        self._require_known_names(tasks)
        used = {
            "needs": any(
                task.cores != 1 or any(n for key, n in task.needs.items() if key != CORES)
                for _, task in tasks
            ),
            "keeps": any(any(task.keeps.values()) for _, task in tasks),
            "holds": any(hold.amount for hold in self.holds),
            "together": any(len(group) > 1 for group in self.together),
            "release": any(task.release for _, task in tasks),
            "deadline": any(task.deadline is not None for _, task in tasks),
        }
        _set(self, "restrictions", tuple(key for key, is_used in used.items() if is_used))
        if self.restrictions:
            self._require_whole_nodes()
            self._require_room(tasks)

    def _require_known_names(self, tasks: Sequence[tuple[int, Task]]) -> None:
        known = dict.fromkeys((CORES, *self.platform.resource_names, *self.platform.pools))
        named = chain(
            ((f"tasks[{j}].needs", task.needs) for j, task in tasks),
            ((f"tasks[{j}].keeps", task.keeps) for j, task in tasks),
            ((f"holds[{k}]", [hold.resource]) for k, hold in enumerate(self.holds)),
        )
        for place, keys in named:
            for key in (key for key in keys if key not in known):
                raise InputError(
                    f"{place}: no machine and no pool has {key!r}{suggestion(key, known)}"
                )
        lists = [(f"holds[{k}]", (each.source, *each.until)) for k, each in enumerate(self.holds)]
        lists += [(f"together[{k}]", group) for k, group in enumerate(self.together)]
        count = sum(len(ids) for _, ids in lists) - len(self.holds)
        limits.require_count(count, limits.MAX_LISTED_TASKS, "listed tasks")
        for place, ids in lists:
            for id_ in (each for each in ids if each not in self.task_index):
                raise InputError(f"{place}: unknown task {id_!r}{suggestion(id_, self.task_index)}")

    def _require_whole_nodes(self) -> None:
        """A row that names a node must say all about the task's run time and its links."""
        platform = self.platform
        ends = (end for pair in platform.links.pairs for end in (pair.source, pair.target))
        for key in chain(*self._coverages, ends):
            if key in platform.machine_index and key not in platform.node_cores:
                raise InputError(
                    f"{key!r} is one core, and has times or links of its own; but with "
                    f"{self.restrictions[0]!r}, the cores of a node must be alike: name the node"
                )

    def _require_room(self, tasks: Sequence[tuple[int, Task]]) -> None:
        platform = self.platform
        firsts = [cores.start for cores in platform.node_cores.values()]
        hosts: dict[tuple[str, ...], list[int]] = {}
        for j, task in tasks:
            if (pattern := task.pattern) not in hosts:
                place, nodes = self.coverage(j).place, zip(firsts, platform.nodes, strict=True)
                sorts = {(place[i], node.cores, node.resources): i for i, node in nodes}
                hosts[pattern] = list(sorts.values())
            able = (i for i in hosts[pattern] if self.given_time(j, i) is not INFINITY)
            if task.needs and not any(self.fits(j, i) for i in able):
                raise InputError(f"tasks[{j}]: {self._why_no_room(j, hosts[pattern])}")

    def _why_no_room(self, task: int, hosts: Sequence[int]) -> str:
        able = [i for i in hosts if self.given_time(task, i) is not INFINITY]
        own = self.tasks[task]
        for key, amount in own.needs.items():
            if amount > (most := max(self.platform.capacity(i, key) for i in able)):
                has = "the pool has" if key in self.platform.pools else "its machines have at most"
                return f"task {own.id!r} needs {spell(amount)} of {key!r}, but {has} {spell(most)}"
        return f"no one machine has all that task {own.id!r} needs: {', '.join(own.needs)}"

    def _index_edges(self) -> None:
        into: list[dict[int, int]] = [{} for _ in self.tasks]
        out_of: list[list[tuple[int, int]]] = [[] for _ in self.tasks]
        for position, edge in enumerate(self.edges):
            for end in (edge.source, edge.target):
                if end not in self.task_index:
                    hint = suggestion(end, self.task_index)
                    raise InputError(f"edges[{position}]: unknown task {end!r}{hint}")
            source, target = self.task_index[edge.source], self.task_index[edge.target]
            if into[target].setdefault(source, position) != position:
                raise InputError(
                    f"edges[{position}]: the edge {edge.source!r} -> {edge.target!r} "
                    f"is repeated from edges[{into[target][source]}]"
                )
            out_of[source].append((target, position))
        _set(self, "predecessors", tuple(tuple(each.items()) for each in into))
        _set(self, "successors", tuple(map(tuple, out_of)))

    def _topological_order(self) -> tuple[int, ...]:
        waiting = [len(each) for each in self.predecessors]
        order = [task for task, count in enumerate(waiting) if not count]
        for task in order:
            for successor, _ in self.successors[task]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    order.append(successor)
        if len(order) < len(self.tasks):
            raise InputError(f"edges: the tasks form a cycle: {self._cycle(waiting)}")
        return tuple(order)

    def _cycle(self, waiting: list[int]) -> str:
        """Walk back through tasks that never became ready until one repeats."""
        step_of: dict[int, int] = {}
        task = next(task for task, count in enumerate(waiting) if count)
        while task not in step_of:
            step_of[task] = len(step_of)
            task = next(before for before, _ in self.predecessors[task] if waiting[before])
        cycle = [task, *reversed(list(step_of)[step_of[task] :])]
        shown = [repr(self.tasks[each].id) for each in cycle]
        if len(shown) > _CYCLE_TASKS_SHOWN + 2:
            shown[_CYCLE_TASKS_SHOWN:-1] = [f"({len(shown) - _CYCLE_TASKS_SHOWN - 1:,} more)"]
        return " -> ".join(shown)

    def __repr__(self) -> str:
        machines, pairs = len(self.platform.machines), len(self.platform.links.pairs)
        lists = (self.tasks, self.edges, self.holds, self.together)
        if sum(map(len, lists)) + machines + pairs <= MOST_PARTS_SHOWN:
            return instance_source(self)
        graph = f"{counted(len(self.tasks), 'task')} and {counted(len(self.edges), 'edge')}"
        return f"<Instance: {graph} on {counted(machines, 'machine')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, (self.tasks, self.edges, self.platform, self.holds, self.together)


def instance_source(instance: Instance) -> str:
    tasks = ", ".join(map(_task_source, instance.tasks))
    edges = ", ".join(
        call("Edge", repr(each.source), repr(each.target), literal(each.data))
        for each in instance.edges
    )
    holds = ", ".join(
        call("Hold", repr(h.resource), literal(h.amount), repr(h.source), repr(list(h.until)))
        for h in instance.holds
    )
    more = {"holds": f"[{holds}]"} if holds else {}
    more |= {"together": repr(list(map(list, instance.together)))} if instance.together else {}
    return call("Instance", f"[{tasks}]", f"[{edges}]", platform_source(instance.platform), **more)


def _task_source(task: Task) -> str:
    more = {} if task.weight == 1 else {"weight": literal(task.weight)}
    more |= {
        key: mapping(own) for key in ("times", "needs", "keeps") if (own := getattr(task, key))
    }
    more |= {"release": literal(task.release)} if task.release else {}
    more |= {} if task.deadline is None else {"deadline": literal(task.deadline)}
    more |= {} if task.label is None else {"label": repr(task.label)}
    return call("Task", repr(task.id), literal(task.size), **more)


def require_instance(given: object) -> None:
    require_type(given, Instance, "an Instance", "read_instance")
