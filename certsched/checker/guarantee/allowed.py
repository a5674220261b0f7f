"""Which constraints the paper's guarantee allows.

A further constraint can only make a schedule longer. So a lower bound survives it, but the
guarantee need not: its entry here must state that the instance does not use it, or reduce it.
"""

from collections.abc import Callable

from certsched.checker.feasibility.known import refuse_unlisted
from certsched.checker.feasibility.timing import run_time
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.model.instance import Instance
from certsched.model.related import as_related


def require_allowed(ledger: Ledger, instance: Instance) -> Instance | None:
    """The instance as the paper has it; None, with a violation, if it is not of that kind."""
    refuse_unlisted(ALLOWED, "the guarantee")
    for condition in filter(None, ALLOWED.values()):
        if (reduced := condition(ledger, instance)) is None:
            return None
        instance = reduced
    return instance


def _require_unrestricted(ledger: Ledger, instance: Instance) -> Instance | None:
    if not instance.is_restricted:
        return instance
    what = "the instance must not use {}, which the guarantee does not cover"
    ledger.fact(Rule.UNRESTRICTED, False, what, (), instance.restrictions[:1])
    return None


def _require_related(ledger: Ledger, instance: Instance) -> Instance | None:
    """The instance in sizes and speeds alone, once those are stated to give its run times."""
    if not instance.has_times:
        return instance
    related = as_related(instance)
    what = "the machines must be related, with each run time a task's size over a machine's speed"
    if not ledger.fact(Rule.RELATED, related is not None, what) or related is None:
        return None
    what = "task {} must take its size over the speed of machine {}"
    for j, task in enumerate(instance.tasks):
        for i in instance.coverage(j).typical:
            sides = run_time(instance, j, i) or 0, run_time(related, j, i) or 0
            name = instance.platform.machines[i].id
            ledger.require(Rule.RELATED, sides[0], "=", sides[1], what, (task.id,), (name,))
    return related


# The condition on which each constraint is allowed; None if it is allowed in any form.
ALLOWED: dict[str, Callable[[Ledger, Instance], Instance | None] | None] = {
    "capacity": _require_unrestricted,
    "together": _require_unrestricted,
    "time windows": _require_unrestricted,
    "assignment": None,
    "run times": _require_related,  # the paper's machines are related
    "overlap": None,
    "inputs": None,  # a latency counts in the chain's delays
}
