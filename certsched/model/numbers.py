"""Exact numbers: reading, writing, and outward rounding."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from math import inf
from numbers import Integral, Rational, Real
from operator import ge, gt, le, lt
from typing import Any, Final, SupportsInt, TypeAlias, TypeGuard

from certsched.model import limits
from certsched.model.errors import InputError


class Infinity(Enum):
    """The type of `INFINITY`, which compares with numbers and converts to a float.

    It has no arithmetic, so it cannot slip into a sum unnoticed.
    """

    INFINITY = "inf"

    def __repr__(self) -> str:
        return "INFINITY"

    def __str__(self) -> str:
        return "inf"

    def __float__(self) -> float:
        return inf

    def __hash__(self) -> int:
        return hash(inf)

    def __eq__(self, other: object) -> bool:
        return other is self or (type(other) not in (Fraction, int) and bool(other == inf))

    def __lt__(self, other: Any) -> bool:
        return bool(lt(inf, inf if other is self else other))

    def __le__(self, other: Any) -> bool:
        return bool(le(inf, inf if other is self else other))

    def __gt__(self, other: Any) -> bool:
        return bool(gt(inf, inf if other is self else other))

    def __ge__(self, other: Any) -> bool:
        return bool(ge(inf, inf if other is self else other))


INFINITY: Final = Infinity.INFINITY
ZERO: Final = Fraction(0)
ONE: Final = Fraction(1)

Extended: TypeAlias = Fraction | Infinity
NumberLike: TypeAlias = int | float | str | Decimal | Fraction

# A claimed number is exact if its denominator is below this, and otherwise rounded outward.
SHORT_DENOMINATOR: Final = 10**40
_ROUNDED_DIGITS = 20

_DECIMAL = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_INFINITE_SPELLINGS = {"inf", "+inf", "infinity", "+infinity", "∞"}
_INSTANCE_MAGNITUDE: int = 10**limits.MAX_INSTANCE_EXPONENT
_INSTANCE_DIGITS: int = 10**limits.MAX_INSTANCE_DIGITS


def exact(value: object, what: str = "the value") -> Fraction:
    """Read a finite number. A float stands for the shortest decimal that spells it."""
    if type(value) is Fraction:
        return value
    if type(value) is int:
        return _whole(value)
    if isinstance(value, str):
        return _parse(value.strip(), what)
    if type(value) is Decimal:
        return _parse(str(value), what)
    if isinstance(value, Fraction):
        return Fraction(value.numerator, value.denominator)
    if _is_time(value):
        raise InputError(
            f"{what} must be a number, not {_excerpt(repr(value))}: "
            "divide a span of time by its unit, such as one second"
        )
    if is_integer(value):
        return Fraction(int(value))
    if isinstance(value, Decimal | Real) and not isinstance(value, bool):
        return _parse(str(value).strip(), what)
    shown = "null" if value is None else _excerpt(repr(value))
    raise InputError(f"{what} must be a number, not {shown}")


def is_integer(value: object) -> TypeGuard[SupportsInt]:
    """Whether this is an integer, Python's or NumPy's."""
    return isinstance(value, Integral) and not isinstance(value, bool) and not _is_time(value)


def _is_time(value: object) -> bool:
    """Whether this is a date or a span of time. NumPy's spans pass for integers, in any unit."""
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    return kind in ("m", "M") or isinstance(value, date | timedelta)


def whole_number(value: object, what: str, *, least: int | None = None) -> int:
    """Read an integer."""
    number = exact(value, what)
    if number.denominator != 1 or (least is not None and number < least):
        wanted = "a whole number" if least is None else f"a whole number of at least {least}"
        raise InputError(f"{what} must be {wanted}, but is {approximate(number)}")
    return number.numerator


def proper_fraction(value: object, what: str) -> Fraction:
    """Read a parameter such as θ or ε."""
    number = quantity(value, what)
    if not 0 < number < 1:
        raise InputError(f"{what} must be above 0 and below 1, but is {approximate(number)}")
    return number


def quantity(value: object, what: str) -> Fraction:
    """Read a size, weight, amount of data or speed: not negative, and within the limits."""
    number = exact(value, what)
    top, bottom = number.as_integer_ratio()
    if top < 0:
        raise InputError(f"{what} must not be negative, but is {approximate(number)}")
    if top < _INSTANCE_MAGNITUDE and bottom < _INSTANCE_MAGNITUDE:
        return number
    if top > bottom * _INSTANCE_MAGNITUDE or bottom > top * _INSTANCE_MAGNITUDE:
        exponent = limits.MAX_INSTANCE_EXPONENT
        raise InputError(
            f"{what} is {approximate(number)}, past the limit: "
            f"it must be 0 or between 1e-{exponent} and 1e{exponent}"
        )
    if max(top, bottom) >= _INSTANCE_DIGITS and not _is_short_decimal(number):
        raise InputError(f"{what} is past the limit of {limits.MAX_INSTANCE_DIGITS} digits")
    return number


def _is_short_decimal(number: Fraction) -> bool:
    """The zeros that only place the point are no digits."""
    context = Context(prec=limits.MAX_INSTANCE_DIGITS)
    return Fraction(context.divide(number.numerator, number.denominator)) == number


def quantity_or_infinity(value: object, what: str) -> Extended:
    """Read the speed of a link, or a run time, which may be infinite."""
    may_be_infinite = isinstance(value, str | Real | Decimal) and not isinstance(value, Rational)
    spelt = may_be_infinite and str(value).strip().lower()
    if value is INFINITY or spelt in _INFINITE_SPELLINGS:
        return INFINITY
    return quantity(value, what)


def _parse(text: str, what: str) -> Fraction:
    if len(text) > limits.MAX_DIGITS:
        raise InputError(f"{what} is past the limit of {limits.MAX_DIGITS} digits")
    try:
        return _spelt(text)
    except InputError as error:
        raise InputError(f"{what} {error}") from None


# Files repeat their numbers, and sharing them saves both time and memory.
_whole = lru_cache(maxsize=4_096)(Fraction)


@lru_cache(maxsize=65_536)
def _spelt(text: str) -> Fraction:
    whole, _, decimals = text.partition(".")
    if text.isascii() and (whole + decimals).isdigit():
        return Fraction(int(whole + decimals), 10 ** len(decimals))
    if decimal := _DECIMAL.fullmatch(text):
        if decimal[1] and abs(int(decimal[1])) > limits.MAX_EXPONENT:
            raise InputError(f"has an exponent past the limit of {limits.MAX_EXPONENT}")
        return Fraction(*Decimal(text).as_integer_ratio())
    if ratio := _RATIO.fullmatch(text):
        if int(ratio[2]) == 0:
            raise InputError(f"divides by zero: {_excerpt(text)}")
        return Fraction(int(ratio[1]), int(ratio[2]))
    raise InputError(f"must be a finite number such as 2.5 or 1/3, not {_excerpt(text)!r}")


def _excerpt(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "..."


def digits(integer: int) -> str:
    """Spell an integer of any length; `str` refuses those over 4,300 digits."""
    return str(integer) if integer.bit_length() < 2_000 else str(Decimal(integer))


def spell(number: Extended | int) -> str:
    """Spell a number without loss: an integer, a decimal, `p/q` or `inf`."""
    if number is INFINITY:
        return "inf"
    top, bottom = number.as_integer_ratio()
    if bottom == 1:
        return digits(top)
    places, scale = _decimal_places(bottom)
    if not places:
        return f"{digits(top)}/{digits(bottom)}"
    padded = digits(abs(top) * scale).rjust(places + 1, "0")
    return f"{'-' * (top < 0)}{padded[:-places]}.{padded[-places:]}"


@lru_cache(maxsize=1_024)
def _decimal_places(bottom: int) -> tuple[int, int]:
    """The least power of ten that this divides, and the quotient; zeros if there is none."""
    places = bottom.bit_length()
    scale, remainder = divmod(10**places, bottom)
    if remainder:
        return 0, 0
    while scale % 10 == 0:
        places, scale = places - 1, scale // 10
    return places, scale


def to_json(number: Extended) -> int | str:
    """A JSON integer where every JSON reader holds it exactly, and otherwise a string."""
    if number is not INFINITY and number.denominator == 1 and abs(number.numerator) <= 2**53:
        return number.numerator
    return spell(number)


def sort_key(number: Fraction) -> tuple[int, Fraction]:
    """Orders as the number does. Most comparisons then end at an integer, which is far quicker."""
    top, bottom = number.as_integer_ratio()
    return (top << 64) // bottom, number


def approximate(number: Extended, significant: int = 6) -> str:
    """Spell a number for a person, to so many significant digits."""
    if number is INFINITY:
        return "inf"
    context = Context(prec=significant)
    rounded = context.divide(number.numerator, number.denominator).normalize(context)
    return format(rounded, "f" if -5 <= rounded.adjusted() < 12 else "e")


def readable(number: Extended, significant: int = 6) -> str:
    """Like `approximate`, but zeros in place of a whole number's last digits would look exact."""
    if number is not INFINITY and 10**significant <= abs(number) < 10**12:
        return str(round(number))
    return approximate(number, significant)


def float_within(number: Fraction, limit: float) -> float:
    """The nearest float between −limit and limit, for a number that may not fit one."""
    return float(number) if abs(number) < limit else limit if number > 0 else -limit


def round_up(number: Fraction) -> Fraction:
    """The number itself if it is short, and otherwise a 20-digit decimal just above it."""
    return _shorten(number, ROUND_CEILING)


def round_down(number: Fraction) -> Fraction:
    """The number itself if it is short, and otherwise a 20-digit decimal just below it."""
    return _shorten(number, ROUND_FLOOR)


def _shorten(number: Fraction, rounding: str) -> Fraction:
    if number.denominator < SHORT_DENOMINATOR:
        return number
    context = Context(prec=_ROUNDED_DIGITS, rounding=rounding)
    return Fraction(context.divide(number.numerator, number.denominator))


def exact_sum(numbers: Iterable[Fraction]) -> Fraction:
    """Add by denominator and then in pairs, so that a long denominator is met only late."""
    by_denominator: defaultdict[int, int] = defaultdict(int)
    for number in numbers:
        top, bottom = number.as_integer_ratio()
        by_denominator[bottom] += top
    parts = [Fraction(top, bottom) for bottom, top in by_denominator.items()]
    while len(parts) > 1:
        parts = [sum(parts[k : k + 2], ZERO) for k in range(0, len(parts), 2)]
    return parts[0] if parts else ZERO
