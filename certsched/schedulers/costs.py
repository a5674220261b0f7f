"""The instance in floats, for choosing. Whatever is chosen is timed again exactly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import fsum
from typing import Final, TypeAlias

from certsched.model.instance import Instance, Neighbours
from certsched.model.numbers import INFINITY, Extended, float_within
from certsched.model.platform import Platform

# A missing link is so slow that any use of it shows, yet finite, so that 0 × NO_LINK is 0.
NO_LINK: Final = 1e150
_SMALLEST, _LARGEST = 1e-60, 1e60
_MOST_MACHINES = 2_048  # the table of links is quadratic

# For each task, the (other task, data) pairs beside it.
Transfers: TypeAlias = Sequence[Sequence[tuple[int, float]]]


@dataclass(frozen=True, slots=True)
class Costs:
    """Task j runs on machine i for size[j] × pace[i]; data d moves from i to k in d × lag[i][k].

    Machines are numbered afresh, fastest first, and `machines` gives their true positions.
    """

    size: Sequence[float]
    weight: Sequence[float]
    inputs: Transfers
    outputs: Transfers
    order: Sequence[int]
    edge_count: int
    machines: Sequence[int]
    pace: Sequence[float]
    lag: Sequence[Sequence[float]]
    lag_into: Sequence[Sequence[float]]
    mean_pace: float
    mean_lag: float  # over the links between different machines
    time_unit: Fraction
    weight_unit: Fraction

    def mirrored(self) -> "Costs":
        """The problem with time running backwards, which has the same least makespan."""
        return replace(
            self,
            inputs=self.outputs,
            outputs=self.inputs,
            order=self.order[::-1],
            lag=self.lag_into,
            lag_into=self.lag,
        )


def estimate_costs(instance: Instance) -> Costs:
    """Round the instance to floats, on its 2,048 fastest machines."""
    platform = instance.platform
    by_speed = sorted(range(len(platform.machines)), key=lambda i: -platform.machines[i].speed)
    machines = by_speed[:_MOST_MACHINES]
    speeds = [platform.machines[i].speed for i in machines]
    size, size_unit = _scaled([task.size for task in instance.tasks])
    weight, weight_unit = _scaled([task.weight for task in instance.tasks])
    data, data_unit = _scaled([edge.data for edge in instance.edges])
    time_unit = size_unit / speeds[0]
    pace = [float_within(speeds[0] / speed, _LARGEST) for speed in speeds]
    lag = _lags(platform, machines, data_unit / time_unit)
    links = [x for i, row in enumerate(lag) for x in row[:i] + row[i + 1 :] if x != NO_LINK]
    return Costs(
        size=size,
        weight=weight,
        inputs=_transfers(instance.predecessors, data),
        outputs=_transfers(instance.successors, data),
        order=instance.order,
        edge_count=len(data),
        machines=machines,
        pace=pace,
        lag=lag,
        lag_into=list(zip(*lag, strict=True)) if platform.pair_speeds else lag,
        mean_pace=fsum(pace) / len(pace),
        mean_lag=fsum(links) / max(1, len(links)),
        time_unit=time_unit,
        weight_unit=weight_unit,
    )


def _scaled(amounts: Sequence[Fraction]) -> tuple[list[float], Fraction]:
    """Divide by a power of two near the largest, which keeps small integers exact."""
    floats = [amount.numerator / amount.denominator for amount in amounts]
    top, bottom = (max(floats, default=0.0) or 1.0).as_integer_ratio()
    unit = 2.0 ** (top.bit_length() - bottom.bit_length())
    return [each and max(each / unit, _SMALLEST) for each in floats], Fraction(unit)


def _transfers(neighbours: Neighbours, data: Sequence[float]) -> Transfers:
    return [[(other, data[edge]) for other, edge in each] for each in neighbours]


def _lags(platform: Platform, machines: Sequence[int], unit: Fraction) -> list[list[float]]:
    def lag(speed: Extended) -> float:
        if speed is INFINITY:
            return 0.0
        return float_within(unit / speed, _LARGEST) if speed else NO_LINK

    links = platform.links
    near, far, local = lag(links.rack), lag(links.default), lag(links.local)
    racks = [platform.machines[i].rack for i in machines]
    row_of = {
        rack: [near if rack is not None and rack == other else far for other in racks]
        for rack in dict.fromkeys(racks)
    }
    table = [row_of[rack].copy() for rack in racks]
    for i, row in enumerate(table):
        row[i] = local
    index = {position: i for i, position in enumerate(machines)}
    for (source, target), speed in platform.pair_speeds.items():
        if source in index and target in index:
            table[index[source]][index[target]] = lag(speed)
    return table
