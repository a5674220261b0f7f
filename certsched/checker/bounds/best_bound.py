"""A proof as a whole: what it supposes at the outset, its facts, and then its nogoods."""

from collections.abc import Callable

from certsched.checker.bounds.facts.grid import Grid
from certsched.checker.bounds.facts.knowledge import Knowledge
from certsched.checker.bounds.facts.replay import grid_of, is_nested, require_facts
from certsched.checker.bounds.nogoods.learning import Inferences, require_learning
from certsched.checker.bounds.relaxation import WithTransfers
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.terms import Term, largest, smallest, total
from certsched.model import limits
from certsched.model.certificate import Certificate
from certsched.model.errors import InternalError
from certsched.model.findings import rejection_message
from certsched.model.instance import Instance
from certsched.model.numbers import INFINITY
from certsched.model.proof import BoundProof, Learning
from certsched.model.schedule import Objective


def require_best_bound(ledger: Ledger, problem: WithTransfers, certificate: Certificate) -> None:
    """State that no schedule has an objective below the proof's bound, if there is a proof."""
    proof = certificate.proof
    if proof is None:
        return
    what = "the best bound must not be below the LP's"
    ledger.require(Rule.BEST_BOUND, certificate.lower_bound, "<=", proof.bound, what)
    _refute(ledger, problem, proof, certificate.objective)


def require_no_schedule(ledger: Ledger, problem: WithTransfers, proof: BoundProof) -> None:
    """State that there is no schedule at all. The proof's bound plays no part."""
    _refute(ledger, problem, proof, None)


def inference_checker(
    instance: Instance, proof: BoundProof, objective: Objective | None = "makespan"
) -> Callable[[str], str | None]:
    """For a search's test mode: why one inference would be wrong after the proof's facts, if so."""
    ledger = Ledger({}, ())
    ledger.is_replaying = True
    known = Knowledge(ledger, grid_of(ledger, WithTransfers(instance), proof), proof.horizon)
    to_beat = proof.bound if objective == "weighted" else None
    if is_nested(ledger, proof.facts, is_open=True):
        require_facts(known, proof.facts, to_beat)
    if ledger.violations:
        raise InternalError(rejection_message(ledger.violations))
    return Inferences(known, proof.learning or Learning(variables=(), nogoods=()), to_beat).fault


def _refute(
    ledger: Ledger, problem: WithTransfers, proof: BoundProof, objective: Objective | None
) -> None:
    with ledger.in_proof():
        is_open = proof.learning is not None
        if is_nested(ledger, proof.facts, is_open=is_open) and _has_a_grid(ledger, problem, proof):
            _refute_on_its_grid(ledger, problem, proof, objective)


def _refute_on_its_grid(
    ledger: Ledger, problem: WithTransfers, proof: BoundProof, objective: Objective | None
) -> None:
    grid = grid_of(ledger, problem, proof)
    if objective == "makespan":
        what = "the best bound must be one tick past the horizon that is refuted"
        past = ("*", ("+", proof.horizon, 1), proof.tick)
        ledger.require(Rule.BEST_BOUND, proof.bound, "=", past, what)
    else:
        what = "the horizon must leave time for every run and transfer, one after another"
        ledger.require(Rule.BEST_BOUND, _all_in_a_row(grid), "<=", proof.horizon, what)
    to_beat = proof.bound if objective == "weighted" else None
    known = Knowledge(ledger, grid, proof.horizon)
    if not require_facts(known, proof.facts, to_beat):
        ledger.skip()
    elif proof.learning is not None:
        require_learning(known, proof.learning, to_beat)


def _has_a_grid(ledger: Ledger, problem: WithTransfers, proof: BoundProof) -> bool:
    machines, listed = problem.machine_index, (i for own in proof.classes for i in own)
    few = all(proof.classes) and len(proof.classes) <= limits.MAX_PROOF_CLASSES
    what = f"a proof must have at most {limits.MAX_PROOF_CLASSES} classes, none of them empty"
    sound = [
        ledger.guard(Rule.GRID, 0, "<", proof.tick, "the tick must be positive"),
        ledger.each_once(Rule.GRID, machines, listed, "the classes", tasks=False),
        ledger.fact(Rule.GRID, few, what),
    ]
    return all(sound)


def _all_in_a_row(grid: Grid) -> Term:
    """In ticks. A schedule without needless waits has ended by then, and some optimal one is so."""
    instance, links = grid.instance, grid.instance.platform.links
    runs = ([run for run in grid.runs(j) if run is not None] for j in range(len(instance.tasks)))
    speeds = [links.default, links.local, links.rack, *(pair.speed for pair in links.pairs)]
    finite = [speed for speed in speeds if speed and speed is not INFINITY]
    data = ("/", total(edge.data for edge in instance.edges), smallest(finite)) if finite else 0
    latency = largest([links.latency, *(pair.latency or 0 for pair in links.pairs)])
    moves = ("+", data, ("*", len(instance.edges), latency))
    releases = [task.release for task in instance.tasks if task.release]
    latest = [grid.ticks(largest(releases))] if releases else []
    return ("+", total(map(largest, runs)), ("/", moves, grid.tick), *latest)
