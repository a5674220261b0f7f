"""A side of an inequality: an exact number, or two proved bounds on one that is not known."""

from dataclasses import dataclass
from fractions import Fraction
from math import isclose, isfinite
from typing import NoReturn, TypeAlias

from certsched.model.errors import InputError, UndecidedError
from certsched.model.numbers import INFINITY, ZERO, Extended, Infinity, is_integer
from certsched.theorems.runs.operators import DerivedOperators

Operand: TypeAlias = "Quantity | Fraction | Infinity | int | float"

_SIMPLE_DENOMINATOR, _SHORT_DECIMAL = 10**4, 12


def plus(one: Extended, other: Extended) -> Extended:
    """A sum that may be infinite."""
    return INFINITY if one is INFINITY or other is INFINITY else one + other


def times(one: Extended, other: Extended) -> Extended:
    """A product of numbers that are not negative, with 0 · ∞ = 0."""
    if one is INFINITY or other is INFINITY:
        return ZERO if one == 0 or other == 0 else INFINITY
    return one * other


def rank(number: Extended) -> tuple[bool, Fraction]:
    """A sort key that puts infinity last."""
    return (True, ZERO) if number is INFINITY else (False, number)


def meant(value: object) -> Fraction:
    """A float stands for the short decimal or simple fraction, such as 2 - 1/3, that gave it."""
    if isinstance(value, Fraction):
        return value
    if is_integer(value):
        return Fraction(int(value))
    if not isinstance(value, float) or not isfinite(value):
        raise InputError(f"a side of a statement must be made of numbers, not {value!r:.40}")
    simple = Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR)
    if isclose(simple, value, rel_tol=1e-14):
        return simple
    if float(short := f"{value:.{_SHORT_DECIMAL}g}") == value:
        return Fraction(short)
    raise InputError(
        f"the float {value!r} is no simple fraction, and a statement is decided exactly: "
        f"write the number that you mean, such as Fraction('{value:.5g}')"
    )


@dataclass(frozen=True, slots=True, eq=False)
class Quantity(DerivedOperators):
    """A number known to lie in [low, high]. Both are equal unless it is an optimum out of reach.

    `+`, `-`, `*` and `/` take quantities, integers and fractions, and keep the bounds valid, so a
    conjecture is never decided by a bound that points the wrong way. A comparison that the bounds
    do not settle, as in `max` or `if`, raises `UndecidedError`.
    """

    low: Extended
    high: Extended

    @classmethod
    def of(cls, value: Operand) -> "Quantity":
        """An exact number as a quantity."""
        if isinstance(value, Quantity):
            return value
        number = INFINITY if value is INFINITY else meant(value)
        return cls(number, number)

    @property
    def is_exact(self) -> bool:
        """Whether the number is known."""
        return self.low == self.high

    def _lifted(self, other: Operand) -> "Quantity":
        return Quantity.of(other)

    def __add__(self, other: Operand) -> "Quantity":
        term = Quantity.of(other)
        return Quantity(plus(self.low, term.low), plus(self.high, term.high))

    def __neg__(self) -> "Quantity":
        if self.low is INFINITY or self.high is INFINITY:
            raise InputError("a statement subtracts an infinite number: add it to the other side")
        return Quantity(-self.high, -self.low)

    def __mul__(self, other: Operand) -> "Quantity":
        factor = Quantity.of(other)
        ends = self.low, self.high, factor.low, factor.high
        if INFINITY in ends and min(map(rank, ends)) < rank(ZERO):
            raise InputError("a statement multiplies an infinite number by a negative one")
        corners = [times(one, two) for one in ends[:2] for two in ends[2:]]
        return Quantity(min(corners, key=rank), max(corners, key=rank))

    def __truediv__(self, other: Operand) -> "Quantity":
        divisor = Quantity.of(other)
        if divisor.low is INFINITY or divisor.high is INFINITY or divisor.low <= 0:
            raise InputError(
                "a statement divides by a number that may be 0, negative or infinite: "
                "multiply the other side by it"
            )
        return self * Quantity(1 / divisor.high, 1 / divisor.low)

    def __le__(self, other: Operand) -> bool:
        limit = Quantity.of(other)
        if rank(self.high) <= rank(limit.low):
            return True
        if rank(self.low) > rank(limit.high):
            return False
        raise UndecidedError("the bounds that are known on an optimum do not settle a comparison")

    def __eq__(self, other: object) -> bool:
        if other is self:
            return True
        if not isinstance(other, Quantity | Fraction | Infinity | int | float):
            return NotImplemented
        return self <= other and self >= other

    def __hash__(self) -> int:
        return hash(self.low)

    def __float__(self) -> NoReturn:
        raise InputError(
            "a statement is decided exactly, so it cannot take a root or a logarithm of a run's "
            "quantities: write it with +, -, *, /, max and min"
        )

    __radd__ = __add__
    __rmul__ = __mul__
