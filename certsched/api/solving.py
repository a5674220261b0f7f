"""Solve one of the paper's programs, or find a true optimum."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from certsched.api.budget import Budget
from certsched.api.optimum import find_optimum
from certsched.api.options import MODELS, read_deadline
from certsched.api.showing import Shown
from certsched.model.certificate import Certificate, gap_between
from certsched.model.errors import InputError, Verdict
from certsched.model.instance import Instance, require_instance
from certsched.model.names import one_of
from certsched.model.numbers import ZERO, NumberLike, approximate
from certsched.model.schedule import Objective, objective_named
from certsched.paper.lp.objectives import quick_bound
from certsched.runtime.deadline import Deadline
from certsched.runtime.isolated import TIME_IS_UP, DeadlineError, latest
from certsched.timing.standing import ProgramValue, Standing

if TYPE_CHECKING:
    from certsched.report.notebook import View


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(Shown):
    """The optimum lies between `lower_bound`, which is proved, and `value`, which is attained.

    `optimal` says that the solver closed the gap, and `proved` that Z3 confirmed it. For the model
    `optimal`, `certificate` holds the schedule, and has been verified for `instance`.
    """

    verdict: Verdict
    message: str
    objective: Objective
    value: Fraction | None
    lower_bound: Fraction
    optimal: bool
    proved: bool
    certificate: Certificate | None = None
    instance: Instance | None = field(default=None, compare=False)

    @property
    def best_bound(self) -> Fraction:
        """The best bound that the certificate proves; without one, `lower_bound`."""
        return self.certificate.best_bound if self.certificate else self.lower_bound

    @property
    def gap(self) -> Fraction | None:
        return None if self.value is None else gap_between(self.value, self.best_bound)

    def _view(self) -> "View":
        from certsched.report.notebook import View  # Matplotlib loads slowly
        from certsched.report.terminal import number

        figures = [("value", number(self.value)), ("lower bound", number(self.lower_bound))]
        rows = () if self.certificate else figures
        return View(lead_word(self), self.message, self.instance, self.certificate, last_rows=rows)

    def __repr__(self) -> str:
        return f"<Solution: {lead_word(self)}: {self.message}>"


def lead_word(solution: Solution) -> str:
    """An optimum is called verified only if Z3 or the checker has confirmed it."""
    confirmed = solution.proved or (solution.certificate and solution.certificate.optimal)
    return "solved" if solution.verdict is Verdict.VERIFIED and not confirmed else solution.verdict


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
    The limit covers all the work; a first answer, and the last check, may take 3 s more. Under a
    limit, a first Ctrl-C ends the time. Like `schedule`, it raises `InfeasibleError` if it finds a
    certificate that there is no schedule.
    """
    require_instance(instance)
    deadline = read_deadline(time_limit)
    goal = objective_of(one_of(model, MODELS, "the model"), objective)
    if not communication:
        try:
            instance = deadline.overtime.run(instance.without_communication)
        except DeadlineError:
            return unanswered(goal)
    with Budget(None, deadline).heeding_interrupts():
        return solve_by(deadline, instance, model, goal, prove=prove)


def solve_by(
    deadline: Deadline, instance: Instance, model: str, objective: Objective, *, prove: bool
) -> Solution:
    if model == "optimal":
        best, trouble = find_optimum(instance, objective, prove, deadline)
        bound = best.lower.value if best.lower else ZERO
        solution = _solution(
            objective,
            best.standing,
            bound,
            trouble,
            best.certificate,
            is_restricted=instance.is_restricted,
        )
        return replace(solution, instance=instance)
    if instance.is_restricted:
        from certsched.programs.rows import require_the_papers_model  # Pyomo loads slowly

        require_the_papers_model(instance, "(1)" if objective == "makespan" else "(2)")
    first = ProgramValue(ZERO)
    if deadline.is_set:
        with suppress(DeadlineError):
            quick = deadline.overtime.run(partial(quick_bound, instance, objective))
            first = ProgramValue(quick.value)
    work = partial(_solve_program, instance, objective, model.endswith("milp"), prove)
    found, trouble = latest(work, first, deadline)
    if deadline.interruption.has_come and found == ProgramValue(ZERO):
        found = ProgramValue(quick_bound(instance, objective).value)
    return _solution(objective, found, found.bound, trouble, None)


def unanswered(objective: Objective) -> Solution:
    """The time ran out before the work could begin."""
    return _solution(objective, Standing(), ZERO, TIME_IS_UP, None)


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
    # These are slow to load, so that counts as work.
    from certsched.paper.optima.confirmation import proved_optimum
    from certsched.paper.optima.values import solve_integral, solve_relaxation

    found = solve_relaxation(instance, objective)
    if integral:
        report(ProgramValue(found.bound))
        found = solve_integral(instance, objective, found.bound, report)
    report(found)
    if prove:
        value = proved_optimum(instance, objective, integral=integral)
        report(replace(found, value=value, optimal=True, proved=True))


def _solution(
    objective: Objective,
    found: Standing | ProgramValue,
    bound: Fraction,
    trouble: str | None,
    certificate: Certificate | None,
    *,
    is_restricted: bool = False,
) -> Solution:
    grounds = "as Z3 has proved" if found.proved else "on the solver's word"
    if not found.proved and (found.value == bound or (certificate and certificate.optimal)):
        grounds = "as it meets the lower bound"
    if trouble or not found.optimal:
        left = "Z3 has not confirmed the optimum" if found.optimal else "The gap is still open"
        if is_restricted and found.value is None:
            left = "Neither a schedule nor a proof that there is none was found"
        verdict, message = (
            Verdict.UNDECIDED,
            f"{left}: {trouble or 'the solver could not close it'}.",
        )
    elif found.value is None:
        verdict = Verdict.REJECTED if found.proved else Verdict.UNDECIDED
        fails = "meets all the constraints" if is_restricted else "avoids the links of speed 0"
        message = f"No schedule {fails}, {grounds}."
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
