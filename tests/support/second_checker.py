"""The checker that is extracted from Coq, held against ours."""

import json
import os
import subprocess
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from certsched import DeadEndError, InputError, Slot, check, schedule
from certsched.api.result import certify
from certsched.formats.native.certificate_reader import parse_certificate
from certsched.formats.native.certificate_writer import certificate_document
from certsched.formats.native.instance import instance_document
from certsched.generators.awkward import Graphs, Platforms
from certsched.generators.dice import SeededDice
from certsched.model.certificate import Infeasibility, MakespanMultipliers
from certsched.model.digest import digest
from certsched.model.numbers import ZERO, exact, spell
from certsched.paper.lp.lower_bound import LowerBound
from tests.support.forger import optimum_of, resources_of
from tests.support.forger_of_nogoods import contended, learnt_up
from tests.support.forging import TINY, eased, is_a_nogood, misspelt, places
from tests.support.paths import ROOT
from tests.support.proofs import replayed
from tests.support.strategies import seeded_tiny
from tests.support.truth import assert_true

CERTCHECK = ROOT / "build" / "certcheck"
needs_certcheck = pytest.mark.skipif(
    not CERTCHECK.exists() and not os.environ.get("CERTSCHED_NEEDS_PROOFS"),
    reason="build/certcheck is absent: `make proofs` builds it, with Coq",
)
RESTATED = {
    "stated-length": "makespan",
    "weighted-completion": "weighted_completion",
    "lower-bound": "lower_bound",
    "upper-bound": "upper_bound",
}
CLAIMS = ("makespan", "weighted_completion", "lower_bound", "objective")
NO_BOUND = LowerBound(value=ZERO, multipliers=MakespanMultipliers(tasks={}, edges={}, machines={}))
_NOT_BY_PATHS = ("apart", "load", "first", "facts")
NUMBER_EDITS = (
    *(lambda x, step=step: x + step for step in (1, -1, 2, TINY, -TINY)),
    *(lambda x, factor=factor: x * factor for factor in (0, -1, 2, Fraction(1, 2), 1000)),
    lambda x: x * 9 // 10,
    lambda x: x * 11 // 10,
)


@contextmanager
def second_checker():
    """Gives a function from an instance's text and a certificate's to the verdict's line."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([CERTCHECK, "--lines"], **pipes) as process:

        def ask(instance_text, certificate_text):
            process.stdin.write(f"{instance_text}\n{certificate_text}\n")
            process.stdin.flush()
            return process.stdout.readline().strip()

        yield ask


def one_line(instance):
    return json.dumps(instance_document(instance))


def our_answer(instance, document):
    """The certificate and its violations; both None if it cannot be read."""
    try:
        certificate = parse_certificate(document)
    except InputError:
        return None, None
    return certificate, check(instance, certificate, backend="exact").violations


def require_agreement(violations, line):
    """Whether the second checker accepted, once that is seen to be what ours did."""
    verdict = line.partition(":")[0]
    assert verdict in ("verified", "rejected", "invalid-input"), line
    assert (verdict == "verified") == (violations == ()), (line, violations)
    return verdict == "verified"


def agreed(ask, instance, document):
    document = document | {"instance_digest": digest(instance)}
    line = ask(one_line(instance), json.dumps(document))
    return require_agreement(our_answer(instance, document)[1], line)


def shows(ask, instance, certificate, claim):
    """Whether that one claim passes, whatever becomes of the others."""
    line = ask(one_line(instance), json.dumps(certificate_document(certificate)))
    assert line.startswith(("verified", "rejected")), line
    if not (parts := line.partition("rejected: not shown: ")[2]):
        return line.startswith("verified")
    assert "instance" not in parts
    return claim not in parts.split(", ")


def around(instance, proof, objective):
    """A certificate of which only the proof is meant to be right."""
    if objective is None:
        return Infeasibility(instance_digest="any", proof=proof)
    slots = [Slot(task.id, instance.platform.machines[0].id, 0, 0) for task in instance.tasks]
    return certify(instance, objective, slots, NO_BOUND, None, proof)


def passes_proof(ask, instance, proof, objective):
    claim = "best_bound" if objective else "infeasible"
    return shows(ask, instance, around(instance, proof, objective), claim)


def agreed_on_proof(ask, instance, proof, objective):
    ours = replayed(instance, proof, objective).violations
    if not passes_proof(ask, instance, proof, objective):
        assert ours, (one_line(instance), proof)
        return False
    optimum = optimum_of(instance, objective or "makespan")
    assert optimum is None or (objective and proof.bound <= optimum), (one_line(instance), proof)
    assert not ours, (one_line(instance), proof)
    return True


def honest_case(seed):
    """A small instance, and a certificate for it.

    In turns of two seeds: the paper's model and its extensions; restrictions; made-up nogoods.
    """
    return (_unrestricted_case, _restricted_case, _case_with_nogoods)[seed // 2 % 3](seed)


def _restricted(chance):
    while True:
        instance = chance.choice([contended(chance), *seeded_tiny(1, chance.random(), max_nodes=3)])
        if len(instance.tasks) > 1 and optimum_of(instance, "makespan"):
            return instance


def _restricted_case(seed):
    chance = Random(seed)
    while True:
        instance = _restricted(chance)
        made = schedule(instance, objective=("makespan", "weighted")[seed % 2]).certificate
        if made.proof:
            return instance, made


def _case_with_nogoods(seed):
    chance = Random(seed)
    while True:
        instance = _restricted(chance) if seed % 2 else _restricted(chance).unrestricted()
        proof = learnt_up(instance, "makespan", chance, cases=30)
        if proof and any(each.startswith(_NOT_BY_PATHS) for each in proof.learning.nogoods):
            slots = schedule(instance, effort=0).schedule
            return instance, certify(instance, "makespan", slots, NO_BOUND, None, proof)


def _unrestricted_case(seed):
    dice = SeededDice(seed)
    while True:
        wider = {
            key: dice.pick((False, True)) for key in ("dead_links", "latency", "cores", "kinds")
        }
        platform = Platforms(max_machines=3, **wider).make(dice)
        instance = Graphs(max_tasks=4, times=wider["kinds"]).make(dice, platform)
        with suppress(DeadEndError):
            made = schedule(instance, objective=("makespan", "weighted")[seed % 2]).certificate
            if len(instance.tasks) > 1 and (made.proof or seed % 5 == 0):
                return instance, made


def edit(document, names, chance):
    parts = ("schedule", "multipliers", "proof", "proof", "witness", "witness")
    part = chance.choice([key for key in parts if document.get(key) is not None])
    holder, key = chance.choice(
        [(document, part), *places(document[part])][1:] or [(document, "makespan")]
    )
    if chance.random() < 0.1:
        holder, key = document, chance.choice(CLAIMS)
    old = holder[key]
    if chance.random() < 0.15 and holder is not document:
        if isinstance(holder, list):
            holder[key : key + 1] = chance.choice([[], [old, json.loads(json.dumps(old))]])
        else:
            holder[chance.choice(names)] = holder.pop(key)
    elif isinstance(old, list):
        chance.shuffle(old)
    elif old in ("head", "tail", "makespan", "weighted"):
        holder[key] = {"head": "tail", "tail": "head", "makespan": "weighted"}.get(old, "makespan")
    elif is_a_nogood(old):
        holder[key] = misspelt(old, chance)
    elif old is None:
        holder[key] = chance.randrange(4)
    elif not isinstance(old, dict):
        try:
            holder[key] = spell(chance.choice(NUMBER_EDITS)(exact(old)))
        except InputError:
            holder[key] = chance.choice(names)


def raise_the_bound(document, chance):
    """The same facts, for more than they were made for."""
    proof, more = document["proof"], chance.choice([1, 1, 2, 10, 1000])
    if document["objective"] == "makespan":
        proof["horizon"] = spell(exact(proof["horizon"]) + more)
    document["best_bound"] = spell(exact(document["best_bound"]) + more * exact(proof["tick"]))


def forged(instance, honest_text, chance):
    """A careful forger restates the claims that merely follow from what was changed."""
    document = json.loads(honest_text)
    names = [each.id for each in (*instance.tasks, *instance.platform.machines)]
    names += resources_of(instance) * instance.is_restricted
    if "proof" in document and chance.random() < 0.25:
        raise_the_bound(document, chance)
    for _ in range(chance.choice([0, 1, 1, 1, 2, 2, 3])):
        edit(document, names, chance)
    certificate, violations = our_answer(instance, document)
    if violations and chance.random() < 0.8 and all(v.rule in RESTATED for v in violations):
        for each in violations:
            holder = document["witness"] if each.rule == "upper-bound" else document
            holder[RESTATED[each.rule]] = spell(each.rhs)
        certificate, violations = our_answer(instance, document)
    return document, certificate, violations


def try_forgeries(seed, count):
    """Counts of different forgeries of one certificate. Whatever is accepted must be true."""
    original, honest = honest_case(seed)
    chance, tally = Random(seed), Counter()
    targets = [original, original, *(eased(original, chance) for _ in range(2))]
    texts = [one_line(each) for each in targets]
    starts = [
        json.dumps(certificate_document(replace(honest, instance_digest=digest(each))))
        for each in targets
    ]
    seen = {starts[0]}
    with second_checker() as ask:
        assert ask(texts[0], starts[0]).startswith("verified")
        while tally["forgeries"] < count:
            k = chance.randrange(len(targets))
            document, certificate, violations = forged(targets[k], starts[k], chance)
            if (text := json.dumps(document)) in seen:
                continue
            seen.add(text)
            try:
                accepted = require_agreement(violations, ask(texts[k], text))
                if accepted:
                    assert_true(targets[k], certificate)
            except AssertionError as error:
                raise AssertionError(f"{error}\n{texts[k]}\n{text}") from error
            tally.update(forgeries=1, ours=violations == (), extracted=accepted)
            tally.update(restricted=original.is_restricted, nogoods='"learning"' in starts[0])
            tally.update(witnesses=honest.witness is not None)
    return tally
