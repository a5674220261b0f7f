"""Hypothesis strategies for small, awkward instances, which a search can also look into."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from hypothesis import strategies as st

from certsched.generators.awkward import Graphs, Numbers, Platforms
from certsched.generators.domain import Domain, Size
from certsched.generators.drawn import DrawnDice, Steered
from certsched.generators.planting import KEYS
from certsched.model.errors import InputError
from certsched.model.instance import Instance, Task
from certsched.model.names import one_of
from certsched.model.numbers import INFINITY, quantity, whole_number
from certsched.model.platform import Platform

_UNDER_GIVEN = Size(tasks=6, machines=3)
_SAMPLED = 200


def platforms(
    *,
    max_machines: int | None = None,
    speeds: "Numbers | None" = None,
    dead_links: bool = False,
    latency: bool = False,
    cores: bool = False,
    kinds: bool = False,
    resources: bool = False,
    min_machines: int = 1,
    identical: bool = False,
    symmetric: bool = False,
    local: bool = True,
) -> st.SearchStrategy[Platform]:
    """Related machines with racks, local links and links by pair; of speed 0 if `dead_links`.

    `latency`, `cores` and `kinds` each let in that part of the wider model. `resources` lets in
    the machines' resources, pools and cores. `identical` machines have one speed, and `symmetric`
    links are the same both ways. Without `local`, a transfer within a machine takes no time.
    """

    def described(usual: Size) -> Platforms:
        least, most = _counts("machines", min_machines, max_machines, usual.machines)
        return Platforms(
            min_machines=least,
            max_machines=most,
            speeds=speeds,
            identical=identical,
            symmetric=symmetric,
            local=local,
            dead_links=dead_links,
            latency=latency,
            cores=cores or resources,
            kinds=kinds,
            resources=resources,
        )

    return _strategy(described)


def instances(
    *,
    max_tasks: int | None = None,
    amounts: "Numbers | None" = None,
    platform: Platform | st.SearchStrategy[Platform] | None = None,
    max_machines: int | None = None,
    speeds: "Numbers | None" = None,
    dead_links: bool = False,
    times: bool = False,
    latency: bool = False,
    cores: bool = False,
    resources: bool | Iterable[str] = False,
    min_tasks: int = 1,
    edges: bool = True,
    data: bool = True,
    weights: bool = True,
    min_machines: int = 1,
    identical: bool = False,
    symmetric: bool = False,
    local: bool = True,
) -> st.SearchStrategy[Instance]:
    """Task graphs whose sizes, weights and data are `amounts`, named and listed in any order.

    Without `edges` the tasks are independent, without `data` edges carry nothing, and without
    `weights` each is 1. With `times`, tasks may have run times by machine or kind, and machines
    that cannot run them. The options that `platforms` has go there, unless `platform` is given.

    `resources` lets in needs, keeps, holds, together, release, deadline and label: all if it is
    True, or those that it lists. Each instance then has a schedule.

    `amounts` and `speeds` list the values to draw from, or are strategies. An omitted maximum is
    that of the assertion or search; under `@given`, 6 tasks and 3 machines.
    """
    keys = _keys(resources)
    if identical and times:
        raise InputError("`times` makes machines differ, so leave out `identical` or `times`")
    if platform is None:
        platform = platforms(
            min_machines=min_machines,
            max_machines=max_machines,
            speeds=speeds,
            identical=identical,
            symmetric=symmetric,
            local=local,
            dead_links=dead_links,
            latency=latency,
            cores=cores,
            kinds=times,
            resources=bool(keys),
        )
    elif identical or symmetric or not local or min_machines != 1:
        raise InputError(
            "`platform` decides the machines, so leave out `identical`, `symmetric`, `local` and "
            "`min_machines`"
        )
    elif not isinstance(platform, Platform | st.SearchStrategy):
        raise InputError(f"`platform` must be a platform or a strategy, not {platform!r:.40}")

    def described(usual: Size) -> Domain:
        least, most = _counts("tasks", min_tasks, max_tasks, usual.tasks)
        graphs = Graphs(
            min_tasks=least,
            max_tasks=most,
            amounts=amounts,
            edges=edges,
            data=data,
            weights=weights,
            times=times,
            restrictions=keys,
        )
        fewer = usual.tasks_with_data if max_tasks is None else None
        sites: Any = (platform,) if isinstance(platform, Platform) else platform
        return Domain(graphs, _description(sites, usual) or sites, fewer and max(least, fewer))

    return _strategy(described)


def _strategy(described: Callable[[Size], Platforms | Domain]) -> st.SearchStrategy[Any]:
    maker = described(_UNDER_GIVEN)

    @st.composite
    def awkward(draw: st.DrawFn) -> Any:
        return maker.make(DrawnDice(draw))

    strategy = awkward()
    vars(strategy)["certsched_described"] = described  # `map` and `filter` rightly lose it
    return strategy


def _description(strategy: object, usual: Size) -> Any:
    described = getattr(strategy, "certsched_described", None)
    return described and described(usual)


def domain_of(strategy: object, usual: Size) -> Domain | None:
    """What `instances` was told, with a sample in place of each strategy that it was given."""
    domain = _description(strategy, usual)
    if not isinstance(domain, Domain):
        return None
    graphs, sites = domain.graphs, domain.platforms
    if isinstance(sites, Platforms):
        sites = replace(sites, speeds=_numbers(sites.speeds, "speeds"))
    else:
        sites = tuple(dict.fromkeys(_listed(sites, "platform")))
        if not all(isinstance(each, Platform) for each in sites):
            raise InputError("`platform` must draw platforms")
    graphs = replace(graphs, amounts=_numbers(graphs.amounts, "amounts"))
    return replace(domain, graphs=graphs, platforms=sites)


def _listed(options: Any, what: str) -> list[Any]:
    is_strategy = isinstance(options, st.SearchStrategy)
    if not (values := Steered(options).sample(_SAMPLED) if is_strategy else list(options)):
        raise InputError(f"`{what}` gives no value")
    return values


def _numbers(options: "Numbers | None", what: str) -> "Numbers | None":
    if options is None:
        return None
    return tuple(sorted({quantity(each, f"each of `{what}`") for each in _listed(options, what)}))


def _counts(what: str, least: int, most: int | None, usual: int) -> tuple[int, int]:
    least = whole_number(least, f"min_{what}", least=1)
    if most is None:
        return least, max(least, usual)
    return least, whole_number(most, f"max_{what}", least=least)


def _keys(resources: bool | Iterable[str]) -> tuple[str, ...]:
    if not isinstance(resources, Iterable):
        return KEYS if resources else ()
    given = [resources] if isinstance(resources, str) else resources
    return tuple(sorted({one_of(key, KEYS, "a key in resources") for key in given}))


@st.composite
def assignments(draw: st.DrawFn, instance: Instance) -> dict[str, tuple[str, ...]]:
    """Disjoint groups of machines, and for each task one that can run it, as `schedule` takes."""
    ids = [machine.id for machine in instance.platform.machines]
    labels = [draw(st.integers(0, position)) for position in range(len(ids))]
    groups = [
        tuple(id_ for id_, own in zip(ids, labels, strict=True) if own == label)
        for label in sorted(set(labels))
    ]

    def able(task: Task) -> list[tuple[str, ...]]:
        return [g for g in groups if any(instance.run_time(task.id, i) < INFINITY for i in g)]

    return {task.id: draw(st.sampled_from(able(task))) for task in instance.tasks}
