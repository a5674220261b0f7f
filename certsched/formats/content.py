"""What a reader takes from a file, before the machines are settled."""

from dataclasses import dataclass, field
from fractions import Fraction

from certsched.model.errors import InputError
from certsched.model.instance import Edge, Task
from certsched.model.numbers import ONE, ZERO, exact
from certsched.model.platform import Platform
from certsched.model.schedule import Slot, Start

WORKFLOW_BANDWIDTH = Fraction(125_000_000)  # bytes a second: gigabit Ethernet


@dataclass(kw_only=True)
class Content:
    """`platform_assumptions` count only if the file's own machines are used."""

    tasks: list[Task]
    edges: list[Edge]
    platform: Platform | None = None
    bandwidth: Fraction = ONE  # the format's link speed, for machines that are made from flags
    schedule: list[Slot | Start] | None = None
    stated_makespan: Fraction | None = None
    assumptions: list[str] = field(default_factory=list)
    platform_assumptions: list[str] = field(default_factory=list)


class Amounts:
    """Reads sizes and data, of which recorded workflows hold some negative ones."""

    def __init__(self, *, clamp_negative: bool) -> None:
        self._clamp = clamp_negative
        self._clamped = 0

    def read(self, value: object, what: str) -> Fraction:
        number = exact(value, what)
        if number.numerator >= 0:
            return number
        if not self._clamp:
            raise InputError(
                f"{what} must not be negative, but is {value!s:.40}; "
                "--clamp-negative reads such values as 0"
            )
        self._clamped += 1
        return ZERO

    def assumptions(self) -> list[str]:
        return [f"negative values read as 0: {self._clamped:,}"] if self._clamped else []
