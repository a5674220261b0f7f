"""CSV as spreadsheets save it, and CSV that a spreadsheet will not run."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from certsched.formats.files import located
from certsched.formats.shapes import at_least
from certsched.model.errors import InputError
from certsched.model.schedule import Slot, Start

_REQUIRED, _OPTIONAL = ("task", "machine", "start"), "end"
_COLUMNS = (*_REQUIRED, _OPTIONAL)
_ROWS_ABOVE_THE_HEADER = 50
_GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([header, *rows])
    return buffer.getvalue()


def text_cell(text: str) -> str:
    """A leading apostrophe keeps a name from being run as a formula, or trimmed."""
    return f"'{text}" if _needs_apostrophe(text) else text


def _needs_apostrophe(text: str) -> bool:
    return text.startswith(("=", "+", "-", "@", "'")) or text != text.strip()


def _name(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _needs_apostrophe(cell[1:]) else cell.strip()


def parse_csv_schedule(text: str, assumptions: list[str]) -> list[Slot | Start]:
    delimiter, header_line, header = _find_header(text)
    with located(f"line {header_line}"):
        named = [cell for cell in header if cell]
        for cell in _COLUMNS:
            if named.count(cell) > 1:
                raise InputError(f"the column {cell!r} is repeated")
        at_least(dict.fromkeys(named), _REQUIRED, _OPTIONAL)
        if others := ", ".join(repr(cell[:40]) for cell in named if cell not in _COLUMNS):
            if _OPTIONAL not in named and re.search("end|finish|stop", others):
                raise InputError(f"unknown columns {others}; did you mean 'end'?")
            assumptions.append(f"these columns of the schedule are not used: {others}")
    times, schedule = _Times(delimiter), []
    for line, cells in _rows(text, delimiter):
        if line > header_line:
            with located(f"line {line}"):
                schedule.append(_slot(header, cells, times))
    return schedule


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from ((reader.line_num, row) for row in reader if "".join(row).strip())
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV ({error})") from None


def _find_header(text: str) -> tuple[str, int, list[str]]:
    """The delimiter, line and cells under which the most of our columns appear."""
    candidates = [
        (delimiter, line, [cell.strip().lower() for cell in cells])
        for delimiter in ",;\t|"
        for line, cells in islice(_rows(text[:100_000], delimiter), _ROWS_ABOVE_THE_HEADER)
    ]
    best = max(candidates, key=lambda each: len(set(each[2]) & set(_COLUMNS)), default=None)
    if best is None or len(set(best[2]) & set(_COLUMNS)) < 2:
        raise InputError("found no header with the columns task, machine, start and end")
    return best


class _Times:
    """Reads the times of one file, which must keep to one decimal mark."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._example: dict[str, str] = {}

    def read(self, cell: str) -> str:
        cell = cell.strip()
        self._example.update({mark: cell[:40] for mark in ".," if mark in cell})
        if len(self._example) > 1:
            examples = " and ".join(dict.fromkeys(self._example.values()))
            raise InputError(
                f"both '.' and ',' appear in times ({examples}): which is the decimal?"
            )
        if self._delimiter != ";" and _GROUPED_THOUSANDS.fullmatch(cell):
            raise InputError(f"the comma in {cell} could mark thousands or decimals")
        return cell.replace(",", ".")


def _slot(header: list[str], cells: list[str], times: _Times) -> Slot | Start:
    width = max(k for k, cell in enumerate(header, 1) if cell)
    if "".join(cells[len(header) :]).strip():
        raise InputError(f"{len(cells)} cells under {width} columns; is a comma not in quotes?")
    if len(cells) < width:
        raise InputError(f"only {len(cells)} cells under {width} columns; is the file cut off?")
    row = dict(zip(header, cells, strict=False))
    task, machine, start = _name(row["task"]), _name(row["machine"]), times.read(row["start"])
    if row.get("end", "").strip():
        return Slot(task, machine, start, times.read(row["end"]))
    return Start(task, machine, start)
