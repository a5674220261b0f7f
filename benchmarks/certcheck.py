"""The extracted checker on honest certificates for the public data, and how its time grows.

python -m benchmarks.certcheck [data] [growth], after `make proofs`
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks.common import CLUSTER, ROOT, data_files, known_optima, print_table
from certsched import (
    Certificate,
    Instance,
    check,
    generate,
    read_instance,
    read_platform,
    schedule,
    write_certificate,
    write_instance,
)
from certsched.runtime.parallel import parallel_map

CERTCHECK = ROOT / "build" / "certcheck"


def seconds_to_check(job: tuple[Instance, str]) -> tuple[int, float, float]:
    """The tasks, and the times of certcheck and of the exact back end, which reads no file."""
    instance, objective = job
    certificate = schedule(instance, objective=objective).certificate
    theirs = seconds_in_certcheck(instance, certificate)
    return len(instance.tasks), theirs, seconds_in_exact(instance, certificate)


def seconds_in_exact(instance: Instance, certificate: Certificate) -> float:
    began = time.process_time()
    check(instance, certificate, backend="exact")
    return time.process_time() - began


def seconds_in_certcheck(instance: Instance, certificate: Certificate) -> float:
    """CPU time. A certificate that it does not accept stops the benchmark."""
    with TemporaryDirectory() as folder:
        files = Path(folder, "instance.json"), Path(folder, "cert.json")
        write_instance(instance, files[0])
        write_certificate(certificate, files[1])
        before = getrusage(RUSAGE_CHILDREN)
        done = subprocess.run([CERTCHECK, *files], check=False, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"certcheck did not accept it: {done.stdout}{done.stderr}")
        after = getrusage(RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def data() -> Iterator[list[object]]:
    workflows = [
        read_instance(each, platform=CLUSTER) for each in data_files("wfformat/v1.5/*.json")
    ]
    for label, instances, objective in (
        ("recorded workflows", workflows, "makespan"),
        ("the same, weighted", workflows, "weighted"),
        ("Auckland", [instance for _, instance, _ in known_optima("auckland")], "makespan"),
    ):
        runs = list(
            parallel_map(seconds_to_check, [(each, objective) for each in instances], jobs=2)
        )
        _, theirs, ours = zip(*runs, strict=True)
        seconds = max(runs)[1], max(theirs), sum(theirs), sum(ours)
        yield [label, len(runs), *(f"{each:.1f}" for each in seconds)]


def growth() -> Iterator[list[object]]:
    """Without proofs, since only some sizes get one.

    A shared core's pace drifts, and the least of a few short runs would catch its best moment. So
    the sizes take turns, each for about as long, and the means are given.
    """
    cases = {}
    for tasks in (10_000, 100_000):
        instance = generate("layered", tasks=tasks, platform=read_platform(CLUSTER))
        cases[tasks] = instance, replace(schedule(instance, effort=0).certificate, proof=None)
    times = {tasks: [] for tasks in cases}
    for _, (tasks, case) in product(range(3), cases.items()):
        runs = range(max(cases) // tasks)
        times[tasks] += [(seconds_in_certcheck(*case), seconds_in_exact(*case)) for _ in runs]
    for tasks, own in times.items():
        yield [f"{tasks:,}", *(f"{fmean(column):.2f}" for column in zip(*own, strict=True))]


if __name__ == "__main__":
    parts = sys.argv[1:] or ["data", "growth"]
    if "data" in parts:
        times = ["the largest, s", "the slowest, s", "all, s", "the exact back end on all, s"]
        print_table(["certificates", "accepted", *times], data())
    if "growth" in parts:
        print_table(["layered tasks", "certcheck, s", "the exact back end, s"], growth())
