"""The best schedule that a portfolio and local search find.

It works in floats, times what it chose again exactly, and is never worse than its starts. The
stages are `portfolio`, `regrouping` and `annealing`; a large plan is annealed in `pieces`. A piece
cannot tell what it does to the ends of later tasks, so the weighted objective is annealed whole.

For a shop's makespan, `shops` replaces the last two stages, after `dispatching` if no task has a
choice of machines. If tasks have one, annealing gets a short trial, and takes over if it does
better.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np

from certsched.model.errors import DeadEndError, UndecidedError
from certsched.model.numbers import ONE, ZERO
from certsched.model.schedule import Objective
from certsched.runtime.compiled import SPEED
from certsched.search.heft import earliest_finish
from certsched.search.peft import optimistic_plan, table_cells
from certsched.search.placements import feasible_timetable
from certsched.search.plan import as_plan, exact_timetable
from certsched.search.portfolio import try_portfolio
from certsched.search.restricted.breeding import Breeding
from certsched.search.restricted.polishing import Polishing
from certsched.search.rounds import improve
from certsched.search.shops import improve_shop, is_shop
from certsched.search.state import Search
from certsched.timing.clock import Clock
from certsched.timing.costs import Costs, estimate_costs
from certsched.timing.floats import IMPOSSIBLE
from certsched.timing.priorities import priority_order, upward_ranks
from certsched.timing.retiming import retime, shift_left, start_order
from certsched.timing.timetable import Timetable

_MOST_STEPS, _STEPS_WHEN_SMALL = 1_200_000_000, 20_000  # a few seconds; by the tasks cubed
_GAP_WORTH_ALL_STEPS = 0.05
_FEWEST_STEPS_FOR_A_TASK = 1_000
_STEPS_OF_THE_PORTFOLIO, _FEWEST_PLACINGS = 300_000, 2  # tasks and edges, over all its plans
_MOST_CELLS_FOR_PEFT, _MOST_TASKS_FOR_A_HINT = 1_000_000, 2_000
_NONE_FOUND = "found no schedule that obeys all the restrictions"

_progress = logging.getLogger("certsched.progress")


def best_schedule(
    clock: Clock,
    objective: Objective,
    *,
    lower_bound: Fraction,
    starts: Sequence[Timetable] = (),
    urgencies: Sequence[Sequence[float]] = (),
    seed: int = 0,
    effort: Fraction = ONE,
    costs: Costs | None = None,
    goes_on: Callable[[], bool] = lambda: True,
    insists: bool = True,
) -> Timetable:
    """A feasible timetable that is no worse than HEFT's, one machine's, or any of the starts.

    With latency or unrelated machines it is no worse than PEFT's, unless PEFT's table is large.
    Where all of those need a link of speed 0, it tries every placement if it `insists`.
    """
    _progress.info("looking for a better schedule")
    instance, costs = clock.instance, costs or estimate_costs(clock.instance)
    value = partial(Timetable.value, instance=instance, objective=objective)
    if instance.is_restricted:
        steps = SPEED * min(_MOST_STEPS, _STEPS_WHEN_SMALL * len(costs.size) ** 3)
        polishing, terms = Polishing(clock, costs, objective), (lower_bound, seed, goes_on)
        hinting, allowed = ZERO if polishing.is_shop else effort, float(effort) * steps
        hints = _without_restrictions(clock, objective, seed, hinting, goes_on)
        breeding = Breeding(clock, costs, objective, [*starts, *hints], urgencies)
        polishes = polishing.applies and (effort or not polishing.is_shop)  # cuts cost little
        bred = breeding.search(0 if polishes else allowed, *terms)
        known = [*filter(None, [bred]), *(shift_left(clock, each) for each in starts)]
        if polishes and effort:
            known = known or [*filter(None, [breeding.search(allowed, *terms)])]
        if polishes and known:
            known = [polishing.search(min(known, key=value), allowed, *terms)]
            if effort and value(known[0]) > lower_bound and goes_on():
                breeding.starts[:0] = known
                known += filter(None, [breeding.search(allowed, *terms)])
        if insists and not known:
            known.append(_any_schedule(clock, costs, objective, steps, seed, goes_on))
        if not known:
            raise DeadEndError(_NONE_FOUND)
        return min(known, key=value)
    heft = earliest_finish(costs, priority_order(costs, upward_ranks(costs)))
    unit = costs.time_unit * (costs.weight_unit if objective == "weighted" else 1)
    search = Search(
        costs, objective, heft, bound=float(lower_bound / unit), seed=seed, goes_on=goes_on
    )
    rivals = [*starts, _peft(clock, costs)]
    if objective == "weighted" or not _is_too_much_for_one_machine(costs, search.value):
        rivals.append(_on_one_machine(clock, costs))
    found = [each for each in rivals if each]
    if insists and not found and not exact_timetable(clock, costs, heft):
        found.append(feasible_timetable(clock, goes_on))
    for timetable in found:
        if plan := as_plan(costs, timetable.machine, start_order(clock, timetable)):
            search.offer(plan)
    # Where the lower bound leaves little to gain, there is less reason to search long.
    promise = min(1.0, max(0.25, search.gap / _GAP_WORTH_ALL_STEPS))
    tasks = len(costs.size)
    steps = float(effort) * SPEED * min(promise * _MOST_STEPS, _STEPS_WHEN_SMALL * tasks**3)
    if effort:
        placings = float(effort) * _STEPS_OF_THE_PORTFOLIO / (tasks + costs.edge_count)
        try_portfolio(search, urgencies, max(_FEWEST_PLACINGS, int(placings)))
    if steps >= _FEWEST_STEPS_FOR_A_TASK * tasks and search.is_open():
        (improve_shop if objective == "makespan" and is_shop(costs) else improve)(search, steps)
    for plan in [search.best] + [heft] * (search.best is not heft):
        if exact := exact_timetable(clock, costs, plan):
            found.insert(0, exact)
    if not found:
        raise DeadEndError("found no schedule that avoids the links of speed 0")
    best = min(found, key=value)
    return shift_left(clock, best) if any(best is start for start in starts) else best


def _without_restrictions(
    clock: Clock, objective: Objective, seed: int, effort: Fraction, goes_on: Callable[[], bool]
) -> list[Timetable]:
    """A hint for tasks of one core each: the other search is better at saving transfers."""
    instance = clock.instance
    is_small = len(instance.tasks) <= _MOST_TASKS_FOR_A_HINT and len(instance.platform.nodes) > 1
    has_data = any(edge.data for edge in instance.edges)
    if effort and is_small and has_data and all(task.cores == 1 for task in instance.tasks):
        search = partial(best_schedule, Clock(instance.unrestricted()), objective, insists=False)
        with suppress(DeadEndError):
            return [search(lower_bound=ZERO, seed=seed, effort=effort / 2, goes_on=goes_on)]
    return []


def _any_schedule(
    clock: Clock,
    costs: Costs,
    objective: Objective,
    steps: float,
    seed: int,
    goes_on: Callable[[], bool],
) -> Timetable:
    """From machines that avoid the links of speed 0; and failing that, by the exact solvers."""
    hints = []
    if IMPOSSIBLE in np.asarray(costs.flat_inputs.lag):
        hints.append(feasible_timetable(Clock(clock.instance.unrestricted()), goes_on))
    found = Breeding(clock, costs, objective, hints).search(steps, None, seed, goes_on)
    if not found and goes_on():
        from certsched.search.exact.last_resort import some_schedule  # Pyomo loads slowly

        with suppress(UndecidedError):
            found = some_schedule(clock.instance, objective)
    if not found:
        raise DeadEndError(_NONE_FOUND)
    return found


def _peft(clock: Clock, costs: Costs) -> Timetable | None:
    if not costs.wider or table_cells(costs) > _MOST_CELLS_FOR_PEFT:
        return None
    return exact_timetable(clock, costs, optimistic_plan(costs))


def _is_too_much_for_one_machine(costs: Costs, makespan: float) -> bool:
    return not costs.times and sum(costs.size) * costs.pace[0] > 2 * makespan


def _on_one_machine(clock: Clock, costs: Costs) -> Timetable | None:
    platform, order = clock.instance.platform, clock.instance.order
    merit: Mapping[int, Fraction | float] = dict(enumerate(platform.speeds))
    if costs.times:
        merit = {i: -total for i, total in zip(costs.machines, costs.times.totals(), strict=True)}
    linked = [i for i in merit if platform.link(i, i) != 0]
    fastest = max(linked, key=merit.__getitem__, default=0)
    return retime(clock, [fastest] * len(order), order)
