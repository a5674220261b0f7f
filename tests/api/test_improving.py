"""`audit(improve=True)`: how much better could a schedule be?"""

import pytest
from hypothesis import given, settings

from certsched import audit, check, read_instance, read_schedule, schedule
from certsched.testing import instances
from tests.support.cli import cli, report
from tests.support.paths import INSTANCES

FILES = INSTANCES / "paper-example.json", INSTANCES / "paper-example-sls.csv"


def test_an_audit_has_the_figures_of_a_result_and_a_rejected_one_has_none():
    instance = read_instance(FILES[0])
    found = audit(instance, read_schedule(FILES[1]))
    assert (found.makespan, found.lower_bound, found.best_bound) == (6, 4, 5)
    assert found.weighted_completion == sum(slot.end for slot in found.schedule)
    assert found.improved is None
    rejected = audit(instance, read_schedule(INSTANCES / "too-early.csv"), improve=True)
    assert {rejected.makespan, rejected.weighted_completion, rejected.lower_bound} == {None}
    assert rejected.improved is None


@pytest.mark.parametrize("objective", ["makespan", "weighted"])
@settings(max_examples=15)
@given(instances(max_tasks=5, times=True, latency=True, cores=True))
def test_the_improved_schedule_is_verified_and_never_worse(objective, instance):
    rows = schedule(instance, algorithm="list", effort=0).schedule
    found = audit(instance, rows, objective=objective, improve=True)
    assert found.schedule == rows
    assert check(instance, found.improved.certificate)
    assert found.best_bound <= found.improved.certificate.value <= found.certificate.value


def test_the_search_goes_beyond_list_scheduling():
    instance = read_instance(INSTANCES / "ml-pipeline.json")
    heft = schedule(instance, algorithm="heft", effort=0)
    assert audit(instance, heft.schedule, improve=True).improved.makespan < heft.makespan


def test_the_command_reports_and_writes_the_better_schedule(tmp_path):
    better, own = tmp_path / "better.csv", tmp_path / "own.csv"
    options = "--improved-output", better, "--schedule-output", own
    said = report("audit", *FILES, *options)
    assert (said["makespan"], said["improved"]["makespan"]) == (6, 5)
    assert said["improved"]["weighted_completion"] == sum(
        row["end"] for row in said["improved"]["schedule"]
    )
    assert report("audit", FILES[0], own)["makespan"] == 6
    assert report("audit", *FILES)["improved"] is None
    again = cli("audit", FILES[0], better, "--improve").out
    assert again.startswith("verified: The makespan is 5, and there is no gap")
    assert "none is better" in again


def test_a_record_is_improved_on_the_refitted_instance():
    instance, rows = read_instance(INSTANCES / "etl.json"), read_schedule(INSTANCES / "etl-run.csv")
    found = audit(instance, rows, measured=True, improve=True)
    assert found.improved.makespan == 9
    assert check(found.instance, found.improved.certificate)
