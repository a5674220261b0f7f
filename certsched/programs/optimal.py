"""A disjunctive MILP whose optimum is a best schedule."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from math import ceil
from typing import Any

import pyomo.environ as pyo

from certsched.model.instance import Instance, require_instance
from certsched.model.resources import CORES
from certsched.model.schedule import Objective, objective_named
from certsched.programs.capacities import Capacities
from certsched.programs.rows import require_terms
from certsched.runtime.deadline import stop_if_asked
from certsched.timing.durations import Durations
from certsched.timing.symmetry import useful_machines

COUNTABLE_TICKS = 10**5  # up to here, a solver's tolerances cannot hide a whole tick


def optimal_program(instance: Instance, *, objective: str = "makespan") -> Any:
    """The program for OPT or wOPT with communication, as a Pyomo model.

    `x[i, j]` says that task j, by position, runs on the machine whose id is `machine_id[i]`;
    with resources and the like, that is a node.
    `start[j]` is in units of `time_unit`, and the objective is in the instance's own units.
    """
    require_instance(instance)
    require_terms(program_terms(instance), "for the optimum")
    program = OptimalProgram(Durations(instance), objective_named(objective), None)
    program.model.objective.expr *= float(program.objective_unit)
    return program.model


def program_terms(instance: Instance) -> int:
    machines = sum(map(len, useful_machines(instance)))
    pairs = len(instance.tasks) ** 2
    if instance.is_restricted:
        spans = Counter(name for task in instance.tasks for name, n in task.needs.items() if n)
        spans[CORES] = sum(task.cores > 0 for task in instance.tasks)
        for hold in instance.holds:
            spans[hold.resource] += 1 + len(hold.until)
        pairs += sum(count**2 for count in spans.values())
    return 3 * pairs * machines + len(instance.edges) * machines**2


class OptimalProgram:
    """With `to_beat`, only schedules that are better than that value are feasible."""

    def __init__(self, times: Durations, objective: Objective, to_beat: Fraction | None) -> None:
        self.times, instance = times, times.instance
        self.tasks, self.machines = range(len(instance.tasks)), range(len(times.machines))
        self.latest = self._latest_ends(objective, to_beat)
        self.unit = max(1, ceil(Fraction(max(self.latest), COUNTABLE_TICKS)))  # in ticks
        self.ancestors: list[set[int]] = [set() for _ in self.tasks]
        for task in instance.order:
            stop_if_asked()
            for before, _ in instance.predecessors[task]:
                self.ancestors[task] |= {before, *self.ancestors[before]}

        model = self.model = pyo.ConcreteModel(name="optimal schedule")
        ids = map(instance.row_name, times.machines)
        model.machine_id = pyo.Param(self.machines, initialize=dict(enumerate(ids)), within=pyo.Any)
        model.time_unit = pyo.Param(initialize=float(self.unit * times.tick))
        model.x = pyo.Var(self.machines, self.tasks, domain=pyo.Binary)
        model.start = pyo.Var(self.tasks, bounds=lambda _, j: (self._time(times.head[j]), None))
        model.end = pyo.Var(self.tasks, bounds=lambda _, j: (0, max(0, self.latest[j]) / self.unit))
        for name in ("placed", "arrival", "no_overlap", "symmetry", "crowding", "better"):
            model.add_component(name, pyo.ConstraintList())
        self._place()
        self._carry_data()
        if instance.is_restricted:
            self._keep_together()
            Capacities(model, times, self.latest, self.ancestors, self._time)
        else:
            self._keep_apart()
        if objective == "makespan":
            self._minimise_makespan()
        else:
            self._minimise_weighted(to_beat)
        if any(
            max(supply.amounts) > COUNTABLE_TICKS * min(supply.amounts) for supply in times.supplies
        ):
            self.is_countable = False

    def _latest_ends(self, objective: Objective, to_beat: Fraction | None) -> list[int]:
        times = self.times
        if objective == "makespan":
            self.limit = times.horizon if to_beat is None else ceil(to_beat / times.tick) - 1
            latest = [self.limit - tail for tail in times.tail]
            if "deadline" not in times.instance.restrictions:
                return latest
            latest, to_beat = list(map(min, latest, times.deadline)), None
        else:
            latest = times.deadline.copy()
        for task in reversed(times.instance.order):
            if to_beat is not None and (weight := times.instance.tasks[task].weight):
                latest[task] = min(latest[task], ceil(to_beat / weight / times.tick) - 1)
            for before, _ in times.instance.predecessors[task]:
                latest[before] = min(latest[before], latest[task] - times.shortest[task])
        return latest

    def _time(self, ticks: int) -> float:
        """Anything that is too long to fit counts the same, which keeps coefficients small."""
        return min(ticks, 2 * self.unit * COUNTABLE_TICKS) / self.unit

    def _busy(self, machine: int, tasks: Any) -> Any:
        hosts, x = self.times.hosts, self.model.x
        return sum(self._time(hosts[j].get(machine, 0)) * x[machine, j] for j in tasks)

    def _loads(self, tasks: Sequence[int]) -> Iterator[Any]:
        """For each machine, or each resource, a time in less than which it cannot run the tasks."""
        if not self.times.instance.is_restricted:
            yield from (self._busy(i, tasks) for i in self.machines)
        chosen = set(tasks)
        for supply in self.times.supplies:
            spans = [span for span in supply.spans if span.source in chosen]
            for place, capacity in enumerate(supply.capacity if spans else ()):
                yield sum(
                    min(span.amount, capacity) / (capacity or 1) * self._busy(i, [span.source])
                    for span in spans
                    for i in (self.machines if supply.is_pool else [place])
                )

    def _keep_together(self) -> None:
        x, instance = self.model.x, self.times.instance
        for group in instance.together:
            for j, k in pairwise(instance.task_index[each] for each in group):
                for i in self.machines:
                    self.model.placed.add(x[i, j] == x[i, k])

    def _place(self) -> None:
        model, x = self.model, self.model.x
        by_size = sorted(self.tasks, key=lambda j: -self.times.shortest[j])
        for rank, j in enumerate(by_size):
            stop_if_asked()
            model.placed.add(sum(x[i, j] for i in self.machines) == 1)
            if barred := [x[i, j] for i in self.machines if i not in self.times.hosts[j]]:
                model.placed.add(sum(barred) == 0)
            run = sum(self._busy(i, [j]) for i in self.machines)
            model.placed.add(model.start[j] + run == model.end[j])
            for i, twin in enumerate(self.times.twin):
                if twin is not None:
                    model.symmetry.add(x[i, j] <= sum(x[twin, k] for k in by_size[:rank]))
            for load in (
                self._loads(sorted(self.ancestors[j])) if len(self.ancestors[j]) > 1 else ()
            ):
                model.crowding.add(load <= model.start[j])

    def _carry_data(self) -> None:
        model, x, times = self.model, self.model.x, self.times
        model.local = pyo.Var(range(len(times.move)), bounds=(0, 1))  # both ends on one machine
        for k, inputs in enumerate(times.instance.predecessors):
            stop_if_asked()
            for j, edge in inputs:
                gap = model.start[k] - model.end[j]
                model.arrival.add(gap >= self._time(times.remote[edge]) * (1 - model.local[edge]))
                for i in times.hosts[j]:
                    row = times.move[edge][i]
                    model.arrival.add(model.local[edge] <= 1 - x[i, j] + x[i, k])
                    if cut_off := [x[h, k] for h, move in enumerate(row) if move is None]:
                        model.arrival.add(x[i, j] + sum(cut_off) <= 1)
                    if any(move != times.remote[edge] * (h != i) for h, move in enumerate(row)):
                        moves = [self._time(move or 0) for move in row]
                        move = sum(time * x[h, k] for h, time in enumerate(moves))
                        model.arrival.add(gap >= move - max(moves) * (1 - x[i, j]))
            self._queue(model.start[k], inputs, times.head)

    def _queue(self, room: Any, neighbours: Any, lead: list[int]) -> None:
        """The neighbours on a task's own machine run one after another."""
        if self.times.instance.is_restricted:  # then they may run side by side
            return
        for least in sorted({lead[j] for j, _ in neighbours}):
            later = [(j, edge) for j, edge in neighbours if lead[j] >= least]
            if len(later) > 1:
                queue = sum(
                    self._time(self.times.shortest[j]) * self.model.local[e] for j, e in later
                )
                self.model.crowding.add(room >= self._time(least) + queue)

    def _keep_apart(self) -> None:
        """Where a task takes no time it overlaps nothing, and needs no place in any order."""
        model, x, times = self.model, self.model.x, self.times
        holds = [{i for i, run in each.items() if run} for each in times.hosts]
        pairs = [
            (j, k)
            for j, k in combinations(self.tasks, 2)
            if not holds[j].isdisjoint(holds[k])
            if j not in self.ancestors[k] and k not in self.ancestors[j]
            if self.latest[j] > times.head[k] and self.latest[k] > times.head[j]
        ]
        model.before = pyo.Var([*pairs, *(pair[::-1] for pair in pairs)], domain=pyo.Binary)
        for j, k in pairs:
            stop_if_asked()
            ordered = model.before[j, k] + model.before[k, j]
            model.no_overlap.add(ordered <= 1)
            for i in sorted(holds[j] & holds[k]):
                model.no_overlap.add(ordered >= x[i, j] + x[i, k] - 1)
            for a, b in ((j, k), (k, j)):
                reach = self._time(self.latest[a] - times.head[b])
                model.no_overlap.add(
                    model.end[a] <= model.start[b] + reach * (1 - model.before[a, b])
                )

    def _minimise_makespan(self) -> None:
        model, times = self.model, self.times
        domain = pyo.NonNegativeIntegers if self.unit == 1 else pyo.NonNegativeReals
        T = model.T = pyo.Var(domain=domain, bounds=(0, self.limit / self.unit))
        model.objective = pyo.Objective(expr=T)
        self.objective_unit, self.is_countable = self.unit * times.tick, self.unit == 1
        for j in self.tasks:
            stop_if_asked()
            model.crowding.add(model.end[j] + self._time(times.tail[j]) <= T)
            self._queue(T - model.end[j], times.instance.successors[j], times.tail)
            if len(later := [k for k in self.tasks if j in self.ancestors[k]]) > 1:
                for load in self._loads(later):
                    model.crowding.add(model.end[j] + load <= T)
        for head in sorted(set(times.head)):
            stop_if_asked()
            later = [j for j in self.tasks if times.head[j] >= head]
            margins = self._time(head + min(times.tail[j] for j in later))
            for load in self._loads(later):
                model.crowding.add(margins + load <= T)

    def _minimise_weighted(self, to_beat: Fraction | None) -> None:
        model, weights = self.model, [task.weight for task in self.times.instance.tasks]
        heaviest = max(weights) or Fraction(1)
        self.objective_unit, self.is_countable = heaviest * self.unit * self.times.tick, False
        total = sum(float(weight / heaviest) * model.end[j] for j, weight in enumerate(weights))
        model.objective = pyo.Objective(expr=total)
        if to_beat is not None:
            model.better.add(total <= float(to_beat / self.objective_unit) * (1 - 1e-9))
