"""A change to a system, as --what-if spells it, and the platform that it gives."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count, islice

from certsched.analysis.records.refit import with_times
from certsched.analysis.runs.chain import label_of
from certsched.formats.content import MEMORY, in_bytes
from certsched.formats.native.other_machines import relinked
from certsched.formats.text.files import located
from certsched.formats.text.labels import abridged
from certsched.model import limits
from certsched.model.errors import InputError
from certsched.model.instance import Instance, Task
from certsched.model.machine import Machine
from certsched.model.measured import Measured
from certsched.model.names import counted, suggestion
from certsched.model.numbers import (
    INFINITY,
    Extended,
    quantity,
    quantity_or_infinity,
    readable,
    spell,
    whole_number,
)
from certsched.model.platform import Platform
from certsched.model.resources import CORES, ByName

MACHINES, BANDWIDTH, SPEED = "machines", "bandwidth", "speed:"
# A label may hold commas and equals signs, so only a number ends a setting.
_SETTING = re.compile(r"\s*(.+?)\s*=\s*([-+.0-9][^,=]*|inf[^,=]*)(?:,|$)", re.S)
_UNITS = {"GiB": 2**30, "GB": 10**9, "MiB": 2**20, "MB": 10**6}
_FORMS = "cores=8, machines=4, NAME=2, bandwidth=1e9 or speed:LABEL=2, with commas between several"


@dataclass(frozen=True)
class Change:
    text: str = ""
    cores: int | None = None
    machines: int | None = None
    bandwidth: Extended | None = None
    capacities: Mapping[str, Extended] = field(default_factory=dict)
    speeds: Mapping[str, Fraction] = field(default_factory=dict)


def read_change(text: str, measured: Measured) -> Change:
    with located(f"the change {text!r:.100}"):
        found = list(_SETTING.finditer(text))
        if not found or "".join(each[0] for each in found) != text:
            raise InputError(f"expected {_FORMS}")
        for key, times in Counter(each[1] for each in found).items():
            if times > 1:
                raise InputError(f"{key!r} is set twice")
        change = Change(text.strip())
        for each in found:
            change = _with_setting(change, each[1], each[2], measured)
        return change


def _with_setting(change: Change, key: str, value: str, measured: Measured) -> Change:
    platform = measured.instance.platform
    names = (*platform.resource_names, *platform.pools)
    if key in names:  # the user's own name goes before ours
        size = in_bytes(value, key) if key == MEMORY else quantity_or_infinity(value, repr(key))
        return replace(change, capacities={**change.capacities, key: size})
    if key == CORES:
        return replace(change, cores=whole_number(value, "the number of cores", least=1))
    if key == MACHINES:
        machines = whole_number(value, "the number of machines", least=1)
        limits.require_count(machines, limits.MAX_MACHINES, "machines")
        return replace(change, machines=machines)
    if key == BANDWIDTH:
        if not (speed := in_bytes(value.strip().removesuffix("/s"), "the bandwidth")):
            raise InputError("the bandwidth must be above 0")
        return replace(change, bandwidth=speed)
    if not key.startswith(SPEED):
        known = [CORES, MACHINES, BANDWIDTH, *names]
        hint = suggestion(key, known) or f"; there are {abridged([*known, 'speed:LABEL'])}"
        raise InputError(f"the run has no resource or pool {key!r:.60}{hint}")
    pairs = zip(measured.instance.tasks, measured.spans, strict=True)
    label, labels = key.removeprefix(SPEED), {label_of(t): 0 for t, s in pairs if s.has_run}
    if label not in labels:
        hint = suggestion(label, labels) or f"; there are {abridged(list(map(repr, labels)))}"
        raise InputError(f"no task has the label {label!r:.60}{hint}")
    if not (factor := quantity(value, "the speed")):
        raise InputError("the speed must be above 0")
    return replace(change, speeds={**change.speeds, label: factor})


def meaning(change: Change, measured: Measured) -> str:
    def told(words: str, key: str, value: Extended | int) -> str:
        option = measured.options.get(key)
        return f"{words} ({option.replace('{}', spell(value))})" if option else words

    platform, said = measured.instance.platform, []
    each = " on each machine" * ((change.machines or len(platform.nodes)) > 1)
    if change.machines:
        said.append(told(counted(change.machines, "machine"), MACHINES, change.machines))
    if change.cores:
        said.append(told(counted(change.cores, "core") + each, CORES, change.cores))
    for key, size in change.capacities.items():
        amount = amount_of(key, size)
        words = f"no limit on {key}" if size is INFINITY else f"a limit of {amount} on {key}"
        said.append(told(words + each * (key not in platform.pools), key, size))
    if change.bandwidth:
        said.append(f"links that carry {amount_of(BANDWIDTH, change.bandwidth)} a second")
    said += [f"{key} made {readable(n)} times as fast" for key, n in change.speeds.items()]
    return ", and ".join(said)


def amount_of(key: str, amount: Extended) -> str:
    """Exactly, and as a change may spell it."""
    for unit, size in _UNITS.items() if key in (MEMORY, BANDWIDTH) else ():
        if amount and amount is not INFINITY and not amount % size:
            return f"{spell(amount / size)}{unit}"
    return spell(amount)


class Machines:
    """The nodes after a change.

    Those that stayed and worked most are kept; the first is copied.
    """

    def __init__(self, measured: Measured, change: Change) -> None:
        given, self._change = measured.instance.platform, change
        self._narrows, self.pace, self.away = measured.narrows_jobs, measured.pace, measured.away
        self.model, self.copies, nodes = given.nodes[0], list[str](), list(given.nodes)
        if change.machines:
            nodes = self._counted(measured, change.machines)
        own = {k: n for k, n in change.capacities.items() if k not in given.pools}
        nodes = [
            replace(n, cores=change.cores or n.cores, resources=ByName({**n.resources, **own}))
            for n in nodes
        ]
        ids = {node.id for node in nodes}
        pairs = tuple(p for p in given.links.pairs if p.source in ids and p.target in ids)
        pools = {key: change.capacities.get(key, size) for key, size in given.pools.items()}
        self.platform = Platform(nodes, replace(given.links, pairs=pairs), pools)
        if change.bandwidth:
            self.platform = relinked(self.platform, change.bandwidth, None)
        self.away = {node: spans for node, spans in self.away.items() if node in ids}
        self._keys = {*ids, *(node.kind for node in nodes)}
        self._given = given

    def _counted(self, measured: Measured, wanted: int) -> list[Machine]:
        busy, platform = Counter[str](), measured.instance.platform
        for span in measured.spans:
            busy[span.node] += round(float(span.end - span.start) * 1e6) * span.has_run
        gone = {node for node, spans in self.away.items() if spans[-1][1] is None}
        ranked = sorted(platform.nodes, key=lambda node: (node.id in gone, -busy[node.id]))
        self.model, kept = ranked[0], {node.id for node in ranked[:wanted]}
        names = (f"(new {k})" for k in count(1))
        self.copies = [*islice((n for n in names if n not in busy), wanted - len(kept))]
        if self.model.id in self.pace:
            self.pace = {**self.pace, **dict.fromkeys(self.copies, self.pace[self.model.id])}
        if self.model.id in self.away:
            self.away = {**self.away, **dict.fromkeys(self.copies, self.away[self.model.id])}
        copies = (replace(self.model, id=name) for name in self.copies)
        return [*(node for node in platform.nodes if node.id in kept), *copies]

    def fitted(self, instance: Instance, task: int) -> Task:
        """The task for these machines. One that is confined to some by name stays so."""
        own, cores = instance.tasks[task], self._change.cores
        if self._narrows and cores and own.cores > cores:
            own = replace(own, needs=ByName({**own.needs, CORES: Fraction(cores)}))
        if not own.times or not self._change.machines:
            return own
        times = {key: time for key, time in own.times.items() if key in self._keys}
        firsts = (cores.start for cores in self._given.node_cores.values())
        if self.model.id in times and all(instance.run(task, i) is not INFINITY for i in firsts):
            times |= dict.fromkeys(self.copies, times[self.model.id])
        if own.size is None and all(time is INFINITY for time in times.values()):
            raise InputError(f"task {own.id!r} can run on none of the machines that are left")
        return with_times(own, own.size, times)
