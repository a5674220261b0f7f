"""The proof of a certificate's best bound, as plain data. docs/proof-format.md specifies it.

It supposes that some schedule beats the bound, and lists facts about that schedule until one is a
contradiction. Times are whole ticks. A *head* is the least time before a task's start, and a *tail*
the least between its end and the horizon. Classes of machines are given by position.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

Side: TypeAlias = Literal["head", "tail"]
SIDES: tuple[Side, Side] = ("head", "tail")


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """A head from a predecessor's, or a tail from a successor's."""

    side: Side
    task: str
    neighbour: str
    least: int | tuple[int, ...]  # on every class, or on each


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit:
    """The task loses each class on which its head, run time and tail pass the horizon."""

    task: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Place:
    """Suppose that the task runs on class `on`, that its head or tail is below `least`, or both."""

    task: str
    on: int | None
    side: Side = "head"
    least: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    """Suppose that of two tasks which cannot run at once, this one runs first."""

    first: str
    second: str
    resource: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Follow:
    """The task loses each class that shares no node with those left to one that it runs with."""

    task: str
    other: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Pack:
    """A contradiction: the tasks need more than the machines have room for."""

    tasks: tuple[str, ...]
    weights: tuple[int, ...] | None  # what a tick is worth on each class; None to count the tasks
    resource: str | None = None  # if given, amount × time is packed; a pool takes no weights


@dataclass(frozen=True, slots=True, kw_only=True)
class Keep:
    """A contradiction: the tasks keep more of a resource than the machines left to them have."""

    resource: str
    tasks: tuple[str, ...]
    weights: tuple[int, ...] | None  # what a unit is worth on each class; None for a pool
    running: str | None = None  # one of the tasks: what it takes while it runs counts as well
    # Edges that join ancestors, and then descendants, to the running task, the nearest first.
    # Holds from those until these count as well.
    before: tuple[tuple[str, str], ...] = ()
    after: tuple[tuple[str, str], ...] = ()
    unit: str | None = None  # a task: everything counts in whole multiples of what it keeps


@dataclass(frozen=True, slots=True, kw_only=True)
class Meet:
    """A contradiction: holds that are all open while the task runs leave it too little."""

    resource: str
    task: str
    # Each is a path along edges from a hold's source, through the task, to one of its `until`.
    paths: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Prices:
    """A contradiction: the tasks must pay more than all of the machines' time costs."""

    tasks: tuple[str, ...]
    edges: Mapping[tuple[str, str], int]  # y
    steps: tuple[tuple[tuple[int, int], ...], ...]  # π, for each class: (until, price), then 0
    scale: int  # what the tasks' weights are multiplied by; 0 for the makespan
    # π for each unit of a resource: for each class, or one for a pool.
    resources: Mapping[str, tuple[tuple[tuple[int, int], ...], ...]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    """A contradiction: no two of the tasks can run at once, and they take too long in a row."""

    tasks: tuple[str, ...]
    resources: tuple[str, ...]  # any two of the tasks together take too much of one of these


@dataclass(frozen=True, slots=True, kw_only=True)
class Wait:
    """The first closer ends before the last opener starts, or too much would be held at once."""

    resource: str
    openers: tuple[str, ...]  # a path along edges, through the sources of the holds
    closers: tuple[str, ...]  # another, through tasks of their `until`
    keepers: tuple[str, ...] = ()  # what these keep on that node counts as well


Fact: TypeAlias = Step | Fit | Place | Order | Follow | Pack | Keep | Meet | Prices | Line | Wait


@dataclass(frozen=True, slots=True)
class Variable:
    """A task's `start` or `end`; or 1 if it is `on` one of `classes`, or ends `before` `other`."""

    kind: Literal["start", "end", "on", "before"]
    task: str
    classes: tuple[int, ...] = ()
    other: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Learning:
    """Nogoods, the last of which is empty. docs/proof-format.md specifies their lines."""

    variables: tuple[Variable, ...]
    nogoods: tuple[str, ...]  # as text, of which a checker holds only the live part as numbers
    resources: tuple[str, ...] = ()
    named: tuple[int, ...] = ()  # one more machine of each of these classes gets a class
    order: tuple[str, ...] = ()  # the tasks by whose first use machines are named
    lemmas: tuple[tuple[Fact, ...], ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class BoundProof:
    """A contradiction ends the latest open supposition, whose opposite then holds."""

    bound: Fraction
    tick: Fraction
    horizon: int  # every task of the supposed schedule has ended by then
    classes: tuple[tuple[str, ...], ...]  # every machine once
    facts: tuple[Fact, ...]
    learning: Learning | None = None  # refutes what the facts leave open, if they do
