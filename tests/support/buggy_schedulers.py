"""HEFT as a user might write it, in floats or in fractions, with a bug in each subclass."""

from fractions import Fraction
from itertools import product
from math import floor, inf

from certsched import INFINITY, Slot


class Heft:
    def __init__(self, instance, number):
        self.instance, self.number = instance, number
        self.links = instance.platform.links
        self.machines = {each.id: each for each in instance.platform.machines}
        self.size = {task.id: number(task.size) for task in instance.tasks}
        self.inputs = {task: {} for task in self.size}
        for edge in instance.edges:
            self.inputs[edge.target][edge.source] = number(edge.data)
        self.pairs = {(each.source, each.target): each.speed for each in self.links.pairs}
        self.placed, self.busy = {}, {machine: [] for machine in self.machines}

    @classmethod
    def working_in(cls, number):
        def heft(instance):
            return cls(instance, number).rows()

        return heft

    def link(self, sender, receiver):
        if (sender, receiver) in self.pairs:
            return self.pairs[sender, receiver]
        if sender == receiver:
            return self.links.local
        return self.links.rack if self.share_a_rack(sender, receiver) else self.links.default

    def share_a_rack(self, one, other):
        return self.machines[one].rack is not None and (
            self.machines[one].rack == self.machines[other].rack
        )

    def transfer(self, data, sender, receiver):
        speed = self.link(sender, receiver)
        return self.number(0) if speed is INFINITY else data / self.number(speed)

    def run_time(self, task, machine):
        return self.size[task] / self.number(self.machines[machine].speed)

    def mean_transfer(self, data):
        pairs = list(product(self.machines, repeat=2))
        return sum(self.transfer(data, *pair) for pair in pairs) / len(pairs)

    def depth(self, task):
        return max((1 + self.depth(before) for before in self.inputs[task]), default=0)

    def ranks(self):
        ranks, tails = {}, dict.fromkeys(self.size, 0)
        for task in sorted(self.size, key=lambda each: Heft.depth(self, each), reverse=True):
            mean = sum(self.run_time(task, each) for each in self.machines) / len(self.machines)
            ranks[task] = mean + tails[task]
            for before, data in self.inputs[task].items():
                tails[before] = max(tails[before], self.mean_transfer(data) + ranks[task])
        return ranks

    def order(self):
        ranks = self.ranks()
        return sorted(self.size, key=lambda task: (-ranks[task], self.depth(task)))

    def arrivals(self, task, machine):
        """Inputs that are not placed yet are passed over, so a wrong order raises nothing."""
        return [
            self.placed[before].end + self.transfer(data, self.placed[before].machine, machine)
            for before, data in self.inputs[task].items()
            if before in self.placed
        ]

    def ready(self, task, machine):
        return max(self.arrivals(task, machine), default=0)

    def earliest(self, task, machine):
        start, length = self.ready(task, machine), self.run_time(task, machine)
        for since, until in self.busy[machine]:
            if start + length <= since:
                break
            start = max(start, until)
        return start

    def hold(self, machine, start, end):
        self.busy[machine] = sorted([*self.busy[machine], (start, end)])

    def rows(self):
        for task in self.order():
            starts = {machine: self.earliest(task, machine) for machine in self.machines}
            machine = min(starts, key=lambda each: starts[each] + self.run_time(task, each))
            end = starts[machine] + self.run_time(task, machine)
            self.placed[task] = Placed(machine, starts[machine], end)
            self.hold(machine, starts[machine], end)
        return [Slot(task, *vars(where).values()) for task, where in self.placed.items()]


class Placed:
    def __init__(self, machine, start, end):
        self.machine, self.start, self.end = machine, start, end


class NeverInserts(Heft):
    """Right as well: it only appends."""

    def earliest(self, task, machine):
        return max([self.ready(task, machine), *(until for _, until in self.busy[machine])])


class IgnoresRacks(Heft):
    def share_a_rack(self, one, other):
        return False


class TakesNoRackForOneRack(Heft):
    def share_a_rack(self, one, other):
        return self.machines[one].rack == self.machines[other].rack


class PutsRacksBeforePairs(Heft):
    def link(self, sender, receiver):
        in_rack = sender != receiver and self.share_a_rack(sender, receiver)
        return self.links.rack if in_rack else super().link(sender, receiver)


class ReversesLinks(Heft):
    def link(self, sender, receiver):
        return super().link(receiver, sender)


class TakesPairsForBothWays(Heft):
    def link(self, sender, receiver):
        back = self.pairs.get((receiver, sender), super().link(sender, receiver))
        return self.pairs.get((sender, receiver), back)


class IgnoresPairs(Heft):
    def __init__(self, instance, number):
        super().__init__(instance, number)
        self.pairs = {}


class TakesLocalTransfersForFree(Heft):
    def link(self, sender, receiver):
        return INFINITY if sender == receiver else super().link(sender, receiver)


class PlacesByTheMeanTransfer(Heft):
    def arrivals(self, task, machine):
        inputs = self.inputs[task].items()
        return [self.placed[before].end + self.mean_transfer(data) for before, data in inputs]


class LeavesTiedRanksAsListed(Heft):
    def order(self):
        return sorted(self.size, key=self.ranks().get, reverse=True)


class BreaksTiesByName(Heft):
    def order(self):
        ranks = self.ranks()
        return sorted(self.size, key=lambda task: (-ranks[task], task))


class OrdersByTheShortestWayFromASource(Heft):
    def depth(self, task):
        return min((1 + self.depth(before) for before in self.inputs[task]), default=0)

    def order(self):
        return sorted(self.size, key=self.depth)


class ForgetsAThirdInput(Heft):
    def ready(self, task, machine):
        return max(self.arrivals(task, machine)[:2], default=0)


class ForgetsAFourthInput(Heft):
    def ready(self, task, machine):
        return max(self.arrivals(task, machine)[:3], default=0)


class WaitsOnlyForTheInputThatEndsLast(Heft):
    def ready(self, task, machine):
        ends = [self.placed[before].end for before in self.inputs[task]]
        return max(zip(ends, self.arrivals(task, machine), strict=True), default=(0, 0))[1]


class DropsEdgesWithoutData(Heft):
    def __init__(self, instance, number):
        super().__init__(instance, number)
        for task, own in self.inputs.items():
            self.inputs[task] = {before: data for before, data in own.items() if data}


class DropsTransitiveEdges(Heft):
    def __init__(self, instance, number):
        super().__init__(instance, number)
        given = dict(self.inputs)
        for task, own in given.items():
            implied = {earlier for before in own for earlier in given[before]}
            self.inputs[task] = {each: data for each, data in own.items() if each not in implied}


class KeepsOneOutputForEachTask(Heft):
    def __init__(self, instance, number):
        super().__init__(instance, number)
        output = {edge.source: number(edge.data) for edge in instance.edges}
        self.inputs = {task: {p: output[p] for p in own} for task, own in self.inputs.items()}


class MeasuresAGapFromItsBeginning(Heft):
    def earliest(self, task, machine):
        ready, free = self.ready(task, machine), 0
        for since, until in self.busy[machine]:
            if ready < since and since - free >= self.run_time(task, machine):
                break
            free = max(free, until)
        return max(ready, free)


class FitsAGapBySize(Heft):
    def earliest(self, task, machine):
        start = self.ready(task, machine)
        for since, until in self.busy[machine]:
            if start + self.size[task] <= since:
                break
            start = max(start, until)
        return start


class LeavesInsertedSlotsUnsorted(Heft):
    def hold(self, machine, start, end):
        self.busy[machine].append((start, end))


class ForgetsInsertedSlots(Heft):
    def hold(self, machine, start, end):
        if start >= max((until for _, until in self.busy[machine]), default=-inf):
            super().hold(machine, start, end)


class RoundsTransfersDown(Heft):
    def transfer(self, data, sender, receiver):
        return floor(super().transfer(data, sender, receiver))


class LeavesOutEmptyTasks(Heft):
    def rows(self):
        return [row for row in super().rows() if self.size[row.task]]


RIGHT = (Heft, NeverInserts)
BUGGY = tuple(each for each in Heft.__subclasses__() if each not in RIGHT)
NUMBERS = (float, Fraction)
