"""Which job gets which file from which, and so waits for it. Jobs are known by position.

A file that several jobs write, or one updates, comes from the reader's parents that write it; or
else from the nearest ancestors that do; or else from every writer that is no descendant. An edge
that the workflow does not state is added, and a cycle through a file is refused.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TypeAlias

from certsched.formats.foreign.remarks import Remarks
from certsched.formats.foreign.workflows.jobs import Job
from certsched.model import limits
from certsched.model.errors import InputError

# For each job, those that it waits for, and the files that each of them passes to it.
Inflows: TypeAlias = list[dict[int, list[str]]]
_Neighbours: TypeAlias = Sequence[Collection[int]]

_STEPS_PER_IMPLIED_EDGE = 10


class Flow:
    """A file comes from its only writer; of several, from those nearest before the reader."""

    def __init__(self, jobs: Sequence[Job], parents: _Neighbours) -> None:
        self._jobs = jobs
        self._parents = parents
        self._inflows: Inflows = [{parent: [] for parent in each} for each in parents]
        self._writers: defaultdict[str, set[int]] = defaultdict(set)
        for position, job in enumerate(jobs):
            for file in job.writes:
                self._writers[file].add(position)
        self._implied = 0
        self._steps = 0

    def traced(self, remarks: Remarks) -> Inflows:
        open_reads = [
            (reader, file)
            for reader, job in enumerate(self._jobs)
            for file in job.reads
            if file in self._writers and not self._settled(reader, file, remarks)
        ]
        if open_reads:
            self._settle_by_search(open_reads)
            remarks.count(
                "inputs with several versions and none by a parent, taken from the nearest "
                "ancestors that write them, or else from every writer that is no descendant",
                len(open_reads),
            )
        added = sum(map(len, self._inflows)) - sum(map(len, self._parents))
        remarks.count("edges added from a file's writer to a reader that is not its child", added)
        if added:
            self._refuse_a_cycle_through_a_file()
        return self._inflows

    def _settled(self, reader: int, file: str, remarks: Remarks) -> bool:
        """Pass the file on, if its only writer or the reader's parents say from where."""
        writers, parents = self._writers[file], self._parents[reader]
        if writers == {reader}:
            return True
        if len(writers) == 1 and not self._is_updated(file):
            self._count_implied(sum(each not in self._inflows[reader] for each in writers), file)
            self._pass(file, writers, reader)
            return True
        fewer, more = (writers, parents) if len(writers) < len(parents) else (parents, writers)
        sources = [each for each in fewer if each in more]
        if len(sources) > 1:
            remarks.count("inputs that several parents write, and that each of them sends")
        if 0 < len(sources) < len(writers) - (reader in writers):
            remarks.count("inputs taken from a parent, without waiting for their other writers")
        self._pass(file, sources, reader)
        return bool(sources)

    def _settle_by_search(self, reads: list[tuple[int, str]]) -> None:
        children: list[list[int]] = [[] for _ in self._jobs]
        for child, inflow in enumerate(self._inflows):
            for parent in inflow:
                children[parent].append(child)
        found = []
        for reader, file in reads:
            sources = self._nearest_writers(reader, file, children)
            self._count_implied(len(sources), file)
            found.append(sorted(sources))
        for (reader, file), senders in zip(reads, found, strict=True):
            self._pass(file, senders, reader)

    def _nearest_writers(self, reader: int, file: str, children: list[list[int]]) -> set[int]:
        writers = self._writers[file]
        if ancestors := self._reached(reader, self._inflows, file, stop_at=writers) & writers:
            return ancestors
        self._count_steps(len(writers), file)
        unordered = writers - self._reached(reader, children, file) - {reader}
        # A file that is updated exists from the start; to read any other this early is a cycle.
        return unordered if unordered or self._is_updated(file) else writers

    def _is_updated(self, file: str) -> bool:
        return any(file in self._jobs[writer].reads for writer in self._writers[file])

    def _reached(
        self, start: int, beside: _Neighbours, file: str, stop_at: Collection[int] = ()
    ) -> set[int]:
        seen, waiting = {start}, [start]
        while waiting:
            neighbours = beside[waiting.pop()]
            self._count_steps(len(neighbours), file)
            for each in neighbours:
                if each not in seen and each not in stop_at:
                    waiting.append(each)
                seen.add(each)
        return seen - {start}

    def _pass(self, file: str, writers: Collection[int], reader: int) -> None:
        for writer in writers:
            self._inflows[reader].setdefault(writer, []).append(file)

    def _count_implied(self, edges: int, file: str) -> None:
        self._implied += edges
        if self._implied > limits.MAX_IMPLIED_EDGES:
            raise InputError(
                f"the file {file!r:.60}: edges from writers to readers that are not their "
                f"children are past the limit of {limits.MAX_IMPLIED_EDGES:,}"
            )

    def _count_steps(self, steps: int, file: str) -> None:
        self._steps += steps
        limit = _STEPS_PER_IMPLIED_EDGE * limits.MAX_IMPLIED_EDGES
        if self._steps > limit:
            raise InputError(
                f"the file {file!r:.60} has several versions, and finding the right ones is past "
                f"the limit of {limit:,} steps; make each reader a child of its writer"
            )

    def _refuse_a_cycle_through_a_file(self) -> None:
        """A cycle of stated edges alone is left for the instance to report."""
        try:
            TopologicalSorter(dict(enumerate(self._inflows))).prepare()
        except CycleError as error:
            for writer, reader in pairwise(error.args[1]):
                if writer not in self._parents[reader]:
                    first, second = self._jobs[writer].task.id, self._jobs[reader].task.id
                    raise InputError(
                        f"the tasks form a cycle through the file "
                        f"{self._inflows[reader][writer][0]!r:.60}: {first!r:.60} writes it and "
                        f"{second!r:.60} reads it, but {first!r:.60} waits for {second!r:.60}"
                    ) from None
