"""The guarantee for the weighted completion time: a Separation inequality for every task."""

from fractions import Fraction
from itertools import groupby

from certsched.checker.bounds.time_scale import TimeScale
from certsched.checker.guarantee.chain import require_step
from certsched.checker.guarantee.fractional import require_fractional
from certsched.checker.guarantee.phases import require_phases
from certsched.checker.guarantee.run import Run, require_small_rounding
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.terms import Term, total, value
from certsched.model.certificate import WeightedProof
from certsched.model.numbers import ZERO


def require_weighted_guarantee(
    ledger: Ledger, run: Run, proof: WeightedProof, scale: TimeScale, objective: Fraction
) -> Term | None:
    """State the proof, and give the upper bound that it shows; None if it makes no sense."""
    epsilon = proof.epsilon
    above = ledger.guard(Rule.PHASES, 0, "<", epsilon, "ε must be above 0")
    below = ledger.guard(Rule.PHASES, epsilon, "<", 1, "ε must be below 1")
    lengths = _require_chains(ledger, run, proof)
    fractional = require_fractional(ledger, run, proof.fractional)
    horizons = fractional and require_phases(ledger, run, proof.phases, fractional, scale)
    if not (above and below and lengths and fractional and horizons):
        return None
    release_factor = ledger.establish(("/", fractional.load_factor, epsilon))
    factor = ledger.establish(("+", release_factor, fractional.chain_factor))
    stretch = ledger.establish(("/", 1, ("-", 1, epsilon)))
    bounds, roundings = [], []
    for j, (low, high) in enumerate(_loads_before(ledger, run)):
        task, end, horizon = run.instance.tasks[j], run.end[j], horizons[j]
        step, ids = proof.chains[task.id], (task.id,)
        # A task that ends at time 0 has met no rounding.
        rounding = ("*", len(lengths) + 2 * lengths[j] + 1 if end else 0, run.slack)
        release = ("*", release_factor, horizon)
        needed = ("-", end, ("+", release, step.running, step.communication, rounding))
        room = ("*", epsilon, run.start[j])
        least: Term = low
        most: Term = high
        if low < high and any(low <= value(edge) <= high for edge in (needed, room)):
            least = most = _exact_load_before(ledger, run, j)  # rounding must not decide
        separated = ("+", release, step.running, least, step.communication, rounding)
        what = "task {} must end by r + P + D + C"
        ledger.require(Rule.SEPARATION, end, "<=", separated, what, ids)
        what, allowed = (
            "P of task {} must be at most γT / (1 − θ)",
            ("*", fractional.chain_factor, horizon),
        )
        ledger.require(Rule.CHAIN_LEMMA, step.running, "<=", allowed, what, ids)
        what = "the load D that starts before task {} must be at most ε times its start"
        ledger.require(Rule.LOAD_LEMMA, most, "<=", room, what, ids)
        bound = ("+", ("*", factor, horizon), step.communication, rounding)
        what = "task {} must end by ((K / (θε) + γ / (1 − θ)) T + C) / (1 − ε)"
        ledger.require(Rule.TASK_BOUND, end, "<=", ("*", bound, stretch), what, ids)
        bounds.append(("*", task.weight, bound))
        roundings.append(("*", task.weight, rounding))
    require_small_rounding(ledger, ("*", total(roundings), stretch), objective)
    upper = ledger.establish(("*", total(bounds), stretch))
    what = "the weighted completion time must be at most the weighted sum of the tasks' bounds"
    ledger.require(Rule.WEIGHTED, objective, "<=", upper, what)
    return upper


def _require_chains(ledger: Ledger, run: Run, proof: WeightedProof) -> list[int] | None:
    """State each task's last step with its P and C, and give the chains' lengths."""
    instance = run.instance
    if not ledger.each_once(
        Rule.CHAIN, instance.task_index, proof.chains, "the chains", tasks=True
    ):
        return None
    lengths, sound = [1] * len(instance.tasks), True
    for task in instance.order:
        ids = run.ids(task)
        step = proof.chains[ids[0]]
        delay = require_step(ledger, run, task, step.predecessor)
        if delay is None:
            sound = False
            continue
        running = run.run_time(task)
        if step.predecessor is not None:
            earlier = proof.chains[step.predecessor]
            running, delay = ("+", earlier.running, running), ("+", earlier.communication, delay)
            lengths[task] += lengths[instance.task_index[step.predecessor]]
        what = "the P claimed for task {} must be its predecessor's plus its run time"
        ledger.claim(Rule.CHAIN_RUNNING, step.running, running, what, ids)
        what = "the C claimed for task {} must be its predecessor's plus the delay"
        ledger.claim(Rule.CHAIN_COMMUNICATION, step.communication, delay, what, ids)
    return lengths if sound else None


def _loads_before(ledger: Ledger, run: Run) -> list[tuple[Fraction, Fraction]]:
    """D(j), the load of the tasks that start before j: rounded down and up where it is long."""
    loads, low, high = [(ZERO, ZERO)] * len(run.start), ZERO, ZERO
    by_start = sorted(range(len(loads)), key=run.start.__getitem__)
    for _, together in groupby(by_start, key=run.start.__getitem__):
        added = []
        for task in together:
            loads[task] = low, high
            added.append(_load_of(run, task))
        below, above = total([low, *added]), total([high, *added])
        low = ledger.establish_at_most(below)
        high = low if low == value(above) else ledger.establish_at_least(above)
    return loads


def _exact_load_before(ledger: Ledger, run: Run, task: int) -> Term:
    earlier = (k for k, start in enumerate(run.start) if start < run.start[task])
    return ledger.in_parts(total, (_load_of(run, k) for k in earlier))


def _load_of(run: Run, task: int) -> Term:
    return ("/", run.instance.sizes[task], run.groups[run.group_of[task]].speed)
