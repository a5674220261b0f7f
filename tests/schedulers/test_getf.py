import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certsched import DeadEndError, read_instance, schedule
from certsched.schedulers.clock import Clock
from certsched.schedulers.getf import getf
from certsched.schedulers.tie_breaking import Preference
from certsched.schedulers.timetable import Assignment
from tests.support.paths import INSTANCES
from tests.support.reference_getf import reference_getf
from tests.support.strategies import instances

EXAMPLE = read_instance(INSTANCES / "paper-example.json")


@settings(max_examples=5 * settings().max_examples)
@given(instances(max_tasks=9, max_machines=6, dead_links=True), st.data())
def test_events_give_what_the_algorithm_gives_line_by_line(instance, data):
    tasks, machines = [t.id for t in instance.tasks], [m.id for m in instance.platform.machines]
    labels = [data.draw(st.integers(0, 1)) for _ in machines]
    groups = [[i for i, own in enumerate(labels) if own == k] for k in sorted(set(labels))]
    group_of = [data.draw(st.integers(0, len(groups) - 1)) for _ in tasks]
    release = [data.draw(st.sampled_from([0, 0, 0, 1, 7])) for _ in tasks]
    liked = Preference(*(data.draw(st.permutations(range(len(x)))) for x in (tasks, machines)))
    expected = reference_getf(
        instance,
        {task: [machines[i] for i in groups[k]] for task, k in zip(tasks, group_of, strict=True)},
        [tasks[j] for j in liked.tasks],
        [machines[i] for i in liked.machines],
        dict(zip(tasks, release, strict=True)),
    )
    clock = Clock(instance)
    arguments = clock, Assignment(groups, group_of), liked, list(map(clock.ticks, release))
    if expected is None:
        with pytest.raises(DeadEndError):
            getf(*arguments)
    else:
        assert {slot.task: slot for slot in getf(*arguments).slots(instance)} == expected


@pytest.mark.parametrize("rule", ["longest-path", "largest", "first", "random"])
def test_example_1_starts_task_3_at_2_on_the_machine_of_task_0(rule):
    result = schedule(EXAMPLE, algorithm="getf", tie_break=rule)
    slots = {slot.task: slot for slot in result.schedule}
    assert result.makespan == 5
    assert (slots["3"].start, slots["3"].machine) == (2, slots["0"].machine)


def test_a_sort_key_breaks_ties():
    instance = read_instance(INSTANCES / "paper-example.json", machines=1)
    for first in "01":
        result = schedule(instance, algorithm="getf", tie_break=lambda t, a=first: t.id != a)
        assert min(result.schedule, key=lambda slot: slot.start).task == first


def test_random_tie_breaking_follows_its_seed():
    runs = [
        schedule(EXAMPLE, algorithm="etf", tie_break="random", seed=s).schedule for s in range(8)
    ]
    assert len(set(runs)) > 1
    assert schedule(EXAMPLE, algorithm="etf", tie_break="random", seed=3).schedule == runs[3]


def test_a_dead_end_is_named():
    with pytest.raises(DeadEndError, match="dead end at task"):
        schedule(read_instance(INSTANCES / "islands.json"), algorithm="getf")
