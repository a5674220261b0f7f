"""Makes api.md from the public docstrings: `make docs`. A test fails while the page is stale."""

import dataclasses
import importlib
import inspect
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

PAGE = Path(__file__).with_name("api.md")
PACKAGES = ("", ".testing", ".theorems", ".programs", ".dask")
PREFACE = """# Python API

Made from the docstrings by `make docs`. Any module that is not listed here is private.

A number may be an `int`, a `Fraction`, a `Decimal`, a string such as `"1/3"`, or a float, which
stands for the decimal that it prints as. Numbers come back as `Fraction`s. Functions may be called
from several threads at once. Progress goes to the logger `certsched.progress`, and what a reader
assumed to `certsched.assumptions`. A notebook shows most results with a summary and a chart.
"""
# A constant has no docstring.
CONSTANTS = {
    "INFINITY": "A run time, a link speed or a capacity without a limit.",
    "STATEMENTS": "Each `Statement` of the paper, as printed and as repaired.",
}
# Users build these, so the page gives their arguments.
BUILT = {
    "Instance",
    "Task",
    "Edge",
    "Hold",
    "Platform",
    "Machine",
    "Links",
    "Link",
    "Slot",
    "Start",
}
# To list a member is to promise it, so these classes show only the named ones.
MEMBERS = {
    "Instance": "run_time transfer_time without_communication",
    "Platform": "from_speeds",
    "Explained": "save write_html write_trace",
    "Recording": "explain audit save instance schedule assumptions",
    "Run": "instance schedule makespan weighted_completion true_optimum true_weighted_optimum "
    "optimum weighted_optimum chain load gamma group_count machine_count on after",
    "Statement": "",
    "WorstCase": "",
}


def call(name: str, function: object) -> str:
    def spelt(each: inspect.Parameter) -> str:
        if each.kind is each.VAR_KEYWORD:
            return f"**{each.name}"
        if each.default is each.empty:
            return each.name
        if isinstance(each.default, Fraction):
            return f"{each.name}={each.default}"
        return f"{each.name}={each.default!r}" if len(repr(each.default)) < 30 else f"{each.name}=…"

    given = [
        each for each in inspect.signature(function).parameters.values() if each.name != "self"
    ]
    named = [spelt(each) for each in given if each.kind is each.KEYWORD_ONLY]
    others = [spelt(each) for each in given if each.kind is not each.KEYWORD_ONLY]
    return f"`{name}({', '.join([*others, *['*'] * bool(named), *named])})`"


def attributes(owner: type) -> str:
    names = [field.name for field in dataclasses.fields(owner)]
    names += [name for name, each in vars(owner).items() if isinstance(each, property)]
    unsaid = (name for name in names if f"`{name}`" not in owner.__doc__ and name[0] != "_")
    return ", ".join(f"`{name}`" for name in unsaid)


def member(owner: type, name: str) -> str:
    found = getattr(owner, name)
    title = call(name, found) if inspect.isroutine(found) else f"`{name}`"
    return f"- {title}: {' '.join(inspect.getdoc(found).split())}"


def entry(name: str, value: object) -> Iterator[str]:
    yield f"### {name}"
    if inspect.isfunction(value) or name in BUILT:
        yield call(name, value)
    yield CONSTANTS.get(name) or inspect.cleandoc(value.__doc__)
    if name in MEMBERS:
        yield "\n".join(member(value, each) for each in MEMBERS[name].split())
    elif dataclasses.is_dataclass(value) and name not in BUILT and (unsaid := attributes(value)):
        yield f"Also: {unsaid}."


def page() -> str:
    parts = [PREFACE.rstrip()]
    for package in (importlib.import_module(f"certsched{each}") for each in PACKAGES):
        parts.append(f"## {package.__name__}")
        for name in sorted(package.__all__, key=lambda name: (name[0].isupper(), name.lower())):
            parts += filter(None, entry(name, getattr(package, name)))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
