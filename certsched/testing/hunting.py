"""Trying a property on many instances, and shrinking the first on which it fails."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import hypothesis
from hypothesis import strategies as st

from certsched.generators.awkward import Graphs, Platforms
from certsched.generators.dice import SeededDice
from certsched.model.errors import InputError
from certsched.model.instance import Instance
from certsched.model.numbers import whole_number
from certsched.testing.failure import SchedulerFailure
from certsched.testing.shrinking import shrunk

Instances: TypeAlias = Instance | st.SearchStrategy[Instance] | None
Attempt: TypeAlias = Callable[[Instance], None]


class Size(NamedTuple):
    tasks: int
    machines: int


LARGER, WITH_QUICK_OPTIMA = Size(12, 4), Size(6, 3)


def hunt(attempt: Attempt, on: Instances, usual: Size, examples: int, seed: int) -> None:
    """`attempt` raises `SchedulerFailure` on an instance that breaks the property."""
    __tracebackhide__ = True  # pytest then shows the user's line and the failure, and none of ours
    if isinstance(on, Instance):
        attempt(on)
        return
    if examples < 1:
        raise InputError(f"examples must be at least 1, not {examples}")
    examples, seed = whole_number(examples, "examples"), whole_number(seed, "the seed")
    if on is not None:
        hypothesis.seed(seed)(_quietly(examples)(hypothesis.given(on)(attempt)))()
        return
    failures: dict[Instance, SchedulerFailure] = {}

    def fails(instance: Instance) -> bool:
        try:
            attempt(instance)
        except SchedulerFailure as failure:
            failures[instance] = failure
            return True
        return False

    if first := next(filter(fails, independent_draws(usual, examples, seed)), None):
        raise failures[shrunk(first, fails)]


def independent_draws(size: Size, examples: int, seed: int) -> Iterator[Instance]:
    """Most of Hypothesis's examples are variants of the one before, so these find more."""
    dice = SeededDice(seed)
    platforms, graphs = Platforms(max_machines=size.machines), Graphs(max_tasks=size.tasks)
    return (graphs.make(dice, platforms.make(dice)) for _ in range(examples))


def _quietly(examples: int) -> hypothesis.settings:
    return hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        verbosity=hypothesis.Verbosity.quiet,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        suppress_health_check=list(hypothesis.HealthCheck),
    )
