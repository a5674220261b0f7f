"""What holds of the Coq development without building it, and that its build can fail."""

import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from certsched import Platform, theorems
from certsched.generators.awkward import Graphs, Platforms
from certsched.generators.dice import SeededDice
from certsched.model.limits import MAX_CORES
from certsched.paper.groups import nominal_gamma, nominal_group_count, speed_groups, speed_ratio
from certsched.paper.lp.pools import primal_classes
from certsched.paper.lp.weighted.reduction import reduce_instance
from certsched.paper.lp.weighted.simplex import optimum
from certsched.paper.lp.weighted.solution import feasible_primal, phases_and_shares
from tests.support import coq_runs
from tests.support.paths import ROOT

NOTES = ROOT / "proofs_notes"
COQ = NOTES / "coq"
THEOREMS = (COQ / "Theorems.v").read_text("utf-8")
SPEC = "".join(path.read_text("utf-8") for path in sorted((COQ / "Spec").glob("*.v")))
LISTED = re.findall(r"^Definition (\w+)", THEOREMS, re.M)


def test_the_runs_in_coq_are_those_of_the_stored_certificates():
    assert coq_runs.FILE.read_text("utf-8") == coq_runs.coq_text()


def test_each_statement_of_the_specification_is_proved_or_refuted():
    names = re.findall(r"^Definition (\w+) := (?:forall|exists)", SPEC, re.M)
    assert len(names) == 29
    assert [n for n in names if not {f"{n}_holds", f"{n}_is_false"} & set(LISTED)] == []


def test_each_theorem_has_a_statement_of_the_specification_as_its_type():
    typed = re.findall(r"^Definition (\w+) :\s+(?:~ |forall [^,]+,\s+)?(\w+)", THEOREMS, re.M)
    assert [name for name, _ in typed] == LISTED
    assert [kind for _, kind in typed if f"Definition {kind} " not in SPEC] == []
    files = {path.stem for path in (COQ / "Spec").glob("*.v")}
    assert set(re.findall(r"Require Export (\w+)", (COQ / "Spec.v").read_text("utf-8"))) == files


def test_our_groups_meet_the_hypotheses_of_the_ratios():
    """Those on γ and K, as Spec/Ratios.v has them."""
    edges = (2**k + d for k in range(2, MAX_CORES.bit_length() + 1) for d in (-1, 0, 1))
    for m in {*range(1, 600), *edges}:
        log = max(2, (m - 1).bit_length())
        ratio, gamma = Fraction(log, log.bit_length() - 1), nominal_gamma(m)
        assert max(2, ratio / 2) <= gamma <= 2 * ratio
        assert (count := nominal_group_count(m)) == 1 or gamma ** (count - 1) < m
    chance = Random(0)
    for m in range(1, 60):
        speeds = [chance.choice([1, m, chance.randint(1, 3 * m)]) for _ in range(m)]
        groups = speed_groups(platform := Platform.from_speeds(speeds))
        assert sorted(sum(groups, ())) == [i for i in range(m) if max(speeds) <= m * speeds[i]]
        assert len(groups) <= nominal_group_count(m)
        assert speed_ratio(platform, groups) <= nominal_gamma(m)


def test_our_phases_meet_the_hypotheses_of_the_weighted_ratio():
    """Phase 0, the frame, q(j) and the cap at Q, as Spec/Ratios.v has them, on HiGHS's points."""
    near, seen = 1e-6, set()
    for dice in map(SeededDice, range(40)):
        instance = Graphs(max_tasks=7).make(dice, Platforms(max_machines=3).make(dice))
        # Tasks that nothing of weight waits for are placed without the solver.
        instance = replace(
            instance, tasks=[replace(t, weight=t.weight + 1) for t in instance.tasks]
        )
        reduction, speeds = reduce_instance(instance), instance.platform.speeds
        unit, last = reduction.intervals.unit, reduction.intervals.count
        assert all(unit <= size / max(speeds) for size in instance.sizes if size)
        assert sum(instance.sizes) / min(speeds) <= unit * 2**last
        if not reduction.tasks:
            continue
        classes = primal_classes(instance.platform, speed_groups(instance.platform))
        problem = reduction.on_classes(classes)
        point = feasible_primal(problem, optimum(problem)[0])
        phase, _, ends = phases_and_shares(reduction, classes, point)
        for j, size in enumerate(instance.sizes):
            is_instant = not size and not any(phase[p] for p, _ in instance.predecessors[j])
            assert (phase[j] == 0) == is_instant
        for j, shares in zip(reduction.tasks, point.shares.sum(axis=1), strict=True):
            is_late_enough = (
                shares[:q].sum() >= 0.5 - near and ends[j] <= unit * 2**q * (1 + near)
                for q in range(1, last + 1)
            )
            assert phase[j] == next((q for q, is_so in enumerate(is_late_enough, 1) if is_so), last)
        seen.update(phase)
    assert seen >= {0, 1, 2, 3}


def test_each_note_names_its_theorems_or_says_that_it_has_none():
    for name in {each.name for each in theorems.STATEMENTS} | {"facts", "latency"}:
        line = re.search(
            r"\*\*In Coq:\*\*(.*?)\n\n", (NOTES / f"{name}.md").read_text("utf-8"), re.S
        )
        named = re.findall(r"`(\w+_(?:holds|is_false|true))`", line[1])
        assert set(named) <= set(LISTED), name
        assert named or "not proved" in line[1], name


@pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed")
@pytest.mark.parametrize(("proof", "code"), [("exact I. Qed.", 0), ("Admitted.", 1)])
def test_the_build_fails_on_an_assumption(tmp_path, proof, code):
    text = f"Lemma it : True. Proof. {proof}\nDefinition sound := I.\nDefinition other := it.\n"
    (tmp_path / "Theorems.v").write_text(text)
    subprocess.run(["coqc", "-R", ".", "Certsched", "Theorems.v"], cwd=tmp_path, check=True)
    done = subprocess.run(
        ["sh", COQ / "assumptions.sh", tmp_path], capture_output=True, check=False
    )
    assert done.returncode == code
