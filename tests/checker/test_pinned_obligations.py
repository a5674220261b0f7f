"""Every obligation of the stored certificates, term by term, and every forgery's rejection.

A rule can be weakened in ways that no honest certificate shows, so a change to what the checker
demands must show in pinned/. To accept one: `python -m tests.checker.test_pinned_obligations`.
"""

from functools import partial
from hashlib import sha256
from pathlib import Path

import pytest

from certsched.checker.verify import verify_certificate
from certsched.formats.native.certificate_reader import parse_certificate
from certsched.formats.native.certificate_writer import certificate_document
from certsched.model.numbers import approximate
from tests.support.forgeries import FORGERIES
from tests.support.forging import POSITIONS, certified, graph, stored
from tests.support.hold_cases import HOLD_CASES
from tests.support.nogood_cases import NOGOOD_CASES
from tests.support.paths import STORED
from tests.support.proof_cases import CASES
from tests.support.proofs import replayed
from tests.support.resource_cases import RESOURCE_CASES

PINNED = Path(__file__).with_name("pinned")
NAMES = sorted(path.name.removesuffix(".cert.json") for path in STORED.parent.glob("*/*.cert.json"))


def written(term):
    if isinstance(term, tuple):
        return f"({term[0]} {' '.join(map(written, term[1:]))})"
    return str(term) if len(str(term)) < 10 else approximate(term)


def line(each):
    return f"{each.rule}: {each.wording()}: {written(each.lhs)} {each.relation} {written(each.rhs)}"


def lazy():
    """A run that GETF would not make: long waits, with a machine that idles across them all."""
    instance = graph([1] * 7, [(0, 1, 1), (1, 2, 0), (2, 3, 1), (3, 4, 1)], [1, 1, 1])
    certificate = certified(instance, [(0, 1), (0, 4), (0, 6), (0, 9), (0, 11), (1, 2), (1, 3)])
    document = certificate_document(certificate)
    document["witness"]["slack"] = "1e-9"
    return instance, document


def obligations(name):
    instance, document = lazy() if name == "lazy" else stored(name)
    seen = []
    found = verify_certificate(
        instance,
        parse_certificate(document),
        as_printed=True,
        in_full=True,
        backend="exact",
        observers=[seen.extend],
    )
    yield from map(line, seen)
    for each in found.statements:
        yield f"{each.name}, {each.form}: {written(each.lhs)}, {written(each.rhs)}, {each.holds}"
    yield verify_certificate(instance, parse_certificate(document), in_full=True).message


def rejections():
    for _, name, edit, _ in FORGERIES:
        for position, at in POSITIONS.items():
            instance, document = stored(name)
            edit(document, at)
            found = verify_certificate(
                instance, parse_certificate(document), backend="exact", in_full=True
            )
            counted = f"{found.obligations} obligations, {found.violations[0].tasks}"
            yield f"{edit.__name__}, {name}, {position}, {counted}: {found.message}"


def facts(cases):
    """All that a valid proof must meet, and what is said of one that is not."""
    for name, (instance, proof, broken, objective) in cases.items():
        seen = []
        found = replayed(instance, proof, objective, seen=seen)
        if broken:
            yield f"{name}: {found.obligations}, {found.violations[0].tasks}: {found.message}"
        else:
            stated = "\n".join(map(line, seen)).encode()
            yield f"{name}: {found.obligations}, {sha256(stated).hexdigest()[:12]}"


def nogoods():
    """What is said of each wrong proof. Its obligations follow the code, and so are left out."""
    for name, (instance, proof, broken, objective) in NOGOOD_CASES.items():
        for each in replayed(instance, proof, objective).violations if broken else ():
            yield f"{name!a}: {each.tasks}: {each.message}"


SPECIAL = {
    "rejections": rejections,
    "facts": partial(facts, CASES),
    "resources": partial(facts, RESOURCE_CASES),
    "holds": partial(facts, HOLD_CASES),
    "nogoods": nogoods,
}


def lines_of(name):
    return list(SPECIAL[name]() if name in SPECIAL else obligations(name))


@pytest.mark.parametrize("name", [*NAMES, "lazy", *SPECIAL])
def test_the_checker_demands_what_it_did(name):
    assert lines_of(name) == (PINNED / f"{name}.txt").read_text("utf-8").splitlines()


if __name__ == "__main__":
    for each in [*NAMES, "lazy", *SPECIAL]:
        (PINNED / f"{each}.txt").write_text("\n".join(lines_of(each)) + "\n", "utf-8")
