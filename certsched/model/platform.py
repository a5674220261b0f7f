"""Machines, and the links between them."""

from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate, chain, pairwise, product, repeat
from types import MappingProxyType
from typing import Any, TypeAlias

from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.machine import Machine, each_core, whole_nodes
from certsched.model.names import counted, name, numbered, suggestion
from certsched.model.numbers import (
    INFINITY,
    ONE,
    ZERO,
    Extended,
    Infinity,
    NumberLike,
    quantity,
    quantity_or_infinity,
    whole_number,
)
from certsched.model.resources import CORES, ByName, capacities
from certsched.model.source_text import MOST_PARTS_SHOWN, call, literal, mapping

_set = object.__setattr__
_MACHINE_KEYS = ("rack", "kind", "cores")

Ends: TypeAlias = tuple[int, int]


def _derived() -> Any:
    return field(init=False, repr=False, compare=False)


@dataclass(frozen=True, slots=True, init=False)
class Link:
    """The speed and the latency from one machine or node to another, in that direction alone.

    One that is None stays as it would be without this pair.
    """

    source: str
    target: str
    speed: Extended | None
    latency: Fraction | None

    def __init__(
        self,
        source: str | int,
        target: str | int,
        speed: NumberLike | Infinity | None = None,
        latency: NumberLike | None = None,
    ) -> None:
        _set(self, "source", name(source, "a link's source"))
        _set(self, "target", name(target, "a link's target"))
        link = f"the link {self.source!r} -> {self.target!r}"
        if speed is None and latency is None:
            raise InputError(f"{link} needs a speed or a latency")
        what = f"the speed of {link}"
        _set(self, "speed", None if speed is None else quantity_or_infinity(speed, what))
        what = f"the latency of {link}"
        _set(self, "latency", None if latency is None else quantity(latency, what))


@dataclass(frozen=True, slots=True, init=False)
class Links:
    """Link speeds. The first of `pairs`, `local`, `rack` and `default` that applies counts.

    Speed 0 means that there is no link. `rack` is `default` unless it is given. `latency` is added
    to each transfer of more than 0 data between two machines that are not cores of one node.
    """

    default: Extended
    local: Extended
    rack: Extended
    pairs: tuple[Link, ...]
    latency: Fraction

    def __init__(
        self,
        *,
        default: NumberLike | Infinity = 1,
        local: NumberLike | Infinity = INFINITY,
        rack: NumberLike | Infinity | None = None,
        pairs: Iterable[Link] = (),
        latency: NumberLike = ZERO,
    ) -> None:
        in_rack = default if rack is None else rack
        _set(self, "default", quantity_or_infinity(default, "the default link speed"))
        _set(self, "local", quantity_or_infinity(local, "the local link speed"))
        _set(self, "rack", quantity_or_infinity(in_rack, "the rack link speed"))
        _set(self, "latency", quantity(latency, "the latency"))
        _set(self, "pairs", limits.limited(pairs, limits.MAX_LINK_PAIRS, "link pairs"))


@dataclass(frozen=True, slots=True, init=False)
class Platform:
    """Machines, their links, and `pools`: capacities by name that all machines share.

    A platform is its `nodes`, as a file lists them; `machines` lists each core as a machine.
    """

    # The other attributes, `link` and `latency` are private, and refer to machines by position.
    # Links are kept by port. The cores of a node share one port, but a core that a pair names has
    # its own. So no link tells the cores of a port apart, and the first one's position names it.

    machines: tuple[Machine, ...] = field(compare=False)
    links: Links
    pools: ByName[Extended]
    nodes: tuple[Machine, ...] = field(init=False, repr=False)
    node_cores: Mapping[str, range] = _derived()  # by the ids of `nodes`, and in their order
    machine_index: Mapping[str, int] = _derived()
    speeds: tuple[Fraction, ...] = _derived()  # 1 where none is given, and so none is needed
    speed_ranks: tuple[int, ...] = _derived()  # in the order of the speeds, and quicker to compare
    speed_of_rank: tuple[Fraction, ...] = _derived()  # the different speeds, rising
    siblings: tuple[range, ...] = _derived()  # the cores of each machine's node, or itself alone
    port: tuple[int, ...] = _derived()  # of each machine
    port_cores: Mapping[int, Sequence[int]] = _derived()
    pair_speeds: Mapping[Ends, Extended] = _derived()  # of the pairs of ports that `links` names
    pair_latencies: Mapping[Ends, Fraction] = _derived()  # of those among them that have their own
    has_latency: bool = _derived()
    resource_names: tuple[str, ...] = _derived()  # that some machine has

    def __init__(
        self,
        machines: Iterable[Machine],
        links: Links | None = None,
        pools: Mapping[str, NumberLike | Infinity] | None = None,
    ) -> None:
        _set(self, "nodes", whole_nodes(machines))
        _set(self, "links", Links() if links is None else links)
        if not self.nodes:
            raise InputError("machines: there must be at least one machine")
        ids = numbered((each.id for each in self.nodes), "machine")
        firsts = accumulate((node.cores or 1 for node in self.nodes), initial=0)
        spans = [range(first, last) for first, last in pairwise(firsts)]
        _set(self, "node_cores", MappingProxyType(dict(zip(ids, spans, strict=True))))
        _set(self, "machines", each_core(self.nodes))
        _set(self, "machine_index", numbered((each.id for each in self.machines), "machine"))
        speeds = [node.speed or ONE for node in self.nodes]
        ranks = _ranks(speeds)
        by_rank = dict(zip(ranks, speeds, strict=True))
        _set(self, "speed_of_rank", tuple(by_rank[rank] for rank in range(len(by_rank))))
        by_node = {"speeds": speeds, "speed_ranks": ranks, "siblings": spans}
        for key, values in by_node.items():
            _set(self, key, tuple(chain.from_iterable(map(repeat, values, map(len, spans)))))
        _set(self, "pools", capacities(pools, "the pools"))
        self._index_resources()
        self._index_ports()
        self._index_pairs()
        _set(self, "has_latency", bool(self.links.latency) or any(self.pair_latencies.values()))

    def __repr__(self) -> str:
        machines, pairs = len(self.machines), len(self.links.pairs)
        if machines + pairs <= MOST_PARTS_SHOWN:
            return platform_source(self)
        return f"<Platform: {counted(machines, 'machine')}, {counted(pairs, 'link')} by pair>"

    @classmethod
    def from_speeds(
        cls,
        speeds: Iterable[NumberLike],
        *,
        bandwidth: NumberLike | Infinity = 1,
        local_bandwidth: NumberLike | Infinity = INFINITY,
    ) -> "Platform":
        """Machines named 0, 1, …, with one link speed between any two."""
        machines = (Machine(position, speed) for position, speed in enumerate(speeds))
        return cls(machines, Links(default=bandwidth, local=local_bandwidth))

    def link(self, source: int, target: int) -> Extended:
        """The speed from one machine to another, both given by position."""
        if (
            self.pair_speeds
            and (ends := (self.port[source], self.port[target])) in self.pair_speeds
        ):
            return self.pair_speeds[ends]
        return self._usual_link(source, target)

    def latency(self, source: int, target: int) -> Fraction:
        """What is added to a transfer of more than 0 data."""
        stated = self.pair_latencies
        if stated and (ends := (self.port[source], self.port[target])) in stated:
            return stated[ends]
        return ZERO if target in self.siblings[source] else self.links.latency

    def transfer_time(self, data: Fraction, source: int, target: int) -> Extended:
        """INFINITY if the data would have to cross a link of speed 0."""
        if not data:
            return ZERO
        link = self.link(source, target)
        if link is INFINITY:
            return self.latency(source, target)
        if not link:
            return INFINITY
        return data / link + self.latency(source, target) if self.has_latency else data / link

    def node_of(self, machine: int) -> str:
        """The id of a core's node, or of the machine itself."""
        return self.machines[machine].node or self.machines[machine].id

    def capacity(self, machine: int, resource: str) -> Extended:
        """What a task on the machine can draw on: its node's cores or resource, or the pool."""
        if resource == CORES:
            return Fraction(len(self.siblings[machine]))
        if resource in self.pools:
            return self.pools[resource]
        return self.machines[machine].resources.get(resource, ZERO)

    def limits_of(self, resource: str) -> list[Fraction]:
        """The pool's capacity, or that of each node that lists the resource, where it is finite."""
        listed = (self.pools, *(each.resources for each in self.nodes))
        return [n for has in listed if (n := has.get(resource, INFINITY)) is not INFINITY]

    def _index_resources(self) -> None:
        names = sorted({key for node in self.nodes for key in node.resources})
        limits.require_count(len(names) + len(self.pools), limits.MAX_RESOURCES, "resources")
        for key in filter(self.pools.__contains__, names):
            raise InputError(f"pools: {key!r} is both a pool and a machine's resource")
        _set(self, "resource_names", tuple(names))

    def _usual_link(self, source: int, target: int) -> Extended:
        if target in self.siblings[source]:
            return self.links.local
        rack = self.machines[source].rack
        if rack is not None and rack == self.machines[target].rack:
            return self.links.rack
        return self.links.default

    def _index_ports(self) -> None:
        index, named = self.machine_index, _named(self.links.pairs)
        alone = {index[end] for end in named if end in index}
        port, port_cores = list(range(len(index))), dict[int, Sequence[int]]()
        for node, cores in self.node_cores.items():
            if node in index and cores != range(index[node], index[node] + 1):
                raise InputError(f"machines: {node!r} is the id of both a core and a node")
            shared = tuple(i for i in cores if i not in alone)
            for i in cores:
                port[i] = i if i in alone else shared[0]
                if port[i] == i:
                    port_cores[i] = (i,) if i in alone else shared
        _set(self, "port", tuple(port))
        _set(self, "port_cores", MappingProxyType(port_cores))

    def _index_pairs(self) -> None:
        index, pairs = self.machine_index, self.links.pairs
        _require_known(pairs, dict.fromkeys(chain(self.node_cores, index)) if pairs else {})
        ports_of = {
            end: sorted({self.port[i] for i in self.node_cores.get(end) or [index[end]]})
            for end in _named(pairs)
        }
        speeds, latencies = _by_ends(pairs, ports_of, index)
        usual = {ends: self._usual_link(*ends) for ends in latencies if ends not in speeds}
        _set(self, "pair_speeds", MappingProxyType(speeds | usual))
        _set(self, "pair_latencies", MappingProxyType(latencies))

    def __reduce__(self) -> tuple[Any, ...]:
        return Platform, (self.nodes, self.links, self.pools)


def _ranks(numbers: Sequence[Fraction]) -> tuple[int, ...]:
    """How many different numbers are smaller than each."""
    ratios = [each.as_integer_ratio() for each in numbers]
    distinct = dict(zip(ratios, numbers, strict=True))
    # Whole numbers settle nearly every comparison, and never against the fractions.
    rising = sorted(distinct, key=lambda ratio: ((ratio[0] << 64) // ratio[1], distinct[ratio]))
    rank = {ratio: k for k, ratio in enumerate(rising)}
    return tuple(map(rank.__getitem__, ratios))


def _named(pairs: Sequence[Link]) -> set[str]:
    return {pair.source for pair in pairs} | {pair.target for pair in pairs}


def _by_ends(
    pairs: Sequence[Link], ports_of: Mapping[str, Sequence[int]], machines: Container[str]
) -> tuple[dict[Ends, Extended], dict[Ends, Fraction]]:
    """A pair that names a core goes before one that names its node; of two, the sender's."""
    count = sum(len(ports_of[pair.source]) * len(ports_of[pair.target]) for pair in pairs)
    limits.require_count(count, limits.MAX_LINK_PAIRS, "pairs of linked machines")
    speeds, latencies = {}, {}
    for pair in sorted(pairs, key=lambda each: (each.source in machines, each.target in machines)):
        for ends in product(ports_of[pair.source], ports_of[pair.target]):
            if pair.speed is not None:
                speeds[ends] = pair.speed
            if pair.latency is not None and ends[0] != ends[1]:
                latencies[ends] = pair.latency
    return speeds, latencies


def _require_known(pairs: Sequence[Link], known: Collection[str]) -> None:
    seen = set()
    for position, pair in enumerate(pairs):
        place, ends = f"links.pairs[{position}]", (pair.source, pair.target)
        for end in ends:
            if end not in known:
                raise InputError(f"{place}: unknown machine {end!r}{suggestion(end, known)}")
        if ends in seen:
            raise InputError(f"{place}: the link {pair.source!r} -> {pair.target!r} is repeated")
        if pair.latency and pair.source == pair.target:
            raise InputError(f"{place}: a latency lies between two machines, not within one")
        seen.add(ends)


def identical_speeds(count: object) -> list[int]:
    """The speeds of so many machines of speed 1."""
    machines = whole_number(count, "the number of machines", least=1)
    limits.require_count(machines, limits.MAX_MACHINES, "machines")
    return [1] * machines


def with_capacities(
    platform: Platform, resource: str, change: Callable[[Extended], Extended]
) -> Platform:
    """Changes the pool of that name, or what each machine that lists the resource has of it."""

    def changed(has: ByName[Extended]) -> ByName[Extended]:
        return ByName({key: change(n) if key == resource else n for key, n in has.items()})

    nodes = (replace(node, resources=changed(node.resources)) for node in platform.nodes)
    return Platform(nodes, platform.links, changed(platform.pools))


def platform_source(platform: Platform) -> str:
    machines = ", ".join(
        call(
            "Machine",
            repr(each.id),
            literal(each.speed),
            **{key: repr(getattr(each, key)) for key in _MACHINE_KEYS if getattr(each, key)},
            **({"resources": mapping(each.resources)} if each.resources else {}),
        )
        for each in platform.nodes
    )
    links = platform.links
    usual = {"default": 1, "local": INFINITY, "rack": links.default, "latency": 0}
    given = {
        key: literal(getattr(links, key)) for key in usual if getattr(links, key) != usual[key]
    }
    pairs = list(map(_link_source, links.pairs))
    given |= {"pairs": f"[{', '.join(pairs)}]"} if pairs else {}
    pools = {"pools": mapping(platform.pools)} if platform.pools else {}
    return call("Platform", f"[{machines}]", *[call("Links", **given)] * bool(given), **pools)


def _link_source(link: Link) -> str:
    latency = [] if link.latency is None else [literal(link.latency)]
    return call("Link", repr(link.source), repr(link.target), literal(link.speed), *latency)
