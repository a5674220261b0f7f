"""What a DAX job's attributes and profiles, and its executable's, say of its time and needs.

The run time is the attribute; or else the job's profile in the namespace `pegasus`; or else that of
the `executable` with its namespace, name and version. None, or two of one rank that differ, is
refused.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element

from certsched.formats.content import Amounts, in_bytes
from certsched.formats.foreign.remarks import Remarks, amount_if_any
from certsched.formats.text.shapes import at_least
from certsched.model.errors import InputError
from certsched.model.numbers import quantity

_CORE_PROFILES = ("pegasus.cores", "condor.request_cpus", "globus.count", "globus.xcount")
_MEMORY_PROFILES = ("pegasus.memory", "condor.request_memory", "globus.maxmemory")


@dataclass
class _Needs:
    times: dict[Fraction | str, str] = field(default_factory=dict)  # value -> its spelling
    cores: Fraction | None = None
    memory: Fraction | None = None


class Profiles:
    def __init__(self, root: Element, amounts: Amounts, remarks: Remarks) -> None:
        self._amounts = amounts
        self._remarks = remarks
        self._executables: defaultdict[tuple[str, ...], _Needs] = defaultdict(_Needs)
        for executable in root.findall("executable"):
            self._gather(executable, self._executables[_program(executable)])
            for each in executable.findall("metadata"):
                remarks.unused("among the executables' metadata", each.get("key", ""))

    def of_job(self, job: Element) -> tuple[Fraction, Fraction | None, Fraction | None]:
        """Time, cores and memory: an attribute, or else its profile, or else its executable's."""
        stated, profiled = _Needs(), _Needs()
        if "runtime" in job.attrib:
            _add_time(stated, job.attrib["runtime"])
        if "cores" in job.attrib:
            self._add_cores(stated, "cores", job.attrib["cores"])
        self._gather(job, profiled)
        sources = (stated, profiled, self._executables[_program(job)])
        cores = next((each.cores for each in sources if each.cores is not None), None)
        memory = next((each.memory for each in sources if each.memory is not None), None)
        return self._time(job, [each for each in sources if each.times]), cores, memory

    def _time(self, job: Element, sources: list[_Needs]) -> Fraction:
        if not sources:
            at_least(job.attrib, (), "runtime")
            raise InputError(
                "it has no 'runtime': neither an attribute, "
                "nor a profile in the namespace 'pegasus' on it or on its executable"
            )
        first, *others = sources
        if len(first.times) > 1:
            one, another, *_ = first.times.values()
            raise InputError(f"its profiles give two runtimes, {one:.40} and {another:.40}")
        if any(other.times.keys() != first.times.keys() for other in others):
            self._remarks.count(
                "jobs with runtimes that differ, where the attribute holds over the job's profile, "
                "and that over the executable's"
            )
        return self._amounts.read(next(iter(first.times.values())), "the runtime")

    def _gather(self, holder: Element, needs: _Needs) -> None:
        for profile in holder.iter("profile"):
            namespace, key = profile.get("namespace", "pegasus").lower(), profile.get("key", "")
            label, text = f"{namespace}.{key}".lower(), (profile.text or "").strip()
            if label == "pegasus.runtime" and text:
                _add_time(needs, text)
            elif label in _CORE_PROFILES:
                self._add_cores(needs, label, text)
            elif label in _MEMORY_PROFILES:
                self._add_memory(needs, label, text)
            elif namespace != "env" or key.lower() == "runtime":
                self._remarks.unused("among profiles", f"{namespace}.{key}")

    def _add_cores(self, needs: _Needs, label: str, text: str) -> None:
        count = amount_if_any(text)
        if count is None:
            self._remarks.unused("on jobs", label)
        else:
            needs.cores = max(count, needs.cores or count)

    def _add_memory(self, needs: _Needs, label: str, text: str) -> None:
        try:
            amount = quantity(in_bytes(text, label, bare=2**20, kilo=1024), label)
        except InputError:  # such as an expression for HTCondor
            self._remarks.unused("among profiles", label)
            return
        needs.memory = max(amount, needs.memory or amount)
        if self._amounts.counts_needs:
            self._remarks.count("profiles of memory, read in powers of 1,024, and as MiB if bare")


def _add_time(needs: _Needs, text: str) -> None:
    number = amount_if_any(text)
    needs.times[text if number is None else number] = text


def _program(element: Element) -> tuple[str, ...]:
    return element.get("namespace", ""), element.get("name", ""), element.get("version", "1.0")
