"""Stated limits on input. benchmarks/limits.py tries them."""

import os
from collections.abc import Iterable, Sized
from itertools import islice
from typing import TypeVar

from certsched.model.errors import InputError

Item = TypeVar("Item")

# The counts below were tried in 12 GB. A machine with more memory can be given more room.
_ROOM = 5 if os.environ.get("CERTSCHED_LARGE_INPUT") else 1

MAX_FILE_BYTES = 4 * 2**30
MAX_UNPACKED_BYTES = 16 * 2**30  # of an event log, which is read a line at a time
MAX_LINE_BYTES = 128 * 2**20  # of one event in it
MAX_JSON_VALUES = 64_000_000 * _ROOM
# Counted before a file is parsed, with one more for so many characters. These are
# scaled from small files, by benchmarks/text_limits.py.
CHARACTERS_PER_UNIT = 16
MAX_DOT_TOKENS = 8_000_000 * _ROOM
MAX_XML_ITEMS = 24_000_000 * _ROOM
MAX_STG_WORDS = 20_000_000 * _ROOM
MAX_TABLE_CELLS = 24_000_000 * _ROOM
MAX_CSV_CELLS = 48_000_000 * _ROOM  # of a schedule
MAX_NESTING = 100
MAX_TASKS = 5_000_000
MAX_EDGES = 10_000_000 * _ROOM
MAX_IMPLIED_EDGES = 1_000_000  # those that a file does not spell out one by one
MAX_MACHINES = 100_000  # a node counts once
MAX_CORES = 1_000_000  # of all machines together
MAX_LINK_PAIRS = 4_000_000 * _ROOM
MAX_COVERAGE = 50_000_000  # the machines, times the different sets of keys in tasks' `times`
MAX_RESOURCES = 10_000  # names, of pools and of machines' resources together
MAX_HOLDS = 5_000_000
MAX_LISTED_TASKS = 10_000_000  # in all lists of `until` and `together`
MAX_PROOF_FACTS = 2_000_000
MAX_PROOF_DEPTH = 2_000  # suppositions that are open at once
MAX_PROOF_CLASSES = 128  # with the machines that are singled out
MAX_LINE_SORTS = 64  # of the tasks of a `line`, by the amounts that they take
MAX_NOGOODS = 20_000_000
MAX_NOGOOD_VARIABLES = 5_000_000
MAX_NOGOOD_DIGITS = 40
MAX_NAME_LENGTH = 10_000
MAX_SHARED_ATTRIBUTES = 200  # that a graph file gives to many nodes or edges at once
MAX_SHARED_COPIES = 20_000_000 * _ROOM  # of those, on all nodes and edges together

# Sizes, weights, data and speeds: a product of three still fits the floats that solvers use.
MAX_INSTANCE_DIGITS = 200
MAX_INSTANCE_EXPONENT = 100

# Any other number. Times and multipliers are products of several of the above.
MAX_DIGITS = 2_000
MAX_EXPONENT = 2_000

_GROWING = {MAX_JSON_VALUES, MAX_EDGES, MAX_LINK_PAIRS, MAX_DOT_TOKENS, MAX_XML_ITEMS}
_GROWING |= {MAX_STG_WORDS, MAX_TABLE_CELLS, MAX_CSV_CELLS, MAX_SHARED_COPIES}


def require_count(count: int, most: int, things: str) -> None:
    if count > most:
        can_grow = _ROOM == 1 and most in _GROWING
        hint = "; with memory to spare, set CERTSCHED_LARGE_INPUT=1" if can_grow else ""
        raise InputError(f"{things}: past the limit of {most:,} {things}{hint}")


def limited(items: Iterable[Item], most: int, things: str) -> tuple[Item, ...]:
    """The items, of which no more are drawn than it takes to refuse them."""
    if isinstance(items, Sized):
        require_count(len(items), most, things)
    drawn = tuple(islice(items, most + 1))
    require_count(len(drawn), most, things)
    return drawn
