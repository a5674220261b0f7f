"""The files that DAX jobs read and write.

Those are `uses` as `input`, `output` or `inout`, and the three streams. A size comes from the
attribute, from metadata or from a `file` entry, in that order. A `uses` with no `link` is left out,
or refused if another job writes that file.
"""

from fractions import Fraction
from xml.etree.ElementTree import Element

from certsched.formats.content import Amounts
from certsched.formats.foreign.remarks import Remarks, amount_if_any
from certsched.formats.foreign.workflows.jobs import Job
from certsched.formats.text.shapes import at_least
from certsched.model.errors import InputError
from certsched.model.names import suggestion

_LINKS = ("input", "output", "inout", "none", "checkpoint")
_USES_KEYS = {"name", "file", "link", "size", "namespace", "version", "executable", "type"}
# These govern what crosses the workflow's border, which is reported as a whole.
_USES_KEYS |= {"register", "transfer", "optional", "dontRegister", "dontTransfer", "temporaryHint"}


class Files:
    def __init__(self, root: Element, amounts: Amounts, remarks: Remarks) -> None:
        self._amounts = amounts
        self._remarks = remarks
        self._undirected: list[tuple[Job, str]] = []
        self._catalogue: dict[str, str] = {}
        for entry in (*root.findall("file"), *root.findall("filename")):
            label, size = _label(entry), self._stated_size(entry)
            if size is not None and self._catalogue.setdefault(label, size) != size:
                raise InputError(f"the file {label!r:.60} is listed twice, with different sizes")

    def add_to(self, job: Job, element: Element) -> None:
        for use in element.findall("uses"):
            self._use(job, use)
        for label in map(_label, element.findall("stdin")):
            job.reads.setdefault(label, amount_if_any(self._catalogue.get(label)))
        for label in map(_label, (*element.findall("stdout"), *element.findall("stderr"))):
            if label not in job.writes:
                job.writes[label] = self._output_size(label, self._catalogue.get(label))
                job.streams.add(label)
        if arguments := {each.get("name") or each.get("file") for each in _in_arguments(element)}:
            used = {*map(_label, element.findall("uses")), *job.reads, *job.writes}
            self._remarks.count(
                "files among a job's arguments but not its uses, left out", len(arguments - used)
            )

    def settle_undirected(self, jobs: list[Job]) -> None:
        """A use without a link is left out, unless another job writes that file."""
        writers = {file: job.task.id for job in jobs for file in job.writes}
        for job, label in self._undirected:
            if label in job.reads or label in job.writes:
                continue
            if label in writers:
                raise InputError(
                    f"job {job.task.id!r:.60}: its use of {label!r:.60} has no link, "
                    f"so it is unclear whether it waits for {writers[label]!r:.60}, which writes it"
                )
            self._remarks.count("uses of a file without a link, taken as neither input nor output")

    def _use(self, job: Job, use: Element) -> None:
        label, link = _label(use), at_least(use.attrib, (), "link", "size").get("link")
        self._remarks.other_keys("on files", use.attrib, _USES_KEYS)
        if use.get("type") == "pattern":
            self._remarks.count("patterns of files, each taken for one file's name")
        if link is None:
            if use.get("executable") not in ("true", "1") and use.get("type") != "executable":
                self._undirected.append((job, label))
        elif link not in _LINKS:
            raise InputError(f"unknown link {link!r:.40}{suggestion(link, _LINKS)}")
        elif link == "checkpoint":
            self._remarks.count("checkpoint files, which are not timed")
        size = self._stated_size(use) or self._catalogue.get(label)
        if link in ("input", "inout"):
            job.reads[label] = amount_if_any(size)
        if link in ("output", "inout"):
            job.write(label, self._output_size(label, size), self._remarks)

    def _output_size(self, label: str, size: str | None) -> Fraction | None:
        return None if size is None else self._amounts.read(size, f"the size of {label!r:.60}")

    def _stated_size(self, file: Element) -> str | None:
        """The attribute, or else the first metadata or profile with the key `size`."""
        size = file.get("size")
        for each in (*file.iter("metadata"), *file.iter("profile")):
            key, text = each.get("key", ""), (each.text or "").strip()
            if key.lower() != "size" or each.get("namespace") == "env":
                self._remarks.unused("on files", key)
            elif not size:
                size = text
            elif amount_if_any(text) != amount_if_any(size):
                self._remarks.count("files given two sizes in one place, where the first holds")
        return size or None


def _label(file: Element) -> str:
    key = "name" if file.get("name") else "file"
    label: str = at_least(file.attrib, (key,))[key]
    return label


def _in_arguments(job: Element) -> list[Element]:
    return [file for argument in job.findall("argument") for file in argument]
