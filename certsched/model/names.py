"""Ids of tasks, machines and racks."""

import re
import sys
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import islice
from types import MappingProxyType
from typing import TypeVar

from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.numbers import digits, is_integer

Word = TypeVar("Word", bound=str)


def one_of(value: object, choices: Iterable[Word], what: str) -> Word:
    """Read one of a few words."""
    words = list(choices)
    for word in words:
        if word == value:
            return word
    hint = suggestion(str(value), words)
    raise InputError(f"{what} must be one of {', '.join(words)}, not {value!r:.40}{hint}")


def name(value: object, what: str) -> str:
    """Read an id: a string, or an integer that stands for its digits."""
    if type(value) is str and value.isascii() and 0 < len(value) <= limits.MAX_NAME_LENGTH:
        return sys.intern(value)  # edges and slots then share one copy, and find it sooner
    if not isinstance(value, str):
        if not is_integer(value):
            shown = "null" if value is None else str(value)[:40]
            raise InputError(f"{what} must be a string or an integer, not {shown}")
        value = digits(int(value))
    if not value:
        raise InputError(f"{what} must not be empty")
    if len(value) > limits.MAX_NAME_LENGTH:
        raise InputError(f"{what} is past the limit of {limits.MAX_NAME_LENGTH} characters")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{what} is not valid Unicode: {value[:40]!a}")
    return value


def numbered(ids: Iterable[str], kind: str) -> Mapping[str, int]:
    """Give each id its position, refusing one that is repeated."""
    positions: dict[str, int] = {}
    for position, id_ in enumerate(ids):
        if positions.setdefault(id_, position) != position:
            raise InputError(
                f"{kind}s[{position}]: the id {id_!r} is repeated from {kind}s[{positions[id_]}]"
            )
    return MappingProxyType(positions)


def position_of(value: object, index: Mapping[str, int], kind: str) -> int:
    """The position of a task or a machine that is given by id."""
    id_ = name(value, f"a {kind}'s id")
    if id_ not in index:
        raise InputError(f"unknown {kind} {id_!r}{suggestion(id_, index)}")
    return index[id_]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known name, if one is near."""
    by_gist = {_gist(each): each[:100] for each in islice(known, 2_000)}
    nearest = [by_gist[each] for each in get_close_matches(_gist(wrong), by_gist, n=1)]
    return f"; did you mean {nearest[0]!r}?" if nearest else ""


def _gist(text: str) -> str:
    """What is left of a name without what spreadsheets and typists change: case and zeros."""
    number = re.fullmatch(r"0*([0-9]+)(?:[.,]0*)?", text[:100].strip())
    return number[1] if number else text[:100].strip().casefold()
