"""A file's name, or a whole result, where the API takes what is in it."""

from pathlib import Path

import pytest

import certsched
from certsched import InputError, programs, theorems
from certsched.testing import SchedulerFailure, assert_feasible
from tests.support.paths import INSTANCES

JOIN = certsched.read_instance(INSTANCES / "join.json")
CALLS = {
    "read_instance": [
        certsched.schedule,
        certsched.solve,
        certsched.to_networkx,
        theorems.check,
        programs.makespan_program,
        programs.weighted_program,
        programs.optimal_program,
        lambda given: certsched.check(given, None),
        lambda given: certsched.audit(given, []),
        lambda given: certsched.curve(given, "memory", [1]),
        lambda given: certsched.write_instance(given, "out.json"),
    ],
    "read_certificate": [
        lambda given: certsched.check(JOIN, given),
        lambda given: certsched.write_certificate(given, "out.json"),
    ],
    "read_schedule": [
        lambda given: certsched.audit(JOIN, given),
        lambda given: certsched.write_schedule(given, "out.json"),
    ],
    "read_platform": [lambda given: certsched.generate("chain", tasks=2, platform=given)],
}


@pytest.mark.parametrize("reader", CALLS)
def test_a_file_s_name_gets_the_name_of_its_reader(reader, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for call in CALLS[reader]:
        for name in ("in.json", Path("in.json")):
            with pytest.raises(InputError, match=f"^expected .*in.json.* with `{reader}`$"):
                call(name)
        with pytest.raises(InputError, match=r"^expected .*, not 3$"):
            call(3)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("returned", [None, [("a", "0", 0)], {"a": "0"}])
def test_a_scheduler_that_returns_other_things_is_not_said_to_have_raised(returned):
    with pytest.raises(SchedulerFailure, match=r"^wrong type: it must return Slots or Starts, not"):
        assert_feasible(lambda instance: returned, on=JOIN)
