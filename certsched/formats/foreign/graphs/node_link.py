"""NetworkX's node-link JSON, bare or under the key `graph`.

An id that is a list is NetworkX's tuple: `["sum", 0]` is the task `('sum', 0)`. A node without an
id is named by its position, and a graph without `directed` is taken as directed.
"""

from typing import Any

from certsched.formats.foreign.graphs.attributed_graph import (
    AttributedGraph,
    Attributes,
    Compound,
    node_id,
    within_limit,
)
from certsched.formats.text.shapes import an_object, at_least, field, rows
from certsched.model.errors import InputError

_STRUCTURE = ("directed", "multigraph", "graph", "nodes", "links", "edges")
_DEFAULTS = ("node_default", "edge_default")  # where NetworkX keeps those of a GraphML file


def is_node_link(document: dict[str, Any]) -> bool:
    inner = document.get("graph")
    return "nodes" in document or (isinstance(inner, dict) and "nodes" in inner)


def parse_node_link(document: dict[str, Any]) -> AttributedGraph:
    if "nodes" in document:
        return _graph(document)
    graph = field(document, "graph", _graph)
    graph.attributes = _attributes(document, "graph") | graph.attributes
    return graph


def _graph(document: dict[str, Any]) -> AttributedGraph:
    edges_key = _edges_key(at_least(document, ("nodes",), "directed"))
    own = field(document, "graph", lambda value: an_object(value or {}))
    node_defaults, edge_defaults = (field(own, key, _defaults) for key in _DEFAULTS)
    graph = AttributedGraph(
        "networkx", _attributes(document, *_STRUCTURE) | _attributes(own, *_DEFAULTS)
    )

    def add_node(value: object) -> None:
        node = an_object(value)
        if "id" not in node:
            graph.notes["nodes without an id are known by their position, from 0"] += 1
        if isinstance(node.get("id"), list):
            graph.notes["ids that are lists are read as tuples, and spelt as in ('a', 0)"] += 1
        id_ = node_id(node.get("id", len(graph.nodes)), "the id")
        graph.count_copies(len(node_defaults))
        graph.add_node(id_, node_defaults | _attributes(node, "id"))

    def edge(value: object) -> tuple[str, str, Attributes]:
        found = at_least(value, ("source", "target"))
        source, target = (node_id(found[end], f"the {end}") for end in ("source", "target"))
        graph.count_copies(len(edge_defaults))
        return source, target, edge_defaults | _attributes(found, "source", "target")

    rows(document, "nodes", add_node)
    graph.edges = rows(document, edges_key, edge)
    _check_direction(document, graph)
    return graph


def _edges_key(document: dict[str, Any]) -> str:
    keys = [key for key in ("links", "edges") if key in document]
    if len(keys) != 1:
        found = "both" if keys else "neither"
        raise InputError(
            f"node-link JSON has 'links' or 'edges' beside 'nodes', but this has {found}"
        )
    return keys[0]


def _check_direction(document: dict[str, Any], graph: AttributedGraph) -> None:
    directed = document.get("directed", True)
    if not isinstance(directed, bool):
        raise InputError(f"directed: expected true or false, not {directed!r:.40}")
    if not directed:
        raise InputError("the graph is undirected, so it gives no order of tasks")
    if "directed" not in document and graph.edges:
        note = "the file does not say that it is directed; edges read from source to target"
        graph.notes[note] = len(graph.edges)


def _defaults(value: object) -> Attributes:
    return within_limit(_attributes(an_object(value or {})))


def _attributes(holder: dict[str, Any], *structure: str) -> Attributes:
    return {key: _text(value) for key, value in holder.items() if key not in structure}


def _text(value: object) -> str:
    if isinstance(value, list | dict):
        return Compound("a list" if isinstance(value, list) else "an object")
    return "" if value is None else str(value)
