"""The first promise: a program written against a release keeps working.

public_api.txt lists every public name with its signature. A line there may be added or gain an
optional argument, and may never be taken away.
"""

import dataclasses
import importlib
import inspect
from pathlib import Path

from certsched.cli.group import certsched as top_command

PACKAGES = ("certsched", "certsched.programs", "certsched.theorems", "certsched.testing")


def parameters(function):
    signature = inspect.signature(function)
    bare = [
        each.replace(
            annotation=each.empty, default=each.empty if each.default is each.empty else ...
        )
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "…")


def public_lines():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value, label = getattr(package, name), f"{package.__name__}.{name}"
            if dataclasses.is_dataclass(value):
                fields = (field.name for field in dataclasses.fields(value) if field.init)
                yield f"{label}: {', '.join(fields)}"
            else:
                yield label + (parameters(value) if inspect.isfunction(value) else "")
    yield from command_lines("certsched", top_command)


def command_lines(label, command):
    flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
    yield f"$ {label} {' '.join(flags)}".rstrip()
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from command_lines(f"{label} {name}", command.get_command(None, name))


def test_the_public_names_are_those_that_were_promised():
    promised = Path(__file__).with_name("public_api.txt").read_text("utf-8").splitlines()
    assert list(public_lines()) == promised
