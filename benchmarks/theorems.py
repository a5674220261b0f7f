"""How far the proofs reach, and how close the searches come to the repaired bounds.

python -m benchmarks.theorems [proofs] [searches]

A search that comes closer than the instance in proofs_notes/closest replaces it.
"""

import sys
import time
from collections.abc import Iterator

from benchmarks.common import ROOT, print_table
from certsched import read_instance, write_instance
from certsched.theorems import STATEMENTS, check, prove, search, statement
from certsched.theorems.symbolic.claims import CLAIMS

PROOFS = [(name, 6, (1, 1, 1) if name == "identical-machines" else (1, 1, 2)) for name in CLAIMS]


def proofs() -> Iterator[list[object]]:
    for name, tasks, speeds in PROOFS:
        began = time.perf_counter()
        proof = prove(statement(name), tasks=tasks, speeds=speeds, jobs=2)
        yield [
            name,
            tasks,
            speeds,
            proof.cases,
            proof.verdict,
            f"{time.perf_counter() - began:.0f}",
        ]


def searches() -> Iterator[list[object]]:
    for each in STATEMENTS:
        began = time.perf_counter()
        found = search(each, jobs=2)
        if each.form == "repaired":
            closest = ROOT / "proofs_notes" / "closest" / f"{each.name}.json"
            if found.finding.ratio > check(read_instance(closest), each)[0].ratio:
                write_instance(found.instance, closest)
        outcome = "refuted" if found.refuted else f"reached {float(found.finding.ratio):.3f}"
        yield [each.name, each.form, found.decided, outcome, f"{time.perf_counter() - began:.0f}"]


if __name__ == "__main__":
    parts = sys.argv[1:] or ["proofs", "searches"]
    if "searches" in parts:
        print_table(["statement", "form", "held on", "outcome", "s"], searches())
    if "proofs" in parts:
        print_table(["statement", "tasks", "speeds", "cases", "verdict", "s"], proofs())
