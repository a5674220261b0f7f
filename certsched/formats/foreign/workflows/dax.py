"""Pegasus DAX workflows, 2.1 to 3.6, with the attributes that simulators add.

A `dax` or `dag` job is one task of its stated run time, and the inner file is not opened. An `adag`
inside another is refused.
"""

from xml.etree.ElementTree import Element

from certsched.formats.content import Amounts, Content
from certsched.formats.foreign.remarks import Remarks
from certsched.formats.foreign.workflows.dax_files import Files
from certsched.formats.foreign.workflows.dax_profiles import Profiles
from certsched.formats.foreign.workflows.graph import content_of
from certsched.formats.foreign.workflows.jobs import Job
from certsched.formats.text.files import located
from certsched.formats.text.shapes import at_least
from certsched.model.errors import InputError
from certsched.model.instance import Task
from certsched.model.names import suggestion

_JOBS = ("job", "dax", "dag")
_CATALOGUES = ("file", "filename", "executable", "transformation")
_ROOT_PARTS = (*_JOBS, *_CATALOGUES, "child", "metadata", "invoke")
_ROOT_KEYS = ("name", "version", "index", "count", "jobCount", "fileCount", "childCount")
_JOB_PARTS = ("uses", "profile", "argument", "stdin", "stdout", "stderr", "metadata", "invoke")
_JOB_KEYS = {"id", "runtime", "cores", "namespace", "name", "version", "file", "node-label"}
_JOB_KEYS |= {"level", "compound", "dv-namespace", "dv-name", "dv-version"}


def parse_dax(root: Element, amounts: Amounts) -> Content:
    remarks = Remarks()
    _note_root(root, remarks)
    profiles, files = Profiles(root, amounts, remarks), Files(root, amounts, remarks)
    jobs = []
    for position, element in enumerate(each for each in root if each.tag in _JOBS):
        with located(f"{element.tag} {element.get('id', position)!r:.60}"):
            jobs.append(_job(element, profiles, remarks))
            files.add_to(jobs[-1], element)
    files.settle_undirected(jobs)
    by_id = {job.task.id: job for job in jobs}
    for child in root.findall("child"):
        ref = child.get("ref", "")
        with located(f"child {ref!r:.60}"):
            if ref not in by_id:
                raise InputError(f"no job has this id{suggestion(ref, by_id)}")
            by_id[ref].parents += _parents(child, remarks)
    return content_of(jobs, amounts, remarks)


def _note_root(root: Element, remarks: Remarks) -> None:
    if root.find(".//adag") is not None:
        raise InputError("an 'adag' inside another is not supported; move its jobs out")
    _note_parts(root, _ROOT_PARTS, ("job", "child"), remarks)
    plain = {key: value for key, value in root.attrib.items() if not key.startswith("{")}
    remarks.other_keys("on the workflow", plain, _ROOT_KEYS)
    if root.get("count", "1").strip() not in ("0", "1"):
        remarks.count("parts of a workflow that are read without the others that 'count' announces")


def _note_parts(
    element: Element, known: tuple[str, ...], vital: tuple[str, ...], remarks: Remarks
) -> None:
    """Name unknown elements, and refuse one that looks like a vital one misspelt."""
    for tag in (each.tag for each in element if each.tag not in known):
        at_least({tag: None}, (), *vital)
        remarks.unused(f"among the elements in {element.tag!r}", tag)


def _job(element: Element, profiles: Profiles, remarks: Remarks) -> Job:
    id_ = at_least(element.attrib, ("id",))["id"]
    _note_parts(element, _JOB_PARTS, ("uses", "profile"), remarks)
    remarks.other_keys("on jobs", element.attrib, _JOB_KEYS)
    for each in element.findall("metadata"):
        remarks.unused("among the jobs' metadata", each.get("key", ""))
    if element.tag != "job":
        remarks.count("sub-workflows, each taken as one task of its stated runtime")
    time, cores, memory = profiles.of_job(element)
    return Job(Task(id_, time), cores=cores, memory=memory)


def _parents(child: Element, remarks: Remarks) -> list[str]:
    _note_parts(child, ("parent",), ("parent",), remarks)
    parents = child.findall("parent")
    for each in (child, *parents):
        remarks.other_keys("on dependencies", each.attrib, ("ref", "edge-label"))
    for each in parents:
        _note_parts(each, (), (), remarks)
    return [at_least(each.attrib, ("ref",))["ref"] for each in parents]
