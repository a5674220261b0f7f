"""The five steps of the repaired Separation Principle."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from certsched.checker.guarantee.chain import Chain
from certsched.checker.guarantee.idle import meeting, overlap
from certsched.checker.guarantee.run import Run
from certsched.checker.kernel.exact_backend import holds
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.terms import Term, largest, total
from certsched.model.certificate import Interval
from certsched.model.numbers import ZERO


class _Wait(NamedTuple):
    """The time before a task of the chain, and how long a machine of its group may idle in it."""

    task: int
    window: Interval
    allowed: Term


def require_separation(
    ledger: Ledger, run: Run, chain: Chain, idle: Sequence[Sequence[Interval]]
) -> Term:
    """State each step, and give the bound of the last: P + ΣD + C, with the rounding."""
    waits = _waits(run, chain)
    slots = (("-", run.end[task], run.start[task]) for task in chain.tasks)
    lengths = (("-", wait.window[1], wait.window[0]) for wait in waits)
    what = "the chain's slots, its waits and its head must make up the makespan"
    covered = ("+", ledger.in_parts(total, slots), ledger.in_parts(total, lengths))
    ledger.require(Rule.PARTITION, run.makespan, "=", covered, what)

    by_group: list[list[_Wait]] = [[] for _ in run.groups]
    for wait in waits:
        by_group[run.group_of[wait.task]].append(wait)
    most_idle = []
    for k, own in enumerate(by_group):
        idle_in_group = {i: idle[i] for i in run.groups[k].machines}
        _require_idle_bounds(ledger, run, own, idle_in_group)
        most_idle.append(_require_group_wait(ledger, run, k, own, idle_in_group))

    allowed = ("+", chain.communication, ("*", len(chain.tasks) - 1, run.slack))
    what = "the most that a machine idles in its group's waits, over all groups, must be within C"
    ledger.require(Rule.IDLE_SUM, total(most_idle), "<=", allowed, what)

    rounding = run.rounding(len(chain.tasks))
    bound = ("+", chain.running, run.total_load(), chain.communication, rounding)
    what = "the makespan must be at most P + ΣD + C"
    ledger.require(Rule.SEPARATION, run.makespan, "<=", bound, what)
    return bound


def _waits(run: Run, chain: Chain) -> list[_Wait]:
    head = _Wait(chain.tasks[0], (ZERO, run.start[chain.tasks[0]]), 0)
    steps = zip(chain.tasks, chain.tasks[1:], chain.delays[1:], strict=False)
    return [head] + [
        _Wait(task, (run.end[before], run.start[task]), ("+", delay, run.slack))
        for before, task, delay in steps
    ]


def _require_idle_bounds(
    ledger: Ledger, run: Run, waits: list[_Wait], idle: dict[int, Sequence[Interval]]
) -> None:
    """Step 2. A wait that is itself short enough needs no look at the machines."""
    long_waits = []
    for wait in waits:
        length = ("-", wait.window[1], wait.window[0])
        if holds(length, "<=", wait.allowed):
            what = "the wait before task {} must be within its delay"
            ledger.require(Rule.IDLE_BOUND, length, "<=", wait.allowed, what, run.ids(wait.task))
        else:
            long_waits.append(wait)
    windows = [wait.window for wait in long_waits]
    what = "while task {} waits, machine {} of its group must not idle for longer than the delay"
    for machine, intervals in idle.items():
        pieces = defaultdict(list)
        for interval in intervals:
            for k in meeting(windows, interval):
                pieces[k].append(overlap(windows[k], interval))
        name = run.instance.platform.machines[machine].id
        for k, each in pieces.items():
            task, _, allowed = long_waits[k]
            ledger.require(
                Rule.IDLE_BOUND, total(each), "<=", allowed, what, run.ids(task), (name,)
            )
    if long_waits:  # so that the statement is reported even if no machine idles at all
        task, _, allowed = long_waits[0]
        what = "the delay before task {} must not be negative"
        ledger.require(Rule.IDLE_BOUND, 0, "<=", allowed, what, run.ids(task))


def _require_group_wait(
    ledger: Ledger, run: Run, k: int, waits: list[_Wait], idle: dict[int, Sequence[Interval]]
) -> Fraction:
    """Step 4. Gives ē_k, the most that one machine of the group idles in the group's waits."""
    group = run.groups[k]
    windows = [wait.window for wait in waits if wait.window[0] < wait.window[1]]
    waited = [ZERO]  # before each window
    for start, end in windows:
        waited.append(ledger.establish(("+", waited[-1], ("-", end, start))))
    idled = [
        ledger.establish(total(_time_in(windows, waited, interval) for interval in intervals))
        for intervals in idle.values()
    ]
    rounding = ("*", group.task_count, run.slack)
    speeds = zip(idled, group.speeds, strict=True)
    done = total(("*", ("-", waited[-1], time), speed) for time, speed in speeds)
    work = ("+", group.work, ("*", rounding, largest(group.speeds)))
    what = "what group {} runs during its waits must be at most its work"
    ledger.require(Rule.GROUP_WAIT, done, "<=", work, what, (), (k,))
    most = ledger.establish(largest(idled))
    what = "the waits of group {} must be at most its D plus the most that a machine idles in them"
    ledger.require(
        Rule.GROUP_WAIT, waited[-1], "<=", ("+", group.load, most, rounding), what, (), (k,)
    )
    return most


def _time_in(windows: list[Interval], waited: list[Fraction], interval: Interval) -> Term:
    """How much of an interval lies in the windows; running sums cover those wholly inside it."""
    met = meeting(windows, interval)
    if len(met) <= 2:
        return total(overlap(windows[k], interval) for k in met)
    between = ("-", waited[met[-1]], waited[met[1]])
    return ("+", overlap(windows[met[0]], interval), between, overlap(windows[met[-1]], interval))
