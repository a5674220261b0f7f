"""The twelve settings of Zero Bubble: 1F1B's order, and the best found with memory for P and 2P.

python -m benchmarks.pipelines [--rows 1f1b,zb-1p,zb-2p] [--stages 8,16] [--settings 0,1]
    [--time-limit SECONDS]

It fails if a target is missed.
"""

import csv
import sys
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from fractions import Fraction

from benchmarks.common import data_files, print_table
from certsched import Audit, Instance, Result, audit, generate_pipeline, schedule

ROWS = ("1f1b", "zb-1p", "zb-2p")
HEADERS = ["stages", "microbatches", "makespan", "bubble rate", "published", "gap", "s", "target"]
HALF_A_PERCENT, MOST_STAGES_OPTIMAL = Fraction(1, 200), 16
Setting = dict[str, str]


def settings() -> list[Setting]:
    (table,) = data_files("pipelines/zero-bubble.csv")
    return list(csv.DictReader(table.read_text().splitlines()))


def instance_of(setting: Setting, row: str) -> Instance:
    """1F1B does not split the backward pass."""
    stages, backward, weights = int(setting["stages"]), setting["backward"], setting["weights"]
    return generate_pipeline(
        stages=stages,
        microbatches=int(setting["microbatches"]),
        forward=setting["forward"],
        backward=Fraction(backward) + Fraction(weights) if row == "1f1b" else backward,
        weights=None if row == "1f1b" else weights,
        transfer=setting["transfer"],
        in_flight=2 * stages if row == "zb-2p" else stages,
    )


def one_f_one_b(setting: Setting) -> dict[int, list[str]]:
    """Stage s keeps P − s microbatches in flight."""
    stages, batches = int(setting["stages"]), int(setting["microbatches"])

    def passes(s: int) -> Iterator[str]:
        for j in range(s - stages, batches):
            yield from [f"{s}B{j}"] * (j >= 0)
            yield from [f"{s}F{j + stages - s}"] * (j + stages - s < batches)

    return {s: list(passes(s)) for s in range(stages)}


def measured(setting: Setting, row: str, limit: float) -> list[object]:
    instance, began = instance_of(setting, row), time.perf_counter()
    must_be_optimal = row == "zb-1p" and int(setting["stages"]) <= MOST_STAGES_OPTIMAL
    wanted = 0 if must_be_optimal else HALF_A_PERCENT
    found: Audit | Result
    if row == "1f1b":  # any bound will do
        found = audit(instance, one_f_one_b(setting), order=True, gap=1, time_limit=limit)
    else:
        found = schedule(instance, gap=wanted, time_limit=limit)
    seconds, rate = time.perf_counter() - began, f"{float(found.devices[0].idle_share):.4f}"
    is_met = rate == setting[row] or not (row == "1f1b" or must_be_optimal)
    is_met &= row == "1f1b" or (found.gap <= wanted and (seconds <= 60 or not must_be_optimal))
    sizes = setting["stages"], setting["microbatches"], float(found.makespan)
    gap = f"{float(found.gap):.3%}" if found.gap else "optimal"
    figures = rate, setting[row], gap, f"{seconds:.1f}"
    return [*sizes, *figures, "met" if is_met else "missed"]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--rows", default=",".join(ROWS))
    parser.add_argument("--stages", help="only the settings with these numbers of stages")
    parser.add_argument("--settings", help="only those at these places in the table, from 0")
    parser.add_argument("--time-limit", type=float, default=60)
    options, missed = parser.parse_args(), 0
    chosen = [
        each
        for k, each in enumerate(settings())
        if each["stages"] in (options.stages or each["stages"]).split(",")
        and str(k) in (options.settings or str(k)).split(",")
    ]
    if not chosen or not set(rows := options.rows.split(",")) <= set(ROWS):
        parser.error(f"choose some of the twelve settings, and rows among {', '.join(ROWS)}")

    def lines(row: str) -> Iterator[list[object]]:
        nonlocal missed
        for setting in chosen:
            yield (line := measured(setting, row, options.time_limit))
            missed += line[-1] == "missed"

    for row in rows:
        print(f"\n{row}")
        print_table(HEADERS, lines(row))
    if missed:
        sys.exit(f"targets missed: {missed}")


if __name__ == "__main__":
    main()
