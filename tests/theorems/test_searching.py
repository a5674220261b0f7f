import pytest

from certsched import theorems
from tests.support.cli import report

FALSE_AS_PRINTED = [
    "partition",
    "idle-bound",
    "separation",
    "makespan",
    "identical-machines",
    "lp-lower-bound",
    "weighted",
]


@pytest.mark.parametrize("name", FALSE_AS_PRINTED)
def test_the_default_search_refutes_and_check_replays(tmp_path, name):
    found = report("theorems", "search", name, "--as-printed", "-o", tmp_path / "found.json")
    assert found["verdict"] == "rejected"
    assert len(found["instance"]["tasks"]) <= 5
    assert (
        found["statements"][0] in report("theorems", "check", tmp_path / "found.json")["statements"]
    )


def test_a_repaired_statement_gets_its_closest_instance_however_the_work_is_split(cluster):
    statement, options = theorems.statement("load-lemma"), {"examples": 280, "seed": 5}
    alone = theorems.search(statement, **options)
    assert (alone.refuted, alone.decided) == (False, 280)
    assert 0 < alone.finding.ratio <= 1
    assert theorems.search(statement, jobs=2, **options) == alone
    assert theorems.search(statement, dask=cluster, **options) == alone
