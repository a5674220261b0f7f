"""How `best` compares with HEFT and with known optima.

python -m benchmarks.quality [workflows] [auckland] [others] [weighted]
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import geometric_mean

from benchmarks.common import CLUSTER, data_files, known_optima, print_table
from certsched import Instance, read_instance, schedule


def against_heft(named: Iterable[tuple[str, Instance]], objective: str) -> Iterator[list[object]]:
    columns = []
    for name, instance in named:
        began = time.perf_counter()
        best = schedule(instance, objective=objective)
        seconds, value = time.perf_counter() - began, best.certificate.value
        heft = schedule(instance, objective=objective, algorithm="heft").certificate.value
        columns.append((float(value / heft), float(value / best.lower_bound)))
        yield [name, len(instance.tasks), *(f"{x:.3f}" for x in columns[-1]), f"{seconds:.1f}"]
    yield [
        "geometric mean",
        "",
        *(f"{geometric_mean(c):.3f}" for c in zip(*columns, strict=True)),
        "",
    ]


def against_optima() -> Iterator[list[object]]:
    ratios = defaultdict(list)
    for _, instance, optimum in known_optima("auckland"):
        found = [
            float(schedule(instance, algorithm=a).makespan / optimum) for a in ("best", "heft")
        ]
        ratios["up to 11" if len(instance.tasks) <= 11 else str(len(instance.tasks))].append(found)
        ratios["all"].append(found)
    for size, rows in sorted(ratios.items()):
        means = (f"{geometric_mean(column):.4f}" for column in zip(*rows, strict=True))
        yield [size, len(rows), sum(best == 1 for best, _ in rows), *means]


def on_cluster(pattern: str) -> Iterator[tuple[str, Instance]]:
    for path in data_files(pattern):
        yield path.stem, read_instance(path, platform=CLUSTER, clamp_negative=True)


def main(parts: list[str]) -> None:
    headers = ["instance", "tasks", "best / HEFT", "best / lower bound", "seconds"]
    if "workflows" in parts:
        print_table(headers, against_heft(on_cluster("wfformat/v1.5/*.json"), "makespan"))
    if "others" in parts:
        print_table(headers, against_heft(on_cluster("dax/*.xml"), "makespan"))
        networked = ((path.stem, read_instance(path)) for path in data_files("dagbench/*.json"))
        print_table(headers, against_heft(networked, "makespan"))
    if "weighted" in parts:
        print_table(headers, against_heft(on_cluster("wfformat/v1.5/*.json"), "weighted"))
    if "auckland" in parts:
        headers = ["tasks", "cases", "optimal", "best / optimum", "HEFT / optimum"]
        print_table(headers, against_optima())


if __name__ == "__main__":
    main(sys.argv[1:] or ["workflows", "others", "weighted", "auckland"])
