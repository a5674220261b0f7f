from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certsched import (
    DeadEndError,
    Edge,
    InputError,
    Instance,
    Platform,
    Task,
    read_instance,
    schedule,
)
from certsched.api.options import ALGORITHMS
from tests.support.oracle import brute_force_optimum, is_feasible
from tests.support.paths import INSTANCES
from tests.support.strategies import LONG_NUMBERS, instances

OBJECTIVES = pytest.mark.parametrize("objective", ["makespan", "weighted"])
EXTREMES = st.sampled_from([0, 1, "1e-12", "1e16", "3e-7", "7e9"])
SHARES = st.sampled_from(["1/2", "1/10", "9/10"])


def example(name):
    return read_instance(INSTANCES / f"{name}.json")


@OBJECTIVES
@given(instance=instances(max_tasks=4))
def test_the_bounds_enclose_the_brute_force_optima(objective, instance):
    result = schedule(instance, objective=objective)
    assert is_feasible(instance, result.schedule)
    assert result.lower_bound <= brute_force_optimum(instance.without_communication(), objective)
    assert (
        brute_force_optimum(instance, objective) <= result.certificate.value <= result.upper_bound
    )


@OBJECTIVES
@pytest.mark.parametrize(
    "numbers",
    [{}, {"speeds": LONG_NUMBERS}, {"amounts": EXTREMES}, {"amounts": LONG_NUMBERS}],
    ids=["short", "long speeds", "extreme sizes", "long sizes"],
)
@given(data=st.data())
def test_honest_certificates_pass(objective, numbers, data):
    instance = data.draw(instances(max_tasks=9, max_machines=6, **numbers))
    result = schedule(
        instance,
        objective=objective,
        algorithm="getf",
        tie_break="random",
        seed=data.draw(st.integers(0, 9)),
        threshold=data.draw(SHARES),
        epsilon=data.draw(SHARES),
        gamma=data.draw(st.sampled_from([None, "1.1", 10])),
    )
    assert is_feasible(instance, result.schedule)
    assert result.lower_bound <= result.certificate.value <= result.upper_bound
    assert all(each.holds for each in result.verification.statements if each.form == "repaired")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@given(instance=instances(max_tasks=4, dead_links=True))
def test_links_of_speed_0_give_a_feasible_schedule_or_a_dead_end(algorithm, instance):
    try:
        result = schedule(instance, algorithm=algorithm)
    except DeadEndError:
        assert algorithm != "best" or brute_force_optimum(instance, "makespan") is None
    else:
        assert is_feasible(instance, result.schedule)


@OBJECTIVES
@given(instance=instances(max_tasks=7, max_machines=4, speeds=LONG_NUMBERS))
def test_best_is_never_worse_than_heft_or_getf(objective, instance):
    best, heft, getf = (
        schedule(
            instance, objective=objective, algorithm=algorithm, effort="1/50"
        ).certificate.value
        for algorithm in ("best", "heft", "getf")
    )
    assert best <= min(heft, getf)


def test_the_weighted_trap_costs_the_papers_version_1002_and_ours_3():
    trap = example("weighted-trap")
    papers = schedule(trap, objective="weighted", algorithm="getf", release_times=False)
    assert (papers.weighted_completion, papers.upper_bound) == (1002, None)
    ours = schedule(trap, objective="weighted")
    assert (ours.lower_bound, ours.weighted_completion) == (2, 3)


def test_the_lp_over_the_kept_machines_can_exceed_the_optimum():
    result = schedule(example("discarded"))
    assert result.certificate.witness.proof.horizon == Fraction(8, 5)
    assert result.lower_bound == result.makespan == 1


def test_after_a_dead_end_best_delivers_another_schedule_and_says_so():
    result = schedule(example("islands"))
    assert (result.makespan, result.upper_bound) == (3, None)
    assert "dead end at task" in result.notes[0]


def test_an_infinite_c_gives_no_guarantee():
    tasks, edges = [Task("a", 1), Task("b", 1)], [Edge("a", "b", 1)]
    result = schedule(Instance(tasks, edges, Platform.from_speeds([1, 1], bandwidth=0)))
    assert result.upper_bound is None
    assert "no finite guarantee" in result.notes[0]


@pytest.mark.parametrize(
    ("name", "failing"),
    [
        ("head-interval", {"partition": (3, 2)}),
        ("paper-example", {"idle-bound": (1, Fraction(1, 2))}),
        ("late-data", {"separation": (102, 5)}),
    ],
)
def test_the_printed_forms_fail_on_their_counterexamples(name, failing):
    result = schedule(example(name), algorithm="getf", tie_break="first")
    false = {s.name: (s.lhs, s.rhs) for s in result.verification.statements if not s.holds}
    assert failing.items() <= false.items()


def test_any_assignment_gets_the_separation_bound():
    groups = {"0": ["0"], "1": ["1"], "2": ["1"], "3": ["1"]}
    result = schedule(example("paper-example"), algorithm="getf", assignment=groups)
    assert {slot.task: [slot.machine] for slot in result.schedule} == groups
    assert result.makespan <= result.upper_bound


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"algorithm": "heftt"}, "did you mean 'heft'"),
        ({"objective": "length"}, "the objective must be one of"),
        ({"tie_break": "last"}, "the tie-break must be one of"),
        ({"threshold": 1}, "the threshold must be above 0 and below 1"),
        ({"epsilon": 0}, "epsilon must be above 0 and below 1"),
        ({"gamma": 1}, "gamma must be at least"),
        ({"effort": -1}, "must not be negative"),
        ({"seed": 0.5}, "whole number"),
        ({"assignment": dict.fromkeys("0123", "0")}, "needs the algorithm getf or sls"),
        ({"algorithm": "getf", "assignment": {"0": "0"}}, "task '1' has no machine"),
        ({"algorithm": "getf", "assignment": {"9": "0"}}, "unknown task '9'"),
        ({"algorithm": "getf", "assignment": {"0": "7"}}, "unknown machine '7'"),
        ({"algorithm": "getf", "assignment": {"0": "0", "1": ["0", "1"]}}, "two different groups"),
    ],
)
def test_a_wrong_option_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        schedule(example("paper-example"), **options)
