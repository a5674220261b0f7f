"""An instance as DOT.

`completion_weight` is a task's weight. Percent-encoded attributes hold the rest:
`certsched_platform`; `certsched_constraints`, for holds and `together`; `certsched_times`;
`certsched_task`, for a task's other keys; and `certsched_id`, for a name that DOT cannot quote.
"""

import json
from collections.abc import Iterator
from urllib.parse import quote

from certsched.formats.foreign.graphs.attributed_graph import (
    ID_KEY,
    LISTS_KEY,
    MORE_KEY,
    PLATFORM_KEY,
    TIMES_KEY,
    WEIGHT_KEY,
)
from certsched.formats.native.instance import lists_document, more_of_a_task, platform_document
from certsched.model.instance import Instance, Task
from certsched.model.numbers import spell, to_json


def dot_text(instance: Instance) -> str:
    """DOT that Graphviz draws, and that reads back as the same instance."""
    lines = [f'graph [{PLATFORM_KEY}="{_encoded(platform_document(instance.platform))}"]']
    if lists := lists_document(instance):
        lines.append(f'graph [{LISTS_KEY}="{_encoded(lists)}"]')
    node = {}
    for task in instance.tasks:
        attributes = ", ".join(f'{key}="{value}"' for key, value in _amounts(task))
        # DOT cannot quote every name, and Graphviz gives \ and & a meaning in labels.
        shown = task.id
        if not task.id.isprintable() or any(letter in task.id for letter in '\\"&%'):
            shown = quote(task.id)
            attributes += f', {ID_KEY}="{shown}"'
        node[task.id] = f'"{shown}"'
        lines.append(f"{node[task.id]} [{attributes}]")
    for edge in instance.edges:
        lines.append(f'{node[edge.source]} -> {node[edge.target]} [Weight="{spell(edge.data)}"]')
    return "digraph tasks {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _amounts(task: Task) -> Iterator[tuple[str, str]]:
    if task.size is not None:
        yield "Weight", spell(task.size)
    if task.weight != 1:
        yield WEIGHT_KEY, spell(task.weight)
    if task.times:
        yield TIMES_KEY, _encoded({key: to_json(time) for key, time in task.times.items()})
    if more := more_of_a_task(task):
        yield MORE_KEY, _encoded(more)


def _encoded(value: object) -> str:
    return quote(json.dumps(value, separators=(",", ":")), safe="{}[]:,/")
