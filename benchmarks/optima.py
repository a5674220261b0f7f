"""`solve --model optimal` on the Auckland set.

python -m benchmarks.optima [small] [large]
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from benchmarks.common import known_optima, print_table
from certsched import solve

LIMIT = 10


def measure(parts: list[str]) -> Iterator[list[object]]:
    runs = defaultdict(list)
    for name, instance, optimum in known_optima("auckland"):
        small = len(instance.tasks) <= 11
        if ("small" if small else "large") not in parts:
            continue
        began = time.perf_counter()
        found = solve(instance, prove=True) if small else solve(instance, time_limit=LIMIT)
        if found.value < optimum or (found.optimal and found.value != optimum):
            sys.exit(f"{name}: {found.value} against the known optimum {optimum}")
        size = "up to 11, with --prove" if small else f"{len(instance.tasks)}, in {LIMIT} s"
        runs[size].append(
            (found.value == optimum, found.optimal, found.proved, time.perf_counter() - began)
        )
    for size, rows in sorted(runs.items()):
        *counts, seconds = zip(*rows, strict=True)
        yield [size, len(rows), *map(sum, counts), f"{median(seconds):.1f}", f"{max(seconds):.1f}"]


if __name__ == "__main__":
    headers = ["tasks", "cases", "optimum found", "closed", "proved", "median s", "longest s"]
    print_table(headers, measure(sys.argv[1:] or ["small", "large"]))
