"""Making a failing instance of the paper's model as small and plain as it can be."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from certsched.model.instance import Edge, Instance
from certsched.model.numbers import INFINITY, ONE
from certsched.model.platform import Link, Links, Platform

Item = TypeVar("Item")


def shrunk(instance: Instance, fails: Callable[[Instance], bool]) -> Instance:
    """No single step makes the answer simpler and keeps it failing."""
    tried = {instance}
    while True:
        for simpler in _steps(instance):
            if simpler not in tried:
                tried.add(simpler)
                if fails(simpler):
                    instance = simpler
                    break
        else:
            return instance


def _steps(instance: Instance) -> Iterator[Instance]:
    yield from _with_fewer_tasks(instance)
    yield from _with_simpler_machines(instance)
    yield from _plainer(instance)
    # Often a task is there only to keep a machine busy, and neither can go alone.
    for smaller in _with_fewer_tasks(instance):
        yield from _with_simpler_machines(smaller)
        yield from _with_fewer_tasks(smaller)


def _with_fewer_tasks(instance: Instance) -> Iterator[Instance]:
    ends = {end for edge in instance.edges for end in (edge.source, edge.target)}
    joined = [task for task in instance.tasks if task.id in ends]
    for kept in filter(None, [joined, *_less_one(instance.tasks)]):
        ids = {task.id for task in kept}
        edges = [edge for edge in instance.edges if {edge.source, edge.target} <= ids]
        yield Instance(kept, edges, instance.platform)


def _with_simpler_machines(instance: Instance) -> Iterator[Instance]:
    return (Instance(instance.tasks, instance.edges, p) for p in _platforms(instance.platform))


def _plainer(instance: Instance) -> Iterator[Instance]:
    tasks, edges, platform = instance.tasks, instance.edges, instance.platform
    yield from (Instance(tasks, fewer, platform) for fewer in _less_one(edges))
    yield Instance([replace(task, weight=ONE) for task in tasks], edges, platform)
    yield Instance([replace(task, size=ONE) for task in tasks], edges, platform)
    for plainer in (*_set_once(tasks, size=1), *_set_once(tasks, weight=1)):
        yield Instance(plainer, edges, platform)
    yield from (Instance(tasks, plainer, platform) for plainer in _set_once(edges, data=1))
    yield Instance([tasks[j] for j in instance.order], edges, platform)
    yield _renamed(instance)


def _platforms(platform: Platform) -> Iterator[Platform]:
    machines, links = platform.machines, platform.links
    for kept in _less_one(machines) if len(machines) > 1 else ():
        ids = {machine.id for machine in kept}
        pairs = [pair for pair in links.pairs if {pair.source, pair.target} <= ids]
        yield Platform(kept, replace(links, pairs=tuple(pairs)))
    yield Platform(machines, Links())
    if len(machines) > 1:  # where a transfer within a machine takes time, one machine may do
        yield Platform(machines[:1], Links(local=1))
    for pairs in ([], *_less_one(links.pairs)):
        yield Platform(machines, replace(links, pairs=tuple(pairs)))
    for pair in links.pairs:
        if pair.speed is not None:
            yield Platform(machines, Links(local=pair.speed))
            yield Platform(machines, Links(default=pair.speed))
    yield Platform([replace(machine, speed=ONE) for machine in machines], links)
    yield Platform(machines, replace(links, local=INFINITY))
    yield Platform(machines, replace(links, rack=links.default))
    yield Platform(machines, replace(links, default=ONE))
    for plainer in (*_set_once(machines, rack=None), *_set_once(machines, speed=1)):
        yield Platform(plainer, links)


def _less_one(items: Sequence[Item]) -> list[list[Item]]:
    return [[*items[:k], *items[k + 1 :]] for k in range(len(items))]


def _set_once(items: Sequence[Item], **values: object) -> list[list[Item]]:
    changed = (replace(item, **values) for item in items)  # type: ignore[type-var]
    return [[*items[:k], item, *items[k + 1 :]] for k, item in enumerate(changed)]


def _renamed(instance: Instance) -> Instance:
    """Tasks are numbered in the order in which they can run, and machines as they are listed."""
    platform = instance.platform
    task = {instance.tasks[j].id: f"t{k}" for k, j in enumerate(instance.order)}
    machine = {each.id: f"m{k}" for k, each in enumerate(platform.machines)}
    pairs = [Link(machine[p.source], machine[p.target], p.speed) for p in platform.links.pairs]
    return Instance(
        [replace(each, id=task[each.id]) for each in instance.tasks],
        [Edge(task[each.source], task[each.target], each.data) for each in instance.edges],
        Platform(
            [replace(each, id=machine[each.id]) for each in platform.machines],
            replace(platform.links, pairs=tuple(pairs)),
        ),
    )
