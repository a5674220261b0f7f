"""Solve one of the paper's programs, or find a true optimum."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from certsched.api.options import MODELS
from certsched.api.result import verified
from certsched.certify.certificates import certify
from certsched.improvement.best import best_schedule
from certsched.model.certificate import Certificate
from certsched.model.errors import DeadEndError, InputError, UndecidedError, Verdict
from certsched.model.instance import Instance
from certsched.model.names import one_of
from certsched.model.numbers import ZERO, NumberLike, approximate, quantity
from certsched.model.schedule import Objective, objective_named
from certsched.optimal.program_proof import proved_optimum
from certsched.optimal.program_values import ProgramValue, solve_integral, solve_relaxation
from certsched.optimal.search import OptimumSearch, Standing
from certsched.programs.optimal import program_terms
from certsched.relaxations.objectives import lower_bound
from certsched.runtime.isolated import DeadlineError, run_isolated, send
from certsched.schedulers.clock import Clock

State = TypeVar("State")

_MOST_TERMS = 3_000_000


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The optimum lies between `lower_bound`, which is proved, and `value`, which is attained.

    `optimal` says that the solver closed the gap, and `proved` that Z3 confirmed it. For the model
    `optimal`, `certificate` holds the schedule, and has been verified.
    """

    verdict: Verdict
    message: str
    objective: Objective
    value: Fraction | None
    lower_bound: Fraction
    optimal: bool
    proved: bool
    certificate: Certificate | None = field(default=None, repr=False)


def solve(
    instance: Instance,
    model: str = "optimal",
    *,
    objective: str | None = None,
    communication: bool = True,
    prove: bool = False,
    time_limit: NumberLike | None = None,
) -> Solution:
    """Solve `optimal`, `makespan-lp`, `makespan-milp`, `weighted-lp` or `weighted-milp`.

    Without `communication`, the instance is `instance.without_communication()`. `time_limit` is
    in seconds. When it passes, or a solver fails, the verdict is `undecided`, with the best so far.
    """
    goal = objective_of(one_of(model, MODELS, "the model"), objective)
    seconds = None if time_limit is None else float(quantity(time_limit, "the time limit"))
    deadline = None if seconds is None else time.monotonic() + seconds
    if not communication:
        instance = instance.without_communication()
    if model == "optimal":
        return _optimum(instance, goal, prove, deadline)
    work = partial(_solve_program, instance, goal, model.endswith("milp"), prove)
    found, trouble = _latest(work, ProgramValue(ZERO), deadline)
    return _solution(goal, found, found.bound, trouble, None)


def objective_of(model: str, objective: str | None) -> Objective:
    own = model.partition("-")[0]
    if own != "optimal" and objective not in (None, own):
        raise InputError(f"the model {model} has the objective {own}, not {objective}")
    return objective_named(objective or ("makespan" if own == "optimal" else own))


def _solve_program(
    instance: Instance,
    objective: Objective,
    integral: bool,
    prove: bool,
    report: Callable[[ProgramValue], object],
) -> None:
    found = solve_relaxation(instance, objective)
    if integral:
        report(ProgramValue(found.bound))
        found = solve_integral(instance, objective, found.bound, report)
    report(found)
    if prove:
        value = proved_optimum(instance, objective, integral=integral)
        report(replace(found, value=value, optimal=True, proved=True))


def _optimum(
    instance: Instance, objective: Objective, prove: bool, deadline: float | None
) -> Solution:
    lower, first = lower_bound(instance, objective), Standing()
    with suppress(DeadEndError):
        quick = best_schedule(Clock(instance), objective, lower_bound=lower.value, effort=ZERO)
        value = quick.value(instance, objective)
        first = Standing(quick, value, optimal=value == lower.value)
    trouble: str | None
    if first.optimal and not prove:
        found, trouble = first, None
    elif program_terms(instance) > _MOST_TERMS:
        found, trouble = first, f"the program would be past the limit of {_MOST_TERMS:,} terms"
    else:
        work = partial(_search, instance, objective, lower.value, prove)
        found, trouble = _latest(work, first, deadline)
    certificate = None
    if found.best:
        slots = found.best.slots(instance)
        certificate = verified(instance, certify(instance, objective, slots, lower)).certificate
    return _solution(objective, found, lower.value, trouble, certificate)


def _search(
    instance: Instance,
    objective: Objective,
    bound: Fraction,
    prove: bool,
    report: Callable[[Standing], object],
) -> None:
    OptimumSearch(instance, objective, report).run(bound, prove=prove)


def _latest(
    work: Callable[[Callable[[State], object]], None], first: State, deadline: float | None
) -> tuple[State, str | None]:
    """The last state that the work reported, and why it stopped early, if it did."""
    states = [first]
    try:
        if deadline is None:
            work(states.append)
        else:  # solvers overrun their own limits, so they run where they can be killed
            run_isolated(work, send, seconds=deadline - time.monotonic(), on_message=states.append)
    except DeadlineError:
        return states[-1], "the time limit was reached"
    except UndecidedError as error:
        return states[-1], str(error)
    return states[-1], None


def _solution(
    objective: Objective,
    found: Standing | ProgramValue,
    bound: Fraction,
    trouble: str | None,
    certificate: Certificate | None,
) -> Solution:
    grounds = "as Z3 has proved" if found.proved else "on the solver's word"
    if found.value == bound and not found.proved:
        grounds = "as it meets the lower bound"
    if trouble or not found.optimal:
        left = "Z3 has not confirmed the optimum" if found.optimal else "The gap is still open"
        verdict, message = (
            Verdict.UNDECIDED,
            f"{left}: {trouble or 'the solver could not close it'}.",
        )
    elif found.value is None:
        verdict = Verdict.REJECTED if found.proved else Verdict.UNDECIDED
        message = f"No schedule avoids the links of speed 0, {grounds}."
    else:
        verdict, message = (
            Verdict.VERIFIED,
            f"The optimum is {approximate(found.value, 12)}, {grounds}.",
        )
    return Solution(
        verdict=verdict,
        message=message,
        objective=objective,
        value=found.value,
        lower_bound=bound,
        optimal=found.optimal and found.value is not None,
        proved=found.proved and found.value is not None,
        certificate=certificate,
    )
