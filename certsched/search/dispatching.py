"""Plans for tasks whose machines are fixed, by dispatch forwards and backwards in time.

A task's tail counts the work of its descendants on its own machine. Ties go by tails in which each
transfer is padded, so that the first tasks of a long way do not use up all its slack.
"""

import numpy as np

from certsched.runtime.compiled import SPEED
from certsched.search.compiled.dispatcher import Dispatcher
from certsched.search.plan import timed
from certsched.search.state import Search
from certsched.timing.costs import Costs

_MOST_STEPS_OF_A_PASS, _FEWEST_PASSES, _MOST_PASSES = 300_000_000 * SPEED, 4, 200
_MOST_PADDING, _MOST_NOISE, _MOST_MARGIN = 1.5, 4.0, 2.0  # in mean run times


def is_pinned(costs: Costs) -> bool:
    """Whether no task has a choice of machines, and they are few enough to be dispatched."""
    if not costs.times or any(len(each.usable) != 1 for each in costs.times.layouts):
        return False
    tasks, machines = len(costs.size), len(costs.pace)
    most = int(np.bincount([each.usable[0] for each in costs.times.layouts]).max())
    steps = tasks * (most + machines + costs.edge_count // 32) + 16 * machines * most
    return steps <= _MOST_STEPS_OF_A_PASS


def dispatch(search: Search, steps: float) -> None:
    """Urgency is by tails with padded transfers.

    By true tails, a task early on a long way would use up the slack that the rest of it needs.
    """
    costs, machine, draw = search.costs, np.array(search.best.machine), search.draw
    ways = Dispatcher(costs, machine), Dispatcher(costs.mirrored(), machine)
    run = costs.flat_runs.on(np.arange(len(machine)), machine)
    tail, head = (way.tails(0.0) for way in ways)
    least = float(np.max(head + run + tail))
    for own in (np.flatnonzero((machine == i) & (run > 0)) for i in np.unique(machine[run > 0])):
        least = max(least, head[own].min() + run[own].sum() + tail[own].min())
    search.stop_at(least)
    dice, mean = np.random.default_rng(draw.getrandbits(64)), run.mean()
    for count in range(_MOST_PASSES):
        is_spent = count >= _FEWEST_PASSES and sum(way.work for way in ways) > steps
        if is_spent or not search.is_open():
            break
        way, margin = ways[count % 2], 0.0
        urgency = way.tails(mean * _MOST_PADDING * draw.random())
        if count >= _FEWEST_PASSES and draw.random() < 0.5:
            urgency += mean * _MOST_NOISE * draw.random() * dice.random(len(run))
            if draw.random() < 0.5:
                margin = mean * _MOST_MARGIN * draw.random()
        if order := way.order(urgency, least, margin, search.value):
            search.offer(timed(costs, search.best.machine, order[:: 1 - 2 * (count % 2)]))
