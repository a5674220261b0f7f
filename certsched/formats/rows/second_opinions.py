"""What a table says twice about its times, or may say in a column that is not used.

Nothing is asked that the table or the instance answers. A duration may count from another column,
such as `submit`, and times that one duration confirms stand against another. A `runtime` may be
shorter than its slot, and the floor then uses it. Whole days are clear if a duration or the run
times fit them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from certsched.formats.rows.columns import Column, option, words_of
from certsched.formats.rows.moments import SECONDS_IN, Span, last_place, read_span
from certsched.formats.rows.reading import NUMBER, ZONED, ZONELESS, Reading, is_placeholder, moment
from certsched.model.errors import InputError
from certsched.model.numbers import ONE, ZERO, approximate, exact, spell
from certsched.model.record import DAY, SINCE_1970, Doubt, Entry

Value = TypeVar("Value")

_DATES = {ZONED, ZONELESS}
_SECONDS_APART = 2  # by which a tool's stamps and its own stopwatch may differ
_SHARE_APART, _MOST_APART = Fraction(1, 100), Fraction(300)
_FLOAT_ERROR = Fraction(1, 10**5)
_CHANGE_OF_CLOCKS = 1_800  # seconds: each is a multiple of this
_OF_THE_WORK_ALONE = {"runtime", "realtime", "run", "real"}  # so a slot may well be longer
_OF_A_LENGTH = {"took", "taken", "length", "dur", "wall", "walltime", "wallclock", "span", "spent"}
_OF_WHAT_HAPPENED = {"actual", "real", "observed", "measured"}
# Columns that are neither an end nor a duration, whatever their numbers are.
_OTHER_THINGS = {"deadline", "due", "release", "ready", "priority", "prio", "rank", "weight", "id"}
_OTHER_THINGS |= {"cost", "price", "size", "cores", "cpus", "threads", "memory", "mem", "bytes"}
_OTHER_THINGS |= {"index", "number", "order", "level", "count", "slack", "limit", "pid", "data"}


class Line(NamedTuple):
    entry: Entry
    cells: Sequence[object]


class Opinion(NamedTuple):
    doubts: tuple[Doubt, ...] = ()
    notes: tuple[str, ...] = ()
    run_times: dict[str, Fraction] | None = None
    confirms: bool = False


def stated_span(cell: object, column: Column, scale: Fraction) -> Span:
    """A written duration in seconds, or a number times `scale`."""
    if isinstance(cell, str) and (span := read_span(cell, column.title)):
        return span
    value = _number(cell)
    return Span(value * scale, last_place(spell(value)) * scale)


def _filled(
    lines: Sequence[Line], column: Column, read: Callable[[object], Value]
) -> list[tuple[Entry, Value]]:
    """The rows whose cell can be read so, if those are most of the rows that have one."""
    given = [(entry, cells[column.position]) for entry, cells in lines]
    given = [(entry, cell) for entry, cell in given if not is_placeholder(cell)]
    found, failures = [], 0
    for entry, cell in given:
        try:
            found.append((entry, read(cell)))
        except InputError:
            if 2 * (failures := failures + 1) > len(given):
                return []
    return found


def _length(entry: Entry) -> Fraction:
    return (entry.end or ZERO) - (entry.start or ZERO)


class Opinions:
    """`lines` are the rows that finished and have a start. Their numbers were times `scale`."""

    def __init__(self, lines: Sequence[Line], reading: Reading, scale: Fraction) -> None:
        self._reading, self._scale = reading, scale
        self._ended = [line for line in lines if line.entry.end is not None]
        self._endless = [line for line in lines if line.entry.end is None]

    @cached_property
    def _rounding(self) -> Fraction:
        """What the starts and ends may have lost in print."""
        times = [time or ZERO for each, _ in self._ended for time in (each.start, each.end)]
        if self._reading.clock == "numbers":
            is_coarse = all(time >= SINCE_1970 and time.denominator == 1 for time in times)
            return Fraction(_SECONDS_APART * is_coarse)
        return Fraction(_SECONDS_APART if any(time % 60 for time in times) else 60)

    def _times(self, lines: Sequence[Line], column: Column) -> list[tuple[Entry, Fraction]]:
        def read(cell: object) -> Fraction:
            is_text = isinstance(cell, str) and self._reading.kind == NUMBER
            found = moment(str(cell).replace(",", ".") if is_text else cell, "", self._scale)
            if found.kind != self._reading.kind and {found.kind, self._reading.kind} - _DATES:
                raise InputError("another kind of time")
            return found.value

        return _filled(lines, column, read)

    def _spans(self, column: Column, scale: Fraction) -> list[tuple[Entry, Span]]:
        return _filled(self._ended, column, lambda cell: stated_span(cell, column, scale))

    def _readings(self, column: Column) -> Iterator[list[tuple[Entry, Span]]]:
        """In each unit that the column may be in, the likeliest first."""
        if column.unit and self._reading.is_in_seconds:
            yield self._spans(column, SECONDS_IN[column.unit])
            return
        units = [*SECONDS_IN.values(), *(1 / each for each in SECONDS_IN.values())]
        for scale in dict.fromkeys([self._scale, *units]):
            yield self._spans(column, scale)
        for form in ("hh:mm", "mm:ss"):
            yield self._spans(column._replace(title=form), ONE)

    def _is_apart(self, length: Fraction, span: Span) -> bool:
        if self._reading.clock == "times of day":
            length = span.seconds + (length - span.seconds + DAY / 2) % DAY - DAY / 2
        room = span.last_place + self._rounding + min(_SHARE_APART * abs(length), _MOST_APART)
        return abs(length - span.seconds) > room

    def _best_reading(self, column: Column) -> tuple[list[tuple[Entry, Span]], int]:
        """The reading that contradicts the fewest rows, and how many those are."""
        best: tuple[list[tuple[Entry, Span]], int] = [], 0
        for spans in filter(None, self._readings(column)):
            apart = sum(self._is_apart(_length(entry), span) for entry, span in spans)
            if not best[0] or 2 * apart < best[1]:
                best = spans, apart
            if not apart:
                break
        return best

    def on_durations(
        self, columns: Sequence[Column], end: Column, others: Sequence[Column]
    ) -> list[Opinion]:
        """Durations beside a start and an end. Times that one confirms are not put in doubt."""
        found = [self._on_a_duration(each, end, others) for each in columns]
        if any(each.confirms for each in found) and any(each.doubts for each in found):
            return self.on_durations(columns, end._replace(is_given=True), others)
        return found

    def _on_a_duration(self, column: Column, end: Column, others: Sequence[Column]) -> Opinion:
        spans, count = self._best_reading(column)
        if not spans:
            return Opinion(notes=(f"the column {column} has no durations, and is not used",))
        apart = [(entry, span) for entry, span in spans if self._is_apart(_length(entry), span)]
        if not apart:
            near = max(abs(_length(entry) - span.seconds) for entry, span in spans)
            is_exact = near <= _FLOAT_ERROR or self._reading.clock == "times of day"
            note = f"the column {column} differs from the times by up to {approximate(near, 3)}"
            notes = () if is_exact else (f"{note}, which is taken as rounding",)
            return Opinion(notes=notes, confirms=True)
        if since := next((each for each in others if self._counts_from(each, spans)), None):
            return Opinion(notes=(f"the column {column} counts from {since}",), confirms=True)
        entry, span = max(apart, key=lambda pair: abs(_length(pair[0]) - pair[1].seconds))
        off = abs(_length(entry) - span.seconds)
        finding = (
            f"the column {column} contradicts the times in {count:,} of {len(spans):,} rows: "
            f"task {entry.task!r} has {approximate(span.seconds)} on {entry.place}, "
            f"but {approximate(_length(entry))} from its start to its end"
        )
        shorter = {e.task: span.seconds for e, span in apart if 0 <= span.seconds < _length(e)}
        halves = round(off / _CHANGE_OF_CLOCKS)
        is_whole = abs(off - halves * _CHANGE_OF_CLOCKS) <= _SECONDS_APART + span.last_place
        if self._reading.kind not in (NUMBER, ZONED) and is_whole and 0 < halves <= 4:
            by = "an hour" if halves == 2 else f"{30 * halves} minutes"
            advice = "if the clocks changed, give the --time-zone, or dates that have a zone"
            finding += f". The two are {by} apart; {advice}"
        elif len(shorter) == count and _OF_THE_WORK_ALONE.intersection(words_of(column.title)):
            return Opinion(notes=(f"{finding}; the slots are kept",), run_times=shorter)
        if end.is_given:
            return Opinion(notes=(f"{finding}; the slots are kept",), run_times=shorter)
        choice = f"{option(end, 'end')} or {option(column, 'duration')}"
        return Opinion((Doubt(question=f"{finding}. To believe one, say {choice}"),))

    def _counts_from(self, other: Column, spans: Sequence[tuple[Entry, Span]]) -> bool:
        """Whether the durations include a wait, since a time in another column."""
        since = dict(self._times(self._ended, other))
        return all(
            entry in since and not self._is_apart((entry.end or ZERO) - since[entry], span)
            for entry, span in spans
        )

    def last_day_counts(self, durations: Sequence[Column]) -> bool | None:
        """For ends that are dates without times; None unless a duration tells."""
        for column in durations:
            spans = self._spans(column, SECONDS_IN[column.unit or "days"])
            more = {span.seconds - _length(entry) for entry, span in spans}
            if more in ({ZERO}, {DAY}):
                return DAY in more
        return None

    def on_whole_days(self, end: Column) -> Doubt:
        return Doubt(
            question=f"the column {end} has dates without times. Does a task's last day count? "
            f"Say {option(end, 'last-day')} if it does, or {option(end, 'end')} if the task "
            "is over when that day begins",
            lengths={entry.task: _length(entry) for entry, _ in self._ended},
        )

    def on_an_unused(self, column: Column) -> Iterator[Doubt]:
        words = set(words_of(column.title))
        ignore = f"or else {option(column, 'ignore')}"
        if self._reading.clock == "times of day":
            days = _filled([*self._ended, *self._endless], column, _day)
            if len({day for _, day in days}) > 1:
                yield Doubt(
                    question=f"the times have no dates, but the column {column} has several: "
                    f"say {option(column, 'date')} if they belong to the starts, {ignore}"
                )
        if words & _OF_WHAT_HAPPENED and (times := self._times(self._ended, column)):
            is_new = any(time not in (entry.start, entry.end) for entry, time in times)
            if is_new and not words.isdisjoint({"start", "end", "finish", "begin", "stop"}):
                yield Doubt(
                    question=f"the column {column} is not used, but may say what really happened: "
                    f"say {option(column, 'start')} or {option(column, 'end')}, {ignore}",
                    only_if_measured=True,
                )
        if self._endless and words.isdisjoint(_OTHER_THINGS):
            yield from self._on_a_possible_length(column, ignore)

    def _on_a_possible_length(self, column: Column, ignore: str) -> Iterator[Doubt]:
        def doubt(what: str, meaning: str, lengths: dict[str, Fraction]) -> Doubt:
            return Doubt(
                question=f"no end was found for task {next(iter(lengths))!r}, but the column "
                f"{column} has {what}: say {option(column, meaning)} if it is that, {ignore}",
                lengths=lengths,
                could_acquit=False,
            )

        times = self._times(self._endless, column)
        later = {entry.task: time - (entry.start or ZERO) for entry, time in times}
        if sum(each > 0 for each in later.values()) > 3 * sum(each < 0 for each in later.values()):
            yield doubt("later times", "end", later)
            return
        is_converted = column.unit and self._reading.is_in_seconds
        scale = SECONDS_IN[column.unit] if is_converted else self._scale
        spans = _filled(self._endless, column, lambda cell: stated_span(cell, column, scale))
        if lengths := {entry.task: span.seconds for entry, span in spans}:
            is_written = not _filled(self._endless, column, _number)
            is_plain = column.unit or is_written or _OF_A_LENGTH & set(words_of(column.title))
            yield replace(doubt("what may be durations", "duration", lengths), faint=not is_plain)


def _number(cell: object) -> Fraction:
    return exact(cell.replace(",", ".") if isinstance(cell, str) else cell, "the duration")


def _day(cell: object) -> Fraction:
    found = moment(cell, "")
    if found.kind not in _DATES:
        raise InputError("no date")
    return found.value // DAY * DAY
