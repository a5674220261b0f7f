"""Rows of a schedule or a record from cells under a header, whether the file is CSV or JSON."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from zoneinfo import ZoneInfo

from certsched.formats.rows.columns import Column, read_header
from certsched.formats.rows.moments import SECONDS_IN, in_zone, read_date, read_span
from certsched.formats.rows.reading import (
    NUMBER,
    OF_DAY,
    ZONELESS,
    Reading,
    is_blank,
    is_placeholder,
    moment,
)
from certsched.formats.rows.second_opinions import Line, Opinions, stated_span
from certsched.formats.rows.states import States, with_tries
from certsched.model.errors import InputError
from certsched.model.names import name
from certsched.model.numbers import ONE, ZERO, exact
from certsched.model.record import DAY, Doubt, Entry, Rows

_DASK_ACTIONS = ("transfer", "disk-read", "disk-write", "deserialize")  # all but `compute`
_TIMES = ("start", "end", "duration")
_TOO_LATE_FOR_SECONDS = 10**11  # since 1970
_SECONDS_NOTE = "the durations have units, so the starts and the instance are taken as seconds"


class Table:
    """Takes the cells of each row in the header's order, and gives the rows at the end.

    `prepare` turns a cell of a used column, given with its meaning, into a name or a time.
    """

    def __init__(
        self,
        titles: Sequence[str],
        reading: Reading,
        prepare: Callable[[str, object], object] | None = None,
    ) -> None:
        timed_rows = not reading.untimed
        self._header = read_header(titles, reading.columns, reading.assumptions, timed=timed_rows)
        self._columns, self._reading, self._prepare = self._header.used, reading, prepare
        self._states = States(self._header, reading.states)
        self._has_states = timed_rows and self._states.are_told
        self._entries: list[Entry] = []
        self._cells: list[Sequence[object]] = []
        self._says_more = bool(
            self._header.others
            or self._header.durations
            or self._columns.keys() - {"task", "machine", *_TIMES}
        )
        self._used = {key for key in ("task", "machine", *_TIMES, "try") if key in self._columns}
        timed = [self._columns[key] for key in _TIMES if key in self._columns]
        self._with_units = [column for column in timed if column.unit]
        self._other_actions = 0
        self._ends_are_days = "end" in self._columns
        self._notes: dict[str, None] = {}

    def add(self, cells: Sequence[object], place: str) -> None:
        row = {meaning: cells[column.position] for meaning, column in self._columns.items()}
        if row.get("action") in _DASK_ACTIONS:
            self._other_actions += 1
            return
        state, word = self._states.of(cells, place) if self._has_states else ("done", "")
        has_no_host = row["machine"] in (None, "") or self._is_blank_text(row["machine"])
        if state != "done" or has_no_host:  # only such rows may leave their times open
            row |= {key: None for key in _TIMES if key in row and is_placeholder(row[key])}
        if self._prepare:
            row = {meaning: self._prepare(meaning, cell) for meaning, cell in row.items()}
        task = name(row["task"], "a slot's task")
        machine = None if has_no_host else name(row["machine"], f"the machine of task {task!r}")
        start = end = None
        may_lack_times = state != "done" or has_no_host
        if self._reading.untimed:
            if machine is None:
                raise InputError(f"task {task!r} has no machine")
            start = ZERO
        elif state not in ("cached", "skipped") and not (may_lack_times and is_blank(row["start"])):
            start, end = self._start_and_end(task, row, cells)
        if state == "unfinished" and end is None and "end" in self._columns:
            state = "failed"  # not even a plan: it began, and has no end
        self._entries.append(Entry(task, machine, start, end, state, word, place))
        if self._says_more:
            self._cells.append(cells)

    def _is_blank_text(self, cell: object) -> bool:
        """Our own JSON has nothing to prepare, and there even a space is a name."""
        return self._prepare is not None and is_blank(cell)

    def _start_and_end(
        self, task: str, row: dict[str, object], cells: Sequence[object]
    ) -> tuple[Fraction, Fraction | None]:
        start = self._time("start", row, task)
        end = None if is_blank(row.get("end")) else self._time("end", row, task)
        if "date" in self._used and end is not None and start - end > DAY / 2:
            end += DAY
        if self._reading.zone and self._reading.kind == ZONELESS:
            start, end = self._in_zone(self._reading.zone, start, end, cells)
        if end is None and (length := self._duration(task, row, cells)) is not None:
            if start >= _TOO_LATE_FOR_SECONDS and _SECONDS_NOTE in self._notes:
                raise InputError(_needs_a_unit(self._columns["start"], "the durations have"))
            end = start + length
        return start, end

    def _time(self, key: str, row: dict[str, object], task: str) -> Fraction:
        value, kind, is_whole_day = moment(
            row[key], f"the {key} of task {task!r}", self._scale(key)
        )
        if kind == OF_DAY and (date := read_date(str(row.get("date", "")))):
            value, kind = value + date.seconds // DAY * DAY, ZONELESS
            self._used.add("date")
        self._reading.keep_to(kind, row[key])
        self._ends_are_days &= is_whole_day or key != "end"
        return value + DAY if key == "end" and self._header.last_day_counts else value

    def _duration(
        self, task: str, row: dict[str, object], cells: Sequence[object]
    ) -> Fraction | None:
        """For a row without an end."""
        if "duration" in row:
            column, cell = self._columns["duration"], row["duration"]
        elif len(self._header.durations) == 1 and self._reading.measured:
            column = self._header.durations[0]
            cell = None if is_placeholder(cells[column.position]) else cells[column.position]
        else:
            return None
        if is_blank(cell):
            return None
        if isinstance(cell, str) and (span := read_span(cell, column.title)):
            if self._reading.kind == NUMBER and self._with_units[:1] in ([], [column]):
                self._notes[_SECONDS_NOTE] = None
            elif not self._reading.is_in_seconds:
                return span.seconds / SECONDS_IN[self._with_units[0].unit]
            return span.seconds
        is_converted = column.unit and self._reading.is_in_seconds
        scale = SECONDS_IN[column.unit] if is_converted else self._scale("start")
        return exact(cell, f"the duration of task {task!r}") * scale

    def _in_zone(
        self, zone: ZoneInfo, start: Fraction, end: Fraction | None, cells: Sequence[object]
    ) -> tuple[Fraction, Fraction | None]:
        """Where the clocks show a time twice, only a duration or the order can tell which it is."""
        pairs = list(product(in_zone(start, zone), in_zone(start if end is None else end, zone)))
        if len(pairs) > 1:
            pairs = [(first, last) for first, last in pairs if first <= last]
            for column in self._header.durations[:1]:
                span = stated_span(
                    cells[column.position], column, SECONDS_IN[column.unit or "seconds"]
                )
                pairs = [(a, b) for a, b in pairs if abs(b - a - span.seconds) < DAY / 96]
        if len(pairs) != 1:
            raise InputError(
                f"the clocks of {zone} were set back, and showed this row's time twice: "
                "write the dates with their zones"
            )
        return pairs[0][0], None if end is None else pairs[0][1]

    def _scale(self, key: str) -> Fraction:
        """A column with no unit of its own has that of another."""
        if not self._with_units or not self._reading.is_in_seconds:
            return ONE
        return SECONDS_IN[self._columns[key].unit or self._with_units[0].unit]

    def rows(self) -> Rows:
        notes = [*self._notes, *self._unit_notes()]
        if self._other_actions:
            self._used.add("action")
            notes.append(
                f"rows left out, as their action is not 'compute': {self._other_actions:,}"
            )
        if "try" in self._columns:
            self._entries = with_tries(self._entries, self._column("try"))
        if self._name_cores():
            self._used.add("core")
            notes.append(f"the column {self._columns['core']} says which core of the node it is")
        doubts, run_times = self._second_opinions(notes)
        rows = Rows.of(self._entries)
        rows.untimed = self._reading.untimed
        rows.clock, rows.doubts, rows.run_times = self._reading.clock, tuple(doubts), run_times
        self._reading.assumptions += notes + self._states.notes() + self._unused_note()
        return rows

    def _column(self, meaning: str) -> list[object]:
        return [cells[self._columns[meaning].position] for cells in self._cells]

    def _name_cores(self) -> bool:
        """Only if the column numbers the cores as the platform does; a thread's id does not."""
        cores = self._column("core") if "core" in self._columns else ()
        named = {
            k: f"{self._entries[k].machine}/{str(core).strip()}"
            for k, core in enumerate(cores)
            if not is_blank(core) and self._entries[k].start is not None
        }
        if not named or not all(each in self._reading.machines for each in named.values()):
            return False
        for k, core in named.items():
            self._entries[k] = replace(self._entries[k], machine=core)
        return True

    def _second_opinions(self, notes: list[str]) -> tuple[list[Doubt], dict[str, Fraction]]:
        header, end = self._header, self._columns.get("end")
        if self._reading.untimed or not (self._says_more or self._ends_are_days):
            return [], {}
        lines = [
            Line(entry, self._cells[k] if self._cells else ())
            for k, entry in enumerate(self._entries)
            if entry.state in ("done", "unfinished") and entry.start is not None
        ]
        opinions = Opinions(lines, self._reading, self._scale("start"))
        doubts = self._states.doubts(header.others, [(each.place, cells) for each, cells in lines])
        run_times: dict[str, Fraction] = {}
        if end and self._ends_are_days and any(each.end is not None for each, _ in lines):
            doubts += [] if end.is_given else self._on_whole_days(opinions, end, notes)
        elif end:
            for opinion in opinions.on_durations(header.durations, end, header.others):
                doubts += opinion.doubts
                notes += opinion.notes
                run_times |= opinion.run_times or {}
        for column in (*header.others, *header.durations):
            doubts += () if column in self._states.used else opinions.on_an_unused(column)
        return doubts, run_times

    def _on_whole_days(self, opinions: Opinions, end: Column, notes: list[str]) -> list[Doubt]:
        counts = opinions.last_day_counts(self._header.durations)
        if counts is None:
            notes.append(f"a date in the column {end} stands for the beginning of that day")
            return [opinions.on_whole_days(end)]
        notes.append(
            f"a task's last day {'counts' if counts else 'is free'}, as its duration shows"
        )
        self._entries = [
            each if each.end is None else replace(each, end=each.end + (DAY if counts else ZERO))
            for each in self._entries
        ]
        return []

    def _unit_notes(self) -> list[str]:
        units: dict[str, Column] = {column.unit: column for column in self._with_units}
        converts = self._reading.is_in_seconds
        if len(units) > 1 and not (converts and "duration" in self._columns):
            raise InputError(f"the columns {' and '.join(map(str, units.values()))} differ in unit")
        if not converts:
            return [
                f"the schedule is in {unit}, and so is the instance taken to be" for unit in units
            ]
        start, duration = self._columns["start"], self._columns.get("duration")
        units.pop("seconds", None)
        if units and duration and not start.unit and self._reading.kind == NUMBER:
            raise InputError(_needs_a_unit(start, f"the column {duration} has"))
        return [f"{unit} were converted to seconds, the instance's unit of time" for unit in units]

    def _unused_note(self) -> list[str]:
        idle = [column for key, column in self._columns.items() if key not in self._used]
        unused = sorted({*idle, *self._header.others} - self._states.used)
        listed = ", ".join(map(str, unused))
        return [f"these columns of the schedule are not used: {listed}"] * bool(listed)


def _needs_a_unit(start: Column, other: str) -> str:
    return f"{other} a unit, but {start} has none: give it one, as in 'start_s' or 'start_ms'"
