"""Records as tools write them: dates, units, other words, and logs that are no record."""

import json
from fractions import Fraction as F

import pytest

from certsched import InputError, Machine, Platform, Slot, read_instance, read_schedule
from certsched.formats.schedules import load_schedule

NOON = 1_709_294_400  # of 1 March 2024, in UTC
HEADER = "task,machine,start,end\n"


@pytest.mark.parametrize(
    ("date", "past_noon"),
    [
        ("2024-03-01T12:00:00Z", 0),
        ("2024-03-01 13:00:01+01:00", 1),
        ("2024-03-01T06:30-0530", 0),
        ("2024-03-01 14:00:00,5+02", F(1, 2)),
        ("2024-03-01 12:00:00.000000001 UTC", F(1, 10**9)),
        ("20240301T120000Z", 0),
    ],
)
def test_a_date_is_read_exactly(saved, date, past_noon):
    row = {"task": "a", "machine": "m", "start": date, "end": "2024-03-01T12:01:00.25Z"}
    table = f'{HEADER}a,m,"{date}",{row["end"]}\n'
    for text in (table, json.dumps({"schedule": [row]}), json.dumps([row])):
        assert read_schedule(saved(text)) == (Slot("a", "m", NOON + past_noon, NOON + 60.25),)


def test_dates_without_a_zone_are_named(saved):
    stored = load_schedule(saved(f"{HEADER}a,m,2024-03-01 12:00,2024-03-02\n"))
    assert stored.rows == (Slot("a", "m", NOON, NOON + 43_200),)
    assert "no time zone" in stored.assumptions[0]


@pytest.mark.parametrize(
    ("end", "cause"),
    [
        ("2024-03-01 13:00", "without a zone, but .* with a zone"),
        ("1709294500", "is a number, but"),
        ("01/02/2024 13:00", "day and month"),
        ("1.2.24", "day and month"),
        ("2024-02-30T13:00Z", "no valid date"),
        ("2024-03-01T13:00+25:00", "no valid date"),
        ("2024-03-01 13:00 CET", "zone in numbers"),
    ],
)
def test_a_time_that_is_unclear_is_refused(saved, end, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read_schedule(saved(f"{HEADER}a,m,2024-03-01T12:00Z,{end}\n"))


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("start_ms,end_ms", f"{NOON}000,{NOON}500"),
        ("start_ms,duration", f"{NOON}000,500"),
        ("start_s,duration_ms", f"{NOON},500"),
        ("start,duration (ms)", "2024-03-01T12:00Z,500"),
    ],
)
def test_a_record_is_converted_to_seconds(saved, columns, cells):
    stored = load_schedule(saved(f"task,machine,{columns}\na,m,{cells}\n"), measured=True)
    assert stored.rows == (Slot("a", "m", NOON, NOON + 0.5),)
    assert any("milliseconds were converted" in each for each in stored.assumptions)


def test_a_start_in_no_unit_is_not_guessed_from_the_duration(saved):
    with pytest.raises(InputError, match="'start' has none"):
        read_schedule(saved("task,machine,start,duration_ms\na,m,1,5\n"), measured=True)


@pytest.mark.parametrize(
    ("core", "machine", "words"), [(1, "n/1", "which core"), (1402, "n", "not used")]
)
def test_a_thread_is_used_if_it_numbers_a_core_and_else_named(saved, core, machine, words):
    path = saved(f"task,machine,thread,start,end\na,n,{core},0,1\n")
    stored = load_schedule(path, Platform([Machine("n", cores=2)]))
    assert stored.rows == (Slot("a", machine, 0, 1),)
    assert [words in each and "'thread'" in each for each in stored.assumptions] == [True]


def test_a_task_stream_as_pandas_saves_it(saved):
    table = (
        ",key,worker,action,start,stop\n"
        "0,\"('x', 0)\",w,transfer,0,1\n1,\"('x', 0)\",w,compute,1,2\n"
    )
    records = [{"key": ["x", 0], "worker": "w", "start": 1, "stop": 2}]
    for text in (table, json.dumps(records), json.dumps({"schedule": records})):
        assert read_schedule(saved(text)) == (Slot("('x', 0)", "w", 1, 2),)


@pytest.mark.parametrize("read", [read_schedule, read_instance])
@pytest.mark.parametrize(
    ("text", "tool"),
    [
        (
            "task_id\thash\tnative_id\tname\tstatus\texit\tsubmit\tduration\trealtime\t%cpu\n"
            "1\tab/12cd34\t77\tALIGN (1)\tCOMPLETED\t0\t2024-03-01 12:00:00.000\t2s\t1s\t98.0%\n",
            "Nextflow",
        ),
        ("s\th:m:s\tmax_rss\n1.5\t0:00:01\t20.1\n", "Snakemake"),
        ('{"rule": "align", "input": [], "starttime": 1.5, "endtime": 2.5}', "Snakemake"),
    ],
)
def test_a_log_with_no_machines_and_no_edges_is_named(saved, read, text, tool):
    with pytest.raises(InputError, match=f"{tool}(?=.*no machines)(?=.*no edges)"):
        read(saved(text))


def test_a_nextflow_trace_with_hosts_is_a_record(saved):
    header = "task_id\thash\tname\thostname\tstart\tcomplete\trealtime\n"
    row = "1\tab/12\tALIGN (1)\tk8s-1\t2024-03-01 12:00:00.000\t2024-03-01 12:00:02.000\t2s\n"
    assert read_schedule(saved(header + row)) == (Slot(1, "k8s-1", NOON, NOON + 2),)
    with pytest.raises(InputError, match="line 2: the start of task '1'"):
        read_schedule(saved(header + row.replace("2024-03-01 12:00:00.000", "-")))


def test_a_record_in_a_code_fence_is_named(saved):
    with pytest.raises(InputError, match="Markdown code fence"):
        read_schedule(saved(f"```csv\n{HEADER}a,m,0,1\n```\n"))


@pytest.mark.parametrize("end", ["", "Unknown"])
@pytest.mark.parametrize("state", ["FAILED", "RUNNING"])
@pytest.mark.parametrize("machine", ["m", ""])
def test_a_try_without_an_end_needs_no_column_of_durations(saved, machine, state, end):
    text = f"task,machine,start,end,status\na,m,1,2,COMPLETED\nb,{machine},2,{end},{state}\n"
    assert load_schedule(saved(text)).rows == (Slot("a", "m", 1, 2),)
