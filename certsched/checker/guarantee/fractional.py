"""The fractional assignment x, its T, and the factors that rounding it costs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from certsched.checker.guarantee.run import Run, require_disjoint
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.terms import Term, largest, smallest, total
from certsched.model.certificate import FractionalAssignment
from certsched.model.numbers import ZERO


@dataclass(frozen=True)
class Fractional:
    """An x whose shares and completion times have been stated as obligations."""

    assignment: FractionalAssignment
    pool_speeds: Sequence[Fraction]
    chain_factor: Fraction  # γ / (1 − θ)
    load_factor: Fraction  # K / θ


def require_fractional(ledger: Ledger, run: Run, x: FractionalAssignment) -> Fractional | None:
    """State that x assigns each task wholly to the groups' machines; None if it makes no sense."""
    instance, platform, rule = run.instance, run.instance.platform, Rule.FRACTIONAL
    grouped = {platform.machines[i].id for group in run.groups for i in group.machines}
    pools = range(len(x.pools))
    lost = tuple(task for task, shares in x.shares.items() if any(k not in pools for k in shares))
    sound = [
        ledger.guard(rule, 0, "<", x.threshold, "θ must be above 0"),
        ledger.guard(rule, x.threshold, "<", 1, "θ must be below 1"),
        require_disjoint(ledger, rule, x.pools, grouped, "pool"),
        ledger.each_once(rule, instance.task_index, x.shares, "the shares", tasks=True),
        ledger.each_once(rule, instance.task_index, x.completion, "the completions", tasks=True),
        ledger.fact(rule, not lost, "every share must belong to a listed pool", lost),
    ]
    if not all(sound):
        return None
    speed_of = dict(zip(platform.machine_index, platform.speeds, strict=True))
    speeds = [ledger.establish(total(speed_of[each] for each in pool)) for pool in x.pools]
    paces = [ledger.establish(("/", len(x.pools[k]), speeds[k])) for k in pools]
    ends = [x.completion[task.id] for task in instance.tasks]
    pace_of: dict[tuple[object, ...], Term] = {}  # most tasks have the shares of an earlier one
    for position, task in enumerate(instance.tasks):
        shares, ids = x.shares[task.id], (task.id,)
        alike = (*shares, *[share.as_integer_ratio() for share in shares.values()])
        if alike not in pace_of:
            pace_of[alike] = _require_shares(ledger, task.id, shares, paces)
        inputs = [ends[before] for before, _ in instance.predecessors[position]]
        ready = ledger.in_parts(largest, inputs or [0])
        completion = ("+", ready, ("*", instance.sizes[position], pace_of[alike]))
        what = "the completion time claimed for task {} must follow from x"
        ledger.claim(Rule.HORIZON, ends[position], completion, what, ids)
    return Fractional(x, speeds, *_require_factors(ledger, run, x.threshold))


def _require_shares(
    ledger: Ledger, task: str, shares: Mapping[int, Fraction], paces: Sequence[Fraction]
) -> Term:
    """State that the shares make a whole, and give the time that a unit of size takes on them."""
    for share in shares.values():
        what = "no share of task {} may be negative"
        ledger.require(Rule.FRACTIONAL, 0, "<=", share, what, (task,))
    what = "the shares of task {} must add up to 1"
    ledger.require(Rule.FRACTIONAL, total(shares.values()), "=", 1, what, (task,))
    return total(paces[k] if share == 1 else ("*", share, paces[k]) for k, share in shares.items())


def _require_factors(ledger: Ledger, run: Run, threshold: Fraction) -> tuple[Fraction, Fraction]:
    """K is the number of groups, and γ the largest ratio of speeds inside one."""
    for k, (slower, faster) in enumerate(pairwise(run.groups)):
        what = "no machine of group {} may be faster than one of the next group"
        ledger.require(
            Rule.GROUPS, largest(slower.speeds), "<=", smallest(faster.speeds), what, (), (k,)
        )
    gamma = largest(("/", largest(group.speeds), smallest(group.speeds)) for group in run.groups)
    chain_factor = ledger.establish(("/", gamma, ("-", 1, threshold)))
    return chain_factor, ledger.establish(("/", len(run.groups), threshold))


class Horizon:
    """T for a growing set of tasks: their latest completion under x, or the largest load."""

    def __init__(self, ledger: Ledger, run: Run, fractional: Fractional) -> None:
        self._ledger, self._instance, self._fractional = ledger, run.instance, fractional
        self._latest = ZERO
        self._work = [ZERO for _ in fractional.pool_speeds]

    def after_adding(self, tasks: Iterable[str]) -> Term:
        x, instance, ledger = self._fractional.assignment, self._instance, self._ledger
        completions = [self._latest]
        work: list[list[Term]] = [[so_far] for so_far in self._work]
        for task in tasks:
            completions.append(x.completion[task])
            size = instance.sizes[instance.task_index[task]]
            for pool, share in x.shares[task].items():
                work[pool].append(size if share == 1 else ("*", share, size))
        self._latest = ledger.establish(ledger.in_parts(largest, completions))
        self._work = [ledger.establish(ledger.in_parts(total, each)) for each in work]
        loads = zip(self._work, self._fractional.pool_speeds, strict=True)
        return largest([self._latest, *(("/", amount, speed) for amount, speed in loads)])
