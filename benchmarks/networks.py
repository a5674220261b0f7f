"""Profiled networks placed under memory limits, within a time limit that includes the check.

python -m benchmarks.networks [--time-limit SECONDS] [--only WORD] [--cp-sat PYTHON]

It fails if a target is missed. The targets are meant for 60 s.
"""

import sys
from argparse import ArgumentParser
from fractions import Fraction
from math import inf
from typing import NamedTuple

from benchmarks.common import data_files, print_table, run_command
from benchmarks.cp_sat import cp_sat
from certsched import read_instance

# The longest makespan, and the largest ratio of makespan to proved bound.
TARGETS = {
    "bert24": (inf, 1.001),
    "gnmt": (inf, 1.001),
    "bert3-operators": (inf, 1.001),
    "resnet50-layers": (1_050, 1.40),
    "bert12-operators": (750, 1.20),
}
HEADERS = ["network", "tasks", "makespan", "bound", "ratio", "seconds", "target", "met", "CP-SAT"]


class Run(NamedTuple):
    row: list[object]
    is_met: bool


def measured(name: str, seconds: float, python: str | None) -> Run:
    (path,), (longest, widest) = data_files(f"dnn/{name}.json"), TARGETS[name]
    ran, instance = run_command("schedule", path, "--time-limit", seconds), read_instance(path)
    value, bound = (Fraction(ran.report[key]) for key in ("makespan", "best_bound"))
    is_met = value <= longest and value <= widest * bound and ran.seconds <= seconds
    peer = ""
    if python:
        found = cp_sat(python, instance, "makespan", 4 * value, seconds)
        peer = f"{found.value or inf:.1f}, bound {found.bound:.1f}"
    ratio = "optimal" if value == bound else f"{float(value / bound):.6f}"
    figures = [f"{float(value):.2f}", f"{float(bound):.2f}", ratio]
    target = f"makespan {longest:,}, " * (longest < inf) + f"ratio {widest}"
    rest = [f"{ran.seconds:.1f}", target, "yes" if is_met else "no", peer]
    return Run([name, len(instance.tasks), *figures, *rest], is_met)


def main() -> None:
    parser = ArgumentParser()
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--only", default="")
    parser.add_argument("--cp-sat", dest="python")
    given, runs = parser.parse_args(), list[Run]()
    if not (names := [name for name in TARGETS if given.only in name]):
        parser.error(f"--only matches none of {', '.join(TARGETS)}")

    def row(name: str) -> list[object]:
        runs.append(measured(name, given.time_limit, given.python))
        return runs[-1].row

    print_table(HEADERS, map(row, names))
    sys.exit(not all(run.is_met for run in runs))


if __name__ == "__main__":
    main()
