"""What the benchmarks share."""

import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from certsched import Instance, read_instance

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("CERTSCHED_DATA", ROOT.parent / "shared" / "data")).resolve()
CLUSTER = ROOT / "instances" / "cluster.json"


@dataclass(frozen=True)
class Measured:
    report: dict[str, Any]
    seconds: float
    megabytes: float
    cpu_seconds: float


def run_command(*arguments: object) -> Measured:
    """Run certsched in a process of its own; anything but `verified` stops the benchmark."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "certsched", *map(str, arguments), "--json"]
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        report = json.load(process.stdout)
        *_, usage = os.wait4(process.pid, 0)
    if report["verdict"] != "verified":
        sys.exit(f"{' '.join(command[2:])}: {report['message']}")
    seconds, cpu_seconds = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    return Measured(report, seconds, usage.ru_maxrss / 1024, cpu_seconds)


def data_files(pattern: str) -> list[Path]:
    if not DATA.is_dir():
        sys.exit("the public data sets are absent: set CERTSCHED_DATA")
    return sorted(DATA.glob(pattern))


def known_optima(folder: str) -> Iterator[tuple[str, Instance, Fraction]]:
    (table,) = data_files(f"{folder}/optima.csv")
    for row in csv.DictReader(table.read_text().splitlines()):
        instance = read_instance(table.parent / row["file"], machines=int(row["machines"]))
        yield row["file"], instance, Fraction(row["optimum"])


def published_bounds(folder: str) -> tuple[Path, list[dict[str, str]]]:
    """Where a set's files are, and for each its `file`, `lower` and `upper`."""
    (table,) = data_files(f"{folder}/bounds.csv")
    return table.parent, list(csv.DictReader(table.read_text().splitlines()))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, each row as soon as it is known."""
    print(f"\n| {' | '.join(headers)} |\n|{'---|' * len(headers)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
