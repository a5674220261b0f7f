"""The test kit on each of anrg-saga's schedulers: faults, worst cases and a league table.

PYTHONHASHSEED=0 python -m benchmarks.peer_kit [faults] [league], in an environment that has both.
Its schedulers break ties in the order of sets, which the hash seed fixes.
Install setuptools too: its pysmt needs that to import wherever there is Cython.
"""

import logging
import multiprocessing
import random
import sys
from fractions import Fraction
from itertools import permutations

import saga.schedulers

from benchmarks.common import print_table
from benchmarks.peer_glue import from_saga
from certsched import INFINITY, Link, Links, Platform, compare, generate
from certsched.report.league.standings import standings
from certsched.testing import SchedulerFailure, assert_feasible, instances, platforms, worst_case

TENTHS = [Fraction(k, 10) for k in range(10, 0, -1)]  # the range of the peer's own search
SECONDS = 15

logging.disable(logging.WARNING)  # it warns of each graph with several sources


def peer(name: str):
    parts = [saga.schedulers.HeftScheduler(), saga.schedulers.CpopScheduler()]
    options = {"schedulers": parts} if name == "Hybrid" else {}
    return from_saga(getattr(saga.schedulers, f"{name}Scheduler")(**options))


def in_its_model(platform: Platform) -> Platform:
    """Local transfers are free, and other links finite."""
    machines, link = platform.machines, platform.link
    pairs = [
        Link(machines[i].id, machines[k].id, link(i, k))
        for i, k in permutations(range(len(machines)), 2)
        if link(i, k) is not INFINITY
    ]
    return Platform(machines, Links(pairs=pairs))


def tenths(min_machines: int, **tasks: int):
    sites = platforms(min_machines=min_machines, max_machines=4, speeds=TENTHS, symmetric=True)
    return instances(amounts=TENTHS, weights=False, platform=sites.map(in_its_model), **tasks)


def verdict(name: str) -> list[str]:
    random.seed(0)
    try:
        assert_feasible(peer(name), on=tenths(min_machines=2, max_tasks=8), examples=150)
        found = worst_case(peer(name), on=tenths(min_machines=2, max_tasks=4), examples=200)
    except SchedulerFailure as failure:
        told, least = str(failure).partition("\nThe instance, as")[0], failure.instance
        print(f"{name}: {told}", file=sys.stderr)
        size = f"{len(least.tasks)}, {len(least.platform.machines)}"
        return [name, size, told.splitlines()[0], ""]
    return [name, "", "none found", f"{float(found.ratio):.2f}"]


def limited(name: str) -> list[str]:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(verdict, (name,)).get(SECONDS)
        except multiprocessing.TimeoutError:
            return [name, "", f"not done in {SECONDS} s", ""]


def league(names: list[str]) -> None:
    platform = Platform.from_speeds([1, 2, 3, 4])
    drawn = {str(s): generate("layered", tasks=20, platform=platform, seed=s) for s in range(3)}
    runs = compare(drawn, algorithms=["best", "heft", *map(peer, names)], time_limit=3)
    rows = ((s.setting, s.wins, s.to_best, s.gap, s.failed) for s in standings(runs))
    print_table(["scheduler", "wins", "value/best", "gap", "failed"], rows)
    print(*(f"{run.setting}: {run.problem}" for run in runs if run.problem), sep="\n")


if __name__ == "__main__":
    names = [name.removesuffix("Scheduler") for name in saga.schedulers.__all__]
    parts = sys.argv[1:] or ["faults", "league"]
    if "faults" in parts:
        headers = ["scheduler", "tasks, machines", "fault", "worst ratio to the optimum"]
        print_table(headers, map(limited, names))
    if "league" in parts:
        league(names)
