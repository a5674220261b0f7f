"""Instances from files, with their machines from wherever the caller says."""

import logging
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TypeAlias

from certsched.formats.content import (
    FILE_UNITS,
    MEMORY,
    Amounts,
    Caution,
    Content,
    has_time_unit,
    in_bytes,
    link_speed,
)
from certsched.formats.foreign.graphs.graph_schedule import matched_schedule
from certsched.formats.foreign.tables.kinds import naming_a_schedule
from certsched.formats.foreign.tables.layout import find_layout
from certsched.formats.foreign.tables.links import SPEED_NOTE, parse_links
from certsched.formats.foreign.tables.times import header_machines, parse_times, timed_tasks
from certsched.formats.native.instance import instance_document, parse_platform
from certsched.formats.native.other_machines import (
    confusable_names,
    described,
    fitted,
    relinked,
    require_room,
    with_memory,
    with_pools,
)
from certsched.formats.recognition import parse_content, syntax_of
from certsched.formats.text.files import PathLike, collector_paused, located, read_text, write_text
from certsched.formats.text.json_layout import write_json
from certsched.formats.text.lookalikes import json_object, naming_lookalikes
from certsched.model.certificate import Certificate
from certsched.model.digest import digest
from certsched.model.errors import InputError
from certsched.model.instance import Instance, Task, require_instance
from certsched.model.machine import Machine
from certsched.model.names import one_of
from certsched.model.numbers import INFINITY, Infinity, NumberLike, readable, spell
from certsched.model.platform import Links, Platform, identical_speeds
from certsched.model.schedule import Slot, Start

DOT_SUFFIXES = (".dot", ".gv")
_Speed: TypeAlias = NumberLike | Infinity | None


@dataclass(frozen=True)
class Source:
    """An instance, the defaults that were assumed for it, and any schedule in the same file."""

    instance: Instance
    assumptions: tuple[str, ...]
    schedule: tuple[Slot | Start, ...] | None
    stated_makespan: Fraction | None
    own_makespan: Fraction | None = None  # what the file records, if its own machines are used
    # Reads the file again as an earlier release did, where that was otherwise.
    as_released: "Callable[[], Source] | None" = field(default=None, compare=False, repr=False)

    def reading_that(self, fits: Callable[[Instance], bool]) -> "Source":
        """This, unless only the earlier reading fits something that was stored for the file."""
        if self.as_released is None or fits(self.instance):
            return self
        return _if_it_fits(self.as_released, fits) or self

    def reading_for(self, rows: Sequence[Slot | Start]) -> "Source":
        return self.reading_that(lambda one: all(row.task in one.task_index for row in rows))

    def without_communication(self) -> "Source":
        note = "all data was taken off the edges (--no-communication), so no transfer takes time"
        instance = self.instance.without_communication()
        return replace(self, instance=instance, assumptions=(*self.assumptions, note))

    def notes_on(self, certificate: Certificate | None) -> list[str]:
        """A bound that the file's own run beat is true of the instance, but not of that run."""
        if not (certificate and self.own_makespan and certificate.objective == "makespan"):
            return []
        if certificate.best_bound <= self.own_makespan:
            return []
        return [
            f"the bound of {readable(certificate.best_bound)} is above the makespan of "
            f"{readable(self.own_makespan)} that the file records on these machines, so the "
            "instance as it was read does not describe that run: look at what was assumed"
        ]


def _if_it_fits(read: Callable[[], Source], fits: Callable[[Instance], bool]) -> Source | None:
    with suppress(InputError):
        if fits((source := read()).instance):
            return source
    return None


@dataclass(frozen=True, kw_only=True)
class InstanceReader:
    """Reads files, all with the same choice of machines."""

    platform: Platform | PathLike | None = None
    times: PathLike | None = None
    machines: int | None = None
    speeds: tuple[NumberLike, ...] | None = None
    bandwidth: NumberLike | Infinity | None = None
    local_bandwidth: NumberLike | Infinity | None = None
    clamp_negative: bool = False
    size_key: str | None = None
    data_key: str | None = None
    file_unit: str | None = None
    needs: bool = False
    memory: NumberLike | Infinity | None = None

    def __post_init__(self) -> None:
        if sum(each is not None for each in (self.platform, self.machines, self.speeds)) > 1:
            raise InputError("give only one of --platform, --machines and --speeds")
        if self.memory is not None and self.machines is None and self.speeds is None:
            raise InputError("--memory is for the machines of --machines or --speeds: give one")
        if self.file_unit is not None:
            one_of(self.file_unit, FILE_UNITS, "the unit of file sizes")

    @collector_paused()
    def read(self, path: PathLike, fits: Callable[[Instance], bool] | None = None) -> Source:
        """`fits` tells the instance that something stored is for: see `Source.reading_that`."""
        notes: list[str] = []
        with located(path):
            text = read_text(path, notes)
        amounts = self._amounts(as_released=False)
        as_released = partial(self._source, path, text, notes, self._amounts(as_released=True))
        try:
            source = self._source(path, text, notes, amounts)
        except InputError:
            if fits and amounts.misreadings and (earlier := _if_it_fits(as_released, fits)):
                return earlier
            raise
        if amounts.misreadings:
            source = replace(source, as_released=as_released)
        return source.reading_that(fits) if fits else source

    def _amounts(self, *, as_released: bool) -> Amounts:
        amounts = Amounts(
            clamp_negative=self.clamp_negative,
            size_key=self.size_key,
            data_key=self.data_key,
            file_unit=self.file_unit,
        )
        amounts.has_times_table = self.times is not None
        amounts.counts_needs = self.needs
        if self._gives_machines:
            amounts.machines_from = "flags" if self.platform is None else "platform"
        amounts.as_released = as_released
        return amounts

    def _source(self, path: PathLike, text: str, notes: list[str], amounts: Amounts) -> Source:
        with located(path):
            content = parse_content(text, amounts)
        assumptions = notes + content.assumptions + self._on_links(content)
        if amounts.as_released:
            earlier = "the file was read as an earlier release read it, since only that fits"
            assumptions.insert(0, Caution(f"{earlier}: {'; '.join(amounts.misreadings)}"))
        later: list[str] = []
        platform = self.platform_for(content, later)
        if self.times is not None:
            platform = self._add_times(self.times, content, platform, amounts, later)
        if platform is not None:
            platform = with_pools(content.pools, platform, later)
            if content.is_workflow or content.is_network:
                platform = with_memory(content, platform, later)
            later += self._idle_options(content)
            later = [*self._dropped_links(content, platform), *later, *confusable_names(platform)]
        with located(self._place(path, platform)):
            instance = self._instance(content, platform, later)
        assumptions += amounts.assumptions() + later
        schedule = matched_schedule(content, platform, assumptions)
        stated = content.stated_makespan
        is_own = content.platform is not None and not self._gives_machines
        own = (content.recorded_makespan or stated) if is_own else None
        return Source(instance, tuple(assumptions), schedule, stated, own)

    @property
    def _gives_machines(self) -> bool:
        return any(each is not None for each in (self.platform, self.machines, self.speeds))

    def _link_speeds(self, content: Content) -> tuple[_Speed, _Speed]:
        """Between machines and within one, in the file's units."""

        def read(speed: _Speed, flag: str) -> _Speed:
            return link_speed(speed, flag, content.time_unit) if has_time_unit(speed) else speed

        return read(self.bandwidth, "--bandwidth"), read(self.local_bandwidth, "--local-bandwidth")

    def _on_links(self, content: Content) -> list[str]:
        """A bare number may well have been meant in other units."""
        if content.on_links is None:
            return []
        given = [each for each in (self.bandwidth, self.local_bandwidth) if each is not None]
        if self.platform is not None or not all(map(has_time_unit, given)):
            return [Caution(content.on_links)]
        return [content.on_links] * (self._gives_machines and self.bandwidth is None)

    def _idle_options(self, content: Content) -> list[str]:
        notes = []
        if self.needs and not content.is_workflow:
            notes.append("--needs is for WfFormat and DAX, and changes nothing in this format")
        if self.memory is not None and MEMORY not in content.drawn_on():
            hint = " without --needs" * (content.is_workflow and not self.needs)
            notes.append(f"--memory limits nothing, as no task takes {MEMORY!r}{hint}")
        return notes

    def _dropped_links(self, content: Content, platform: Platform) -> list[str]:
        own = content.platform
        if own is None or not content.states_links or not self._gives_machines:
            return []
        asked = own
        if self.bandwidth is not None or self.local_bandwidth is not None:
            asked = relinked(own, *self._link_speeds(content))
        if asked.links == platform.links:
            return []
        advice = "; --bandwidth sets it" * (self.platform is None and self.bandwidth is None)
        dropped = f"the file's links ({described(own.links)}) were dropped with its machines"
        return [Caution(f"{dropped}, and links now have {described(platform.links)}{advice}")]

    def _place(self, path: PathLike, platform: Platform | None) -> object:
        """A missing speed is a fault of two files together."""
        lacks_speed = platform and any(each.speed is None for each in platform.nodes)
        from_file = self.platform is not None and not isinstance(self.platform, Platform)
        return f"{path} on {self.platform}" if lacks_speed and from_file else path

    def _instance(self, content: Content, platform: Platform | None, notes: list[str]) -> Instance:
        if platform is None:
            # A fault in the graph is reported before the lack of machines.
            sized = (Task(task.id, 0) for task in content.tasks)
            Instance(sized, content.edges, Platform.from_speeds([1]))
            raise InputError("it names no machines: give --platform, --machines or --speeds")
        if self._gives_machines or content.is_workflow:
            require_room(content, platform)
        tasks = fitted(content.tasks, platform, notes) if self._gives_machines else content.tasks
        return Instance(tasks, content.edges, platform, content.holds, content.together)

    def _add_times(
        self,
        path: PathLike,
        content: Content,
        platform: Platform | None,
        amounts: Amounts,
        notes: list[str],
    ) -> Platform:
        """Give the tasks the table's times. By default its header names the machines."""
        with located(path):
            table = parse_times(read_text(path, notes), notes)
        if platform is None:
            notes.append("the machines are the columns of the TIMES table")
            links = self._made_links(content, notes)
            with located(path):
                platform = Platform(header_machines(table), links)
        if SPEED_NOTE in notes:  # every machine of such a table gets a column
            notes.remove(SPEED_NOTE)
        with located(path):
            content.tasks = timed_tasks(table, content, platform, amounts, notes)
        return platform

    def platform_for(self, content: Content, assumptions: list[str]) -> Platform | None:
        if self.machines is not None or self.speeds is not None:
            speeds = identical_speeds(self.machines) if self.speeds is None else self.speeds
            memory = content.memory if self.memory is None else in_bytes(self.memory, "--memory")
            if self.memory is None and memory is not None:
                assumptions.append(f"each machine has the file's memory of {spell(memory)}")
            has = None if memory is None else {MEMORY: memory}
            machines = (Machine(k, speed, resources=has) for k, speed in enumerate(speeds))
            return Platform(machines, self._made_links(content, assumptions))
        has_flags = self.bandwidth is not None or self.local_bandwidth is not None
        notes: list[str] = []
        if self.platform is None:
            platform, notes = content.platform, content.platform_assumptions
        elif isinstance(self.platform, Platform):
            platform = self.platform
        else:
            platform = _read_platform(self.platform, notes)
        aside = " (where no flag says otherwise)" * has_flags
        assumptions += [note if note == SPEED_NOTE else note + aside for note in notes]
        if platform and has_flags:
            return relinked(platform, *self._link_speeds(content))
        return platform

    def _made_links(self, content: Content, assumptions: list[str]) -> Links:
        remote, local = self._link_speeds(content)
        if remote is None:
            assumptions.append(f"links between machines have speed {spell(content.bandwidth)}")
        if local is None:
            assumptions.append("transfers within a machine are free")
        return Links(
            default=content.bandwidth if remote is None else remote,
            local=INFINITY if local is None else local,
        )


def read_instance(
    path: PathLike,
    *,
    platform: Platform | PathLike | None = None,
    times: PathLike | None = None,
    machines: int | None = None,
    speeds: Iterable[NumberLike] | None = None,
    bandwidth: NumberLike | Infinity | None = None,
    local_bandwidth: NumberLike | Infinity | None = None,
    clamp_negative: bool = False,
    size_key: str | None = None,
    data_key: str | None = None,
    file_unit: str | None = None,
    needs: bool = False,
    memory: NumberLike | Infinity | None = None,
    on_assumption: Callable[[str], object] | None = None,
    certificate: Certificate | None = None,
) -> Instance:
    """Read a task graph in any known format; the options are those of the command line.

    `on_assumption`, such as `print`, is told each thing that was guessed or left out.
    With a `certificate` that an earlier release made of the file, it is read as it was then.
    """
    reader = InstanceReader(
        platform=platform,
        times=times,
        machines=machines,
        speeds=None if speeds is None else tuple(speeds),
        bandwidth=bandwidth,
        local_bandwidth=local_bandwidth,
        clamp_negative=clamp_negative,
        size_key=size_key,
        data_key=data_key,
        file_unit=file_unit,
        needs=needs,
        memory=memory,
    )
    wanted = certificate.instance_digest if certificate else None
    source = reader.read(path, (lambda one: digest(one) == wanted) if wanted else None)
    tell_assumptions(source.assumptions, on_assumption)
    return source.instance


def tell_assumptions(assumptions: Iterable[str], listener: Callable[[str], object] | None) -> None:
    for each in assumptions:
        (listener or logging.getLogger("certsched.assumptions").info)(each)


def read_platform(path: PathLike) -> Platform:
    """Read a platform file, a LINKS table, or the machines and links of a native instance."""
    return _read_platform(path, [])


def _read_platform(path: PathLike, assumptions: list[str]) -> Platform:
    with located(path):
        text = read_text(path, assumptions)
        if syntax_of(text) is None:
            wanted = "a platform is read from JSON, or a CSV table with rows of numbers"
            with naming_lookalikes(text, wanted), naming_a_schedule(text):
                if layout := find_layout(text):
                    return parse_links(text, layout, assumptions)
                raise InputError(f"the file begins {text.lstrip()[:20]!r}, but {wanted}")
        return parse_platform(json_object(text, "a platform"), assumptions)


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write DOT if the name ends in .dot or .gv, and otherwise JSON. Neither loses anything."""
    require_instance(instance)
    suffix = Path(path).suffix.lower()
    if suffix in (".csv", ".gxl", ".graphml", ".xml", ".dax", ".stg", ".sm", ".rcp", ".fjs"):
        raise InputError(f"{path}: an instance is written as .json or .dot, not as {suffix}")
    if suffix in DOT_SUFFIXES:
        from certsched.formats.foreign.graphs.dot import dot_text

        write_text(path, dot_text(instance))
    else:
        write_json(path, instance_document(instance))
