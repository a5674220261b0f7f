"""A report as one JSON object, with exact numbers."""

import dataclasses
import json
from collections.abc import Mapping
from fractions import Fraction
from pathlib import PurePath

from certsched.model.errors import Verdict
from certsched.model.numbers import Infinity, to_json


def json_report(verdict: Verdict, message: str, fields: Mapping[str, object]) -> str:
    """One line of ASCII, so that no terminal or code page can change it."""
    report = {"verdict": verdict, "message": message, **fields}
    return json.dumps(report, default=_plain, allow_nan=False) + "\n"


def _plain(value: object) -> object:
    if isinstance(value, Fraction | Infinity):
        return to_json(value)
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    raise TypeError(f"{type(value).__name__} has no JSON form")
