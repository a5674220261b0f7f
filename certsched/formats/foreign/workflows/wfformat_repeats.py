"""Rows of WfFormat that share an id. Some converters write one for each output of a job.

Up to version 1.4, with one command, machine and set of inputs they are one job, with the first
name, the longest run time and all outputs. Without a command, the run times must also be alike.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from certsched.formats.content import Amounts
from certsched.formats.foreign.remarks import Remarks
from certsched.formats.foreign.workflows.jobs import Job
from certsched.model.instance import Task
from certsched.model.numbers import ZERO

_ALIKE = Fraction(9, 10)  # of the longest run time, for rows that have no command to go by


class Row(NamedTuple):
    """A task under its name. Its `id` is that name if the row states none."""

    job: Job
    id: str
    stated_id: object
    command: object
    machine: object


def merged(rows: list[Row], amounts: Amounts, remarks: Remarks) -> list[Row]:
    """With each job's rows as one, which has the first one's name."""
    uses = Counter(row.stated_id for row in rows if row.stated_id is not None)
    groups: dict[object, list[Row]] = {}
    for row in rows:
        if uses[row.stated_id] > 1:
            inputs = frozenset(row.job.parents), frozenset(row.job.reads)
            key = row.stated_id, repr(row.command), repr(row.machine), inputs
            groups.setdefault(key, []).append(row)
    jobs = [group for group in groups.values() if _is_one_job(group)]
    if jobs and not amounts.corrects("each row of a job with several outputs is a task of its own"):
        return rows
    later = {id(row) for group in jobs for row in group[1:]}
    kept = [row for row in rows if id(row) not in later]
    remarks.count(
        "rows with the id, command and inputs of an earlier one, merged into it as one job "
        "with the longest of their run times",
        len(later),
    )
    left = Counter(row.stated_id for row in kept if row.stated_id is not None)
    remarks.count(
        "rows that share an id but differ in command, machine, inputs or run time, kept as tasks "
        "of their own, so that any which are one job count its time more than once",
        sum(count for count in left.values() if count > 1),
    )
    if jobs:
        _join(jobs, kept, remarks)
    return kept


def _is_one_job(group: Sequence[Row]) -> bool:
    times = [row.job.task.size or ZERO for row in group]
    return len(group) > 1 and (bool(group[0].command) or min(times) >= _ALIKE * max(times))


def _join(jobs: list[list[Row]], kept: list[Row], remarks: Remarks) -> None:
    new_name = {}
    for group in jobs:
        first, *others = (row.job for row in group)
        first.task = Task(first.task.id, max(row.job.task.size or ZERO for row in group))
        first.cores = max((row.job.cores for row in group if row.job.cores), default=None)
        first.memory = max((row.job.memory for row in group if row.job.memory), default=None)
        for other in others:
            new_name[other.task.id] = first.task.id
            first.children += other.children
            for file, size in other.writes.items():
                first.write(file, size, remarks)
    for row in kept:  # a name that is still in use keeps its meaning
        new_name.pop(row.job.task.id, None)
    for row in kept:
        row.job.parents = [new_name.get(each, each) for each in row.job.parents]
        row.job.children = [new_name.get(each, each) for each in row.job.children]
