"""The TIMES table: how long each task takes on each machine, or on each kind.

The columns are matched to the given machines, or else to the instance's; with neither, the header
names them. A column may be a machine, a node or a kind, and every machine needs one unless some are
kinds.
"""

from collections.abc import Sequence
from dataclasses import replace

from certsched.formats.content import Amounts, Content
from certsched.formats.foreign.tables import kinds
from certsched.formats.foreign.tables.layout import find_layout
from certsched.formats.foreign.tables.matching import (
    Axis,
    Match,
    by_label,
    by_position,
    match,
    shared,
)
from certsched.formats.foreign.tables.table import Label, Table, parse_table, texts
from certsched.formats.native.other_machines import keys_of
from certsched.formats.text.labels import gist
from certsched.formats.text.lookalikes import JSON_START, naming_lookalikes
from certsched.model.errors import InputError
from certsched.model.instance import Task
from certsched.model.machine import Machine
from certsched.model.names import suggestion
from certsched.model.numbers import INFINITY, Extended
from certsched.model.platform import Platform
from certsched.model.times import Times

_ROWS = Axis("the TIMES table", "row", "task")
_COLUMNS = Axis(_ROWS.table, "column", "machine")
_SUMMARIES = {"total", "sum", "average", "avg", "mean", "median", "min", "max", "rank"}


def parse_times(text: str, assumptions: list[str]) -> Table:
    wanted = "run times are read from a CSV table with a row of numbers for each task"
    with naming_lookalikes(text, wanted):
        kinds.refuse_a_schedule(text)  # its columns would pass for machines
        layout = None if JSON_START.match(text) else find_layout(text)
        if layout is None:
            raise InputError(f"the file begins {text.lstrip()[:20]!r}, but {wanted}")
        table = parse_table(text, layout, _ROWS.table, assumptions, has_blanks=True)
        for row, cells in enumerate(table.cells):
            for column in (k for k, cell in enumerate(cells) if cell and cell in kinds.DASHES):
                raise table.error(row, column, "write inf or nothing where a task cannot run")
        return table


def header_machines(table: Table) -> list[Machine]:
    for label in (each for each in table.columns if gist(each.text) in _SUMMARIES):
        cause = f"{label.text!r} seems to sum up the other columns, and to be no machine"
        raise InputError(f"{label.place}: {cause}; remove it, or give --platform")
    return [Machine(label.text) for label in table.columns]


def timed_tasks(
    table: Table, content: Content, platform: Platform, amounts: Amounts, assumptions: list[str]
) -> list[Task]:
    """The file's tasks, each with the times of its row."""
    ids = [task.id for task in content.tasks]
    _refuse_other_tables(table, ids)
    rows = match(table.rows, ids, _ROWS, ordered=content.tasks_are_ordered)
    columns = _columns(table.columns, platform)
    assumptions += rows.notes + columns.notes
    if not rows.notes and not columns.notes:
        assumptions.append(f"{_ROWS.table}: rows and columns are matched by label")
    assumptions += _what_is_left(content, _uncovered(columns.ids, platform))
    for k, label in enumerate(table.columns):
        if not any(cells[k] for cells in table.cells):
            assumptions.append(f"{_ROWS.table}: {label.text!r:.60} is empty, and can run no task")
    row_of = {id_: row for row, id_ in enumerate(rows.ids)}
    return [
        replace(
            task,
            size=None if task.id in content.unsized else task.size,
            times=Times(
                dict(zip(columns.ids, _times(table, row_of[task.id], amounts), strict=True)),
                task.id,
            ),
        )
        for task in content.tasks
    ]


def _refuse_other_tables(table: Table, tasks: list[str]) -> None:
    rows, columns = texts(table.rows), texts(table.columns)
    if len(rows) > 1 and shared(rows, columns) == len(columns):
        place = {label: k for k, label in enumerate(columns)}
        diagonal = [table.cells[k][place[row]] for k, row in enumerate(rows) if row in place]
        if len(rows) <= len(columns) + 1 and diagonal and all(map(kinds.is_nothing, diagonal)):
            kind = kinds.DATA if shared(rows, tasks) else kinds.LINKS
            raise kinds.misplaced(kind, "its rows are its columns, with nothing on the diagonal")
    down, across = shared(rows, tasks), shared(columns, tasks)
    fits_across = len(columns) == len(tasks)
    if fits_across and (across > down or (len(rows) != len(tasks) and not down)):
        first = table.columns[0]
        raise InputError(
            f"{first.place}: the table is transposed: it is {table.shape}, and columns such as "
            f"{first.text!r:.60} seem to be the tasks; it needs a row for each task, "
            "and a column for each machine"
        )


def _columns(labels: Sequence[Label], platform: Platform) -> Match:
    """Every machine needs a column, unless the columns are kinds."""
    given, keys = texts(labels), keys_of(platform)
    kinds_known = {each.kind for each in platform.nodes if each.kind}
    found = by_label(given, keys, _COLUMNS)
    if found and (kinds_known.intersection(found.ids) or not _uncovered(found.ids, platform)):
        return found
    if not found and shared(given, kinds_known):
        label = next((each for each in labels if each.text not in keys), labels[0])
        cause = f"the label {label.text!r:.60} matches no machine or kind"
        raise InputError(f"{label.place}: {cause}{suggestion(label.text, keys)}")
    cores = [each.id for each in platform.machines if each.node]
    by_core = len(given) == len(platform.machines) or shared(given, cores)
    ids = [each.id for each in (platform.machines if by_core else platform.nodes)]
    if [*ids, str(len(ids))] == ["0", *given]:  # as --machines names them, and as papers do
        return by_position(given, ids, _COLUMNS)
    # Columns that are meant for kinds have no position among the machines.
    return match(labels, ids, _COLUMNS, ordered=not kinds_known)


def _uncovered(keys: Sequence[str], platform: Platform) -> list[Machine]:
    given = set(keys)
    return [each for each in platform.machines if given.isdisjoint((each.id, each.node, each.kind))]


def _what_is_left(content: Content, uncovered: list[Machine]) -> list[str]:
    notes = []
    if uncovered:
        notes.append(
            f"machines without a column, such as {uncovered[0].id!r:.60}, where a task takes "
            f"size / speed or, without a size, cannot run: {len(uncovered):,}"
        )
    elif len(content.unsized) < len(content.tasks):
        notes.append("it covers every machine, so sizes and speeds are not used")
    if replaced := sum(task.times is not None for task in content.tasks):
        notes.append(f"tasks whose own times it replaces: {replaced:,}")
    return [f"{_ROWS.table}: {note}" for note in notes]


def _times(table: Table, row: int, amounts: Amounts) -> list[Extended]:
    times: list[Extended] = []
    try:
        for cell in table.cells[row]:
            times.append(amounts.time(cell, "the run time") if cell else INFINITY)
    except InputError as error:
        raise table.error(row, len(times), error) from None
    if all(time is INFINITY for time in times):
        label = table.rows[row]
        raise InputError(f"line {label.line}, row {label.text!r:.60}: no machine can run the task")
    return times
