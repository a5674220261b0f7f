"""`explain INSTANCE RECORD`, and the folder that --save writes."""

import gc
import json
from fractions import Fraction

import pytest

import certsched
from certsched.bounds.prover import Prover
from certsched.formats.text.files import collector_paused
from tests.support.cli import cli, report
from tests.support.paths import INSTANCES, STORED

ETL = INSTANCES / "etl.json", INSTANCES / "etl-run.csv"
TWO = [{"id": "x", "speed": 1}, {"id": "y", "speed": 1}]


def files(folder, rows, header="task,machine,start,end", **instance):
    (folder / "graph.json").write_text(json.dumps({"machines": TWO} | instance))
    (folder / "rows.csv").write_text("\n".join([header, *rows]))
    return folder / "graph.json", folder / "rows.csv"


def sized(**sizes):
    return [{"id": id_, "size": size} for id_, size in sizes.items()]


def numbers(found, *keys):
    return [Fraction(found[key]) for key in keys]


def test_a_bandwidth_may_be_spelt_as_the_option_of_that_name_is():
    changes = ["--what-if", "bandwidth=2", "--what-if", "bandwidth=0.002KB/s"]
    bare, spelt = report("explain", *ETL, *changes)["what_if"]
    assert bare | {"change": ""} == spelt | {"change": ""}


def test_the_search_for_each_floor_is_freed_though_the_collector_is_paused():
    def provers():
        return sum(type(each) is Prover for each in gc.get_objects())

    with collector_paused():
        before = provers()
        found = certsched.explain(*ETL, what_if=["machines=3", "machines=4"])
        assert len(found.what_if) == 2
        assert provers() <= before


def test_check_verifies_each_saved_figure_and_the_folder_is_a_run(tmp_path):
    changes = ["--what-if", "machines=3", "--what-if", "cores=1,bandwidth=1e9"]
    found = report("explain", *ETL, *changes, "--save", tmp_path / "new" / "saved")
    saved = tmp_path / "new" / "saved"
    assert [each["change"] for each in found["what_if"]] == changes[1::2]
    assert sum(numbers(found["parts"], *found["parts"])) == Fraction(found["took"])
    for prefix, figures in zip(
        ("", "what-if-1-", "what-if-2-"), (found, *found["what_if"]), strict=True
    ):
        for name, key in (("floor", "best_bound"), ("achievable", "makespan")):
            pair = (saved / f"{prefix}{name}{end}" for end in (".json", ".cert.json"))
            checked = report("check", *pair)
            assert (checked["verdict"], checked[key]) == ("verified", figures[name])
    assert (
        report("audit", saved / "achievable.json", saved / "took.csv")["makespan"] == found["took"]
    )
    again = report("explain", saved, *changes)
    assert {**again, "assumptions": None} == {**found, "assumptions": None}
    assert set(again["assumptions"]) == set(found["assumptions"])
    report("explain", saved, *changes[:2], "--save", saved)
    assert not list(saved.glob("what-if-2-*"))


def test_python_gives_what_the_command_does():
    found, told = certsched.explain(*ETL), report("explain", *ETL)
    assert [found.took, found.floor, found.achievable] == numbers(
        told, "took", "floor", "achievable"
    )
    assert str(found).splitlines() == [
        line.removeprefix("verified:").strip() for line in cli("explain", *ETL).out.splitlines()[:3]
    ]


def test_the_floor_is_no_lower_than_an_audits():
    audited, found = report("audit", *ETL, "--measured"), report("explain", *ETL)
    assert Fraction(audited["floor"]) <= Fraction(found["floor"])


def test_a_failed_try_and_a_cached_task_are_no_tasks(tmp_path):
    rows = ["c,,,,CACHED", "a,x,100,103,FAILED", "a,y,103,104,COMPLETED", "b,y,104,106,COMPLETED"]
    edges = [{"from": "c", "to": "a"}, {"from": "a", "to": "b"}]
    given = files(
        tmp_path, rows, "task,machine,start,end,status", tasks=sized(c=9, a=1, b=2), edges=edges
    )
    found = report("explain", *given)
    assert numbers(found, "tasks", "took", "floor", "achievable") == [2, 6, 3, 6]
    assert found["parts"]["failures"] == 3


def test_holds_and_releases_are_obeyed(tmp_path):
    tasks = [*sized(f1=1, b1=1, f2=1, b2=1), {"id": "late", "size": 1, "release": 6}]
    edges = [{"from": f"f{k}", "to": f"b{k}"} for k in (1, 2)]
    holds = [{"resource": "m", "amount": 1, "from": f"f{k}", "until": [f"b{k}"]} for k in (1, 2)]
    rows = ["f1,x,0,1", "b1,y,1,2", "f2,x,2,3", "b2,y,3,4"]
    more = {"edges": edges, "holds": holds, "pools": {"m": 1}}
    found = report("explain", *files(tmp_path, rows, tasks=tasks[:4], **more), "--what-if", "m=2")
    assert (found["achievable"], found["parts"]["capacity"]) == (4, 2)
    assert found["what_if"][0]["achievable"] == 2
    found = report("explain", *files(tmp_path, [*rows, "late,x,6,7"], tasks=tasks, **more))
    assert (found["floor"], found["parts"]["outside"]) == (7, 6)


def test_cores_that_differ_count_as_machines(tmp_path):
    tasks = [{"id": "a", "times": {"n/0": 10, "n/1": 1}}]
    given = files(tmp_path, ["a,n/0,0,10"], tasks=tasks, machines=[{"id": "n", "cores": 2}])
    assert numbers(report("explain", *given), "took", "floor") == [10, 1]


def test_a_record_that_cannot_be_true_is_rejected(tmp_path):
    edges = [{"from": "a", "to": "b"}]
    found = report(
        "explain", *files(tmp_path, ["a,x,0,2", "b,y,1,2"], tasks=sized(a=2, b=1), edges=edges)
    )
    assert (found["verdict"], found["violations"][0]["rule"]) == ("rejected", "arrival")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "no such file or folder"),
        ([ETL[0]], "explain INSTANCE RECORD"),
        ([INSTANCES, "--machines", "2"], "use --what-if"),
        ([*ETL, "--save", ETL[0]], "is no folder"),
        ([*ETL, "--html", ETL[1]], "it is also an input"),
        ([INSTANCES, "--save", INSTANCES], "it holds the input"),
        ([*ETL, "--trace", "trace.svg"], "a trace is written as .json"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    found = report("explain", *arguments)
    assert found["verdict"] == "invalid-input"
    assert cause in found["message"]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("format", "certsched-run/2", "a newer certsched"),
        ("spans", [], "one for each task"),
        ("spans", [["x", 2, 1, "task", 0, 0, 0]], "spans[0]: the span is shorter"),
        ("away", {"nowhere": [[0, 1]]}, "not listed"),
    ],
)
def test_a_damaged_run_file_is_named(tmp_path, key, value, cause):
    certsched.explain(*ETL, what_if=[]).save(tmp_path)
    run = tmp_path / "run.json"
    run.write_text(json.dumps(json.loads(run.read_text()) | {key: value}))
    assert cause in report("explain", tmp_path)["message"]


def test_a_run_that_was_stored_is_explained_as_it_was():
    found = report("explain", STORED.with_name("runs") / "1", "--what-if", "cores=3")
    assert numbers(found, "tasks", "took", "floor") == [3, 9, 3]
    assert numbers(found["parts"], "failures", "transfers", "outside") == [2, 2, 1]
