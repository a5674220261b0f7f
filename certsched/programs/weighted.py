"""Program (2) of Su, Ren, Vardi and Wierman (arXiv:2004.14639), as the paper states it."""

from itertools import product
from typing import Any

import pyomo.environ as pyo

from certsched.model.errors import InputError
from certsched.model.instance import Instance, require_instance
from certsched.programs.rows import add_rows, require_terms, require_the_papers_model
from certsched.programs.run_times import run_times
from certsched.timing.intervals import time_intervals

_MOST_INTERVALS = 1_000  # 2^Q must fit a float


def weighted_program(instance: Instance, *, integral: bool = False) -> Any:
    """The time-indexed program for weighted completion time, as a Pyomo model over all machines.

    `x[i, j, q]` is the share of task j that runs on machine i and ends in interval q, and is 0 or 1
    if `integral`. `C[j]` is its completion time in units of `time_unit`, the shortest positive run
    time; the objective is in the instance's own time. The optimum is a lower bound on the
    weighted completion time with free communication.

    The constraints are `c2a` to `c2f`, with the `<` of (2e) read as `≤`. `x` is fixed at 0 where
    a task cannot run. Tasks that can take no time, as can all their ancestors, can end at time 0
    and are left out. Tasks and machines are indexed by id. With Q intervals the model has
    O((tasks + edges) · machines · Q²) terms.
    """
    require_instance(instance)
    require_the_papers_model(instance, "(2)")
    intervals = time_intervals(instance)
    tasks = [instance.tasks[task] for task in sorted(intervals.timed)]
    machines = instance.platform.machines
    _require_size(len(tasks) + len(instance.edges), len(machines), intervals.count)
    p, barred = run_times(instance, intervals.timed, intervals.unit)
    tau = [2.0**q for q in range(intervals.count + 1)]

    model = pyo.ConcreteModel(name="weighted completion time")
    model.machines = pyo.Set(initialize=[machine.id for machine in machines])
    model.tasks = pyo.Set(initialize=[task.id for task in tasks])
    edges = [(edge.source, edge.target) for edge in instance.edges if edge.source in model.tasks]
    model.edges = pyo.Set(initialize=edges, dimen=2)
    model.intervals = pyo.RangeSet(intervals.count)
    model.time_unit = pyo.Param(initialize=float(intervals.unit))
    domain = pyo.Binary if integral else pyo.UnitInterval
    model.x = pyo.Var(model.machines, model.tasks, model.intervals, domain=domain)
    for (i, j), q in product(barred, model.intervals):
        model.x[i, j, q].fix(0)
    model.C = pyo.Var(model.tasks, domain=pyo.NonNegativeReals)
    model.objective = pyo.Objective(
        expr=sum(float(j.weight * intervals.unit) * model.C[j.id] for j in tasks)
    )
    _add_constraints(model, p, tau)
    return model


def _add_constraints(model: Any, p: dict[tuple[str, str], float], tau: list[float]) -> None:
    x, C = model.x, model.C
    machines, tasks, edges, intervals = model.machines, model.tasks, model.edges, model.intervals

    def run_time(j: str) -> Any:
        return sum(p[i, j] * x[i, j, q] for i in machines for q in intervals)

    def done(j: str, q: int) -> Any:
        return sum(x[i, j, t] for i in machines for t in range(1, q + 1))

    def interval_start(j: str) -> Any:
        return sum(tau[q - 1] * x[i, j, q] for i in machines for q in intervals)

    def load(i: str, q: int) -> Any:
        terms = [
            p[i, j] * x[i, j, t] for j in tasks for t in range(1, q + 1) if not x[i, j, t].fixed
        ]
        return sum(terms) <= tau[q] if terms else pyo.Constraint.Skip

    add_rows(model, "c2a", tasks, rule=lambda j: done(j, len(intervals)) == 1)
    add_rows(model, "c2b", tasks, rule=lambda j: run_time(j) <= C[j])
    add_rows(model, "c2c", edges, rule=lambda k, j: C[k] + run_time(j) <= C[j])
    add_rows(model, "c2d", edges, intervals, rule=lambda k, j, q: done(j, q) - done(k, q) <= 0)
    add_rows(model, "c2e", tasks, rule=lambda j: interval_start(j) <= C[j])
    add_rows(model, "c2f", machines, intervals, rule=load)


def _require_size(tasks_and_edges: int, machines: int, intervals: int) -> None:
    if intervals > _MOST_INTERVALS:
        raise InputError(
            f"the run times span {intervals:,} doublings, past the limit of "
            f"{_MOST_INTERVALS:,} for program (2) in floating point"
        )
    require_terms(tasks_and_edges * machines * intervals**2, "(2)")
