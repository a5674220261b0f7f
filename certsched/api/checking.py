"""Check a certificate."""

from certsched.checker.smtlib import Script
from certsched.checker.verify import verify_certificate
from certsched.formats.files import PathLike, whole_file
from certsched.model.certificate import Certificate
from certsched.model.findings import Verification
from certsched.model.instance import Instance


def check(
    instance: Instance,
    certificate: Certificate,
    *,
    as_printed: bool = False,
    backend: str = "both",
    smt2: PathLike | None = None,
) -> Verification:
    """Verify a certificate's schedule and every claim that it makes.

    `backend` is `both`, `exact` or `z3`. With `as_printed`, the statements as the preprint prints
    them must hold too. `smt2` names a file for the obligations, which any SMT solver can decide.
    """
    if smt2 is None:
        return verify_certificate(instance, certificate, as_printed=as_printed, backend=backend)
    with whole_file(smt2) as stream:
        script = Script(lambda text: stream.write(text.encode("ascii")))
        verification = verify_certificate(
            instance, certificate, as_printed=as_printed, backend=backend, observers=[script.add]
        )
        script.finish()
    return verification
