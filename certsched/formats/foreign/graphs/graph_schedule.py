"""The schedule and the machines that a graph's attributes hold, and its numbered processors.

A processor is the machine of its name. Processor k is machine k − 1 instead if the schedule has no
processor 0, machine 0 and each machine k − 1 exist, and either the file states N processors and
uses processor N, or some processor has no machine of its name.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import unquote

from certsched.formats.content import Content
from certsched.formats.foreign.graphs.attributed_graph import (
    LISTS_KEY,
    PLATFORM_KEY,
    AttributedGraph,
    Attributes,
)
from certsched.formats.foreign.graphs.vocabulary import SCHEDULED, Vocabulary
from certsched.formats.native.instance import add_lists, parse_platform
from certsched.formats.text.files import located
from certsched.formats.text.json_text import parse_json
from certsched.formats.text.labels import tallied
from certsched.formats.text.shapes import an_object, exactly
from certsched.model.errors import InputError
from certsched.model.numbers import exact, whole_number
from certsched.model.platform import Platform, identical_speeds
from certsched.model.schedule import Slot, Start


def read_nodes(graph: AttributedGraph, words: Vocabulary) -> dict[str, Attributes]:
    """Each node's values by their meaning, always with an id."""
    nodes = {}
    for node, attributes in graph.nodes.items():
        with located(f"node {node!r:.60}"):
            found = nodes[node] = words.read(attributes, node)
        found["id"] = unquote(found["id"]) if "id" in found else node
    return nodes


def schedule_content(graph: AttributedGraph, size_key: str | None) -> Content:
    """The schedule alone, for an instance that comes from another file."""
    words = Vocabulary(graph, "node", size_key)
    content = Content(tasks=[], edges=[])
    add_schedule(content, graph, read_nodes(graph, words))
    content.assumptions += tallied(graph.notes) + words.notes()
    content.assumptions.append("sizes and edges are the instance's, not the schedule file's")
    return content


def add_schedule(content: Content, graph: AttributedGraph, nodes: dict[str, Attributes]) -> None:
    rows = []
    for node, found in nodes.items():
        if found.keys() & SCHEDULED:
            with located(f"node {node!r:.60}"):
                rows.append(_row(found))
    content.schedule, content.numbers_processors = rows or None, True
    words = Vocabulary(graph, "graph")
    with located("the graph's attributes"):
        found = words.read(graph.attributes)
        if "length" in found:
            content.stated_makespan = exact(found["length"], "Total schedule length")
        _add_machines(content, found)
        if "lists" in found:
            with located(LISTS_KEY):
                lists = parse_json(unquote(found["lists"]))
                add_lists(content, exactly(lists, (), "holds", "together"))
    content.assumptions += words.notes()


def _row(found: Attributes) -> Slot | Start:
    if "machine" not in found or "start" not in found:
        raise InputError("a scheduled task needs both a Processor and a Start time")
    if "end" in found:
        return Slot(found["id"], found["machine"], found["start"], found["end"])
    return Start(found["id"], found["machine"], found["start"])


def _add_machines(content: Content, found: Attributes) -> None:
    notes = content.platform_assumptions
    if "platform" in found:
        content.platform = parse_platform(an_object(parse_json(unquote(found["platform"]))), notes)
        content.states_links, content.pools = True, content.platform.pools
        if found.keys() & {"count", "system"}:
            notes.append(f"the machines are those of {PLATFORM_KEY}, not the stated number")
        return
    count, used = _stated_count(found), _processor_numbers(content.schedule or ())
    content.counts_from_one = bool(used) and max(used) == count and 0 not in used
    if count is None and used:
        count = max(used) + (0 in used)
        notes.append(f"{count:,} machines, as the schedule uses")
    if count is not None:
        content.platform = Platform.from_speeds(identical_speeds(count))
        notes.append("machines and links of speed 1; local transfers are free")


def _stated_count(found: Attributes) -> int | None:
    counts = set()
    if "count" in found:
        counts.add(whole_number(found["count"], "Number of processors", least=1))
    if "system" in found:
        system = re.fullmatch(r"homogeneous-([0-9]+)", found["system"].strip(), re.I)
        if not system:
            raise InputError(
                f"TargetSystem must be like Homogeneous-4, not {found['system']!r:.40}"
            )
        counts.add(whole_number(system[1], "the size of TargetSystem", least=1))
    if len(counts) > 1:
        raise InputError("TargetSystem and Number of processors differ")
    return next(iter(counts), None)


def _processor_numbers(schedule: Sequence[Slot | Start]) -> set[int]:
    """The numbers of the processors in use; none unless all are plain numbers."""
    names = {row.machine for row in schedule}
    plain = all(re.fullmatch("0|[1-9][0-9]{0,8}", each) for each in names)
    return set(map(int, names)) if plain else set()


def matched_schedule(
    content: Content, platform: Platform | None, assumptions: list[str]
) -> tuple[Slot | Start, ...] | None:
    """A processor is the machine of its name, unless the file is seen to count from 1."""
    if content.schedule is None:
        return None
    rows = tuple(content.schedule)
    used = _processor_numbers(rows) if content.numbers_processors else set()
    if platform is None or not used or 0 in used:
        return rows
    known = platform.machine_index
    if not all(str(number - 1) in known for number in used) or "0" not in known:
        return rows
    if not content.counts_from_one and all(str(number) in known for number in used):
        assumptions.append(
            "the schedule leaves machine 0 idle; its processors are taken to count from 0, not 1"
        )
        return rows
    assumptions.append("the file counts processors from 1: processor 1 is machine 0")
    return tuple(replace(row, machine=str(int(row.machine) - 1)) for row in rows)
