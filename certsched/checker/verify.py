"""The checker's two entry points: a bare schedule, and a certificate."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

from certsched.checker.exact_backend import decide_exactly
from certsched.checker.feasibility import require_feasible
from certsched.checker.ledger import Backend, Ledger, Observer
from certsched.checker.makespan_bound import makespan_lower_bound
from certsched.checker.makespan_witness import require_makespan_guarantee
from certsched.checker.placement import Placement
from certsched.checker.rules import Rule
from certsched.checker.run import require_run
from certsched.checker.time_scale import TimeScale, derive_time_scale
from certsched.checker.weighted_bound import weighted_lower_bound
from certsched.checker.weighted_witness import require_weighted_guarantee, weighted_completion
from certsched.model.certificate import (
    Certificate,
    MakespanMultipliers,
    MakespanProof,
    WeightedProof,
    Witness,
)
from certsched.model.digest import digest
from certsched.model.errors import InputError
from certsched.model.findings import Verification
from certsched.model.instance import Instance
from certsched.model.schedule import Slot

BACKENDS = ("both", "exact", "z3")
_Z3_THREADS = 2


def verify_schedule(
    instance: Instance,
    slots: Sequence[Slot],
    *,
    stated_makespan: Fraction | None = None,
    backend: str = "both",
    observers: Iterable[Observer] = (),
) -> Verification:
    """Verify that a schedule is feasible, and as long as stated."""
    with _ledger(backend, observers) as ledger:
        require_feasible(ledger, instance, slots, stated_makespan)
        return ledger.close()


def verify_certificate(
    instance: Instance,
    certificate: Certificate,
    *,
    as_printed: bool = False,
    backend: str = "both",
    observers: Iterable[Observer] = (),
) -> Verification:
    """Verify a certificate's schedule and all its claims. Observers see every obligation."""
    with _ledger(backend, observers) as ledger:
        what = (
            "the certificate must be for this instance: the same tasks, edges, machines and links"
        )
        ledger.fact(Rule.DIGEST, certificate.instance_digest == digest(instance), what)
        delivered = require_feasible(ledger, instance, certificate.schedule, certificate.makespan)
        weighted = None
        if delivered:
            weighted = ledger.establish(weighted_completion(delivered))
            what = "the claimed weighted completion time must be the schedule's"
            ledger.claim(Rule.WEIGHTED_COMPLETION, certificate.weighted_completion, weighted, what)
        if _require_one_objective(ledger, certificate):
            scale = _require_lower_bound(ledger, instance, certificate)
            if certificate.witness and delivered and weighted is not None:
                ledger.in_witness = True
                achieved = delivered.makespan if scale is None else weighted
                _require_witness(
                    ledger, delivered, achieved, certificate.witness, scale, as_printed
                )
        return ledger.close()


@contextmanager
def _ledger(backend: str, observers: Iterable[Observer]) -> Iterator[Ledger]:
    if backend not in BACKENDS:
        raise InputError(f"the back end must be one of {', '.join(BACKENDS)}, not {backend!r}")
    # Z3 lets go of the interpreter while it works, so it runs beside the checker.
    with ThreadPoolExecutor(_Z3_THREADS) as threads:
        backends: dict[str, Backend] = {}
        if backend != "z3":
            backends["exact"] = decide_exactly
        if backend != "exact":
            from certsched.checker.z3_backend import decide_with_z3

            backends["z3"] = partial(decide_with_z3, threads)
        yield Ledger(backends, observers)


def _require_one_objective(ledger: Ledger, certificate: Certificate) -> bool:
    objective, witness = certificate.objective, certificate.witness
    kinds = ["makespan" if isinstance(certificate.multipliers, MakespanMultipliers) else "weighted"]
    if witness:
        kinds.append("makespan" if isinstance(witness.proof, MakespanProof) else "weighted")
    what = "the multipliers and the witness must be for the objective, {}"
    return ledger.fact(Rule.OBJECTIVE, set(kinds) == {objective}, what, (), (objective,))


def _require_lower_bound(
    ledger: Ledger, instance: Instance, certificate: Certificate
) -> TimeScale | None:
    """State the claimed lower bound; give the time scale if the objective has one."""
    scale = None
    if isinstance(certificate.multipliers, MakespanMultipliers):
        bound = makespan_lower_bound(ledger, instance, certificate.multipliers)
    else:
        scale = derive_time_scale(ledger, instance)
        bound = weighted_lower_bound(ledger, instance, certificate.multipliers, scale)
    what = "the claimed lower bound must be what the multipliers give"
    ledger.claim(
        Rule.LOWER_BOUND, certificate.lower_bound, ledger.establish(bound), what, rounded="down"
    )
    return scale


def _require_witness(
    ledger: Ledger,
    delivered: Placement,
    achieved: Fraction,
    witness: Witness,
    scale: TimeScale | None,
    as_printed: bool,
) -> None:
    placement: Placement | None = delivered
    if witness.schedule is not None:
        placement = require_feasible(ledger, delivered.instance, witness.schedule, None)
    run = require_run(ledger, placement, witness) if placement else None
    if run is None:
        return
    if isinstance(witness.proof, WeightedProof) and scale:
        objective = ledger.establish(weighted_completion(run))
        bound = require_weighted_guarantee(ledger, run, witness.proof, scale, objective)
    elif isinstance(witness.proof, MakespanProof):
        objective = run.makespan
        bound = require_makespan_guarantee(ledger, run, witness.proof, as_printed=as_printed)
    ledger.in_witness = False
    what = "the delivered schedule must be no worse than the witness"
    ledger.require(Rule.DELIVERED, achieved, "<=", objective, what)
    if bound is not None:
        what = "the claimed upper bound must be the one that the witness proves"
        ledger.claim(Rule.UPPER_BOUND, witness.upper_bound, bound, what)
