"""The errors that certsched raises on purpose, each with the verdict that it stands for."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from os import PathLike
from types import UnionType
from typing import Any


class Verdict(StrEnum):
    """How a job ended."""

    VERIFIED = "verified"
    REJECTED = "rejected"
    INVALID_INPUT = "invalid-input"
    UNDECIDED = "undecided"
    INTERNAL_ERROR = "internal-error"


class CertschedError(Exception):
    """The base of every error that certsched raises on purpose."""

    verdict = Verdict.INTERNAL_ERROR


class InputError(CertschedError, ValueError):
    """A file or an argument is wrong, or past a stated limit."""

    verdict = Verdict.INVALID_INPUT


class UndecidedError(CertschedError):
    """A limit was reached, or a solver could not tell."""

    verdict = Verdict.UNDECIDED


class DeadEndError(UndecidedError):
    """A scheduler placed tasks so that links of speed 0 keep another's inputs from meeting."""


@dataclass(frozen=True)
class Shortage:
    """How far a pool, or each machine that lists less of the resource, would have to be raised.

    A checked proof shows that less than `necessary` leaves no schedule. With `sufficient`, a
    schedule was verified; it is None if none was found.
    """

    resource: str
    necessary: Fraction
    sufficient: Fraction | None


class InfeasibleError(CertschedError):
    """The instance has no schedule. `certificate` proves it, and has passed the checker.

    `clash` says in words which constraints the proof rests on. `would_need` has a `resource`,
    with the amount that is proved `necessary` and any that is shown `sufficient`, for each that is
    found to be short.
    """

    verdict = Verdict.REJECTED

    def __init__(
        self,
        message: str,
        certificate: Any = None,
        clash: Sequence[str] = (),
        would_need: Sequence[Shortage] = (),
    ) -> None:
        super().__init__(message)
        self.certificate, self.clash, self.would_need = certificate, tuple(clash), tuple(would_need)


class InternalError(CertschedError):
    """A fault in certsched, such as two back ends that disagree."""


def require_type(given: object, expected: type | UnionType, what: str, reader: str) -> None:
    """For an argument of the API, where a file's name is the likely mistake."""
    if isinstance(given, str) or not isinstance(given, expected):
        hint = f"; read the file with `{reader}`" if isinstance(given, str | PathLike) else ""
        raise InputError(f"expected {what}, not {given!r:.60}{hint}")
