"""Rows of a schedule. They are well formed, and only the checker says whether they are feasible."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from certsched.model.errors import require_type
from certsched.model.names import name, one_of
from certsched.model.numbers import NumberLike, exact

_set = object.__setattr__

Objective: TypeAlias = Literal["makespan", "weighted"]
OBJECTIVES: tuple[Objective, ...] = ("makespan", "weighted")


def objective_named(value: object) -> Objective:
    return one_of(value, OBJECTIVES, "the objective")


@dataclass(frozen=True, slots=True, init=False)
class Slot:
    """A task holds a machine during [start, end). Its data leaves at `end`."""

    task: str
    machine: str
    start: Fraction
    end: Fraction

    def __init__(
        self, task: str | int, machine: str | int, start: NumberLike, end: NumberLike
    ) -> None:
        _place(self, task, machine, start)
        _set(self, "end", _time(self, end, "end"))


@dataclass(frozen=True, slots=True, init=False)
class Start:
    """A slot whose end is left out: the task holds the machine for exactly its run time."""

    task: str
    machine: str
    start: Fraction

    def __init__(self, task: str | int, machine: str | int, start: NumberLike) -> None:
        _place(self, task, machine, start)


def _place(row: Slot | Start, task: str | int, machine: str | int, start: NumberLike) -> None:
    _set(row, "task", name(task, "a slot's task"))
    _set(row, "machine", name(machine, f"the machine of task {row.task!r}"))
    _set(row, "start", _time(row, start, "start"))


def _time(row: Slot | Start, value: NumberLike, which: str) -> Fraction:
    return value if type(value) is Fraction else exact(value, f"the {which} of task {row.task!r}")


def require_rows(given: object) -> None:
    require_type(given, Iterable, "the rows of a schedule", "read_schedule")
