"""The JSON of SAGA and DAGBench: a task graph, a network, and perhaps a schedule.

A link's speed holds both ways, and a missing link is 0; a null link or a missing self-link is
infinite. `mapping` and `makespan` are a schedule and its claim. A link's `latency` is no part of
SAGA's model, so it is named and not used. `node_constraints` is refused.
"""

from collections import defaultdict
from math import comb
from typing import Any

from certsched.formats.content import Amounts, Content
from certsched.formats.foreign.remarks import Remarks
from certsched.formats.text.shapes import an_object, at_least, field, rows
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Task
from certsched.model.machine import Machine
from certsched.model.numbers import INFINITY, exact
from certsched.model.platform import Link, Links, Platform
from certsched.model.schedule import Slot, Start

_DESCRIPTIONS = ("name", "description", "comment", "label")
_TOP_KEYS = ("network", "mapping", "makespan", *_DESCRIPTIONS)
_LATENCY = (
    "links with a latency, which is no part of SAGA's model "
    "(to use one, give --platform a file whose links have 'latency')"
)


def is_saga(document: dict[str, Any]) -> bool:
    """Whether this is a SAGA instance, or a task graph alone, whose tasks have no `id`."""
    if "format" in document:
        return False
    if "tasks" not in document:
        return "task_graph" in document
    tasks = document["tasks"]
    first = tasks[0] if isinstance(tasks, list) and tasks else None
    if not isinstance(first, dict) or "id" in first:
        return False
    return "dependencies" in document or {"name", "cost"} <= first.keys()


def parse_saga(document: dict[str, Any], amounts: Amounts) -> Content:
    at_least(document, (), "network", "mapping", "makespan")
    if document.get("node_constraints"):
        raise InputError("node_constraints: tasks that are tied to machines are not supported")
    remarks = Remarks()
    if "task_graph" in document:
        remarks.other_keys("at the top", document, ("task_graph", *_TOP_KEYS))
        content = field(document, "task_graph", lambda value: _graph(value, amounts, remarks))
    else:
        content = _graph(document, amounts, remarks, *_TOP_KEYS)
    if "network" in document:
        notes = content.platform_assumptions
        content.platform = field(document, "network", lambda v: _network(v, notes, remarks))
        content.states_links = bool(document["network"].get("edges"))
    if document.get("mapping") is not None:
        content.schedule = field(document, "mapping", lambda value: _schedule(value, remarks))
    if document.get("makespan") is not None:
        content.stated_makespan = field(document, "makespan", exact)
    content.assumptions += remarks.lines()
    return content


def _row(value: object, keys: tuple[str, ...], place: str, remarks: Remarks) -> dict[str, Any]:
    found = at_least(value, keys)
    remarks.other_keys(place, found, keys + _DESCRIPTIONS)
    return found


def _graph(value: object, amounts: Amounts, remarks: Remarks, *beside: str) -> Content:
    graph = at_least(value, ("tasks",), "dependencies")
    if graph.get("edges") and not graph.get("dependencies"):
        raise InputError("edges: a SAGA task graph lists them under 'dependencies'")
    known = ("tasks", "dependencies", *beside, *_DESCRIPTIONS)
    remarks.other_keys("on the task graph", graph, known)

    def task(row: object) -> Task:
        found = _row(row, ("name", "cost"), "on tasks", remarks)
        return Task(found["name"], amounts.read(found["cost"], "the cost"))

    def edge(row: object) -> Edge:
        found = _row(row, ("source", "target", "size"), "on dependencies", remarks)
        return Edge(found["source"], found["target"], amounts.read(found["size"], "the size"))

    return Content(tasks=rows(graph, "tasks", task), edges=rows(graph, "dependencies", edge))


def _network(value: object, assumptions: list[str], remarks: Remarks) -> Platform:
    network = at_least(value, ("nodes",), "edges")
    remarks.other_keys("on the network", network, ("nodes", "edges", *_DESCRIPTIONS))
    machines = rows(network, "nodes", lambda row: _machine(row, remarks))
    _require_pairs(network)
    pairs: dict[tuple[str, str], Link] = {}
    for link in rows(network, "edges", lambda row: _link(row, remarks)):
        for source, target in ((link.source, link.target), (link.target, link.source)):
            directed = Link(source, target, link.speed)
            if pairs.setdefault((source, target), directed) != directed:
                raise InputError(f"the undirected link {source!r} - {target!r} has two speeds")
    if any((machine.id, machine.id) not in pairs for machine in machines):
        assumptions.append("transfers within a machine that has no link to itself are free")
    linked = sum(source < target for source, target in pairs)
    if unlinked := comb(len(machines), 2) - linked:
        assumptions.append(f"pairs of machines with no link, which can pass no data: {unlinked:,}")
    return Platform(machines, Links(default=0, pairs=pairs.values()))


def _require_pairs(network: dict[str, Any]) -> None:
    """A link between two machines is two pairs, whether the file lists it once or both ways."""
    links = network.get("edges")
    if isinstance(links, list) and 2 * len(links) > limits.MAX_LINK_PAIRS:
        reached = defaultdict(set)
        for link in (each for each in links if isinstance(each, dict)):
            first, second = sorted((str(link.get("source")), str(link.get("target"))))
            reached[first].add(second)
        count = sum(2 * len(others) - (own in others) for own, others in reached.items())
        limits.require_count(count, limits.MAX_LINK_PAIRS, "link pairs")


def _machine(row: object, remarks: Remarks) -> Machine:
    found = _row(row, ("name", "speed"), "on machines", remarks)
    return Machine(found["name"], found["speed"])


def _link(row: object, remarks: Remarks) -> Link:
    """JSON has no infinity, so SAGA writes null for it."""
    found = _row(row, ("source", "target", "speed"), "on links", remarks)
    if found.get("latency"):
        remarks.count(_LATENCY)
    is_null = found["speed"] is None
    link = Link(found["source"], found["target"], INFINITY if is_null else found["speed"])
    if is_null and link.source != link.target:
        remarks.count("links between two machines whose speed is null, read as infinite")
    if link.speed == 0 and link.source == link.target:
        remarks.count("links of speed 0 within a machine, kept so; SAGA may take them as free")
    return link


def _schedule(value: object, remarks: Remarks) -> list[Slot | Start]:
    mapping = an_object(value)
    schedule: list[Slot | Start] = []
    for machine in mapping:

        def slot(row: object, machine: str = machine) -> Slot:
            found = at_least(row, ("name", "start", "end"), "node")
            remarks.other_keys("in the mapping", found, ("name", "start", "end", "node"))
            made = Slot(found["name"], found.get("node", machine), found["start"], found["end"])
            if made.machine != machine:
                raise InputError(f"task {made.task!r} is listed here, but on {made.machine!r}")
            return made

        schedule += rows(mapping, machine, slot)
    return schedule
