"""Small instances as the Python that makes them, for a `repr` and for a test to paste."""

from typing import TYPE_CHECKING

from certsched.model.numbers import INFINITY, Extended, spell

if TYPE_CHECKING:
    from certsched.model.instance import Instance, Task
    from certsched.model.platform import Link, Platform

MOST_PARTS_SHOWN = 30  # by a `repr`
_MACHINE_KEYS = ("rack", "kind", "cores")


def instance_source(instance: "Instance") -> str:
    tasks = ", ".join(map(_task, instance.tasks))
    edges = ", ".join(
        _call("Edge", repr(each.source), repr(each.target), _number(each.data))
        for each in instance.edges
    )
    return _call("Instance", f"[{tasks}]", f"[{edges}]", platform_source(instance.platform))


def platform_source(platform: "Platform") -> str:
    machines = ", ".join(
        _call(
            "Machine",
            repr(each.id),
            _number(each.speed),
            **{key: repr(getattr(each, key)) for key in _MACHINE_KEYS if getattr(each, key)},
        )
        for each in platform.nodes
    )
    links = platform.links
    usual = {"default": 1, "local": INFINITY, "rack": links.default, "latency": 0}
    given = {
        key: _number(getattr(links, key)) for key in usual if getattr(links, key) != usual[key]
    }
    pairs = list(map(_link, links.pairs))
    given |= {"pairs": f"[{', '.join(pairs)}]"} if pairs else {}
    return _call("Platform", f"[{machines}]", *[_call("Links", **given)] * bool(given))


def _link(link: "Link") -> str:
    latency = [] if link.latency is None else [_number(link.latency)]
    return _call("Link", repr(link.source), repr(link.target), _number(link.speed), *latency)


def _task(task: "Task") -> str:
    more = {} if task.weight == 1 else {"weight": _number(task.weight)}
    if task.times:
        # Without braces, so that in a failure's message the first one opens the instance's file.
        pairs = ", ".join(f"({key!r}, {_number(time)})" for key, time in task.times.items())
        more["times"] = f"dict([{pairs}])"
    return _call("Task", repr(task.id), _number(task.size), **more)


def _number(value: Extended | None) -> str:
    if value is None:
        return "None"
    text = spell(value)
    return text if text.isdigit() else repr(text)


def _call(function: str, *arguments: str, **keywords: str) -> str:
    named = (f"{key}={value}" for key, value in keywords.items())
    return f"{function}({', '.join([*arguments, *named])})"
