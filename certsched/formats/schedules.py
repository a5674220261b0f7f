"""Schedules in and out."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from certsched.formats.content import Amounts, Content
from certsched.formats.foreign.graphs.attributed_graph import AttributedGraph
from certsched.formats.foreign.graphs.graph_schedule import matched_schedule, schedule_content
from certsched.formats.instances import tell_assumptions
from certsched.formats.native.schedule import has_other_words, parse_rows, slot_rows
from certsched.formats.recognition import is_foreign, parse_any, parse_document, syntax_of
from certsched.formats.rows import pytorch
from certsched.formats.rows.delimited import ASSUMED, parse_delimited
from certsched.formats.rows.moments import zone_named
from certsched.formats.rows.reading import Reading
from certsched.formats.text.csv_text import csv_text, text_cell
from certsched.formats.text.files import PathLike, located, read_text, write_text
from certsched.formats.text.json_layout import write_json
from certsched.formats.text.json_text import parse_json
from certsched.formats.text.lookalikes import refuse_run_metadata
from certsched.formats.text.shapes import an_object, exactly, field, require_format
from certsched.model.errors import InputError
from certsched.model.names import one_of
from certsched.model.numbers import exact, spell
from certsched.model.platform import Platform
from certsched.model.record import Entry, Rows, Untimed, entries_of, untimed_as
from certsched.model.schedule import Slot, Start, require_rows

SCHEDULE_FORMATS = ("json", "csv", "pytorch")


@dataclass(frozen=True)
class StoredSchedule:
    rows: tuple[Slot | Start, ...]
    stated_makespan: Fraction | None
    assumptions: tuple[str, ...]


def read_schedule(
    path: PathLike,
    *,
    platform: Platform | None = None,
    measured: bool = False,
    columns: Mapping[str, str] | None = None,
    states: Mapping[str, str] | None = None,
    time_zone: str | None = None,
    on_assumption: Callable[[str], object] | None = None,
    order: bool = False,
    placement: bool = False,
) -> tuple[Slot | Start, ...]:
    """Read the rows of a JSON or CSV schedule, a certificate, or a graph file that holds one.

    Numbered processors are matched to `platform`, or else to the file's own machines.
    Dates become seconds since 1970. If `measured`, a column in another unit becomes seconds too.
    `columns` says what a column is, as in `{"fin": "end", "note": "ignore"}`, and `states` what a
    word for a state means, as in `{"KO": "failed"}`. `time_zone` is that of dates without one.
    Give the result to `audit` as it is: it also carries failed tries, and what is in doubt.
    `on_assumption`, such as `print`, is told each thing that was guessed or left out.
    A table that is an `order` or a `placement` needs no times, and PyTorch's CSV is always an
    order. Such rows are `Start`s at 0, and `audit` knows what they are.
    """
    stored = load_schedule(
        path,
        platform,
        measured=measured,
        columns=columns,
        states=states,
        time_zone=time_zone,
        untimed=untimed_as(order=order, placement=placement),
    )
    tell_assumptions(stored.assumptions, on_assumption)
    return stored.rows


def load_schedule(
    path: PathLike,
    platform: Platform | None = None,
    *,
    measured: bool = False,
    columns: Mapping[str, str] | None = None,
    states: Mapping[str, str] | None = None,
    time_zone: str | None = None,
    untimed: Untimed | None = None,
    **keys: str | None,
) -> StoredSchedule:
    """`keys` are the `size_key` and `data_key` of a graph file."""
    assumptions: list[str] = []
    machines = platform.machine_index if platform else ()
    zone = None if time_zone is None else zone_named(time_zone)
    reading = Reading(assumptions, machines, measured, columns or {}, states or {}, zone, untimed)
    with located(path):
        text = read_text(path, assumptions)
        content = _parsed(text, Amounts(clamp_negative=True, **keys), reading)
        if isinstance(content, StoredSchedule):
            return replace(content, assumptions=(*content.assumptions, *assumptions))
        if isinstance(content, AttributedGraph):
            content = schedule_content(content, keys.get("size_key"))
        assumptions += content.assumptions
        slots = matched_schedule(content, platform or content.platform, assumptions)
        if slots is None:
            raise InputError("the file holds a task graph, but no schedule")
    if untimed:
        rows = Rows(Start(slot.task, slot.machine, 0) for slot in slots)
        rows.untimed = untimed
        return StoredSchedule(rows, None, tuple(assumptions))
    return StoredSchedule(slots, content.stated_makespan, tuple(assumptions))


def _parsed(
    text: str, amounts: Amounts, reading: Reading
) -> StoredSchedule | Content | AttributedGraph:
    if pytorch.is_an_order(text):
        return StoredSchedule(pytorch.parse_order(text, reading), None, ())
    syntax = syntax_of(text)
    if syntax is None:
        rows = parse_delimited(text, reading)
        return StoredSchedule(rows, None, rows.assumptions)
    if syntax != "json":
        return parse_any(text, amounts)
    parsed = parse_json(text)
    refuse_run_metadata(parsed)
    if isinstance(parsed, list):
        return StoredSchedule(parse_rows({"schedule": parsed}, reading, is_own=False), None, ())
    document = an_object(parsed)
    if is_foreign(document):
        return parse_document(document, amounts)
    if str(document.get("format")).startswith("certsched-certificate/"):
        require_format(document, "certificate")
        if "infeasible" in document:
            raise InputError(
                "this certificate has no schedule: it claims that there is none, "
                "which `certsched check` verifies"
            )
    else:
        require_format(document, "schedule")
        exactly(document, ("schedule",), "format", "makespan", "name", "description", "comment")
    rows = parse_rows(document, reading, is_own=not has_other_words(document, reading))
    comments = document["comment"] if isinstance(document.get("comment"), list) else []
    said = (str(each) for each in comments)
    rows.assumptions = tuple(
        each.removeprefix(ASSUMED) for each in said if each.startswith(ASSUMED)
    )
    stated = field(document, "makespan", exact) if "makespan" in document else None
    stated = None if reading.untimed else stated
    return StoredSchedule(rows, stated, rows.assumptions)


def write_schedule(
    schedule: Iterable[Slot | Start], path: PathLike, *, format: str | None = None
) -> None:
    """Write CSV if the name ends in .csv, and otherwise JSON; or else as `format` says.

    The format "pytorch" is a pipeline's order, as `torch.distributed.pipelining` loads it.

    A record keeps its failed tries, the tasks that did not run, and its recorder's assumptions.
    """
    require_rows(schedule)
    rows = schedule if isinstance(schedule, Rows) else Rows(schedule)
    by_name = "csv" if Path(path).suffix.lower() == ".csv" else "json"
    format = by_name if format is None else one_of(format, SCHEDULE_FORMATS, "the format")
    if rows.untimed:
        raise InputError("these rows have no times yet: write the schedule that `audit` gives")
    if format == "pytorch":
        write_text(path, pytorch.order_text(rows))
        return
    said = [ASSUMED + " ".join(each.split()) for each in rows.assumptions]
    keys = ("task", "machine", "start", "end", *["state"] * bool(rows.entries))
    if format == "csv":
        cells = (_cells(each, text_cell)[: len(keys)] for each in entries_of(rows))
        write_text(path, "".join(f"{each}\r\n" for each in said) + csv_text(keys, cells))
        return
    comment = {"comment": said} if said else {}
    if rows.entries:  # states are no part of the format of schedules, so this is a plain record
        table = [dict(zip(keys, _cells(each, str), strict=True)) for each in rows.entries]
        write_json(path, {**comment, "schedule": table})
    else:
        write_json(path, {"format": "certsched-schedule/1", **comment, "schedule": slot_rows(rows)})


def _cells(entry: Entry, text: Callable[[str], str]) -> tuple[str, ...]:
    times = ("" if time is None else spell(time) for time in (entry.start, entry.end))
    state = f"{entry.state} ({entry.word})" if entry.word not in ("", entry.state) else entry.state
    return text(entry.task), text(entry.machine or ""), *times, state
