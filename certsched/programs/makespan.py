"""Program (1) of Su, Ren, Vardi and Wierman (arXiv:2004.14639)."""

from typing import Any

import pyomo.environ as pyo

from certsched.model.errors import InputError
from certsched.model.instance import Instance, require_instance
from certsched.model.numbers import NumberLike, approximate, exact
from certsched.programs.rows import add_rows, require_terms, require_the_papers_model
from certsched.programs.run_times import run_times


def makespan_program(
    instance: Instance, *, integral: bool = False, time_unit: NumberLike = 1
) -> Any:
    """The program for the makespan as the paper states it, as a Pyomo model over all machines.

    `x[i, j]` is the share of task j on machine i, and is 0 or 1 if `integral`. It is fixed
    at 0 where the task cannot run. The constraints are `c1a` to `c1e`. Tasks and machines are
    indexed by id. The optimum T is a lower bound on the makespan with free communication; even an
    integral optimum need not be a schedule. All times, and T with them, are in multiples of
    `time_unit`.
    """
    require_instance(instance)
    require_the_papers_model(instance, "(1)")
    machines = instance.platform.machines
    require_terms((len(instance.tasks) + len(instance.edges)) * len(machines), "(1)")
    unit = exact(time_unit, "the time unit")
    if unit <= 0:
        raise InputError(f"the time unit must be positive, but is {approximate(unit)}")
    p, barred = run_times(instance, range(len(instance.tasks)), unit)
    model = pyo.ConcreteModel(name="makespan")
    model.machines = pyo.Set(initialize=[machine.id for machine in machines])
    model.tasks = pyo.Set(initialize=[task.id for task in instance.tasks])
    model.edges = pyo.Set(initialize=[(e.source, e.target) for e in instance.edges], dimen=2)
    domain = pyo.Binary if integral else pyo.NonNegativeReals
    x = model.x = pyo.Var(model.machines, model.tasks, domain=domain)
    for pair in barred:
        x[pair].fix(0)
    C = model.C = pyo.Var(model.tasks, domain=pyo.NonNegativeReals)
    T = model.T = pyo.Var(domain=pyo.NonNegativeReals)
    model.objective = pyo.Objective(expr=T)

    def run_time(j: str) -> Any:
        return sum(p[i, j] * x[i, j] for i in model.machines)

    def load(i: str) -> Any:
        return sum(p[i, j] * x[i, j] for j in model.tasks)

    add_rows(model, "c1a", model.tasks, rule=lambda j: sum(x[i, j] for i in model.machines) == 1)
    add_rows(model, "c1b", model.tasks, rule=lambda j: run_time(j) <= C[j])
    add_rows(model, "c1c", model.edges, rule=lambda k, j: C[k] + run_time(j) <= C[j])
    add_rows(model, "c1d", model.machines, rule=lambda i: load(i) <= T)
    add_rows(model, "c1e", model.tasks, rule=lambda j: C[j] <= T)
    return model
