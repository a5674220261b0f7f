"""Both sides of statements on one instance."""

import logging
from collections.abc import Iterable, Sequence

from certsched.model.errors import UndecidedError
from certsched.model.instance import Instance, require_instance
from certsched.theorems.evaluation.finding import Finding, Worst
from certsched.theorems.evaluation.scopes import settings_of
from certsched.theorems.runs.optima import Optima
from certsched.theorems.runs.setting import NotApplicableError
from certsched.theorems.runs.tie_breakings import Reach, Ties, runs_of
from certsched.theorems.statements.catalogue import STATEMENTS, as_statement
from certsched.theorems.statements.definition import Scope, Statement

USUAL_REACH = Reach(states=4_000)  # over all settings of a scope
_FEWEST_STATES = 50

_progress = logging.getLogger("certsched.progress")


def check(
    instance: Instance, statements: Iterable[Statement | str] | Statement = STATEMENTS
) -> list[Finding]:
    """Each statement's worst case: over every chain, and every tie-breaking if affordable.

    The paper's statements need related machines, and are `not-applicable` on others. No
    statement applies to an instance with resources, time windows or `together`.
    """
    require_instance(instance)
    given = [statements] if isinstance(statements, str | Statement) else statements
    return evaluate(Optima(instance), list(map(as_statement, given)), USUAL_REACH)


def evaluate(optima: Optima, statements: Sequence[Statement], reach: Reach) -> list[Finding]:
    found: dict[Statement, Finding] = {}
    if optima.given.is_restricted:  # a conjecture too is about runs of GETF, which cannot obey it
        why = f"it needs {optima.obstacle}"
        return [Finding.without_verdict(each, "not-applicable", why) for each in statements]
    if reason := optima.departure:
        papers = (each for each in statements if each.form != "conjecture")
        found = {each: Finding.without_verdict(each, "not-applicable", reason) for each in papers}
    left = [each for each in statements if each not in found]
    for scope in dict.fromkeys(each.scope for each in left):
        if len(left) > 1:
            _progress.info("trying %s", scope.value)
        found |= _in_scope(optima, scope, [s for s in left if s.scope is scope], reach)
    return [found[each] for each in statements]


def _in_scope(
    optima: Optima, scope: Scope, statements: list[Statement], reach: Reach
) -> dict[Statement, Finding]:
    try:
        settings, assignments = settings_of(scope, optima, only_sample=reach.samples_groups)
    except UndecidedError as error:
        return {each: _without_verdict(each, error) for each in statements}
    runs, coverage = [], Ties.EVERY
    each_reach = reach._replace(states=max(_FEWEST_STATES, reach.states // len(settings)))
    for setting in settings if any(each.on_schedule for each in statements) else ():
        own, covered = runs_of(setting, each_reach)
        runs += own
        coverage = max(coverage, covered, key=list(Ties).index)
    ties, exhaustive = coverage.value, coverage is Ties.EVERY
    found = {}
    for statement in statements:
        worst = Worst(statement)
        try:
            if statement.on_schedule and not runs:
                raise NotApplicableError(f"GETF meets a dead end under {ties}")
            for setting in settings:
                worst.see_setting(setting)
            for run in runs:
                worst.see_schedule(run)
        except UndecidedError as error:
            found[statement] = _without_verdict(statement, error)
            continue
        schedules = (
            f"; {ties} (schedules: {len(runs):,}); every chain" if statement.on_schedule else ""
        )
        found[statement] = worst.finding(
            assignments + schedules, exhaustive=exhaustive or not schedules
        )
    return found


def _without_verdict(statement: Statement, error: UndecidedError) -> Finding:
    applies = not isinstance(error, NotApplicableError)
    return Finding.without_verdict(
        statement, "undecided" if applies else "not-applicable", str(error)
    )
