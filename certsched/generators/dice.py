"""Where the choices behind an awkward instance come from: a seed, or Hypothesis."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any, Protocol, TypeAlias, TypeVar

from hypothesis import strategies as st

Item = TypeVar("Item")
Options: TypeAlias = Sequence[Item] | st.SearchStrategy[Item]


class Dice(Protocol):
    def pick(self, options: Options[Item]) -> Item:
        """One of the options. The first is the simplest."""

    def several(self, make: Callable[["Dice"], Item], least: int, most: int) -> list[Item]: ...

    def shuffled(self, items: Sequence[Item]) -> list[Item]: ...


class SeededDice:
    def __init__(self, seed: int) -> None:
        self._random = Random(seed)

    def pick(self, options: Options[Item]) -> Item:
        if isinstance(options, st.SearchStrategy):
            raise TypeError("only Hypothesis can draw from a strategy")
        return self._random.choice(options)

    def several(self, make: Callable[[Dice], Item], least: int, most: int) -> list[Item]:
        return [make(self) for _ in range(self._random.randint(least, most))]

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        return self._random.sample(items, len(items))


class DrawnDice:
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def pick(self, options: Options[Item]) -> Item:
        if isinstance(options, st.SearchStrategy):
            return self._draw(options)
        return options[self._draw(st.sampled_from(range(len(options))))]

    def several(self, make: Callable[[Dice], Item], least: int, most: int) -> list[Item]:
        # The least length is a choice of its own, so that it shrinks and lets any item go.
        fewest = self.pick([min(1, least), *[least] * 7]) if least > 1 else least
        return self._draw(st.lists(drawn(make), min_size=fewest, max_size=most))

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        return [items[k] for k in self._draw(st.permutations(range(len(items))))]


@st.composite
def drawn(draw: st.DrawFn, make: Callable[[Dice], Any]) -> Any:
    return make(DrawnDice(draw))
