"""The JSON of dnn-partitioning: a network's nodes, timed on an accelerator and on a CPU core.

- A node has `times` for the kinds `accelerator` and `cpu`, and is barred from the first unless
  `supportedOnFpga`. It keeps its `size` of `memory`.
- A `colorClass` is a list of `together`, and `isBackwardNode` only a label.
- `maxFPGAs` accelerators have `maxSizePerFPGA` each, and one node has `maxCPUs` cores.
- An edge's `cost` is its data. Links have speed 1, and 1/2 between accelerators, so it is paid once
  to or from the CPU, twice between two accelerators, and not at all between cores.

`--machines` or `--speeds` gives accelerators and no CPU. A cost is a time, so `--bandwidth` divides
it, and a speed in bytes is refused.

In its authors' model an accelerator runs a contiguous subgraph as one call, and is busy while data
moves; their program for latency takes the CPU's cores as unlimited. So their optima are not ours.
"""

from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction
from functools import partial
from typing import Any

from certsched.formats.content import MEMORY, Amounts, Caution, Content
from certsched.formats.foreign.remarks import Remarks
from certsched.formats.text.shapes import an_id, at_least, field, or_null, rows
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Task
from certsched.model.machine import Machine
from certsched.model.names import counted
from certsched.model.numbers import INFINITY, Extended, quantity_or_infinity, whole_number
from certsched.model.platform import Links, Platform

_ACCELERATOR, _CPU = "accelerator", "cpu"
_BY_WAY_OF_THE_HOST = Fraction(1, 2)  # the link speed at which a cost is paid twice
_DEVICE_KEYS = ("maxSizePerFPGA", "maxFPGAs", "maxCPUs")
_NODE_KEYS = ("id", "supportedOnFpga", "cpuLatency", "fpgaLatency")
_MORE_NODE_KEYS = ("size", "colorClass", "isBackwardNode")
_EDGE_KEYS = ("sourceId", "destId", "cost")
_OTHER_MODEL = (
    "dnn-partitioning's own model runs a contiguous subgraph as one call, and keeps its "
    "accelerator busy while data moves; here nodes run singly and transfers overlap with work, so "
    "its authors' optima are not this instance's"
)
_ONLY_ACCELERATORS = Caution(
    "the given machines are accelerators, on which a node takes its fpgaLatency at speed 1; "
    "the file's accelerators and CPU cores were dropped"
)
_COSTS = (
    "an edge's data is its cost, which is a time and not bytes: it is paid once at link speed 1, "
    "and twice at 0.5, as between the file's accelerators"
)


def is_partitioning(document: dict[str, Any]) -> bool:
    edges = document.get("edges")
    first = edges[0] if isinstance(edges, list) and edges else None
    return any(key in document for key in _DEVICE_KEYS) or (
        isinstance(first, dict) and first.keys() >= set(_EDGE_KEYS)
    )


def parse_partitioning(document: dict[str, Any], amounts: Amounts) -> Content:
    at_least(document, (*_DEVICE_KEYS, "nodes", "edges"))
    remarks, is_own = Remarks(), amounts.machines_from == "file"
    remarks.other_keys("at the top", document, (*_DEVICE_KEYS, "nodes", "edges"))
    memory = quantity_or_infinity(document["maxSizePerFPGA"], "maxSizePerFPGA")
    counts = [whole_number(document[key], key) for key in ("maxFPGAs", "maxCPUs")]
    platform = _platform(counts[0], counts[1], memory) if is_own else None
    kinds = {node.kind for node in platform.nodes} if platform else {_ACCELERATOR, _CPU}
    nodes = rows(document, "nodes", partial(_node, kinds, amounts, remarks))
    if not nodes:
        raise InputError("nodes: there must be at least one")
    tasks, colours = [task for task, _ in nodes], defaultdict(list)
    for task, colour in nodes:
        colours[colour].append(task.id)
    notes = [_ONLY_ACCELERATORS] * (amounts.machines_from == "flags")
    if backward := sum(task.label == "backward" for task in tasks):
        caution = (
            f"only the file's edges order its {counted(backward, 'backward node')}. Training files "
            "are made for throughput, and their edges need not put the backward pass after the "
            "forward pass, or in reverse: the makespan is then not that of a training step"
        )
        notes.append(Caution(caution))
    return Content(
        tasks=tasks,
        edges=_edges(document, {task.id for task in tasks}, amounts, remarks),
        together=[tuple(ids) for key, ids in colours.items() if key is not None and len(ids) > 1],
        platform=platform,
        is_network=True,
        memory=memory,
        bandwidth=_BY_WAY_OF_THE_HOST,
        on_links=_COSTS,
        assumptions=[*notes, _OTHER_MODEL, *remarks.lines()],
    )


def _platform(accelerators: int, cores: int, memory: Extended) -> Platform:
    limits.require_count(accelerators, limits.MAX_MACHINES, "machines")
    if not accelerators + cores:
        raise InputError("maxFPGAs and maxCPUs are both 0, so there is no machine")
    # A rack sets the accelerators' links apart, and unlike links by pair, names none of them.
    alike = partial(Machine, speed=None, rack="accelerators", kind=_ACCELERATOR)
    machines = [
        alike(f"{_ACCELERATOR}{k}", resources={MEMORY: memory}) for k in range(accelerators)
    ]
    if cores:
        machines.append(Machine(_CPU, None, kind=_CPU, cores=cores, resources={MEMORY: INFINITY}))
    return Platform(machines, Links(default=1, rack=_BY_WAY_OF_THE_HOST))


def _node(
    kinds: Collection[str | None], amounts: Amounts, remarks: Remarks, row: object
) -> tuple[Task, str | None]:
    """The task, and its colour class."""
    found = at_least(row, _NODE_KEYS, *_MORE_NODE_KEYS)
    remarks.other_keys("on nodes", found, (*_NODE_KEYS, *_MORE_NODE_KEYS, "name", "layerId"))
    id_, colour = field(found, "id", an_id), field(found, "colorClass", or_null(an_id))
    remarks.count("nodes without a size, which keep no memory", "size" not in found)
    size = amounts.read(found.get("size", 0), "size")
    label = "backward" if field(found, "isBackwardNode", or_null(_flag)) else None
    task = partial(Task, id_, keeps={MEMORY: size} if size else None, label=label)
    times: dict[str, Extended] = {_ACCELERATOR: INFINITY}
    times[_CPU] = amounts.read(found["cpuLatency"], "cpuLatency")
    if field(found, "supportedOnFpga", _flag):
        times[_ACCELERATOR] = latency = amounts.read(found["fpgaLatency"], "fpgaLatency")
        if amounts.machines_from == "flags":
            return task(latency), colour
    elif amounts.machines_from == "flags" or _CPU not in kinds:
        why = "--machines and --speeds give none" if _CPU in kinds else "maxCPUs is 0"
        raise InputError(f"node {id_} is not supportedOnFpga, so it needs a CPU; but {why}")
    return task(times={kind: time for kind, time in times.items() if kind in kinds}), colour


def _flag(value: object) -> bool:
    if value not in (0, 1):
        raise InputError(f"expected true, false, 1 or 0, but found {value!r:.40}")
    return bool(value)


def _edges(
    document: dict[str, Any], ids: Collection[str], amounts: Amounts, remarks: Remarks
) -> list[Edge]:
    edges, cost_of = dict[tuple[str, str], Edge](), dict[str, Fraction]()

    def node(value: object) -> str:
        if (id_ := an_id(value)) not in ids:
            raise InputError(f"no node has the id {id_:.60}")
        return id_

    def add(row: object) -> None:
        found = at_least(row, _EDGE_KEYS)
        remarks.other_keys("on edges", found, (*_EDGE_KEYS, "size"))
        ends = field(found, "sourceId", node), field(found, "destId", node)
        edge = Edge(*ends, amounts.read(found["cost"], "cost"))
        remarks.count("edges that are repeated, and count once", ends in edges)
        if edges.setdefault(ends, edge) != edge:
            raise InputError(f"the edge {ends[0]} -> {ends[1]} is repeated with another cost")
        differs = cost_of.setdefault(edge.source, edge.data) != edge.data
        remarks.count("edges that keep a cost unlike that of their source's first edge", differs)

    rows(document, "edges", add)
    return list(edges.values())
