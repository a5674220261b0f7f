"""Schedules of a scenario's strict instance: as the tool would choose, and the best found.

In the tool's replay, ready tasks start in the order in which they did, on the machine that they had
if it has room. The client reacts to the ends of tasks as quickly as it did.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import inf

from certsched.analysis.runs.scenario import Scenario
from certsched.bounds.prover import Prover
from certsched.model.errors import DeadEndError
from certsched.model.numbers import ZERO
from certsched.search.best import best_schedule
from certsched.search.restricted.listing import Habits, list_schedule
from certsched.timing.clock import Clock
from certsched.timing.costs import estimate_costs
from certsched.timing.priorities import upward_ranks
from certsched.timing.timetable import Timetable

_SORTS_TRIED = 32
_NEAR_ENOUGH = Fraction(1_002, 1_000)  # of a bound: durations vary by more from run to run


class Replay:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._clock = scenario, Clock(scenario.strict)

    @cached_property
    def as_it_chose(self) -> Timetable | None:
        """Ready tasks start in the order in which they did, and where they did if there is room."""
        basis = self.scenario.basis
        held, spans = basis.holdups, basis.measured.spans
        return self._listed(
            [(s.has_run, h.since, t) for s, h, t in zip(spans, held.of, held.start, strict=True)]
        )

    @property
    def length(self) -> Fraction | None:
        chosen = self.as_it_chose
        return chosen.value(self.scenario.strict, "makespan") if chosen else None

    def schedules(self, effort: Fraction) -> Iterator[Timetable]:
        strict, chosen = self.scenario.strict, [*filter(None, [self.as_it_chose])]
        yield from chosen
        prover = Prover(strict, "makespan", ZERO, ZERO)
        prover.lay_floor()
        enough = prover.bound * _NEAR_ENOUGH
        if self.length is not None and self.length <= enough:
            return
        if self.scenario.machines.away:  # of which the search knows nothing
            spans, ranks = self.scenario.basis.measured.spans, upward_ranks(estimate_costs(strict))
            keys = [(span.has_run, -rank) for span, rank in zip(spans, ranks, strict=True)]
            yield from filter(None, [self._listed(keys)])
            return
        with suppress(DeadEndError):
            yield best_schedule(
                self._clock, "makespan", lower_bound=enough, effort=effort, insists=not chosen
            )

    def _listed(self, keys: Sequence[tuple[float, ...]]) -> Timetable | None:
        scenario, clock = self.scenario, self._clock
        first = {node: cores.start for node, cores in scenario.strict.platform.node_cores.items()}
        away = {
            first[node]: [(a // clock.tick, inf if b is None else clock.ticks(b)) for a, b in own]
            for node, own in scenario.machines.away.items()
        }
        home = [first.get(span.node) for span in scenario.basis.measured.spans]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        try:
            return list_schedule(clock, order, [*first.values()], Habits(home, away, _SORTS_TRIED))
        except DeadEndError:
            return None
