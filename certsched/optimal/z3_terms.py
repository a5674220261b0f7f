"""What every question to Z3 shares."""

from fractions import Fraction
from typing import Any

import z3

from certsched.model.errors import UndecidedError
from certsched.model.numbers import digits


def real(number: Fraction | int) -> Any:
    return z3.RealVal(f"{digits(number.numerator)}/{digits(number.denominator)}")


def value_of(model: Any, term: Any) -> Fraction:
    return Fraction(model.eval(term, model_completion=True).as_fraction())


def is_true(model: Any, term: Any) -> bool:
    return bool(z3.is_true(model.eval(term, model_completion=True)))


def satisfiable(solver: Any, *assumptions: Any) -> bool:
    """Z3's `unknown` is true as a condition, so it must never get out."""
    answer = solver.check(*assumptions)
    if answer == z3.unknown:
        reason = solver.reason_unknown()
        if "interrupt" in reason or "cancel" in reason:
            raise KeyboardInterrupt
        raise UndecidedError(f"Z3 could not tell: {reason}")
    return bool(answer == z3.sat)
