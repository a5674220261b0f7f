"""What a certificate claims, in one plain sentence."""

from fractions import Fraction
from math import ceil
from typing import TYPE_CHECKING

from certsched.model.numbers import approximate, readable

if TYPE_CHECKING:
    from certsched.model.certificate import Certificate

_OBJECTIVES = {"makespan": "makespan", "weighted": "weighted completion time"}


def headline(certificate: "Certificate") -> str:
    value = f"The {_OBJECTIVES[certificate.objective]} is {readable(certificate.value)}"
    if certificate.objective == "weighted":
        value += f" (makespan {readable(certificate.makespan)})"
    gap = certificate.gap
    if gap is None:
        return f"{value}, and the gap is unknown, as no bound above 0 is proved."
    if not gap:
        return f"{value}, and there is no gap: it is optimal."
    return f"{value}, and the gap to the optimum is at most {percentage(gap)}."


def percentage(gap: Fraction) -> str:
    """Rounded up, so that it stays true."""
    unit = Fraction(1, 10 if gap >= Fraction(1, 100) else 100 if gap >= Fraction(1, 1000) else 1000)
    return f"{approximate(ceil(100 * gap / unit) * unit, 12)}%"
