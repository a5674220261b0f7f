"""What DOT statements mean.

An arrow between subgraphs is an edge for each pair of their nodes, and a subgraph's own attributes
reach none of them. A port on an edge is dropped. Of a node that is restated, or an edge under
`strict` or its `key`, the last value counts. An edge to a subgraph's name is refused, since
Graphviz would make a new node of it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from certsched.formats.foreign.graphs.attributed_graph import (
    AttributedGraph,
    Attributes,
    Kind,
    within_limit,
)
from certsched.formats.foreign.graphs.dot_grammar import (
    Chain,
    Defaults,
    Node,
    Pairs,
    Subgraph,
    parse_statements,
)
from certsched.formats.foreign.graphs.drawing import GRAPHVIZ
from certsched.formats.foreign.graphs.vocabulary import SPELLINGS
from certsched.model import limits
from certsched.model.errors import InputError

_COMPASS = {"n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_"}


def parse_dot(text: str, *keys: str | None) -> AttributedGraph:
    """`keys` are attributes that count, beside those of the usual names."""
    strict, statements = parse_statements(text)
    reader = _Reader(keys)
    reader.read(statements, [_Scope()])
    reader.check_names()
    reader.make_edges(strict=strict)
    return reader.graph


@dataclass
class _Scope:
    """A graph or subgraph: its own defaults, and its nodes. A named one can be opened again."""

    defaults: dict[str, Attributes] = field(default_factory=lambda: {"node": {}, "edge": {}})
    nodes: dict[str, None] = field(default_factory=dict)
    named: dict[str, "_Scope"] = field(default_factory=dict)


class _Arrow(NamedTuple):
    """Edges from each source to each target, not made until all are counted."""

    sources: list[str]
    targets: list[str]
    defaults: Attributes
    own: Attributes


class _Reader:
    def __init__(self, keys: Collection[str | None]) -> None:
        self.graph = AttributedGraph("dot")
        self._keys = keys
        self._arrows: list[_Arrow] = []
        self._edge_count = self._implied_count = 0
        self._stated: defaultdict[str, Attributes] = defaultdict(dict)
        self._ports: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._declared: set[str] = set()
        self._subgraphs: set[str] = set()

    def read(self, statements: list[Defaults | Chain], scopes: list[_Scope]) -> None:
        for statement in statements:
            if isinstance(statement, Chain):
                (self._chain if len(statement.ends) > 1 else self._declare)(statement, scopes)
                continue
            attributes = self._attributes(statement.pairs, statement.kind)
            if statement.kind != "graph":
                scopes[-1].defaults[statement.kind].update(attributes)
                within_limit(scopes[-1].defaults[statement.kind])
            elif len(scopes) == 1:
                self._note_changes(self.graph.attributes, attributes, "graph")
                self.graph.attributes.update(attributes)
            else:
                self._of_subgraph(attributes)

    def _counts(self, key: str, kind: Kind) -> bool:
        return key.lower() in SPELLINGS[kind] or key in self._keys

    def _attributes(self, pairs: Pairs, kind: Kind) -> Attributes:
        found = dict(pairs)
        if len(found) == len(pairs):
            return found
        found = {}
        for key, value in pairs:
            if found.get(key, value) != value and self._counts(key, kind):
                both = f"{found[key]!r:.40} and {value!r:.40}"
                raise InputError(f"the attribute {key!r:.60} is repeated in one list, as {both}")
            found[key] = value
        return found

    def _note_changes(self, old: Attributes, new: Attributes, kind: Kind) -> None:
        for key, value in new.items() if old else ():
            if old.get(key, value) != value and self._counts(key, kind):
                note = f"repeated {kind} statements that change {key!r:.60}, where the last counts"
                self.graph.notes[note] += 1

    def _of_subgraph(self, attributes: Attributes) -> None:
        """These reach no node, so they are kept where they will be named as unused."""
        for key, value in attributes.items():
            if value and key.lower() not in GRAPHVIZ:
                self.graph.attributes[f"{key} of a subgraph"] = value

    def _declare(self, chain: Chain, scopes: list[_Scope]) -> None:
        end, attributes = chain.ends[0], self._attributes(chain.pairs, "node")
        self._nodes(end, scopes)
        if isinstance(end, Subgraph):
            self._of_subgraph(attributes)
            return
        for name, port in end:
            if port is not None:
                raise _colon_error(name, port)
            self._declared.add(name)
            self.graph.count_copies(2 * len(attributes) * (len(end) > 1))
            self._note_changes(self._stated[name], attributes, "node")
            self._stated[name].update(within_limit(attributes) if len(end) > 1 else attributes)
            self.graph.nodes[name].update(attributes)

    def _chain(self, chain: Chain, scopes: list[_Scope]) -> None:
        ends = [self._nodes(end, scopes) for end in chain.ends]
        defaults = _defaults(scopes, "edge")
        own = within_limit(self._attributes(chain.pairs, "edge"))
        for k in range(len(ends) - 1):
            if count := len(ends[k]) * len(ends[k + 1]):
                spelt = count if count == 1 else max(map(_spelt_out, chain.ends[k : k + 2]))
                self._count_edges(count, spelt=spelt)
                self.graph.count_copies(2 * len(defaults) + len(own) * (len(ends) > 2))
                self._arrows.append(_Arrow([*ends[k]], [*ends[k + 1]], defaults, own))

    def _count_edges(self, count: int, *, spelt: int) -> None:
        self._edge_count += count
        self._implied_count += max(0, count - spelt)
        if self._implied_count > limits.MAX_IMPLIED_EDGES:
            raise InputError(
                f"edges: arrows between groups of nodes imply {self._implied_count:,} edges or "
                f"more, past the limit of {limits.MAX_IMPLIED_EDGES:,} implied edges"
            )
        if self._edge_count > limits.MAX_EDGES:
            raise InputError(f"edges: past the limit of {limits.MAX_EDGES:,} edges")

    def _nodes(self, end: list[Node] | Subgraph, scopes: list[_Scope]) -> Collection[str]:
        if isinstance(end, Subgraph):
            inner = scopes[-1].named.setdefault(end.name, _Scope()) if end.name else _Scope()
            self._subgraphs.add(end.name or "")
            self.read(end.statements, [*scopes, inner])
            return inner.nodes
        names = []
        for name, port in end:
            names.append(name)
            if name not in self.graph.nodes:
                self.graph.nodes[name] = _defaults(scopes, "node")
                self.graph.count_copies(len(self.graph.nodes[name]))
            if port is not None:
                self._ports[name][port] += 1
        for scope in scopes[1:]:
            self.graph.count_copies(len(names))
            scope.nodes.update(dict.fromkeys(names))
        return names

    def check_names(self) -> None:
        """Refuse nodes that arise only from a name that DOT reads otherwise than a person does."""
        for name, ports in self._ports.items():
            parts = [port for port in ports if port not in _COMPASS]
            if len(parts) > 1 and name not in self._declared:
                raise _colon_error(name, parts[0])
            if parts:
                note = "ends written node:port are read as the node (quote a name with a colon)"
                self.graph.notes[note] += sum(ports[port] for port in parts)
        if name := min((self._subgraphs & self.graph.nodes.keys()) - self._declared, default=""):
            raise InputError(
                f"node {name!r:.60}: an edge names a subgraph, which DOT takes for a new node; "
                "write its tasks in braces"
            )

    def make_edges(self, *, strict: bool) -> None:
        """An edge is an earlier one again if the graph is strict, or if it has the same key."""
        edges, positions = self.graph.edges, dict[object, int]()
        for sources, targets, defaults, own in self._arrows:
            attributes = defaults | own
            for ends in product(sources, targets):
                identity = ends if strict else (*ends, own["key"]) if "key" in own else None
                position = positions.setdefault(identity, len(edges)) if identity else len(edges)
                if position == len(edges):
                    edges.append((*ends, attributes))
                else:
                    note = "edges stated again (strict, or by key) are one, with the last values"
                    self.graph.notes[note] += 1
                    edges[position] = (*ends, within_limit(edges[position][2] | own))
                    self.graph.count_copies(len(edges[position][2]))


def _colon_error(name: str, port: str) -> InputError:
    whole = f"{name:.60}:{port:.60}"
    return InputError(
        f"node {whole!r}: DOT reads this as a port of the node {name!r:.60}; "
        f'quote names that hold a colon, as in "{whole}"'
    )


def _spelt_out(end: list[Node] | Subgraph) -> int:
    """How many nodes an end of an arrow lists in so many words."""
    if not isinstance(end, Subgraph):
        return len(end)
    ends = (each for chain in end.statements if isinstance(chain, Chain) for each in chain.ends)
    return sum(len(each) for each in ends if isinstance(each, list))


def _defaults(scopes: list[_Scope], kind: str) -> Attributes:
    if len(scopes) == 1:
        return scopes[0].defaults[kind].copy()
    return within_limit(
        {key: value for scope in scopes for key, value in scope.defaults[kind].items()}
    )
