"""The link speed at which a ratio of communication to computation is meant.

It is the default link. If no two machines use that, or it is 0 or infinite, it is the harmonic mean
of the links that take time.
"""

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from certsched.model.numbers import INFINITY, ONE, Extended
from certsched.model.platform import Platform


class ReferenceLink(NamedTuple):
    speed: Fraction
    origin: str


def reference_link(platform: Platform) -> ReferenceLink:
    """The default link if it is in use, and otherwise the speed that gives the links' mean time."""
    default, others = _links_between_machines(platform)
    usual = platform.links.default
    timed = {speed: n for speed, n in others.items() if n and speed is not INFINITY and speed}
    if usual is not INFINITY and usual and (default or not timed):
        return ReferenceLink(usual, "the default link")
    if not timed:
        return ReferenceLink(ONE, "since no link between two machines takes time")
    mean = sum(timed.values()) / math.fsum(count / speed for speed, count in timed.items())
    origin = "the harmonic mean of the links between machines that take time"
    return ReferenceLink(Fraction(f"{mean:.12g}"), origin)


def _links_between_machines(platform: Platform) -> tuple[int, Counter[Extended]]:
    """How many ordered pairs of machines use the default link, and how many each other speed."""
    machines, links = platform.machines, platform.links

    def usual(source: int, target: int) -> str:
        if target in platform.siblings[source]:
            return "local"
        rack = machines[source].rack
        return "rack" if rack is not None and rack == machines[target].rack else "default"

    count = Counter[str]()
    in_rack = Counter(machine.rack for machine in machines)
    for node in platform.nodes:
        cores = node.cores or 1
        near = cores if node.rack is None else in_rack[node.rack]
        reached = {"local": cores - 1, "rack": near - cores, "default": len(machines) - near}
        count.update({link: cores * targets for link, targets in reached.items()})
    others: Counter[Extended] = Counter()
    for (source, target), speed in platform.pair_speeds.items():
        senders, receivers = (len(platform.port_cores[end]) for end in (source, target))
        pairs = senders * (receivers - (source == target))
        others[speed] += pairs
        count[usual(source, target)] -= pairs
    others[links.rack] += count["rack"]
    others[links.local] += count["local"]
    return count["default"], others
