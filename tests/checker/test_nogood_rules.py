"""What is said of a wrong nogood, the limits, and which back end sees a proof.

The rules themselves are in the table of tests/support/nogood_cases.py.
"""

import json
from dataclasses import replace

import pytest

from certsched import InputError, Task, check
from certsched.checker.bounds.best_bound import inference_checker
from certsched.checker.kernel.terms import value
from certsched.checker.verify import verify_certificate
from certsched.formats.native.certificate_reader import parse_certificate
from certsched.formats.native.certificate_writer import certificate_document
from certsched.formats.native.proof import proof_document
from certsched.model import limits
from certsched.model.certificate import Infeasibility
from certsched.model.digest import digest
from certsched.model.errors import InternalError
from certsched.report.summary import verification_fields
from tests.support.forging import stored
from tests.support.nogood_cases import HONEST, NOGOOD_CASES, ROW, TWO, line, with_lines
from tests.support.proofs import count, fit, head, place, prices, problem, proof, replayed

LATE, NO_TIME, *_ = NOGOOD_CASES["no schedule by 4"]
NO_SCHEDULE = Infeasibility(instance_digest=digest(LATE), proof=replace(NO_TIME, bound=0))


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("text: fit 0 09 ;", "in nogood 0, each number must be a plain decimal, not '09'"),
        ("text: {} 0 9 ;", "in nogood 0, the rule must be one that there is, not '{}'"),
        ("fit: fit ?>=99 ;", "in the learning, only tasks must be named, not '?'"),
        (
            "link: link ; a b 3",
            "in nogood 0, by `link`, the gap from task 'a' to 'b' must be at most 2, not 3",
        ),
        (
            "load: load a<=3 b<=3 ; -1 3 4 1",
            "in nogood 0, by `load`, more than 2 must be in use, not 2",
        ),
        (
            "apart: apart a!b b!a a@0 ; -1",
            "in nogood 0, by `apart`, tasks 'a' and 'b' must have no more than one machine left "
            "between them, but 2 <= 1 is false (gap 1)",
        ),
        (
            "a missing hint: hints a>=1 c<=4 ; 0",
            "in nogood 6, by `hints`, the hints must lead to a clash",
        ),
        (
            "hints: forget ; 0 | hints a>=1 b<=2 ; 0",
            "in nogood 7, by `hints`, hint 0 must be an earlier line that is not forgotten",
        ),
    ],
)
def test_a_rejection_names_the_line_its_rule_and_the_cause(name, said):
    instance, given, _, objective = NOGOOD_CASES[name]
    assert [each.message for each in replayed(instance, given, objective).violations] == [said]


def test_what_comes_after_the_nogoods_is_not_blamed_on_them():
    instance, document = stored("mixed.getf")
    document["format"] = "certsched-certificate/4"
    classes = [[each.id for each in instance.platform.machines]]
    document["best_bound"] = 1_000
    document["proof"] = proof_document(with_lines(proof(classes, 999), "hints ;"))
    document["witness"]["upper_bound"] = 0
    first, last = check(instance, parse_certificate(document)).violations
    assert (first.rule, last.rule) == ("nogood", "upper-bound")
    assert "nogood" not in last.message


def test_a_search_can_ask_about_one_inference_after_another():
    fault = inference_checker(TWO, HONEST)
    apart, link, *_ = HONEST.learning.nogoods
    assert "must be at most 5, not 6" in fault(link.replace(" 5", " 6"))
    assert fault("hints ;") == "the line must be an inference"
    assert [fault(apart), fault(link)] == [None, None]
    assert "a variable 0" in inference_checker(TWO, proof("x", 4))("link ; 0 0 0")
    with pytest.raises(InternalError, match="of step"):
        inference_checker(TWO, replace(HONEST, facts=(head("a", "b", 1),)))


def test_a_single_inference_knows_the_facts_and_the_objective():
    lemmas = ((prices("ab", {1: 1}, scale=1),),)
    chain = problem({"a": 1, "b": 1}, ["ab"], "x")
    given = with_lines(proof("x", 2, head("b", "a", 1), bound=3), "fit b<=0 ;", lemmas=lemmas)
    assert inference_checker(chain, given)(given.learning.nogoods[0]) is None
    assert inference_checker(chain, given, "weighted")("facts ; 0") is None
    cause, effect = inference_checker(chain, given)("facts ; 0").split("; ")
    assert cause.startswith("the weights must not count")
    assert effect == "the facts of lemma 0 must make sense"


def test_the_facts_before_a_single_inference_know_the_objective():
    facts = head("b", "a", 1), place("a", None, 1), prices("ab", {1: 1}, scale=1)
    chain, given = problem({"a": 1, "b": 1}, ["ab"], "x"), proof("x", 2, *facts, bound=3)
    assert inference_checker(chain, given, "weighted")("fit ;") is not None
    with pytest.raises(InternalError, match="the weights must not count"):
        inference_checker(chain, given)


def test_the_limit_on_nogoods(monkeypatch):
    document = certificate_document(NO_SCHEDULE)
    monkeypatch.setattr(limits, "MAX_NOGOODS", 2)
    assert check(LATE, parse_certificate(document))
    assert replayed(TWO, HONEST).violations[0].rule == "proof"
    document["proof"]["learning"]["nogoods"].append("hints ; 0")
    with pytest.raises(InputError, match="past the limit of 2 nogoods"):
        parse_certificate(document)


def test_each_use_of_a_lemma_counts_towards_the_limit_on_facts(monkeypatch):
    def using(times):
        lines = ["facts ; 0"] * times
        return with_lines(proof("x", 2), *lines, "hints ; 0", lemmas=((fit("a"), count("b")),))

    monkeypatch.setattr(limits, "MAX_PROOF_FACTS", 4)
    assert replayed(TWO, using(2))
    assert "in nogood 2, by `facts`, all uses of lemmas" in replayed(TWO, using(3)).message
    monkeypatch.setattr(limits, "MAX_PROOF_FACTS", 2)
    assert inference_checker(TWO, using(1))("facts ; 0") is None


def test_named_machines_count_towards_the_limit_on_classes(monkeypatch):
    instance = problem({"a": 9}, (), "wxy")
    monkeypatch.setattr(limits, "MAX_PROOF_CLASSES", 2)
    one, two = (
        with_lines(proof("wxy", 4), "fit a>=0 ;", "hints ;", named=(0,) * n) for n in (1, 2)
    )
    assert replayed(instance, one)
    assert "must keep to 2 classes" in replayed(instance, two).message


def test_the_limit_on_sorts_in_a_line():
    most = limits.MAX_LINE_SORTS
    tasks = {j: Task(j, 1, needs={"ram": 100 + j}) for j in range(most + 1)}
    instance, ids = problem(tasks, pools={"ram": 199}), list(map(str, tasks))
    assert replayed(instance, proof("xy", 9, line(ids[:-1], "ram")))
    facts = place("0", None, 1), line(ids, "ram"), count("?")
    (refusal,) = replayed(instance, proof("xy", 99, *facts)).violations
    assert "must keep to 64 sorts" in refusal.message


def test_no_nogood_is_read_after_a_supposition_that_makes_no_sense():
    given = with_lines(proof("x", 9, place("?", 0), count("a")), "hints ;")
    assert [each.rule for each in replayed(TWO, given).violations] == ["split"]


@pytest.mark.parametrize(
    ("backend", "rest", "of_proof"),
    [
        ("both", ("exact", "z3"), ("exact",)),
        ("exact", ("exact",), ("exact",)),
        ("z3", ("z3",), ("z3",)),
    ],
)
def test_the_verdict_says_which_back_end_saw_the_proof(backend, rest, of_proof):
    found = check(LATE, NO_SCHEDULE, backend=backend)
    assert (found.backends, found.proof_backends) == (rest, of_proof)
    assert found.message.endswith("So does the proof (exact).") == (backend != "z3")
    assert found.message.startswith(("All ", "The one obligation holds"))
    assert (found.obligations > 1) == (backend == "z3")
    assert json.dumps(verification_fields(found)["proof_backends"]) == json.dumps(of_proof)


def test_no_back_end_sees_a_proof_that_is_not_there():
    instance, document = stored("mixed.getf")
    found = check(instance, parse_certificate(document))
    assert (found.proof_backends, found.message) == ((), "All 207 obligations hold (exact and z3).")


def test_the_exported_obligations_have_the_nogoods(tmp_path):
    found = check(LATE, NO_SCHEDULE, smt2=tmp_path / "all.smt2")
    assert found.proof_backends == ("exact", "z3")
    assert found.obligations == check(LATE, NO_SCHEDULE, backend="z3").obligations
    assert "; nogood\n" in (tmp_path / "all.smt2").read_text()


def test_z3_gets_the_raw_numbers_of_a_hint_and_of_a_load():
    seen = []
    replayed(TWO, HONEST, seen=seen)
    clash = (0, "<", ("+", ("+", 0, ("-", 0, 4)), 5))
    assert clash in [(each.lhs, each.relation, each.rhs) for each in seen]
    seen.clear()
    replayed(LATE, NO_TIME, None, seen=seen)
    (load,) = (each for each in seen if each.lhs == ("*", 1, ("-", 4, 0)) and each.relation == "<")
    assert isinstance(load.rhs, tuple)
    assert value(load.rhs) == 5


@pytest.mark.parametrize(
    "long",
    [
        with_lines(proof("x", 4), *["forget ;"] * 300, *ROW),
        proof("x", 2, *[place("a", None, 0), count("a")] * 150, count("b")),
    ],
)
def test_an_observer_can_stop_a_replay(long):
    def stop(batch):
        if len(batch) == 0:
            raise KeyboardInterrupt

    certificate = Infeasibility(instance_digest=digest(TWO), proof=long)
    with pytest.raises(KeyboardInterrupt):
        verify_certificate(TWO, certificate, backend="exact", observers=[stop])
