"""The task graph of some jobs, and what it leaves out.

Of several sizes for one file the writer's last holds, or else the reader's. A file that passes
between tasks must have one, but for a DAX stream, which is empty. An edge whose tasks share no file
only orders them.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil
from operator import attrgetter

from certsched.formats.content import MEMORY, WORKFLOW_BANDWIDTH, Amounts, Content
from certsched.formats.foreign.remarks import Remarks
from certsched.formats.foreign.workflows.flow import Flow, Inflows
from certsched.formats.foreign.workflows.jobs import Job
from certsched.formats.text.labels import tallied
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Task
from certsched.model.names import numbered, suggestion
from certsched.model.numbers import ZERO, approximate, exact_sum
from certsched.model.resources import CORES, ByName

_BYTE_UNITS = (("TB", 10**12), ("GB", 10**9), ("MB", 10**6), ("kB", 10**3))


def content_of(jobs: Sequence[Job], amounts: Amounts, remarks: Remarks) -> Content:
    """An edge carries the files that its source writes and its target reads."""
    inflows = Flow(jobs, _stated_parents(jobs)).traced(remarks)
    edges = [
        _edge(jobs[writer], reader, files, remarks)
        for reader, inflow in zip(jobs, inflows, strict=True)
        for writer, files in inflow.items()
    ]
    if any(job.reads or job.writes for job in jobs):
        bare = sum(not files for inflow in inflows for files in inflow.values())
        remarks.count("edges whose tasks share no file, and which carry no data", bare)
    untimed = _untimed_files(jobs, inflows, remarks)
    tasks, about_needs = _tasks_of(jobs, amounts)
    return Content(
        tasks=tasks,
        is_workflow=True,
        time_unit=Fraction(1),
        edges=edges,
        bandwidth=WORKFLOW_BANDWIDTH,
        assumptions=about_needs + untimed + remarks.lines(),
    )


def _stated_parents(jobs: Sequence[Job]) -> list[dict[int, None]]:
    """Either end may state an edge."""
    for stated in (map(attrgetter("parents"), jobs), map(attrgetter("children"), jobs)):
        limits.require_count(sum(len(set(ids)) for ids in stated), limits.MAX_EDGES, "edges")
    index = numbered((job.task.id for job in jobs), "task")
    parents = [dict.fromkeys(_positions(job, "parent", job.parents, index)) for job in jobs]
    for position, job in enumerate(jobs):
        for child in _positions(job, "child", job.children, index):
            parents[child][position] = None
    return parents


def _positions(job: Job, role: str, ids: list[str], index: Mapping[str, int]) -> list[int]:
    for id_ in ids:
        if id_ not in index:
            hint = suggestion(id_, index)
            raise InputError(f"task {job.task.id!r}: unknown {role} {id_!r:.60}{hint}")
    return [index[id_] for id_ in ids]


def _edge(writer: Job, reader: Job, files: list[str], remarks: Remarks) -> Edge:
    data = exact_sum(_size(file, writer, reader, remarks) for file in files)
    return Edge(writer.task.id, reader.task.id, data)


def _size(file: str, writer: Job, reader: Job, remarks: Remarks) -> Fraction:
    written, read = writer.writes[file], reader.reads[file]
    if written is not None:
        if read is not None and read != written:
            remarks.count("inputs whose size differs from their writer's, which holds")
        return written
    if read is not None:
        remarks.count("inputs whose writer states no size, where the reader's holds")
        return read
    if file in writer.streams:
        remarks.count("standard streams that pass between tasks without a size, taken as empty")
        return ZERO
    raise InputError(
        f"task {writer.task.id!r}: the output {file!r:.60} has no size, "
        f"and {reader.task.id!r} reads it"
    )


def _untimed_files(jobs: Sequence[Job], inflows: Inflows, remarks: Remarks) -> list[str]:
    """An input counts once, at its largest size, however many read it."""
    sent: list[set[str]] = [set() for _ in jobs]
    inputs: dict[str, Fraction | None] = {}
    for job, inflow in zip(jobs, inflows, strict=True):
        for writer, files in inflow.items():
            sent[writer].update(files)
        for file in job.reads.keys() - set().union(*inflow.values()):
            stated = (size for size in (job.reads[file], inputs.get(file)) if size is not None)
            inputs[file] = max(stated, default=None)
    outputs = [
        job.writes[file]
        for job, passed in zip(jobs, sent, strict=True)
        for file in job.writes.keys() - passed
    ]
    both = [*inputs.values(), *outputs]
    remarks.count("files that no edge carries, and that have no size", both.count(None))
    if not any(both):
        return []
    return [
        f"files that no edge carries are not timed: {_bytes(both)}, of which "
        f"{_bytes(inputs.values())} come from outside and {_bytes(outputs)} are read by no task"
    ]


def _bytes(sizes: Collection[Fraction | None]) -> str:
    total = exact_sum(size for size in sizes if size)
    unit, scale = next((each for each in _BYTE_UNITS if total >= each[1]), ("bytes", 1))
    return f"{approximate(total / scale, 4)} {unit}"


def _tasks_of(jobs: Sequence[Job], amounts: Amounts) -> tuple[list[Task], list[str]]:
    """Cores and memory count only when that is asked for. With what was guessed or left out."""
    if not amounts.counts_needs:
        return [job.task for job in jobs], _left_out(jobs)
    stated = [job.cores for job in jobs if job.cores is not None]
    without_memory = sum(job.memory is None for job in jobs)
    counts = {
        "tasks that state no cores, or 0, and take one": len(jobs) - sum(map(bool, stated)),
        "tasks with a fraction of a core, rounded up": sum(n.denominator > 1 for n in stated),
        "tasks that state no memory, and take none": without_memory,
    }
    notes = tallied(counts)
    if without_memory < len(jobs):
        notes.append("memory is in bytes, and a task takes all of its own from start to end")
    return list(map(_with_needs, jobs)), notes


def _with_needs(job: Job) -> Task:
    needs = {MEMORY: job.memory} if job.memory else {}
    if job.cores and job.cores > 1:
        needs[CORES] = Fraction(ceil(job.cores))
    return replace(job.task, needs=ByName(needs)) if needs else job.task


def _left_out(jobs: Sequence[Job]) -> list[str]:
    notes = []
    if cores := [job.cores for job in jobs if job.cores is not None and job.cores > 1]:
        wide = f"tasks that need several cores (up to {approximate(max(cores))})"
        notes.append(f"{wide}, and get one machine: {len(cores):,}; --needs counts them")
    if count := sum(bool(job.memory) for job in jobs):
        notes.append(f"tasks whose memory is not used: {count:,}; --needs counts it")
    return notes
