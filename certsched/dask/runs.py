"""What the cluster noted, as an instance and a record.

- A key is a task, with ` #2` after a second run. Its compute time is its size, and its prefix its
  label.
- A worker is a node with a core for each thread, and the most `resources` that it had.
- `workers=`, without `allow_other_workers`, becomes `times` for those workers alone.
- A retry, a cancelled task, a task on a worker that died and a result lost before its use are
  failed tries. One that began in a worker's last milliseconds is not seen.
- Scattered data and results already in memory are left out. A task that secedes ends there.

A worker adds `scheduler_delay` to each time, and estimates it anew at each heartbeat, so a thread's
tasks can seem to overlap by some milliseconds. That offset is taken out again: workers on one host
share one exact clock, and each of several hosts gets the median of its estimates.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from statistics import median
from typing import Any, NamedTuple

from certsched.formats.runs.seats import Stay, seats_of
from certsched.formats.text.labels import tallied
from certsched.model.errors import InputError
from certsched.model.instance import Edge, Instance, Task
from certsched.model.machine import Machine
from certsched.model.numbers import ZERO, Extended, approximate, exact
from certsched.model.platform import Links, Platform
from certsched.model.record import Entry, Rows
from certsched.model.resources import CORES
from certsched.model.run_log import SECOND, Node

# A task's end as the scheduler saw it, which has a `worker` unless it failed; or a worker's try.
Note = Mapping[str, Any]
DIED, LOST = "worker died", "result lost"  # two endings of a try


class Recorded(NamedTuple):
    """After the instance and its record comes what they were made of, for the run's log."""

    instance: Instance
    schedule: Rows
    noted: Mapping[str, Any]
    bandwidth: Extended | None  # the user's
    runs: Sequence[tuple[Note, Entry]]  # in the order in which they ended
    tries: Sequence[tuple[Note, Entry]]
    stays: Sequence[Stay]
    seats: Mapping[str, str]
    places: Mapping[str, set[str]]  # the seats at each address and host
    counts: Mapping[str, int]  # of what holds for the log too


def recorded(noted: Mapping[str, Any], bandwidth: Extended | None) -> Recorded:
    runs, lost = _without_the_unused(noted["runs"], noted["workers"])
    if not runs:
        raise InputError("no task was computed on the cluster while it was recorded")
    finished = {run.get("token") for run in noted["runs"]}
    tries = [
        _ended(each, noted) for each in noted["tries"].values() if each["token"] not in finished
    ]
    tries += lost
    workers = noted["workers"]
    stays = [_stay(*each) for each in workers.items()]
    ids, seats = _ids(runs), seats_of(stays)
    offsets = _host_offsets([each for each in (*runs, *tries) if "host" in each])

    def entry(id_: str, note: Note) -> Entry:
        if "worker" not in note:
            return Entry(id_, None, None, None, "failed", "error", "as the scheduler saw it")
        first, last = (
            (note["since"], note["until"])
            if "since" in note
            else (note["start"] - note["offset"], note["stop"] - note["offset"])
        )
        last, offset = max(first, min(last, note.get("seceded", last))), offsets[note["host"]]
        where = id_, seats[note["worker"]], exact(first + offset), exact(last + offset)
        if "ending" in note:
            return Entry(*where, "failed", note["ending"], f"on {note['worker']}")
        return Entry(*where)

    failed = [entry(*each) for each in zip(_tasks_of(tries, runs, ids), tries, strict=True)]
    own = [entry(*each) for each in zip(ids, runs, strict=True)]
    tried = {each.task for each in failed}
    rows = Rows.of([*(each for each in own if each.machine or each.task not in tried), *failed])
    edges, outside = _edges(runs, ids)
    speed = Fraction(round(noted["bandwidth"])) if bandwidth is None else bandwidth
    nodes = (
        Machine(seat, cores=workers[seat]["threads"], resources=amounts(workers[seat]["resources"]))
        for seat in dict.fromkeys(seats.values())
    )
    places = defaultdict(set)
    for address, seat in seats.items():
        places[address].add(seat)
        places[workers[address]["host"]].add(seat)
    tasks = _tasks(runs, own, places, set(seats.values()))
    counts = {
        "inputs that were scattered or already in memory, and are not timed": outside,
        "tasks left out, as they began before the recording": noted["earlier"],
        "tasks that seceded, and count only until then": sum("seceded" in run for run in runs),
        "workers that left or died, of whose last moments nothing may be known": sum(
            "left" in each for each in noted["workers"].values()
        ),
        "workers that took the place of one that had left, and go by its address": sum(
            worker != seat for worker, seat in seats.items()
        ),
    }
    of_the_instance = {
        "keys computed again, which are new tasks": len(runs) - len({run["key"] for run in runs}),
        "tasks that may run only on some workers, and have times for those alone": sum(
            task.times is not None for task in tasks
        ),
    }
    whose = ", as the scheduler estimates" if bandwidth is None else ""
    rows.assumptions = (
        "each thread is a core of speed 1, there for the whole run; transfers are free inside a "
        f"worker and run at {approximate(speed)} bytes a second between workers{whose}",
        *tallied(counts | of_the_instance),
    )
    instance = Instance(tasks, edges, Platform(nodes, Links(default=speed)))
    timed = list(zip(runs, own, strict=True)), list(zip(tries, failed, strict=True))
    return Recorded(instance, rows, noted, bandwidth, *timed, stays, seats, places, counts)


def allowed_seats(note: Note, entry: Entry, places: Mapping[str, set[str]]) -> list[str]:
    """Those that a task was confined to, if it was."""
    allowed = {seat for place in note.get("only_on", ()) for seat in places.get(place, ())}
    if allowed and entry.machine:  # a restriction can be changed while the task runs
        allowed.add(entry.machine)
    return sorted(allowed)


def _tasks(
    runs: Sequence[Note],
    own: Sequence[Entry],
    places: Mapping[str, set[str]],
    everywhere: set[str],
) -> list[Task]:
    tasks = []
    for run, entry in zip(runs, own, strict=True):
        took = (entry.end or ZERO) - (entry.start or ZERO)
        allowed = allowed_seats(run, entry, places)
        times = dict.fromkeys(allowed, took) if set(allowed) != everywhere else {}
        size, needs, label = None if times else took, amounts(run["needs"]), run["label"] or None
        tasks.append(Task(entry.task, size, times=times, needs=needs, label=label))
    return tasks


def amounts(resources: Mapping[str, float]) -> dict[str, float]:
    """To Dask, `cores` is a name like any other, and has nothing to do with threads."""
    return {f"{key} (Dask)" if key == CORES else key: n for key, n in resources.items() if n}


def _without_the_unused(
    runs: Sequence[Note], workers: Mapping[str, Note]
) -> tuple[list[Note], list[Note]]:
    """Apart come the runs whose result was lost with its worker before any task had used it."""
    unused: dict[str, int] = {}
    lost, dropped = set(), set()
    for position, run in enumerate(runs):
        for key in run["inputs"]:
            unused.pop(key, None)
        if (before := unused.get(run["key"])) is not None:
            if "worker" not in runs[before]:  # it failed, and was asked for again
                dropped.add(before)
            elif workers[runs[before]["worker"]].get("left", run["at"]) < run["at"]:
                lost.add(before)
        unused[run["key"]] = position
    gone = lost | dropped
    kept = [run for position, run in enumerate(runs) if position not in gone]
    return kept, [{**runs[position], "ending": LOST} for position in sorted(lost)]


def _ended(note: Note, noted: Mapping[str, Any]) -> Note:
    """A try that never told of its end lasted until its worker was gone."""
    if "until" in note:
        return note
    left = noted["workers"][note["worker"]].get("left")
    ending = "still running" if left is None else DIED
    return {**note, "until": (left or noted["now"]) - note["offset"], "ending": ending}


def _ids(runs: Sequence[Note]) -> list[str]:
    seen = Counter[str]()
    return [_next_id(run["name"], seen) for run in runs]


def _next_id(name: str, seen: Counter[str]) -> str:
    seen[name] += 1
    return name if seen[name] == 1 else f"{name} #{seen[name]}"


def _tasks_of(tries: Sequence[Note], runs: Sequence[Note], ids: Sequence[str]) -> list[str]:
    """A try belongs to the next run of its key. With none, as when it was cancelled, to no task."""
    of_key = defaultdict(list)
    for id_, run in zip(ids, runs, strict=True):
        of_key[run["key"]].append((run["at"], id_))
    seen = Counter(run["name"] for run in runs)
    named = {note["key"]: note["name"] for note in tries}
    strangers = {key: _next_id(name, seen) for key, name in named.items()}

    def task(note: Note) -> str:
        own = of_key[note["key"]]
        began = note["since"] + note["offset"] if "since" in note else note["start"]
        later = bisect_left(own, began, key=lambda each: each[0])
        if later == len(own) and own and note["ending"] == "error":  # the clocks differ a little
            later -= 1
        return str(own[later][1]) if later < len(own) else strangers[note["key"]]

    return list(map(task, tries))


def _stay(address: str, worker: Note) -> Stay:
    resources = {name: exact(n) for name, n in amounts(worker["resources"]).items()}
    node = Node(id=address, cores=worker["threads"], resources=resources, host=worker["host"])
    left = microseconds(worker["left"]) if "left" in worker else None
    return Stay(node, microseconds(worker["joined"]), left, worker["name"])


def microseconds(seconds: float | Fraction) -> int:
    return round(Fraction(seconds) * SECOND)


def _host_offsets(notes: Sequence[Note]) -> dict[str, float]:
    """One offset for all workers that share a clock, and none if there is but one clock."""
    seen = defaultdict(set)
    for note in notes:
        seen[note["host"]].add(note["offset"])
    return {host: median(own) if len(seen) > 1 else 0.0 for host, own in seen.items()}


def _edges(runs: Sequence[Note], ids: Sequence[str]) -> tuple[list[Edge], int]:
    """An input comes from the latest run of its key. Also counts the inputs that had none."""
    latest: dict[str, str] = {}
    edges, outside = [], set()
    for id_, run in zip(ids, runs, strict=True):
        for key, size in sorted(run["inputs"].items()):
            if key in latest:
                edges.append(Edge(latest[key], id_, size))
            else:
                outside.add(key)
        latest[run["key"]] = id_
    return edges, len(outside)
