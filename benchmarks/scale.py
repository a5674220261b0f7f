"""Time and memory of `schedule`, `check` and `audit`, at a size and at ten times that size.

python -m benchmarks.scale [montage] [layered] [chain] [fork-join] [machines] [weighted] [kinds]
                           [nodes] [links] [tiny] [million]
"""

import json
import sys
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import CLUSTER, ROOT, Measured, data_files, print_table, run_command

# The family, the larger number of tasks, the machines, and the objective.
CASES = {
    "layered": ("layered", 100_000, 64, "makespan"),
    "chain": ("chain", 100_000, 64, "makespan"),
    "fork-join": ("fork-join", 100_000, 64, "makespan"),
    "machines": ("layered", 10_000, 1_000, "makespan"),
    "weighted": ("layered", 10_000, 64, "weighted"),
    "kinds": ("layered", 100_000, 64, "makespan"),
    "nodes": ("layered", 20_000, 1_000 * 128, "makespan"),
    "links": ("layered", 20_000, 33 * 64, "makespan"),
}


def platform_by_kind(machines: int, path: Path) -> Path:
    """Nodes of 8 cores and three kinds, with no speeds, so that tasks get times by kind."""
    kinds = ("cpu", "cpu", "gpu", "fpga")
    nodes = [{"id": f"n{k}", "kind": kinds[k % 4], "cores": 8} for k in range(machines // 8)]
    path.write_text(json.dumps({"machines": nodes, "links": {"default": 1, "latency": 0.5}}))
    return path


def platform_of_nodes(machines: int, path: Path, *, with_table: bool) -> Path:
    """Nodes of 128 cores, or of 64 with a link of its own between each two."""
    cores = 64 if with_table else 128
    ids = range(machines // cores)
    nodes = [{"id": k, "speed": 1 + k % 3, "cores": cores} for k in ids]
    ends = permutations(ids, 2) if with_table else ()
    pairs = [{"from": i, "to": k, "speed": 1 + (7 * i + 3 * k) % 11} for i, k in ends]
    path.write_text(json.dumps({"machines": nodes, "links": {"default": 1, "pairs": pairs}}))
    return path


def three_commands(
    folder: Path, instance: Path, objective: str, *flags: object
) -> dict[str, Measured]:
    certificate, slots, goal = (
        folder / "cert.json",
        folder / "slots.csv",
        f"--objective={objective}",
    )
    outputs = "-o", certificate, "--schedule-output", slots
    return {
        "schedule": run_command("schedule", instance, goal, *outputs, *flags),
        "check": run_command("check", instance, certificate, *flags),
        "audit": run_command("audit", instance, slots, goal, *flags),
    }


def remark(run: Measured) -> str:
    if "seconds" not in run.report:
        return ""
    return f"checking {float(run.report['seconds']['checking']) / run.seconds:.0%}"


def measure(parts: list[str], folder: Path) -> Iterator[list[object]]:
    if "montage" in parts:
        (montage,) = data_files("wfformat/v1.5/montage-chameleon-dss-15d-001.json")
        for command, run in three_commands(
            folder, montage, "makespan", "--platform", CLUSTER
        ).items():
            yield [
                "Montage, 2,122 × 16",
                command,
                f"{run.seconds:.1f}",
                f"{run.megabytes:.0f}",
                "",
                "",
                remark(run),
            ]
    if "tiny" in parts:
        run = run_command("schedule", ROOT / "instances" / "paper-example.json")
        yield ["4 × 2", "schedule", f"{run.seconds:.1f}", f"{run.megabytes:.0f}", "", "", ""]
    if "million" in parts:
        instance, size = folder / "instance.json", ("--tasks", 10**6, "--random-machines", 64)
        run_command("generate", "layered", *size, "-o", instance)
        run = run_command("schedule", instance, "-o", folder / "cert.json")
        costs = f"{run.seconds:.0f}", f"{run.megabytes:.0f}"
        yield ["layered, 1,000,000 × 64", "schedule", *costs, "", "", remark(run)]
    for part in (part for part in parts if part in CASES):
        family, tasks, machines, objective = CASES[part]
        runs, sizes, instance = [], [], folder / "instance.json"
        platform: tuple[str, object] = "--random-machines", machines
        if part == "kinds":
            platform = "--platform", platform_by_kind(machines, folder / "platform.json")
        if part in ("nodes", "links"):
            path = platform_of_nodes(machines, folder / "platform.json", with_table=part == "links")
            platform = "--platform", path
        for count in (tasks // 10, tasks):
            run_command("generate", family, "--tasks", count, *platform, "-o", instance)
            runs.append(three_commands(folder, instance, objective))
            sizes.append((folder / "cert.json").stat().st_size)
        for command, large in runs[1].items():
            small = runs[0][command]
            growth = f"certificate {sizes[1] / 1e6:.0f} MB, ×{sizes[1] / sizes[0]:.1f}"
            yield [
                f"{family}, {tasks:,} × {machines:,}"
                + f", {part}" * (part in ("weighted", "kinds")),
                command,
                f"{large.seconds:.0f}",
                f"{large.megabytes:.0f}",
                f"{large.seconds / small.seconds:.1f}",
                f"{large.megabytes / small.megabytes:.1f}",
                growth if command == "check" else remark(large),
            ]


if __name__ == "__main__":
    headers = ["tasks × machines", "command", "s", "MB", "time growth", "memory growth", ""]
    with TemporaryDirectory() as scratch:
        print_table(headers, measure(sys.argv[1:] or ["tiny", "montage", *CASES], Path(scratch)))
