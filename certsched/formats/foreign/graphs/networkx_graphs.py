"""Instances to and from NetworkX."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from certsched.formats.foreign.graphs.attributed_graph import node_id
from certsched.formats.foreign.graphs.drawing import DECORATION
from certsched.formats.foreign.graphs.vocabulary import present, unused_note
from certsched.formats.native.instance import MORE_OF_A_TASK, more_of_a_task
from certsched.formats.native.other_machines import fitted, with_pools
from certsched.formats.text.files import located
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Instance, Task, require_instance
from certsched.model.platform import Platform
from certsched.model.resources import Hold

_CONSTRAINTS = ("needs", "keeps", "release", "deadline", "holds", "together")


def from_networkx(
    graph: Any,
    platform: Platform | None = None,
    *,
    size: str = "size",
    weight: str = "weight",
    data: str = "data",
    times: str = "times",
    needs: bool = False,
) -> Instance:
    """Make an instance of a `DiGraph`. `size`, `weight`, `data` and `times` name its attributes.

    Without `platform`, the graph's attribute of that name is used, as `to_networkx` sets it.
    A warning names attributes that are not used, and edges that are left without data.

    With `needs`, the nodes' `needs`, `keeps`, `release`, `deadline` and `label` count, and the
    graph's `holds` and `together`. They always do on a platform with resources or pools, and in a
    graph whose attribute `needs` is True, as `to_networkx` sets it.
    """
    if not graph.is_directed():
        raise InputError("the graph is undirected, so it gives no order of tasks")
    own_platform = graph.graph.get("platform")
    platform = platform or own_platform
    if not isinstance(platform, Platform):
        raise InputError("the graph has no machines: pass a Platform")
    has_capacities = bool(platform.pools or platform.resource_names)
    needs = needs or has_capacities or graph.graph.get("needs") is True
    more_keys = [key for key in MORE_OF_A_TASK if needs and key not in (size, weight, times)]
    node_defaults, edge_defaults = (
        graph.graph.get(f"{kind}_default", {}) for kind in ("node", "edge")
    )
    nodes = {node: _by_name(node_defaults | own) for node, own in graph.nodes(data=True)}
    links = [(u, v, _by_name(edge_defaults | own)) for u, v, own in graph.edges(data=True)]
    tasks, edges, timed = [], [], 0
    for node, found in nodes.items():
        with located(f"node {node!r:.60}"):
            # Under this name, anything but a mapping is some other attribute.
            given = found.pop(times) if isinstance(found.get(times), Mapping) else None
            timed += given is not None
            if size not in found and not given:
                there = present("nodes", nodes.values())
                raise InputError(f"the key {size!r} is missing; {there}, and size= chooses one")
            own_weight = 1 if weight == size else found.get(weight, 1)
            more = {key: found.pop(key) for key in more_keys if key in found}
            id_ = node_id(node, "a task's id")
            tasks.append(Task(id_, found.get(size), own_weight, given, **more))
    for source, target, found in links:
        with located(f"edge {source!r:.60} -> {target!r:.60}"):
            ends = node_id(source, "the source"), node_id(target, "the target")
            edges.append(Edge(*ends, found.get(data, 0)))
    notes = _node_notes(list(nodes.values()), size, weight)
    if times != "times" and not timed:
        notes.append(f"no node has a mapping under {times!r}, so there are no times")
    kept = tasks if platform is own_platform else fitted(tasks, platform, notes)
    if isinstance(own_platform, Platform):
        platform = with_pools(own_platform.pools, platform, notes)
    instance = Instance(kept, edges, platform, *(_lists(graph.graph) if needs else ((), ())))
    named = {key for each in (graph.graph, *nodes.values()) for key in each} - {size, weight}
    if not needs and (idle := [key for key in _CONSTRAINTS if key in named]):
        notes.append(f"needs=True makes {', '.join(map(repr, idle))} count")
    if notes := notes + _edge_notes([found for *_, found in links], data):
        warnings.warn("; ".join(notes), stacklevel=2)
    return instance


def _lists(attributes: Mapping[str, Any]) -> tuple[Sequence[Hold], Sequence[Sequence[str]]]:
    holds, together = (attributes.get(key, ()) for key in ("holds", "together"))
    if not isinstance(holds, Sequence) or not all(isinstance(each, Hold) for each in holds):
        raise InputError("the graph's 'holds' must be a list of Hold")
    if not isinstance(together, Sequence):
        raise InputError("the graph's 'together' must be a list of lists of ids")
    return holds, together


def _by_name(attributes: dict[Any, Any]) -> dict[str, Any]:
    return {str(key): value for key, value in attributes.items()}


def _node_notes(nodes: list[dict[str, Any]], size: str, weight: str) -> list[str]:
    notes = unused_note("nodes", _unused(nodes, size, weight))
    if weight != "weight" and not any(weight in each for each in nodes):
        notes.append(f"no node has {weight!r}, so all weights are 1")
    return notes


def _edge_notes(edges: list[dict[str, Any]], data: str) -> list[str]:
    unused, bare = _unused(edges, data), sum(data not in each for each in edges)
    is_order_alone = bare == len(edges) and data == "data" and not unused
    if not bare or is_order_alone:
        return unused_note("edges", unused)
    there = present("edges", edges)
    return [f"edges without {data!r} carry no data: {bare:,}; {there}, and data= chooses one"]


def _unused(holders: list[dict[str, Any]], *used: str) -> Counter[str]:
    return Counter(
        key for each in holders for key in each if key not in used and key not in DECORATION
    )


def to_networkx(instance: Instance) -> Any:
    """A `DiGraph` with `size` and `weight` on nodes, `data` on edges, and its `platform`.

    A task with times has them under `times`, and one without a size has no `size`.
    Its needs and the like are under their own names, as are the graph's `holds` and `together`.
    """
    import networkx

    require_instance(instance)
    graph = networkx.DiGraph(platform=instance.platform)
    if instance.holds or instance.together or any(map(more_of_a_task, instance.tasks)):
        graph.graph.update(needs=True, holds=[*instance.holds], together=[*instance.together])
    graph.add_nodes_from((task.id, _attributes(task)) for task in instance.tasks)
    graph.add_edges_from((e.source, e.target, {"data": e.data}) for e in instance.edges)
    return graph


def _attributes(task: Task) -> dict[str, object]:
    given = {"size": task.size, "weight": task.weight, "times": task.times and dict(task.times)}
    for key in more_of_a_task(task):
        own = getattr(task, key)
        given[key] = dict(own) if isinstance(own, Mapping) else own
    return {key: value for key, value in given.items() if value is not None}
