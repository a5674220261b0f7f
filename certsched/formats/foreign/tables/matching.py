"""Which row or column of a table is for which task or machine.

- Labels that are the ids, in any order, match by label.
- Those that differ in spelling alone (`T0`, `T_0`, `0`) match by position if they come in the same
  order, and otherwise by label.
- Those that count from 1 where the ids count from 0, or the reverse, in another spelling, match by
  position.
- Labels that match in part are refused.
- If all differ they match by position, unless their numbers or likeness suggest another order.

Where the ids have no order to go by, position decides only if the numbers in labels and ids agree
with it.
"""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from certsched.formats.foreign.tables.table import Label, texts
from certsched.formats.text.labels import abridged, gist, numbers_in
from certsched.model.errors import InputError
from certsched.model.names import suggestion

_COMPARED = 100  # labels, each with all the others, for a likeness


class Axis(NamedTuple):
    """The words for one side of a table, such as "the times table", "row" and "task"."""

    table: str
    part: str
    thing: str


class Match(NamedTuple):
    ids: list[str]  # of each label
    notes: list[str]


def shared(labels: Iterable[str], ids: Iterable[str]) -> int:
    """How many labels are ids, spelling aside."""
    return len(set(map(gist, labels)).intersection(map(gist, ids)))


def match(labels: Sequence[Label], ids: Sequence[str], axis: Axis, *, ordered: bool) -> Match:
    """One label for each id. `ordered` says that the ids come in an order that someone chose."""
    given = texts(labels)
    if len(given) == len(ids):
        if found := by_label(given, ids, axis) or _by_number(given, ids, axis):
            return found
        if _count_from_0_and_1(given, ids) or not shared(given, ids):
            _require_one_order(labels, ids, axis, ordered)
            return by_position(given, ids, axis)
    raise _mismatch(labels, ids, axis)


def by_label(given: Sequence[str], ids: Sequence[str], axis: Axis) -> Match | None:
    """None unless each label is another one of the ids, as it stands or but for its spelling."""
    if set(given) <= set(ids):
        return Match(list(given), [])
    return _by_key(given, ids, axis, gist)


def by_position(given: Sequence[str], ids: Sequence[str], axis: Axis) -> Match:
    return _noted(given, list(ids), axis, "by position, since the labels differ")


def _by_number(given: Sequence[str], ids: Sequence[str], axis: Axis) -> Match | None:
    """A bare number is another spelling of a label with that number."""
    if any(all(map(str.isdecimal, side)) for side in (given, ids)):
        return _by_key(given, ids, axis, numbers_in)
    return None


def _by_key(
    given: Sequence[str], ids: Sequence[str], axis: Axis, key: Callable[[str], object]
) -> Match | None:
    index, keys = {key(each): each for each in ids}, list(map(key, given))
    if len(index) < len(ids) or len(set(keys)) < len(keys) or not index.keys() >= set(keys):
        return None
    found = [index[each] for each in keys]
    if found == list(ids):
        return by_position(given, ids, axis)
    return _noted(given, found, axis, "by label, spelling aside")


def _noted(given: Sequence[str], ids: list[str], axis: Axis, how: str) -> Match:
    label, id_ = next(pair for pair in zip(given, ids, strict=True) if pair[0] != pair[1])
    note = f"{axis.table}: {axis.part}s are matched to {axis.thing}s {how}"
    return Match(ids, [f"{note} ({label!r:.60} is {id_!r:.60})"])


def _count_from_0_and_1(given: Sequence[str], ids: Sequence[str]) -> bool:
    """As T_1 to T_10 for T0 to T9. In one spelling, that is rather a row lost and a row added."""
    counts = [[(first + k,) for k in range(len(ids))] for first in (0, 1)]
    numbers = [list(map(numbers_in, side)) for side in (given, ids)]
    return sorted(numbers) == counts and set(given).isdisjoint(ids)


def _require_one_order(
    labels: Sequence[Label], ids: Sequence[str], axis: Axis, ordered: bool
) -> None:
    """Position decides only if nothing in the labels speaks for another order."""
    mine, theirs = _numbered_order(texts(labels)), _numbered_order(ids)
    plain = list(range(len(ids)))
    if mine and theirs:
        doubtful = _first_difference(mine, theirs)
    elif not ordered and len(ids) > 1:
        doubtful = 0
    else:
        doubtful = _first_difference(mine or theirs or plain, plain)
        doubtful = _like_another(texts(labels), ids) if doubtful is None else doubtful
    if doubtful is not None:
        label = labels[doubtful]
        raise InputError(
            f"{label.place}: {label.text!r:.60} is no {axis.thing}, and the {axis.part}s may be in "
            f"another order than the {axis.thing}s, so position cannot decide; "
            f"label them as {_some(ids)}"
        )


def _numbered_order(labels: Sequence[str]) -> list[int] | None:
    """The positions in the order of the labels' numbers, if each has its own."""
    numbers = list(map(numbers_in, labels))
    if not all(numbers) or len(set(numbers)) < len(numbers):
        return None
    return sorted(range(len(labels)), key=numbers.__getitem__)


def _first_difference(one: list[int], other: list[int]) -> int | None:
    return next((a for a, b in zip(one, other, strict=True) if a != b), None)


def _like_another(given: Sequence[str], ids: Sequence[str]) -> int | None:
    """The first label that is more like another id than like the one at its position."""
    known = [gist(each[:100]) for each in ids[:_COMPARED]]
    for k, label in enumerate(given[:_COMPARED]):
        if get_close_matches(gist(label[:100]), known, n=1) not in ([], [known[k]]):
            return k
    return None


def _mismatch(labels: Sequence[Label], ids: Sequence[str], axis: Axis) -> InputError:
    given, (_, part, thing) = texts(labels), axis
    is_exact = len(set(given).intersection(ids)) >= shared(given, ids)
    key: Callable[[str], str] = str if is_exact else gist
    left, strangers = {key(each): each for each in ids}, []
    for label in labels:
        if left.pop(key(label.text), None) is None:
            strangers.append(label)
    missing, causes = list(left.values()), []
    if strangers:
        label = strangers[0]
        hint = suggestion(label.text, missing) if len(missing) < len(ids) else ""
        causes.append(f"{label.place}: the label {label.text!r:.60} matches no {thing}{hint}")
    if missing:
        causes.append(f"there is no {part} for {thing} {_some(missing)}")
    if len(given) != len(ids):
        causes.append(f"{part}s: {len(given):,}, {thing}s: {len(ids):,}")
    cause = "; ".join(causes).replace("?;", "?")
    return InputError(cause or f"labels of {part}s differ only in spelling: use {_some(ids)}")


def _some(ids: Sequence[str]) -> str:
    return abridged([f"{each!r:.60}" for each in ids], 3)
