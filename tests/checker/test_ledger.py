"""The terms, the two back ends, and the ledger that alone says `verified`."""

from fractions import Fraction

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from certsched import InputError, InternalError, UndecidedError, check
from certsched.checker.kernel import ledger as ledger_module
from certsched.checker.kernel.exact_backend import decide_exactly
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.smtlib import Script, conjunction
from certsched.checker.kernel.terms import largest, quotients, smallest, total, value
from certsched.checker.verify import _ledger
from certsched.formats.native.certificate_reader import parse_certificate
from tests.support.forging import TINY, stored

NUMBERS = st.fractions(-9, 9, max_denominator=7) | st.integers(-3, 3)
MEANINGS = {
    "+": sum,
    "max": max,
    "min": min,
    "*": lambda xs: xs[0] * xs[1],
    "-": lambda xs: xs[0] - xs[1],
}


def combined(inner):
    def of(operator, operands):
        operands = operands[:2] if operator in "*-" else operands
        return (operator, *(t for t, _ in operands)), MEANINGS[operator]([v for _, v in operands])

    positive = st.fractions(Fraction(1, 7), 9, max_denominator=7)
    divided = st.builds(lambda top, by: (("/", top[0], by), top[1] / by), inner, positive)
    return (
        st.builds(of, st.sampled_from(list(MEANINGS)), st.lists(inner, min_size=2, max_size=4))
        | divided
    )


TERMS = st.recursive(NUMBERS.map(lambda x: (x, x)), combined, max_leaves=8)


def exact_ledger(*observers):
    return Ledger({"exact": decide_exactly}, observers)


@pytest.mark.parametrize("backend", ["exact", "z3"])
@given(TERMS)
def test_each_back_end_evaluates_terms_as_fractions_do(backend, pair):
    term, meaning = pair
    cases = [(r, meaning + d) for r in ("=", "<=", "<") for d in (-TINY, 0, TINY)]
    with _ledger(backend, ()) as ledger:
        for k, (relation, other) in enumerate(cases):
            ledger.require(Rule.ARRIVAL, term, relation, other, "case", (str(k),))
        failed = [int(each.tasks[0]) for each in ledger.close().violations]
    assert failed == [0, 2, 3, 6, 7]


@given(TERMS, TERMS)
def test_z3s_multiplier_changes_no_product_and_no_quotient(one, other):
    """A number may be an amount and a factor at once, and a factor may be a whole term."""
    (term, meaning), (second, its_meaning) = one, other
    positive, its_size = ("max", second, Fraction(1, 9)), max(its_meaning, Fraction(1, 9))
    with _ledger("z3", ()) as ledger:
        ledger.require(Rule.ARRIVAL, ("*", term, term), "=", meaning**2, "")
        ledger.require(Rule.ARRIVAL, ("/", term, positive), "=", Fraction(meaning, its_size), "")
        ledger.require(Rule.ARRIVAL, ("*", 1, second, term), "=", meaning * its_meaning, "")
        assert ledger.close()


@pytest.mark.parametrize(
    ("end", "amounts"),
    [
        (Fraction(-5, 6), "(a0 3.0)(a1 (- 10.0))"),
        (Fraction(1, 10**40 - 4), f"(a0 {(10**40 - 4) // 4}.0)(a1 1.0)"),
        (Fraction(1, 10**40), f"(a0 0.25)(a1 0.{1:040}" + ")"),
    ],
)
def test_z3_gets_raw_terms_in_whole_numbers_where_a_common_denominator_is_short(end, amounts):
    seen, data = [], Fraction(1, 4)
    ledger = exact_ledger(seen.extend)
    ledger.require(Rule.ARRIVAL, ("+", data, ("/", data, Fraction(1, 7))), "<=", end, "")
    ledger.require(Rule.ARRIVAL, end, "<", data, "")
    ledger.close()
    formulas = "(<= (+ a0 (/ a0 f0)) a1) (< a1 a0)"
    bindings = f"(unused true){amounts}(f0 (/ 1.0 7.0))"
    assert conjunction(seen) == f"(let ({bindings}) (and true {formulas}))"


@pytest.mark.parametrize(("combine", "meaning"), [(total, sum), (largest, max)])
@pytest.mark.parametrize(("count", "parts"), [(4, 0), (5, 1), (16, 4), (17, 5), (70, 24)])
def test_many_terms_go_in_parts_and_none_is_lost(monkeypatch, combine, meaning, count, parts):
    monkeypatch.setattr(ledger_module, "_BATCH_SIZE", 4)
    for highest in range(count):
        batches, numbers = [], [2**k for k in range(count)]
        numbers[highest] = 2**count
        ledger = exact_ledger(batches.append)
        assert value(ledger.in_parts(combine, iter(numbers))) == meaning(numbers)
        assert [len(batch) for batch in batches if batch] == [1] * parts


@given(st.lists(NUMBERS, min_size=1, max_size=80))
def test_long_sums_and_extremes_lose_no_operand(numbers):
    assert (value(total(numbers)), value(largest(numbers)), value(smallest(numbers))) == (
        sum(numbers),
        max(numbers),
        min(numbers),
    )
    pairs = [(number, Fraction(k % 3 + 1)) for k, number in enumerate(numbers)]
    assert value(quotients(pairs)) == sum(top / bottom for top, bottom in pairs)


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        (("/", 1, 0), "'/' to 0"),
        (("/", 1, Fraction(-1, 2)), "'/' to -1/2"),
        (("^", 1, 2), "'\\^' to 2"),
    ],
)
def test_a_term_without_a_meaning_is_our_fault(term, shown):
    with pytest.raises(InternalError, match=f"^the checker cannot apply {shown}$"):
        value(term)


def test_numbers_longer_than_python_prints_reach_z3():
    with _ledger("both", ()) as ledger:
        ledger.require(Rule.ARRIVAL, Fraction(7**9000, 3), "<", Fraction(7**9000 + 1, 3), "long")
        assert ledger.close()


@pytest.mark.parametrize("backend", ["exact", "z3"])
@pytest.mark.parametrize("broken", [0, 1_999, 2_000, 15_000, 16_000])
def test_no_obligation_is_lost_between_batches(backend, broken):
    with _ledger(backend, ()) as ledger:
        for k in range(16_001):
            ledger.require(Rule.ARRIVAL, int(k == broken), "=", 0, "number {}", (str(k),))
        verification = ledger.close()
    assert [each.tasks for each in verification.violations] == [(str(broken),)]
    assert (verification.obligations, verification.backends) == (16_001, (backend,))


def test_batches_are_decided_as_they_come_so_that_memory_stays_flat():
    sent, decided = [], []

    def backend(batch):
        sent.append(len(batch))
        return lambda: decided.append(len(sent)) or [True] * len(batch)

    ledger = Ledger({"late": backend}, ())
    for _ in range(16_000):
        ledger.require(Rule.ARRIVAL, 0, "=", 0, "")
    assert (sent, decided) == ([2_000] * 8, [7, 8])


def test_no_obligations_verify_nothing():
    with pytest.raises(InternalError, match=r"^the checker left obligations undecided$"):
        exact_ledger().close()


def test_one_obligation_is_enough():
    ledger = exact_ledger()
    ledger.require(Rule.ARRIVAL, 0, "=", 0, "")
    assert ledger.close().message == "The one obligation holds (exact)."


def test_a_skipped_part_is_never_verified_whatever_the_back_end_says():
    ledger = Ledger({"gullible": lambda batch: lambda: [True] * len(batch)}, ())
    ledger.fact(Rule.DIGEST, False, "")
    ledger.fact(Rule.DIGEST, True, "")
    with pytest.raises(InternalError, match="undecided"):
        ledger.close()


@pytest.mark.parametrize("true", [True, False])
def test_back_ends_that_disagree_are_our_fault(true):
    ledger = Ledger({"exact": decide_exactly, "wrong": lambda _: lambda: [not true]}, ())
    ledger.require(Rule.ARRIVAL, int(true), "=", 1, "it is so")
    with pytest.raises(InternalError, match=r"^the back ends disagree on whether it is so$"):
        ledger.close()


def test_a_back_end_that_answers_too_little_verifies_nothing():
    ledger = Ledger({"short": lambda _: list}, ())
    ledger.require(Rule.ARRIVAL, 0, "=", 0, "")
    with pytest.raises(ValueError, match="shorter"):
        ledger.close()


@pytest.mark.parametrize(
    ("method", "error", "must"),
    [
        ("establish", TINY, "be right"),
        ("establish_at_most", TINY, "not be too large"),
        ("establish_at_least", -TINY, "not be too small"),
    ],
)
def test_a_value_worked_out_wrongly_is_caught(monkeypatch, method, error, must):
    ledger = exact_ledger()
    monkeypatch.setattr(ledger_module, "value", lambda term: value(term) + error)
    getattr(ledger, method)(("+", 1, 2))
    (found,) = ledger.close().violations
    assert found.rule == "intermediate"
    assert found.message.startswith(f"a value in use must {must},")


def test_a_proof_goes_to_the_back_ends_unless_a_replay_is_asked_for():
    ledger = exact_ledger()
    with ledger.in_proof():
        ledger.require(Rule.INTERMEDIATE, 0, "<", 1, "0 must be below 1")
    assert ledger.close().obligations == 1


def test_obligations_are_counted_over_several_batches():
    ledger, count = exact_ledger(), 2 * ledger_module._BATCH_SIZE + 1
    for _ in range(count):
        ledger.require(Rule.INTERMEDIATE, 0, "<", 1, "0 must be below 1")
    assert ledger.close().message == f"All {count:,} obligations hold (exact)."


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (z3.unknown, UndecidedError, r"^Z3 could not decide an obligation: "),
        (z3.sat, InternalError, r"^Z3 refuted a batch of obligations, but none in it$"),
        (z3.Z3Exception("broken"), InternalError, r"^Z3 failed on the obligations: broken$"),
    ],
)
def test_an_odd_answer_from_z3_verifies_nothing(monkeypatch, answer, error, message):
    def odd(solver):
        if isinstance(answer, Exception):
            raise answer
        solver.reset()
        real_check(solver)
        return answer

    real_check = z3.Solver.check
    monkeypatch.setattr(z3.Solver, "check", odd)
    instance, document = stored("mixed.audit")
    with pytest.raises(error, match=message):
        check(instance, parse_certificate(document))


def test_an_unknown_back_end_is_refused():
    instance, document = stored("mixed.audit")
    with pytest.raises(
        InputError, match=r"^the back end must be one of both, exact, z3, coq, not 'none'$"
    ):
        check(instance, parse_certificate(document), backend="none")


def test_the_script_holds_raw_terms_and_no_name():
    pieces = []
    script = Script(pieces.append)
    ledger = exact_ledger(script.add, script.add)
    term = ("+", Fraction(-1, 3), ("max", 1, Fraction(1, 40), ("min", 0, 5)))
    ledger.require(Rule.ARRIVAL, term, "<=", 2, "{}", (") (assert false)",))
    ledger.require(Rule.LINK, 0, "=", 0, "")
    ledger.close()
    script.finish()
    part = (
        " () Bool (and true\n"
        "  (<= (+ (- (/ 1.0 3.0)) (max2 (max2 1.0 0.025) (min2 0.0 5.0))) 2.0) ; arrival\n"
        "  (= 0.0 0.0) ; link\n))\n"
    )
    ending = "(assert (not (and true part0 part1)))\n(check-sat)\n"
    assert "(set-logic QF_NRA)\n(define-fun max2" in pieces[0]
    assert pieces[1:] == [f"(define-fun part0{part}", f"(define-fun part1{part}", ending]


@pytest.mark.parametrize(
    ("lhs", "shown"),
    [
        (10**23, str(10**23)),
        (10**24 + 12345678, "~1e+24"),
        (Fraction(10**30 + 1, 3 * 10**30), "~0.33333333333333333"),
    ],
)
def test_a_violation_gives_both_sides_and_the_gap(lhs, shown):
    ledger = exact_ledger()
    ledger.require(Rule.ARRIVAL, lhs, "<", 0, "{} on {}", ("a",), ("m",))
    (found,) = ledger.close().violations
    assert found.message == f"'a' on 'm', but {shown} < 0 is false (gap {shown})"
    assert (found.lhs, found.relation, found.rhs, found.form) == (lhs, "<", 0, "repaired")


@pytest.mark.parametrize(
    ("cases", "tightest"),
    [
        ([(0, 0), (0, 5)], (0, 5)),
        ([(0, 0), (0, 0)], (0, 0)),
        ([(1, 2), (9, 10), (18, 20), (50, 100)], (9, 10)),
        ([(5, 5), (11, 10), (103, 100), (2, 0), (7, 7)], (103, 100)),
        ([(5, 5), (Fraction(1, 2), 0)], (Fraction(1, 2), 0)),
    ],
)
def test_a_statement_is_reported_with_its_tightest_case(cases, tightest):
    ledger = exact_ledger()
    for lhs, rhs in cases:
        ledger.require(Rule.SEPARATION, lhs, "<=", rhs, "")
    (reported,) = ledger.close().statements
    assert (reported.lhs, reported.rhs, reported.holds) == (*tightest, tightest[0] <= tightest[1])


@pytest.mark.parametrize(("denominator", "count"), [(10**40 - 1, 1), (10**40, 2)])
def test_a_claim_must_be_exact_only_while_it_is_short(denominator, count):
    seen = []
    ledger = exact_ledger(seen.extend)
    ledger.claim(Rule.HORIZON, Fraction(1), Fraction(1, denominator), "{} of {}", ("T",), (3,))
    assert not ledger.close()
    assert [each.wording() for each in seen] == ["'T' of 3"] * count


def test_z3s_shared_context_is_never_used(monkeypatch):
    monkeypatch.setattr(z3.z3, "main_ctx", None)
    with _ledger("z3", ()) as ledger:
        ledger.require(Rule.ARRIVAL, 1, "=", 0, "")
        assert not ledger.close()
