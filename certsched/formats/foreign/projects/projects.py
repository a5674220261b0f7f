"""Projects with renewable resources: PSPLIB's `.sm` and Patterson's `.rcp`.

The project's release date is each task's. Its horizon, due date and tardiness cost are left out, as
is a nonrenewable resource that suffices for all jobs. Several modes or projects, time lags and a
nonrenewable resource that binds are refused.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from certsched.formats.content import Amounts, Content
from certsched.formats.foreign.projects.words import Words
from certsched.formats.text.counts import require_words
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Task
from certsched.model.machine import Machine
from certsched.model.numbers import ZERO, spell
from certsched.model.platform import Platform
from certsched.model.resources import CORES, ByName

_JOBS = r"jobs[ \t]*+\(incl\. supersource/sink[ \t]*+\)"
_PSPLIB = re.compile(rf"(?:\A|[\r\n])[ \t]*+(?:{_JOBS}|file with basedata)[ \t]*+:")
_HEADINGS = r"(?:\s*+(?:jobnr|pronr|-{3}|[RND][ \t]*+[0-9])[^\r\n]*+)*+"
_SECTION_END = re.compile(r"\*{3}|REQUESTS/|RESOURCE ?AVAIL|PRECEDENCE REL")
_KINDS = {"R": "renewable", "N": "nonrenewable", "D": "doubly constrained"}


def looks_like_psplib(text: str) -> bool:
    return _PSPLIB.search(text, 0, 2_000) is not None


def parse_patterson(text: str, amounts: Amounts) -> Content:
    content = Content(tasks=[], edges=[])
    with Words(text, amounts) as words:
        words.next_line("the header")
        count = words.whole("the number of activities", 1, limits.MAX_TASKS)
        kinds = words.whole("the number of resources", 0, limits.MAX_RESOURCES)
        content.pools = _capacities(words, [f"R{k + 1}" for k in range(kinds)])
        for job in range(1, count + 1):
            words.next_line(f"activity {job} of {count:,}")
            content.tasks.append(_activity(words, job, list(content.pools)))
            _add_successors(words, job, count, content.edges, may_wrap=True)
        words.require_end(f"the last of {count:,} activities")
    return _on_one_machine(content, "a project in Patterson's format")


def parse_psplib(text: str, amounts: Amounts) -> Content:
    require_words(text)
    content = Content(tasks=[], edges=[])
    if re.search(r"projects[ \t]*+:", text) and _stated(text, "projects", amounts) != 1:
        raise InputError("files of several projects are not read")
    count = _stated(text, _JOBS, amounts, "jobs", limits.MAX_TASKS)
    names = [
        f"{letter}{k + 1}"
        for letter, kind in _KINDS.items()
        for k in range(_stated(text, rf"-[ \t]*+{kind}", amounts, f"{kind} resources"))
    ]
    release = _release(text, amounts) if "PROJECT INFORMATION" in text else ZERO
    with _section(text, "PRECEDENCE RELATIONS", amounts) as words:
        for job in range(1, count + 1):
            _begin_job(words, job, count)
            _add_successors(words, job, count, content.edges, may_wrap=False)
        words.require_end(f"the last of {count:,} jobs")
    with _section(text, "REQUESTS/DURATIONS", amounts) as words:
        for job in range(1, count + 1):
            _begin_job(words, job, count)
            content.tasks.append(_activity(words, job, names, release))
        words.require_end(f"the last of {count:,} jobs")
    with _section(text, "RESOURCE AVAILABILITIES", amounts) as words:
        content.pools = _capacities(words, names)
        words.require_end("the capacities")
        if names and text[-1].isdigit():
            raise InputError("the file ends in the line of capacities; is it cut off?")
        _drop_budgets(content, (name for name in names if name[0] != "R"))
    content.assumptions.append("the project's horizon, due date and tardiness cost are left out")
    return _on_one_machine(content, "a PSPLIB project")


def _stated(
    text: str, key: str, amounts: Amounts, things: str = "", most: int = limits.MAX_RESOURCES
) -> int:
    what = f"the number of {things or key}"
    found = re.search(rf"{key}[ \t]*+:([^\r\n]*+)", text)
    if found is None:
        raise InputError(f"no line gives {what}; is the file cut off?")
    with Words(found[1], amounts, _line_at(text, found.start())) as words:
        words.next_line(what)
        return words.whole(what, 0, most)


def _section(text: str, title: str, amounts: Amounts) -> Words:
    found = re.search(rf"{title.replace(' ', ' ?')}[ \t]*+:?{_HEADINGS}", text)
    if found is None:
        last = _line_at(text, len(text.rstrip()))
        raise InputError(f"line {last}: there is no section {title}; is the file cut off?")
    end = _SECTION_END.search(text, found.end())
    return Words(text[found.end() : end and end.start()], amounts, _line_at(text, found.end()))


def _line_at(text: str, end: int) -> int:
    return 1 + text.count("\n", 0, end) + text.count("\r", 0, end) - text.count("\r\n", 0, end)


def _release(text: str, amounts: Amounts) -> Fraction:
    with _section(text, "PROJECT INFORMATION", amounts) as words:
        words.next_line("the project's line")
        words.whole("the project's number")
        words.whole("the number of jobs")
        return words.amount("the release date")


def _begin_job(words: Words, job: int, count: int) -> None:
    words.next_line(f"job {job} of {count:,}")
    if (found := words.whole("a job's number")) != job:
        raise InputError(f"expected job {job}, but found {found!s:.40}")
    if words.whole(f"the mode of job {job}", 1) != 1:
        raise InputError(f"job {job} has several modes, and multi-mode projects are not read")


def _capacities(words: Words, names: Sequence[str]) -> dict[str, Fraction]:
    if names:
        words.next_line("the capacities")
    return {name: words.amount(f"the capacity of {name}") for name in names}


def _activity(words: Words, job: int, names: Sequence[str], release: Fraction = ZERO) -> Task:
    duration = words.amount(f"the duration of activity {job}")
    needs = {name: words.amount(f"what activity {job} needs of {name}") for name in names}
    used = {name: amount for name, amount in needs.items() if amount}
    return Task(job, duration, needs={CORES: 0, **used}, release=release)


def _add_successors(
    words: Words, job: int, count: int, edges: list[Edge], *, may_wrap: bool
) -> None:
    if any(word.startswith("[") for word in words.left):
        raise InputError("these are time lags, and projects with time lags are not read")
    listed = words.whole(f"the number of successors of activity {job}", 0, count - 1)
    limits.require_count(len(edges) + listed, limits.MAX_EDGES, "edges")
    what, successors = f"a successor of activity {job}", dict[int, None]()
    for _ in range(listed):
        if may_wrap:
            words.may_wrap(what)
        successors[words.whole(what, 1, count)] = None
    edges += (Edge(job, successor) for successor in successors)


def _drop_budgets(content: Content, names: Iterable[str]) -> None:
    """With one mode, a budget for the whole project is either always met or never."""
    for name in names:
        used, has = sum((t.needs.get(name, ZERO) for t in content.tasks), ZERO), content.pools[name]
        if used > has:
            raise InputError(
                f"the jobs use {spell(used)} of the {_KINDS[name[0]]} resource {name}, which has "
                f"{spell(has)}; {_KINDS[name[0]]} resources that bind are not read"
            )
        content.assumptions.append(f"{name} is {_KINDS[name[0]]} and suffices, so it is left out")
    pools = content.pools = {name: n for name, n in content.pools.items() if name[0] == "R"}
    for j, task in enumerate(content.tasks):
        needs = {name: n for name, n in task.needs.items() if name in pools or name == CORES}
        content.tasks[j] = replace(task, needs=ByName(needs))


def _on_one_machine(content: Content, kind: str) -> Content:
    content.platform = Platform([Machine("project")], pools=content.pools)
    content.assumptions.insert(0, f"this is read as {kind}: its tasks need pools and no core")
    content.platform_assumptions.append("a project has no machines, so one is made up")
    return content
