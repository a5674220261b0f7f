"""The Standard Task Graph format of Tobita and Kasahara, with or without costs on edges.

A predecessor and its cost may stand on each line below a task, or in pairs on its own line, but one
file keeps to one layout. The header may count the two dummy tasks or not.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

from certsched.formats.content import Amounts, Content
from certsched.formats.text.counts import require_stg
from certsched.formats.text.files import located
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Task
from certsched.model.numbers import whole_number
from certsched.model.platform import Platform, identical_speeds

_Line: TypeAlias = tuple[int, list[str]]

_PLAIN, _BELOW, _BESIDE = "without costs", "with costs on lines below", "with costs on its line"
BLANKS = r"(?:\s++|#[^\r\n]*+)*+"
_BEGINNING = re.compile(
    rf"{BLANKS}[0-9]++(?:[ \t]++[0-9]++)?[ \t]*+(?=[\r\n#]|\Z){BLANKS}(?:[0-9]|\Z)"
)


def looks_like_stg(text: str) -> bool:
    """Whether, comments aside, a line of one or two numbers is followed by a task's number."""
    return _BEGINNING.match(text) is not None


def parse_stg(text: str, amounts: Amounts) -> Content:
    require_stg(text)
    numbered = ((k, line.partition("#")[0].split()) for k, line in enumerate(text.splitlines(), 1))
    lines = (line for line in numbered if line[1])
    first, header = next(lines, (1, []))
    content = Content(tasks=[], edges=[])
    with located(f"line {first}"):
        stated = _header(header, content)
        limits.require_count(stated, limits.MAX_TASKS, "tasks")
    layouts: set[str] = set()
    for line in lines:
        _add_task(line, lines, content, layouts, amounts)
    with located(f"line {first}"):
        _check_count(stated, content.tasks)
    if _BESIDE in layouts:
        content.assumptions.append("a task's line is read as pairs of a predecessor and a cost")
    return content


def _header(words: list[str], content: Content) -> int:
    """The number of tasks. Generators that give costs may add the number of processors."""
    if len(words) not in (1, 2):
        raise InputError("expected the number of tasks, and perhaps that of processors")
    processors = whole_number(words[1], "the number of processors", least=0) if words[1:] else 0
    if processors:
        content.platform = Platform.from_speeds(identical_speeds(processors))
        content.platform_assumptions.append("machines and the links between them have speed 1")
        content.assumptions.append(
            f"the header's second number, {processors:,}, is taken for the number of processors, "
            "unless machines are given"
        )
    return whole_number(words[0], "the number of tasks", least=0)


def _add_task(
    line: _Line, rest: Iterator[_Line], content: Content, layouts: set[str], amounts: Amounts
) -> None:
    number, words = line
    with located(f"line {number}"):
        layout, predecessors = _predecessors(line, rest)
        task = whole_number(words[0], "a task's number", least=0)
        content.tasks.append(Task(task, amounts.read(words[1], "the processing time")))
        if predecessors and layouts and layout not in layouts:
            raise InputError(
                f"task {task} lists its predecessors {layout}, but an earlier one {layouts.pop()}"
            )
    for number, (before, *cost) in predecessors:
        layouts.add(layout)
        with located(f"line {number}"):
            data = amounts.read(cost[0], "the communication cost") if cost else 0
            content.edges.append(Edge(whole_number(before, "a task's number", least=0), task, data))


def _predecessors(line: _Line, rest: Iterator[_Line]) -> tuple[str, list[_Line]]:
    """How they are laid out, and for each its number and any cost."""
    number, words = line
    if len(words) >= 3:
        count, listed = whole_number(words[2], "the count", least=0), words[3:]
        if len(listed) == count:
            return _PLAIN, [(number, [each]) for each in listed]
        if len(listed) == 2 * count:
            return _BESIDE, [(number, listed[k : k + 2]) for k in range(0, len(listed), 2)]
        if not listed:
            below = list(islice(rest, min(count, limits.MAX_TASKS)))
            if len(below) == count and all(len(pair) == 2 for _, pair in below):
                return _BELOW, below
    raise InputError(
        "expected a task, its time, a count, and that many predecessors, "
        "on this line or each with its cost on a line below"
    )


def _check_count(stated: int, tasks: list[Task]) -> None:
    """The header leaves out the two dummies, or counts them, or there are none."""
    is_whole = bool(tasks) and (bool(tasks[0].size) or not tasks[-1].size)
    if len(tasks) != stated + 2 and not (len(tasks) == stated and is_whole):
        raise InputError(
            f"{stated:,} tasks and two dummies are announced, "
            f"but there are {len(tasks):,} rows; is the file cut off?"
        )
