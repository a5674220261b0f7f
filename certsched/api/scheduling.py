"""Schedule an instance."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from certsched.api.budget import Budget
from certsched.api.options import read_assignment, read_deadline, read_options
from certsched.api.result import Result, verified
from certsched.model.errors import InputError
from certsched.model.instance import Instance, require_instance
from certsched.model.numbers import NumberLike
from certsched.paper.getf.tie_breaking import TieBreak


def schedule(
    instance: Instance,
    *,
    objective: str = "makespan",
    algorithm: str = "best",
    tie_break: TieBreak | None = None,
    seed: int = 0,
    threshold: NumberLike = Fraction(1, 2),
    gamma: NumberLike | None = None,
    epsilon: NumberLike = Fraction(1, 2),
    effort: NumberLike = 1,
    release_times: bool = True,
    assignment: Mapping[str, Iterable[str]] | None = None,
    gap: NumberLike | None = None,
    time_limit: NumberLike | None = None,
) -> Result:
    """Make a schedule with a certificate, and verify it. The same arguments give the same result.

    `best` delivers the best schedule that it finds in `effort` times the usual number of steps,
    and keeps a GETF run as the witness of its guarantee. `tie_break` is a rule's name or a sort
    key on tasks, and `longest-path` unless given. It is also the priority list of `sls` and
    `list`, which otherwise take the tasks as listed. `threshold`, `gamma` and `epsilon` are the
    θ, γ and ε of the group rule and the release times. `assignment` gives each task's group of
    machines, in place of the group rule. Where `times` makes the machines unrelated, there is no
    guarantee and no group rule: a task's group is all the machines that can run it.

    The bound is raised within a number of steps. Given `gap` or `time_limit`, in seconds, the work
    goes on until the proved gap is that small, the time is nearly up, or Ctrl-C; then the best so
    far is checked, and `Result.gap` says how far it came. A time limit makes the result vary.
    Without either option, or a second time, Ctrl-C raises `KeyboardInterrupt`.

    Raises `DeadEndError` if links of speed 0 leave the algorithm no way to go on; `best` does so
    only if there is no schedule, or if it is stopped before it finds one. With restrictions,
    it raises `InfeasibleError` if it proves that there is none, and `DeadEndError` if it finds
    neither a schedule nor a proof.
    """
    require_instance(instance)
    budget = Budget(gap, read_deadline(time_limit))
    from certsched.api.pipeline import certified_schedule, refusal
    from certsched.api.solved_lps import SolvedLPs  # `check` must load no solver

    options = read_options(
        objective=objective,
        algorithm=algorithm,
        tie_break=tie_break,
        seed=seed,
        threshold=threshold,
        gamma=gamma,
        epsilon=epsilon,
        effort=effort,
        release_times=release_times,
        assignment=None if assignment is None else read_assignment(instance, assignment),
    )
    if why := refusal(instance, options.algorithm):
        raise InputError(why)
    budget.reserve_for(instance)
    if options.algorithm in ("getf", "sls"):
        lps = SolvedLPs(instance, budget.deadline.anew(None))
        # They have no schedule without the LP, so Ctrl-C has nothing to keep yet.
        lps.relaxation(options.objective, options.gamma)
    else:
        lps = SolvedLPs(instance, budget.time_for_the_lp)
    with budget.heeding_interrupts():
        return verified(instance, *certified_schedule(instance, options, lps, budget))
