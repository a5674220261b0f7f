"""Obligations as SMT-LIB 2. Only numbers and the names of rules get in, never a user's text."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from certsched.checker.kernel.obligation import Obligation
from certsched.model.numbers import SHORT_DENOMINATOR, digits, spell

DEFINITIONS = (
    "(define-fun max2 ((a Real) (b Real)) Real (ite (< a b) b a))\n"
    "(define-fun min2 ((a Real) (b Real)) Real (ite (< b a) b a))\n"
)
_HEADER = (
    "; The obligations of a certsched check. All of them hold if and only if the answer is unsat.\n"
    "(set-logic QF_NRA)\n"
)


def formula(obligation: Obligation) -> str:
    """One obligation, with nothing worked out beforehand."""
    return _term((obligation.relation, obligation.lhs, obligation.rhs), _number, _number)


def conjunction(batch: Sequence[Obligation]) -> str:
    """All of a batch, with each side multiplied by one positive number.

    Reading numbers is most of Z3's work, and whole ones take half as long. So the multiplier is a
    common denominator where there is a short one, and each number is read once, under a name.
    """
    amounts, factors = _Names("a"), _Names("f")
    sides = ((each.relation, each.lhs, each.rhs) for each in batch)
    formulas = " ".join([_term(each, amounts.of, factors.of) for each in sides])
    bindings = amounts.bindings(_short_denominator(amounts.numbers)) + factors.bindings(1)
    return f"(let ((unused true){bindings}) (and true {formulas}))"


class _Names:
    """A name for each number, by identity."""

    def __init__(self, prefix: str) -> None:
        self.numbers: list[Fraction | int] = []
        self._prefix = prefix
        self._names: dict[int, str] = {}

    def of(self, number: Fraction | int) -> str:
        name = self._names.get(id(number))
        if name is None:
            name = self._names[id(number)] = f"{self._prefix}{len(self.numbers)}"
            self.numbers.append(number)
        return name

    def bindings(self, multiplier: int) -> str:
        named = zip(self._names.values(), self.numbers, strict=True)
        return "".join([f"({name} {_times(number, multiplier)})" for name, number in named])


def _short_denominator(numbers: Iterable[Fraction | int]) -> int:
    """The least common denominator, or 1 if that is long."""
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = lcm(common, denominator)
        if common >= SHORT_DENOMINATOR:
            return 1
    return common


def _term(term: tuple[Any, ...], amount: Callable[[Any], str], factor: Callable[[Any], str]) -> str:
    """`factor` spells what multiplies or divides. Multiplying each amount multiplies the term."""
    operator, first = term[0], term[1]
    text = _term(first, amount, factor) if type(first) is tuple else amount(first)
    leaf = factor if operator == "*" or operator == "/" else amount
    is_extreme = operator == "max" or operator == "min"
    for operand in term[2:]:
        part = _term(operand, leaf, factor) if type(operand) is tuple else leaf(operand)
        text = f"({operator}2 {text} {part})" if is_extreme else f"{text} {part}"
    return text if is_extreme else f"({operator} {text})"


def _times(number: Fraction | int, multiplier: int) -> str:
    top, bottom = number.as_integer_ratio()
    if top < 0 or multiplier % bottom:
        return _number(number if multiplier == 1 else number * multiplier)
    return f"{digits(top * (multiplier // bottom))}.0"


def _number(number: Fraction | int) -> str:
    """A decimal where there is one, since Z3 reads that faster than a quotient."""
    spelt = spell(number)
    if spelt[0] == "-":
        return f"(- {_number(-number)})"
    if "/" in spelt:
        return f"(/ {spelt.replace('/', '.0 ')}.0)"
    return spelt if "." in spelt else f"{spelt}.0"


class Script:
    """Writes every obligation that it is shown as one script, for any SMT solver."""

    def __init__(self, write: Callable[[str], object]) -> None:
        self._write = write
        self._parts: list[str] = []
        write(_HEADER + DEFINITIONS)

    def add(self, batch: Sequence[Obligation]) -> None:
        self._parts.append(f"part{len(self._parts)}")
        lines = "".join(f"  {formula(each)} ; {each.rule}\n" for each in batch)
        self._write(f"(define-fun {self._parts[-1]} () Bool (and true\n{lines}))\n")

    def finish(self) -> None:
        self._write(f"(assert (not (and true {' '.join(self._parts)})))\n(check-sat)\n")
