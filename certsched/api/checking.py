"""Check a certificate."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial

from certsched.api.certcheck import COQ, find_certcheck, with_certcheck
from certsched.checker.kernel.ledger import Observer
from certsched.checker.kernel.obligation import Obligation
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.smtlib import Script
from certsched.checker.verify import BACKENDS as OF_OBLIGATIONS
from certsched.checker.verify import verify_certificate
from certsched.formats.text.files import PathLike, collector_paused, whole_file
from certsched.model.certificate import Certificate, Infeasibility
from certsched.model.errors import InputError, require_type
from certsched.model.findings import Verification
from certsched.model.instance import Instance, require_instance
from certsched.runtime.deadline import stop_if_asked

BACKENDS = (*OF_OBLIGATIONS, COQ)
_WHY_ANOTHER_DIGEST = (
    "Give the options for machines and reading that it was made with. If an earlier release made "
    "it from this very file, a corrected reading of the file may be why: `certsched audit` takes "
    "the old certificate as a schedule, and makes a new one."
)

_progress = logging.getLogger("certsched.progress")
_onlookers: ContextVar[tuple[Observer, ...]] = ContextVar("onlookers", default=())


@collector_paused()
def check(
    instance: Instance,
    certificate: Certificate | Infeasibility,
    *,
    as_printed: bool = False,
    backend: str = "both",
    smt2: PathLike | None = None,
) -> Verification:
    """Verify a certificate's schedule and every claim that it makes, or that there is no schedule.

    `backend` is `both`, `exact`, `z3` or `coq`; the last is `exact`, and `certcheck`, the checker
    that is proved in Coq, must accept too. With `as_printed`, the statements as the preprint prints
    them must hold too. `smt2` names a file for the obligations, which any SMT solver can decide.
    The proof of a bound is replayed in exact integers alone. With `z3` or `smt2`, each of its
    comparisons is an obligation instead, which takes far longer.
    """
    require_instance(instance)
    require_type(certificate, Certificate | Infeasibility, "a certificate", "read_certificate")
    if backend not in BACKENDS:
        raise InputError(f"the back end must be one of {', '.join(BACKENDS)}, not {backend!r}")
    if backend == COQ:
        program = find_certcheck()
        exact = check(instance, certificate, as_printed=as_printed, backend="exact", smt2=smt2)
        _progress.info("checking: %s", "running certcheck")
        return with_certcheck(program, instance, certificate, exact, as_printed)
    verify = partial(
        verify_certificate, instance, certificate, as_printed=as_printed, backend=backend
    )
    if smt2 is None:
        return _explained(verify(observers=observers()))
    with whole_file(smt2) as stream:
        script = Script(lambda text: stream.write(text.encode("ascii")))
        verification = verify(observers=[*observers(), script.add], in_full=True)
        script.finish()
    return _explained(verification)


def _explained(verification: Verification) -> Verification:
    if not verification.violations or verification.violations[0].rule != Rule.DIGEST:
        return verification
    return replace(verification, message=f"{verification.message} {_WHY_ANOTHER_DIGEST}")


def observed(observer: Observer) -> AbstractContextManager[None]:
    """Show an observer the obligations behind each verdict that is given inside the block."""
    return _watched_by((*_onlookers.get(), observer))


def unobserved() -> AbstractContextManager[None]:
    """For a check that is not the one behind the verdict."""
    return _watched_by(())


@contextmanager
def _watched_by(onlookers: tuple[Observer, ...]) -> Iterator[None]:
    token = _onlookers.set(onlookers)
    try:
        yield
    finally:
        _onlookers.reset(token)


def observers() -> list[Observer]:
    return [_counting(), *_onlookers.get()]


def _counting() -> Observer:
    """An observer that tells the progress log how far the checker is, and can stop it."""
    seen = 0

    def count(batch: Sequence[Obligation]) -> None:
        nonlocal seen
        stop_if_asked()
        seen += len(batch)
        doing = f"{seen:,} obligations" if batch else "replaying the proof"
        _progress.info("checking: %s", doing)

    return count
