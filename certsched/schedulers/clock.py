"""Time in whole ticks, so that no start time grows a huge denominator."""

from collections.abc import Collection, Iterable
from fractions import Fraction
from math import inf, lcm

from certsched.model.instance import Instance
from certsched.model.numbers import INFINITY, ONE, ZERO, Extended

_SHORT = 10**18  # a common denominator up to this is always used as it is


class Clock:
    """Run and transfer times in ticks: exact if they can be, else rounded up by under `slack`.

    A `max_slack` of 0 keeps them exact however long the numbers get.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        max_slack: Fraction | None = None,
        also_exact: Iterable[Fraction] = (),
    ) -> None:
        self.instance = instance
        finest = _power_of_ten_below(max_slack or _usual_slack(instance))
        limit = inf if max_slack == 0 else max(_SHORT, finest.denominator)
        common = _common_denominator(instance, also_exact, limit)
        self.tick, self.slack = (Fraction(1, common), ZERO) if common else (finest, finest)
        self._sizes = [task.size.as_integer_ratio() for task in instance.tasks]
        self._data = [edge.data.as_integer_ratio() for edge in instance.edges]
        self._speeds = [self.rate(machine.speed) for machine in instance.platform.machines]
        self._links: dict[tuple[int, int], tuple[int, int]] = {}

    def rate(self, speed: Extended) -> tuple[int, int]:
        """What gets done in one tick, as a ratio; 1/0 at infinite speed."""
        return (1, 0) if speed is INFINITY else (speed * self.tick).as_integer_ratio()

    def ticks(self, time: Fraction) -> int:
        return -(-time // self.tick)

    def run(self, task: int, machine: int) -> int:
        (a, b), (c, d) = self._sizes[task], self._speeds[machine]
        return -(-a * d // (b * c))

    def move(self, edge: int, source: int, target: int) -> int | None:
        """An edge's transfer time between two machines; None if there is no link for its data."""
        rate = self._links.get((source, target))
        if rate is None:
            link = self.instance.platform.link(source, target)
            rate = self._links[source, target] = self.rate(link)
        return self.transfer(edge, rate)

    def transfer(self, edge: int, rate: tuple[int, int]) -> int | None:
        (a, b), (c, d) = self._data[edge], rate
        if c:
            return -(-a * d // (b * c))
        return None if a else 0


def shortest_duration(instance: Instance) -> Fraction:
    """No run or transfer that takes any time takes less."""
    sizes, data, speeds, links = _amounts_and_speeds(instance)
    pairs = ((sizes, speeds), (data, links))
    return min((min(a) / max(s) for a, s in pairs if a and s), default=ONE)


def _usual_slack(instance: Instance) -> Fraction:
    """All rounding together stays below a billionth of any makespan but 0."""
    longest = max(task.size for task in instance.tasks)
    least = longest / max(machine.speed for machine in instance.platform.machines)
    return (least or shortest_duration(instance)) / (10**9 * (3 * len(instance.tasks) + 1))


def _power_of_ten_below(limit: Fraction) -> Fraction:
    power = Fraction(10) ** (len(str(limit.numerator)) - len(str(limit.denominator)))
    return power if power <= limit else power / 10


def _amounts_and_speeds(instance: Instance) -> tuple[list[Fraction], ...]:
    links = instance.platform.links
    link_speeds = [links.default, links.local, links.rack, *(pair.speed for pair in links.pairs)]
    return (
        [task.size for task in instance.tasks if task.size],
        [edge.data for edge in instance.edges if edge.data],
        [machine.speed for machine in instance.platform.machines],
        [speed for speed in link_speeds if speed is not INFINITY and speed],
    )


def _common_denominator(instance: Instance, times: Iterable[Fraction], limit: float) -> int | None:
    """A denominator of every run and transfer time, if there is one within the limit."""
    sizes, data, speeds, links = _amounts_and_speeds(instance)
    parts = [_multiple({time.denominator for time in times}, limit)]
    for amounts, rates in ((sizes, speeds), (data, links)):
        if amounts and rates:
            bottoms = _multiple({each.denominator for each in amounts}, limit)
            parts.append(bottoms * _multiple({each.numerator for each in rates}, limit))
    return _multiple(parts, limit) or None


def _multiple(numbers: Collection[int], limit: float) -> int:
    """The least common multiple, or 0 if it is past the limit."""
    multiple = 1
    for number in numbers:
        multiple = lcm(multiple, number)
        if multiple > limit:
            return 0
    return multiple
