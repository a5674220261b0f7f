"""WfFormat 1.0 to 1.6, the WfCommons record of a workflow run.

Either `parents` or `children` states an edge, and a file is its `path` and its name. Of an old key
and a new one, such as `runtime` and `runtimeInSeconds`, the new one holds. A task of type
`transfer` takes a machine like any other. Clock speeds, `machine`, `priority`, `avgCPU` and bytes
read or written are named and not used. A task with no run time is refused.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from certsched.formats.content import Amounts, Content
from certsched.formats.foreign.remarks import Remarks, amount_if_any
from certsched.formats.foreign.workflows.graph import content_of
from certsched.formats.foreign.workflows.jobs import (
    MEMORY_KEYS,
    Job,
    cores_of,
    memory_of,
    names,
    note_task,
    table,
)
from certsched.formats.foreign.workflows.wfformat_flat import FlatTasks
from certsched.formats.foreign.workflows.wfformat_machines import add_machines, nodes_of
from certsched.formats.text.shapes import an_object, at_least, field, rows
from certsched.model.errors import InputError
from certsched.model.instance import Task
from certsched.model.names import name, suggestion

_VERSIONS = ("1.0", "1.1", "1.2", "1.3", "1.4", "1.5", "1.6")
_ABOUT_THE_FILE = ("name", "description", "createdAt", "author", "wms", "runtimeSystem", "$schema")
_ABOUT_THE_RUN = ("executedAt", "repo", "runName", "metrics")
_LISTS = ("parents", "children", "inputFiles", "outputFiles")


class _Run(NamedTuple):
    time: Fraction
    cores: Fraction | None
    memory: Fraction | None


def parse_wfformat(document: dict[str, Any], amounts: Amounts) -> Content:
    version = str(document.get("schemaVersion", _VERSIONS[-1]))
    if version not in _VERSIONS:
        raise InputError(f"schemaVersion: WfFormat {version!r:.20} is not one of 1.0 to 1.6")
    remarks = Remarks()
    remarks.other_keys("at the top", document, ("schemaVersion", "workflow", *_ABOUT_THE_FILE))
    return field(document, "workflow", lambda value: _workflow(an_object(value), amounts, remarks))


def _workflow(workflow: dict[str, Any], amounts: Amounts, remarks: Remarks) -> Content:
    is_flat = "tasks" in workflow or "jobs" in workflow
    return (_flat_workflow if is_flat else _split_workflow)(workflow, amounts, remarks)


def _flat_workflow(workflow: dict[str, Any], amounts: Amounts, remarks: Remarks) -> Content:
    at_least(workflow, (), "machines")
    key = "tasks" if "tasks" in workflow else "jobs"
    remarks.other_keys("on the workflow", workflow, (key, "machines", *_ABOUT_THE_RUN))
    tasks = FlatTasks(amounts, remarks)
    jobs, nodes = tasks.read(workflow, key), nodes_of(workflow, amounts, remarks)
    content = content_of(jobs, amounts, remarks)
    content.assumptions += tasks.unit_assumptions()
    content.recorded_makespan = _makespan(workflow)
    add_machines(content, nodes, amounts)
    return content


def _split_workflow(workflow: dict[str, Any], amounts: Amounts, remarks: Remarks) -> Content:
    """From 1.5 on, what was asked for and how it ran are apart, and joined by id."""
    parts = ("specification", "execution")
    at_least(workflow, parts)
    remarks.other_keys("on the workflow", workflow, (*parts, *_ABOUT_THE_RUN))
    runs = field(workflow, "execution", lambda value: _runs(value, amounts, remarks))
    nodes = field(workflow, "execution", lambda value: nodes_of(value, amounts, remarks))
    jobs = field(workflow, "specification", lambda value: _jobs(value, runs, amounts, remarks))
    strays = runs.keys() - {job.task.id for job in jobs}
    remarks.count("tasks under execution that the specification lacks, left out", len(strays))
    content = content_of(jobs, amounts, remarks)
    content.recorded_makespan = _makespan(workflow["execution"])
    add_machines(content, nodes, amounts)
    return content


def _makespan(run: dict[str, Any]) -> Fraction | None:
    return amount_if_any(run.get("makespanInSeconds", run.get("makespan")))


def _runs(value: object, amounts: Amounts, remarks: Remarks) -> dict[str, _Run]:
    execution = at_least(value, ("tasks",), "machines")
    remarks.other_keys("on the workflow", execution, ("tasks", "machines", *_ABOUT_THE_RUN))

    def run(row: object) -> tuple[str, _Run]:
        found = at_least(row, ("id", "runtimeInSeconds"))
        note_task(found, ("runtimeInSeconds", "cores", "coreCount"), remarks)
        id_ = name(found["id"], "the id")
        time = amounts.read(found["runtimeInSeconds"], f"the run time of {id_!r}")
        return id_, _Run(
            time, cores_of(found, remarks), memory_of(found, "on tasks", amounts, remarks)
        )

    return table(rows(execution, "tasks", run), "task")


def _jobs(value: object, runs: dict[str, _Run], amounts: Amounts, remarks: Remarks) -> list[Job]:
    specification = at_least(value, ("tasks",), "files")
    remarks.other_keys("on the workflow", specification, ("tasks", "files", *_ABOUT_THE_RUN))

    def sized(row: object) -> tuple[str, Fraction]:
        found = at_least(row, ("id", "sizeInBytes"))
        remarks.other_keys("on files", found, ("id", "sizeInBytes", "name"))
        return name(found["id"], "the id"), amounts.read(found["sizeInBytes"], "the file's size")

    sizes = table(rows(specification, "files", sized), "file")

    def job(row: object) -> Job:
        found = at_least(row, ("id",), *_LISTS)
        note_task(found, _LISTS, remarks)
        for key in found.keys() & MEMORY_KEYS:  # its place is under execution
            remarks.unused("on tasks", key)
        id_ = name(found["id"], "the id")
        if id_ not in runs:
            raise InputError(f"task {id_!r} has no run time under execution{suggestion(id_, runs)}")
        return Job(
            Task(id_, runs[id_].time),
            parents=names(found, "parents"),
            children=names(found, "children"),
            reads={file: sizes.get(file) for file in names(found, "inputFiles")},
            writes={file: sizes.get(file) for file in names(found, "outputFiles")},
            cores=runs[id_].cores,
            memory=runs[id_].memory,
        )

    jobs = rows(specification, "tasks", job)
    idle = sizes.keys() - {file for each in jobs for file in (*each.reads, *each.writes)}
    remarks.count("listed files that no task reads or writes, left out", len(idle))
    return jobs
