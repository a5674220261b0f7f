"""How tight the proved bounds are, and what they cost, beside CP-SAT.

python -m benchmarks.bounds [--cp-sat PYTHON] [workflows] [weighted] [generated] [large] [psplib]

PYTHON is the interpreter of an environment that has OR-Tools.
"""

import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from statistics import geometric_mean, median

from benchmarks.common import (
    CLUSTER,
    data_files,
    print_table,
    published_bounds,
)
from benchmarks.cp_sat import cp_sat
from certsched import (
    Certificate,
    Instance,
    check,
    generate,
    read_instance,
    read_platform,
    schedule,
)
from certsched.api.budget import Budget
from certsched.api.narrowing import proof_for
from certsched.generators.families import FAMILIES
from certsched.generators.platforms import random_platform

LIMIT, PROJECTS = 10, 26
PARTS = ("workflows", "weighted", "generated", "large", "psplib")
HEADERS = (
    "instance",
    "tasks",
    "value / bound",
    "value / HEFT's",
    "s",
    "finding the proof, s",
    "checking it, s",
    "our value / CP-SAT's bound",
    "CP-SAT's value / ours",
)


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def cost_of_the_proof(instance: Instance, made: Certificate) -> tuple[float, float]:
    """The seconds to find a proof for a given schedule, and what it adds to the check."""
    find = partial(proof_for, instance, made.objective, made.lower_bound, made.value, Budget())
    whole, bare = (seconds(partial(check, instance, c)) for c in (made, replace(made, proof=None)))
    return seconds(find), max(0, whole - bare) if made.proof else 0


def gaps(
    named: Iterable[tuple[str, Instance]], objective: str, python: str | None
) -> Iterator[list[object]]:
    rows = []
    for name, instance in named:
        began = time.perf_counter()
        now = schedule(instance, objective=objective).certificate
        took = time.perf_counter() - began
        heft = schedule(instance, objective=objective, algorithm="heft", effort=0).certificate
        row = [float(now.value / now.best_bound), float(now.value / heft.value), took]
        row += cost_of_the_proof(instance, now)
        if python:
            peer = cp_sat(python, instance, objective, 2 * now.makespan, LIMIT)
            row += [now.value / peer.bound if peer.bound else None]
            row += [peer.value / now.value if peer.value else None]
        rows.append((len(instance.tasks), row))
        yield [name, len(instance.tasks), *map(spelt, row)]
    yield ["all", "", *summary([row for _, row in rows])]
    if 0 < len(small := [row for tasks, row in rows if tasks <= 220]) < len(rows):
        yield [f"the {len(small)} of up to 220 tasks", "", *summary(small)]


def spelt(number: float | None) -> str:
    return "none" if number is None else f"{number:.3f}"


def summary(rows: list[list[float | None]]) -> Iterator[str]:
    """Sums of seconds, and geometric means of the ratios that there are."""
    for header, column in zip(HEADERS[2:], zip(*rows, strict=True), strict=False):
        known = list(filter(None, column))
        if header == "s" or header.endswith(", s"):
            yield f"{sum(known):.1f}"
        else:
            count = f" ({len(known)} of {len(column)})" * (len(known) < len(column))
            yield spelt(geometric_mean(known) if known else None) + count


def workflows() -> Iterator[tuple[str, Instance]]:
    for path in data_files("wfformat/v1.5/*.json"):
        yield path.stem, read_instance(path, platform=CLUSTER)


def generated(tasks: int) -> Iterator[tuple[str, Instance]]:
    """Chains are left out: on them any method is optimal."""
    platform = read_platform(CLUSTER)
    for family, ccr in product(FAMILIES, (1, 10)):
        if family != "chain":
            yield f"{family}, {ccr}", generate(family, tasks=tasks, platform=platform, ccr=ccr)


def large() -> Iterator[list[object]]:
    for family in ("layered", "fork-join"):
        instance = generate(family, tasks=100_000, platform=random_platform(64))
        began = time.perf_counter()
        made = schedule(instance).certificate
        whole, (finding, checking) = time.perf_counter() - began, cost_of_the_proof(instance, made)
        ratios = (float(made.value / bound) for bound in (made.lower_bound, made.best_bound))
        share = (finding + checking) / (whole - finding - checking)
        yield [family, *(f"{gap:.5f}" for gap in ratios), *map(spelt, (finding, checking, share))]


def psplib() -> Iterator[list[object]]:
    """An even sample of each set, by default settings."""
    home, known = published_bounds("psplib")
    for folder in ("j30", "j60", "j120"):
        rows = [row for row in known if row["file"].startswith(f"{folder}/")]
        ratios, times = [], []
        for row in rows[:: -(-len(rows) // PROJECTS)]:
            instance, began = read_instance(home / row["file"]), time.process_time()
            bound, best = schedule(instance).best_bound, Fraction(row["upper"])
            if bound > best:
                sys.exit(f"{row['file']}: our bound {bound} is above a published schedule")
            ratios.append(float(best / bound))
            times.append(time.process_time() - began)
        means = geometric_mean(ratios), max(ratios), median(times)
        yield [folder, len(ratios), ratios.count(1), *map(spelt, means)]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--cp-sat", dest="python")
    parser.add_argument("parts", nargs="*", default=PARTS)
    given = parser.parse_args()
    headers = HEADERS if given.python else HEADERS[:-2]
    for part, named, objective in (
        ("workflows", workflows(), "makespan"),
        ("weighted", workflows(), "weighted"),
        ("generated", generated(200), "makespan"),
    ):
        if part in given.parts:
            print_table(headers, gaps(named, objective, given.python))
    if "large" in given.parts:
        headers = ["100,000 × 64", "value / LP's bound", "value / bound", *HEADERS[5:7]]
        print_table([*headers, "both / the rest of `schedule`"], large())
    if "psplib" in given.parts:
        headers = ["set", "files", "bound = best known", "best known / bound", "at worst"]
        print_table([*headers, "median CPU s"], psplib())


if __name__ == "__main__":
    main()
