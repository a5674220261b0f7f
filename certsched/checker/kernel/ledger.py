"""The ledger takes every obligation, has each back end decide it, and alone gives the verdict."""

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Literal, TypeAlias

from certsched.checker.kernel.exact_backend import holds
from certsched.checker.kernel.obligation import About, Obligation, Relation
from certsched.checker.kernel.rules import STATEMENTS, Rule
from certsched.checker.kernel.terms import Term, value
from certsched.model.errors import InternalError, Verdict
from certsched.model.findings import Evaluation, Verification, Violation, rejection_message
from certsched.model.numbers import SHORT_DENOMINATOR, round_down, round_up

Backend: TypeAlias = Callable[[Sequence[Obligation]], Callable[[], list[bool]]]
Observer: TypeAlias = Callable[[Sequence[Obligation]], object]
Ids: TypeAlias = tuple[str, ...]
Others: TypeAlias = tuple[object, ...]

_BATCH_SIZE = 2_000
_BATCHES_IN_FLIGHT = 6
_PULSES_APART = 256
# How far outward a claim may be rounded. It never lets a claim fall on the unsafe side.
_OUTWARD = 1 + Fraction(1, 10**15)


class Ledger:
    def __init__(
        self,
        backends: Mapping[str, Backend],
        observers: Iterable[Observer],
        *,
        replays: bool = False,  # if so, the proof of a bound does not go to the back ends
    ) -> None:
        self.in_witness = self.is_replaying = False
        self.context = ""  # where in a proof the obligations are; their wording begins with it
        self._backends, self._replays = backends, replays
        self._proof_backends: tuple[str, ...] = ()
        self._observers = tuple(observers)
        self._batch: list[Obligation] = []
        self._in_flight: deque[tuple[list[Obligation], list[Callable[[], list[bool]]]]] = deque()
        self._required = self._discharged = self._pulses = 0
        self._skipped = False
        self.violations: list[Violation] = []
        self._statements: dict[tuple[str, str], Evaluation] = {}
        self._strains: dict[tuple[str, str], tuple[bool, Fraction]] = {}

    @contextmanager
    def in_proof(self) -> Iterator[None]:
        """A replay decides each comparison on the spot, in exact arithmetic, and keeps none."""
        self.is_replaying = self._replays
        self._proof_backends = ("exact",) if self._replays else tuple(self._backends)
        yield
        self.is_replaying = False

    def pulse(self) -> None:
        """A replay sends no batches, and its observers must still be able to stop it."""
        self._pulses += 1
        if self._pulses % _PULSES_APART == 0:
            for observe in self._observers:
                observe(())

    def require(
        self,
        rule: Rule,
        lhs: Term,
        relation: Relation,
        rhs: Term,
        what: str,
        tasks: Ids = (),
        others: Others = (),
        *,
        form: Literal["printed", "repaired"] = "repaired",
        about: About = "numbers",
    ) -> None:
        """Add an obligation."""
        if rule in STATEMENTS:
            sides = value(lhs), value(rhs)
            true = holds(sides[0], relation, sides[1])
            self.report(
                Evaluation(name=rule.value, form=form, holds=true, lhs=sides[0], rhs=sides[1])
            )
        if self.is_replaying and holds(lhs, relation, rhs):
            return
        what = self.context + what
        stated = Obligation(
            rule, lhs, relation, rhs, what, tasks, others, self.in_witness, form, about
        )
        if self.is_replaying:
            self._settle()  # so violations stay in their order
            self.violations.append(stated.violation())
            self._skipped = True
            return
        self._required += 1
        self._batch.append(stated)
        if len(self._batch) == _BATCH_SIZE:
            self._send()

    def guard(
        self,
        rule: Rule,
        lhs: Term,
        relation: Relation,
        rhs: Term,
        what: str,
        tasks: Ids = (),
        others: Others = (),
        *,
        about: About = "numbers",
    ) -> bool:
        """Add an obligation that later ones build on, and say whether they can be stated."""
        self.require(rule, lhs, relation, rhs, what, tasks, others, about=about)
        true = holds(lhs, relation, rhs)
        self._skipped |= not true
        return true

    def fact(self, rule: Rule, true: bool, what: str, tasks: Ids = (), others: Others = ()) -> bool:
        """Guard a fact about names, which has no arithmetic: its truth must be 1."""
        return self.guard(rule, int(true), "=", 1, what, tasks, others, about="fact")

    def skip(self) -> None:
        """Note that a part is left unread. Then nothing is verified, even if no rule objects."""
        self._skipped = True

    def each_once(
        self, rule: Rule, ids: Collection[str], listed: Iterable[str], what: str, *, tasks: bool
    ) -> bool:
        """Guard that `listed` holds each id once and nothing else. `what` names the list."""
        counts = Counter(iter(listed))  # given a mapping, Counter would take its values as counts
        wrong = [each for each in ids if counts[each] != 1]
        wrong += [each for each in counts if each not in ids]
        for each in wrong:
            expected = int(each in ids)
            text = f"{what} must name {{}} {'once' if expected else 'never, as it is unknown'}"
            names = ((each,), ()) if tasks else ((), (each,))
            self.guard(rule, counts[each], "=", expected, text, *names, about="count")
        once = sum(counts[each] == 1 for each in ids)
        return not wrong and self.guard(rule, once, "=", len(ids), f"{what} must be complete")

    def claim(
        self,
        rule: Rule,
        claimed: Fraction,
        term: Term,
        what: str,
        tasks: Ids = (),
        others: Others = (),
        *,
        rounded: Literal["up", "down"] = "up",
    ) -> None:
        """Require a claim to be exact or, if its true value is long, rounded just outward."""
        if value(term).denominator < SHORT_DENOMINATOR:
            self.require(rule, claimed, "=", term, what, tasks, others)
            return
        low, high = (term, claimed) if rounded == "up" else (claimed, term)
        self.require(rule, low, "<=", high, what, tasks, others)
        self.require(rule, high, "<=", ("*", low, _OUTWARD), what, tasks, others)

    def establish(self, term: Term) -> Fraction:
        """A term's value, for use in other terms. Each back end confirms it once."""
        known = value(term)
        if isinstance(term, tuple) and not self.is_replaying:
            self.require(Rule.INTERMEDIATE, known, "=", term, "a value in use must be right")
        return known

    def establish_at_most(self, term: Term) -> Fraction:
        """Like `establish`, but a long value is rounded down."""
        known = round_down(value(term))
        self.require(Rule.INTERMEDIATE, known, "<=", term, "a value in use must not be too large")
        return known

    def establish_at_least(self, term: Term) -> Fraction:
        """Like `establish`, but a long value is rounded up."""
        known = round_up(value(term))
        self.require(Rule.INTERMEDIATE, term, "<=", known, "a value in use must not be too small")
        return known

    def in_parts(self, combine: Callable[[list[Term]], Term], terms: Iterable[Term]) -> Term:
        """The `total` or the `largest` of terms. Many are established a batch's worth at a time."""
        left = list(terms)
        while len(left) > _BATCH_SIZE:
            parts = [left[k : k + _BATCH_SIZE] for k in range(0, len(left), _BATCH_SIZE)]
            left = []
            for part in parts:
                left.append(self.establish(combine(part)))
                self._send()
        return combine(left)

    def report(self, evaluation: Evaluation) -> None:
        """Keep a statement's case for the report, if it is the tightest so far."""
        key, strain = (evaluation.name, evaluation.form), _strain(evaluation)
        if key not in self._statements or strain > self._strains[key]:
            self._statements[key], self._strains[key] = evaluation, strain

    def close(self) -> Verification:
        """Verified means that no part was skipped and every back end discharged everything."""
        self._settle()
        verified = not self._skipped and self._discharged == self._required
        verified &= self._required > 0 or bool(self._proof_backends)
        if not verified and not self.violations:
            raise InternalError("the checker left obligations undecided")
        if verified:
            held = f"All {self._required:,} obligations hold"
            held = "The one obligation holds" if self._required == 1 else held
            message = f"{held} ({' and '.join(self._backends)})."
            if self._replays and self._proof_backends:
                message += " So does the proof (exact)."
        else:
            message = rejection_message(self.violations)
        return Verification(
            verdict=Verdict.VERIFIED if verified else Verdict.REJECTED,
            message=message,
            violations=tuple(self.violations),
            statements=tuple(self._statements.values()),
            obligations=self._required,
            backends=tuple(self._backends),
            proof_backends=self._proof_backends,
        )

    def _settle(self) -> None:
        if self._batch:
            self._send()
        while self._in_flight:
            self._collect()

    def _send(self) -> None:
        batch, self._batch = self._batch, []
        self._in_flight.append((batch, [decide(batch) for decide in self._backends.values()]))
        for observe in self._observers:
            observe(batch)
        if len(self._in_flight) > _BATCHES_IN_FLIGHT:
            self._collect()

    def _collect(self) -> None:
        batch, answers = self._in_flight.popleft()
        verdicts = [answer() for answer in answers]
        if verdicts and all(each == [True] * len(batch) for each in verdicts):
            self._discharged += len(batch)
            return
        for obligation, *truths in zip(batch, *verdicts, strict=True):
            if True in truths and False in truths:
                raise InternalError(f"the back ends disagree on whether {obligation.wording()}")
            if True in truths:
                self._discharged += 1
            else:
                self.violations.append(obligation.violation())


def _strain(case: Evaluation) -> tuple[bool, Fraction]:
    """Failures first, by their gap; then by how much of the right side is used."""
    if not isinstance(case.rhs, Fraction) or (case.holds and not case.rhs):
        return False, Fraction(-1)
    return (False, case.lhs / case.rhs) if case.holds else (True, case.lhs - case.rhs)
