"""Every run and transfer time of a small instance, as whole multiples of one exact tick."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm

from certsched.model.instance import Instance, Neighbours
from certsched.model.numbers import INFINITY, ZERO
from certsched.model.platform import Platform


def useful_machines(platform: Platform, tasks: int) -> list[list[int]]:
    """Classes of machines that can trade places, with no more in each than there are tasks."""
    paired = sorted({end for pair in platform.pair_speeds for end in pair})
    everyone, link = range(len(platform.machines)), platform.link
    classes = defaultdict(list)
    for i in sorted(set(everyone).difference(paired)):
        classes[platform.machines[i].speed, platform.machines[i].rack].append(i)

    def alike(i: int, k: int) -> bool:
        swap = {i: k, k: i}
        return platform.machines[i].speed == platform.machines[k].speed and all(
            link(i, h) == link(k, swap.get(h, h)) and link(h, i) == link(swap.get(h, h), k)
            for h in everyone
        )

    found: list[list[int]] = []
    for i in paired:
        twins = next((each for each in found if alike(each[0], i)), None)
        if twins is None:
            found.append([i])
        else:
            twins.append(i)
    return [each[:tasks] for each in [*classes.values(), *found]]


class Durations:
    """Machines are numbered afresh. `twin[i]` is an earlier one that can trade places with i."""

    def __init__(self, instance: Instance) -> None:
        platform, self.instance = instance.platform, instance
        classes = useful_machines(platform, len(instance.tasks))
        self.machines = [i for each in classes for i in each]
        firsts = {each[0] for each in classes}
        self.twin = [None if i in firsts else k - 1 for k, i in enumerate(self.machines)]
        self.speeds = [platform.machines[i].speed for i in self.machines]
        links = [[platform.link(i, k) for k in self.machines] for i in self.machines]
        runs = [[task.size / speed for speed in self.speeds] for task in instance.tasks]
        finite = {link for row in links for link in row if link is not INFINITY and link}
        moves = [{link: edge.data / link for link in finite} for edge in instance.edges]
        times = [*(t for row in runs for t in row), *(t for row in moves for t in row.values())]
        top = gcd(*(time.numerator for time in times)) or 1
        self.tick = Fraction(top, lcm(*(time.denominator for time in times)))
        self.run = [[int(time / self.tick) for time in row] for row in runs]
        self.move: list[list[list[int | None]]] = []  # edge, source, target; None without a link
        for edge, by_link in zip(instance.edges, moves, strict=True):
            ticks: dict[object, int | None] = {k: int(t / self.tick) for k, t in by_link.items()}
            ticks |= {INFINITY: 0, ZERO: None if edge.data else 0}
            self.move.append([[ticks[link] for link in row] for row in links])
        self.shortest = [min(row) for row in self.run]

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless waits ends later."""
        longest_moves = (max(t or 0 for row in table for t in row) for table in self.move)
        return sum(map(max, self.run)) + sum(longest_moves)

    @cached_property
    def remote(self) -> list[int]:
        """Each edge's least time between two different machines."""
        return [
            min(
                (
                    t
                    for i, row in enumerate(table)
                    for k, t in enumerate(row)
                    if i != k and t is not None
                ),
                default=self.horizon,
            )
            for table in self.move
        ]

    @cached_property
    def head(self) -> list[int]:
        """No task starts earlier than this."""
        return self._lead_times(self.instance.order, self.instance.predecessors)

    @cached_property
    def tail(self) -> list[int]:
        """No schedule ends sooner than this after a task does."""
        return self._lead_times(self.instance.order[::-1], self.instance.successors)

    def _lead_times(self, order: Sequence[int], neighbours: Neighbours) -> list[int]:
        """Each neighbour either shares the task's machine, one after another, or sends its data."""
        lead, run = [0] * len(order), self.shortest
        for task in order:
            due = [(lead[p] + run[p] + self.remote[edge], p) for p, edge in neighbours[task]]
            due.sort(reverse=True)
            options = []
            for local in range(len(due) + 1):
                queue = 0
                for p in sorted((p for _, p in due[:local]), key=lead.__getitem__):
                    queue = max(queue, lead[p]) + run[p]
                options.append(max(queue, due[local][0] if local < len(due) else 0))
            lead[task] = min(options)
        return lead
