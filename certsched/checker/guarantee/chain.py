"""Chains: each step goes back to the predecessor whose data may arrive last."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from certsched.checker.guarantee.run import Run
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.terms import Term, quotients, total
from certsched.model.certificate import MakespanProof


@dataclass(frozen=True)
class Chain:
    """An arrival chain. `delays[l]` is the delay into `tasks[l]`, and 0 for the first."""

    tasks: Sequence[int]
    delays: Sequence[Term]
    running: Fraction  # the claimed P
    communication: Fraction  # the claimed C


def require_step(ledger: Ledger, run: Run, task: int, predecessor: str | None) -> Term | None:
    """State that a chain may step from a task to this predecessor, or stop; give the delay."""
    incoming, ids = run.instance.predecessors[task], run.ids(task)
    if predecessor is None:
        what = "a chain starts at task {}, which must have no predecessor"
        is_source = ledger.guard(Rule.CHAIN, len(incoming), "=", 0, what, ids, about="count")
        return 0 if is_source else None
    before = run.instance.task_index.get(predecessor)
    delays = {other: run.delay(other, edge, task) for other, edge in incoming}
    what = "a chain steps from {} to {}, which must be an edge"
    if not ledger.fact(Rule.CHAIN, before in delays, what, (predecessor, *ids)) or before is None:
        return None
    if None in delays.values():
        what = "each input of task {} must be able to reach every machine of its group"
        ledger.fact(Rule.CHAIN, False, what, ids)
        return None
    arrivals = {other: ("+", run.end[other], delay) for other, delay in delays.items()}
    latest = arrivals.pop(before)
    what = "the data of {} must be due no later than that of {}, which precedes {} on its chain"
    for other, arrival in arrivals.items():
        ledger.require(Rule.CHAIN, arrival, "<=", latest, what, run.ids(other, before, task))
    return delays[before]


def require_terminal_chain(ledger: Ledger, run: Run, proof: MakespanProof) -> Chain | None:
    """State that the chain is an arrival chain, with the claimed P and C."""
    index = run.instance.task_index
    strangers = tuple(each for each in proof.chain if each not in index)
    what = "the chain must be a list of known tasks, and not empty"
    if not ledger.fact(Rule.CHAIN, bool(proof.chain) and not strangers, what, strangers):
        return None
    tasks = [index[each] for each in proof.chain]
    what = "the chain's last task, {}, must end last"
    ledger.require(Rule.CHAIN, run.end[tasks[-1]], "=", run.makespan, what, proof.chain[-1:])
    steps = pairwise([None, *proof.chain])
    found = [require_step(ledger, run, index[str(task)], before) for before, task in steps]
    delays = [delay for delay in found if delay is not None]
    if len(delays) < len(tasks):
        return None
    what = "the claimed P must be the sum of the chain's run times"
    ledger.claim(Rule.CHAIN_RUNNING, proof.running, running_time(run, tasks), what)
    what = "the claimed C must be the sum of the chain's delays"
    ledger.claim(Rule.CHAIN_COMMUNICATION, proof.communication, total_delay(delays), what)
    return Chain(tasks, delays, proof.running, proof.communication)


def running_time(run: Run, tasks: Sequence[int]) -> Term:
    """P, for any chain."""
    return quotients(map(run.work, tasks))


def total_delay(delays: Sequence[Term]) -> Term:
    """C, from a chain's delays. Those that are data over a speed are divided once per speed."""
    plain, others = [], []
    for delay in filter(None, delays):
        if isinstance(delay, tuple) and delay[0] == "/":
            plain.append((delay[1], delay[2]))
        else:
            others.append(delay)
    return total([quotients(plain), *others])
