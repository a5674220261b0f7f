"""A table in text, as people, spreadsheets and command lines save it.

Cells are parted by commas, semicolons, tabs or bars, or aligned by spaces, with dashes under the
header if a cell can be empty. A title above the table and blank rows are skipped.
"""

import re
from collections.abc import Iterator
from itertools import islice, pairwise

from certsched.formats.rows.columns import is_a_device, meaning_of
from certsched.formats.rows.reading import Reading
from certsched.formats.rows.table import Table
from certsched.formats.text.counts import require_cells
from certsched.formats.text.csv_text import GROUPED_THOUSANDS, csv_rows, name_in
from certsched.formats.text.files import located
from certsched.formats.text.lookalikes import naming_lookalikes
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.record import Rows

ASSUMED = "# assumed: "  # begins a line above the header

_ROWS_ABOVE_THE_HEADER = 50
_WANTED = "a schedule is read from CSV, JSON or a graph file"
_NUMBER = re.compile(r"[+-]?[0-9.,]++(?:[eE][+-]?[0-9]++)?")
# One space may lie within a date, or within a duration such as `1m 3s`.
_ALIGNED_CELL = re.compile(r"\d{4}-\d\d-\d\d \d\d:\S++|(?:\d++[dhm] (?=[\d.]++[hms]))*+\S++")
_RULER = re.compile(r" *+[-=]{2,}+(?: ++[-=]{2,}+)++ *+")


def parse_delimited(text: str, reading: Reading) -> Rows:
    with naming_lookalikes(text, _WANTED):
        delimiter, header_line, header = _find_header(text, reading)
        cells = _Cells(delimiter)
        with located(f"line {header_line}"):
            table = Table(header, reading, cells.prepared)
    width = max(k for k, cell in enumerate(header, 1) if cell)
    # A log whose header has all that is needed is a record, and its rows' faults are their own.
    with naming_lookalikes(text, _WANTED, run_logs=False):
        for line, row in _rows(text, delimiter):
            if line > header_line:
                with located(place := f"line {line}"):
                    cells.place = place
                    _require_width(len(header), width, row)
                    table.add(row, place)
    cells.require_a_clear_point()
    rows, above = table.rows(), text[:100_000].splitlines()[: header_line - 1]
    said = (re.fullmatch(rf'"?{ASSUMED}(.*?)"?[,;\t]*', line) for line in above)
    rows.assumptions = tuple(each[1] for each in said if each)
    return rows


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    return aligned_rows(text) if delimiter == " " else csv_rows(text, delimiter)


def aligned_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Dashes under the header mark the columns. Without them, no cell may be empty."""
    require_cells(text, "\n", limits.MAX_CSV_CELLS)
    lines = re.split(r"\r\n?|\n", text)
    ruler = next(filter(_RULER.fullmatch, lines[:_ROWS_ABOVE_THE_HEADER]), None)
    starts = [each.start() for each in re.finditer(r"[-=]+", ruler or "")]
    spans = list(pairwise([0, *starts[1:], None]))
    limits.require_count(len(spans) * len(lines), limits.MAX_CSV_CELLS, "cells")
    for number, line in enumerate(lines, 1):
        if not line.strip() or line == ruler:
            continue
        if ruler and all(line[start - 1 : start] in " " for start in starts[1:]):
            yield number, [line[first:last].strip() for first, last in spans]
        else:
            yield number, _ALIGNED_CELL.findall(line)


def _find_header(text: str, reading: Reading) -> tuple[str, int, list[str]]:
    """The delimiter, line and cells under which the most of our columns appear."""
    given = {title.strip().casefold(): meaning for title, meaning in reading.columns.items()}

    def known(candidate: tuple[str, int, list[str]]) -> int:
        meanings = {given.get(title.casefold()) or meaning_of(title) for title in candidate[2]}
        if reading.untimed and any(map(is_a_device, candidate[2])):
            meanings.add("machine")
        return len(meanings - {None})

    for delimiters, least in ((",;\t|", 2), (" ", 2 if reading.untimed else 3)):
        candidates = [
            (delimiter, line, [cell.strip() for cell in cells])
            for delimiter in delimiters
            for line, cells in islice(_rows(text[:100_000], delimiter), _ROWS_ABOVE_THE_HEADER)
            if not cells[0].startswith(ASSUMED)
        ]
        best = max(candidates, key=known, default=None)
        if best and known(best) >= least:
            return best
    if re.search(r"\b\d++F0[,;]++\d++[FBI]\d", text[:100_000]):
        raise InputError("if this is PyTorch's CSV, its first line must be rank 0's, with no title")
    wanted = "task and machine" if reading.untimed else "task, machine, start and end"
    raise InputError(
        f"found no header with the columns {wanted}; "
        "if they have other names, say --column NAME=task and so on"
    )


class _Cells:
    """Reads the names and the times of one file, which must keep to one decimal mark."""

    def __init__(self, delimiter: str) -> None:
        self.place = ""
        self._delimiter = delimiter
        self._example: dict[str, str] = {}
        self._unclear_point: str | None = None
        self._point_is_decimal = delimiter != ";"

    def prepared(self, meaning: str, cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        return (
            self._time(cell.strip()) if meaning in ("start", "end", "duration") else name_in(cell)
        )

    def _time(self, cell: str) -> str:
        if cell.isdigit() or not _NUMBER.fullmatch(cell):
            return cell
        self._example.update({mark: cell[:40] for mark in ".," if mark in cell})
        if len(self._example) > 1:
            examples = " and ".join(dict.fromkeys(self._example.values()))
            raise InputError(
                f"both '.' and ',' appear in times ({examples}): which is the decimal?"
            )
        if "," in cell:
            if self._delimiter != ";" and GROUPED_THOUSANDS.fullmatch(cell):
                raise InputError(f"the comma in {cell} could mark thousands or decimals")
            return cell.replace(",", ".")
        if "." in cell and not self._point_is_decimal:
            self._point_is_decimal = not GROUPED_THOUSANDS.fullmatch(cell)
            self._unclear_point = self._unclear_point or f"{self.place}: the point in {cell}"
        return cell

    def require_a_clear_point(self) -> None:
        if self._unclear_point and not self._point_is_decimal:
            raise InputError(
                f"{self._unclear_point} could mark thousands or decimals; "
                "remove it, or add a 0 at the end"
            )


def _require_width(titles: int, width: int, cells: list[str]) -> None:
    if "".join(cells[titles:]).strip():
        raise InputError(f"{len(cells)} cells under {width} columns; is a comma not in quotes?")
    if len(cells) < width:
        raise InputError(f"only {len(cells)} cells under {width} columns; is the file cut off?")
