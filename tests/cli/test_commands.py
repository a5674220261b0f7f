import csv
import json
import shutil
from fractions import Fraction

import pytest

from tests.support import samples
from tests.support.cli import cli, report, spawn
from tests.support.paths import DATA, INSTANCES, data_files, needs_data

EXAMPLE, PIPELINE, CLUSTER = (
    INSTANCES / f"{n}.json" for n in ("paper-example", "ml-pipeline", "cluster")
)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_schedule_and_check_report_the_same_claims():
    made = report("schedule", EXAMPLE, "--algorithm", "etf", "-o", "cert.json")
    assert made["separation"] == {
        "makespan": 5,
        "chain": ["0", "3"],
        "P": 4,
        "D": [3],
        "C": 2,
        "rounding": 0,
    }
    assert (
        made["makespan"],
        made["weighted_completion"],
        made["lower_bound"],
        made["upper_bound"],
    ) == (5, 11, 4, 9)
    checked = report("check", EXAMPLE, "cert.json")
    assert checked.items() <= made.items()
    assert checked["backends"] == ["exact", "z3"]


def test_a_rejected_certificate_proves_no_figure(tmp_path):
    cli("schedule", EXAMPLE, "-o", "cert.json")
    found = report("check", EXAMPLE, "cert.json", "--bandwidth", "1/2")
    assert {"digest", "arrival"} <= {each["rule"] for each in found["violations"]}
    assert (found["makespan"], found["lower_bound"], found["upper_bound"]) == (None, None, None)
    (tmp_path / "cut.json").write_bytes((tmp_path / "cert.json").read_bytes()[:-3])
    assert report("check", EXAMPLE, "cut.json")["verdict"] == "invalid-input"


@pytest.mark.parametrize("objective", ["makespan", "weighted"])
def test_the_same_input_gives_the_same_bytes(tmp_path, objective):
    arguments = (
        "schedule",
        PIPELINE,
        "--objective",
        objective,
        "--effort",
        "0.05",
        "--tie-break",
        "random",
    )
    assert cli(*arguments, "-o", "one.json").code == 0
    assert spawn(*arguments, "-o", "two.json", env={"PYTHONHASHSEED": "7"}).code == 0
    assert (tmp_path / "one.json").read_bytes() == (tmp_path / "two.json").read_bytes()


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["shedule"],
        ["schedule"],
        ["schedule", EXAMPLE, "--threshold", "x"],
        ["schedule", EXAMPLE, "--machines", 0],
        ["schedule", EXAMPLE, "--speeds", "1,,2"],
        ["schedule", EXAMPLE, "--plot", "chart.gif"],
        ["schedule", EXAMPLE, "-o", "same", "--html", "same"],
        ["check", EXAMPLE, EXAMPLE],
        ["audit", EXAMPLE],
        ["solve", EXAMPLE, "--model", "makespan-lp", "-o", "cert.json"],
        ["solve", EXAMPLE, "--model", "optimal", "--write", "model.txt"],
        ["theorems", "search", "seperation"],
        ["generate", "fft", "--tasks", 0, "-o", "made.json"],
        ["compare", EXAMPLE, "--algorithm", "quick"],
    ],
    ids=str,
)
def test_a_wrong_argument_is_one_json_object_and_no_file(tmp_path, arguments):
    assert report(*arguments)["verdict"] == "invalid-input"
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_overwritten():
    shutil.copy(EXAMPLE, "mine.json")
    assert "it is also an input" in cli("schedule", "mine.json", "-o", "./mine.json").err


def test_a_dead_end_is_undecided():
    assert (
        report("schedule", INSTANCES / "islands.json", "--algorithm", "getf")["verdict"]
        == "undecided"
    )


def test_audit_reads_both_from_one_file_and_checks_its_stated_length(tmp_path):
    (tmp_path / "both.dot").write_text(samples.DOT)
    found = report("audit", "both.dot", "-o", "cert.json")
    assert (found["makespan"], found["greedy"], found["lapses"][0]["could_start"]) == (
        5,
        False,
        "4.5",
    )
    assert report("check", "both.dot", "cert.json")["upper_bound"] is None
    assert report("convert", "both.dot", "-o", "slots.csv")["verdict"] == "verified"
    assert report("audit", "both.dot", "slots.csv")["makespan"] == 5
    (tmp_path / "both.dot").write_text(samples.DOT.replace('length"=5', 'length"=4'))
    assert [each["rule"] for each in report("audit", "both.dot")["violations"]] == ["stated-length"]


def test_solve_writes_a_certificate_and_a_model(tmp_path):
    found = report(
        "solve",
        EXAMPLE,
        "--model",
        "optimal",
        "--no-communication",
        "--prove",
        "-o",
        "cert.json",
        "--write",
        "model.mps",
    )
    assert [found[key] for key in ("value", "makespan", "optimal", "proved")] == [4, 4, True, True]
    assert report("check", EXAMPLE, "cert.json", "--no-communication")["makespan"] == 4
    assert report("check", EXAMPLE, "cert.json")["verdict"] == "rejected"
    assert "ENDATA" in (tmp_path / "model.mps").read_text()


def test_compare_goes_on_past_a_bad_file_and_a_dead_end(tmp_path, cluster):
    (tmp_path / "bad.json").write_text("{")
    cli("generate", "fft", "--tasks", 12, "-o", "=fft.json")
    files = "bad.json", "=fft.json", INSTANCES / "islands.json"
    arguments = "compare", *files, "--algorithm", "getf,heft", "--threshold", "0.2,0.5"
    found = report(*arguments, "-o", "runs.csv", "--plot", "runs.svg")
    assert (found["verdict"], len(found["unread"])) == ("invalid-input", 1)
    assert [each["setting"] for each in found["summary"]] == [
        "getf threshold=0.2",
        "getf threshold=0.5",
        "heft",
    ]
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [bool(row["value"]) for row in rows] == [True] * 3 + [False] * 4
    assert rows[0]["instance"] == "'=fft.json"
    assert "heft" in (tmp_path / "runs.svg").read_text()
    for split in (("--jobs", 2), ("--dask", cluster)):
        assert report(*arguments, *split)["summary"] == found["summary"]


def test_a_name_cannot_steer_the_terminal(tmp_path):
    (tmp_path / "odd.json").write_text(
        json.dumps({"tasks": [{"id": "\x1b[2J[red]\nverified", "size": 1}]})
    )
    assert r"\x1b[2J[red]\nverified" in cli("schedule", "odd.json", "--machines", 1).out


@pytest.mark.parametrize(
    "path",
    [
        p
        for g in ("wfformat/*/*.json", "dax/*.xml", "dagbench/*.json", "stg/*/*.stg")
        for p in data_files(g)
    ],
)
def test_every_public_instance_schedules_and_checks(path):
    flags = ["--platform", CLUSTER] * (path.parent.name != "dagbench") + ["--clamp-negative"] * (
        "997" in path.name
    )
    made = report("schedule", path, *flags, "--algorithm", "getf", "-o", "cert.json")
    assert (
        Fraction(made["lower_bound"]) <= Fraction(made["makespan"]) <= Fraction(made["upper_bound"])
    )
    assert report("check", path, "cert.json", *flags, "--backend", "exact")["verdict"] == "verified"


@pytest.mark.parametrize("path", data_files("wfformat/v1.5/[ms][ae][rt]*.json"))
def test_workflows_with_zero_run_times_get_a_weighted_guarantee(path):
    made = report(
        "schedule", path, "--platform", CLUSTER, "--objective", "weighted", "--effort", "0.01"
    )
    assert (
        Fraction(made["lower_bound"])
        <= Fraction(made["weighted_completion"])
        <= Fraction(made["upper_bound"])
    )


@needs_data
def test_negative_values_name_a_job_and_the_way_out():
    message = report("schedule", DATA / "dax" / "Epigenomics_997.xml", "--machines", 2)["message"]
    assert "job 'ID00000'" in message
    assert "--clamp-negative" in message
