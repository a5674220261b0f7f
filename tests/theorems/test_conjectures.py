import math
from fractions import Fraction

import pytest
from hypothesis import given

from certsched import InputError, Instance, Platform, Task, UndecidedError, theorems
from certsched.testing import instances
from certsched.theorems.evaluation.checking import evaluate
from certsched.theorems.runs.optima import Optima
from certsched.theorems.runs.quantity import Quantity
from certsched.theorems.runs.tie_breakings import Reach

GRAHAM = Instance(
    [Task(f"t{j}", size) for j, size in enumerate([2, 2, 1, 1, 3])],
    [],
    Platform.from_speeds([1, 1, 1]),
)


def guess(sides, groups="identical"):
    return theorems.conjecture("guess", sides, groups=groups)


def within(factor):
    return guess(lambda run: (run.makespan, factor * run.optimum + run.chain(running=0)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("machines", "worst"), [(2, Fraction(3, 2)), (3, Fraction(5, 3))])
def test_the_search_finds_the_worst_cases_of_list_scheduling(machines, worst, seed):
    factor = worst - Fraction(1, 100)
    found = theorems.search(within(factor), max_machines=machines, seed=seed)
    assert found.refuted
    assert found.finding.ratio * factor == worst
    assert len(found.instance.tasks) == 2 * machines - 1


def test_the_closest_instance_has_work_and_a_choice_of_machine():
    graham = guess(
        lambda run: (run.makespan, (2 - 1 / run.machine_count) * run.optimum + run.chain(running=0))
    )
    found = theorems.search(graham, examples=150)
    assert (found.refuted, found.finding.ratio) == (False, 1)
    assert sorted(task.size for task in found.instance.tasks) == [1, 1, 2]


def test_a_search_keeps_to_its_platform_and_size():
    platform = Platform.from_speeds([1, 1, 1])
    found = theorems.search(within(1.6), on=platform, max_tasks=4, examples=120)
    assert not found.refuted
    assert found.instance.platform == platform
    assert len(found.instance.tasks) <= 4


def test_a_search_keeps_to_its_strategy():
    platform = Platform.from_speeds([2, 2], bandwidth=7)
    found = theorems.search(within(1.1), on=instances(max_tasks=4, platform=platform))
    assert found.refuted
    assert found.instance.platform == platform
    assert theorems.search(within(1.6), on=GRAHAM).instance == GRAHAM


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"on": [GRAHAM]}, "`on` must be a strategy"),
        ({"on": instances().map(str)}, "`on` must draw instances"),
        ({"on": GRAHAM.platform, "max_machines": 2}, "leave out `max_machines`"),
        ({"on": instances(), "max_tasks": 2}, "give `max_tasks` to the strategy"),
        ({"max_tasks": 13}, "past the limit"),
    ],
)
def test_a_search_says_what_is_wrong_with_its_options(options, cause):
    with pytest.raises(InputError, match=cause):
        theorems.search("separation", **options)


@given(instances(max_tasks=5) | instances(max_tasks=5, platform=GRAHAM.platform))
def test_symmetry_hides_no_tie_breaking(instance):
    statements = [
        theorems.statement("separation"),
        theorems.statement("partition", as_printed=True),
    ]
    merged, whole = (
        [each.ratio for each in evaluate(Optima(instance), statements, Reach(10**6, merges))]
        for merges in (True, False)
    )
    assert merged == whole


@pytest.mark.parametrize(
    ("bound", "value"),
    [
        (lambda run: max(run.load, 4), 4),
        (lambda run: min(run.load, 4), 3),
        (lambda run: (2 - 1 / run.machine_count) * run.optimum, 5),
        (lambda run: 0.1 * run.optimum, Fraction(3, 10)),
        (lambda run: 7 if run.optimum > 2 else 1, 7),
    ],
)
def test_ordinary_arithmetic_is_exact(bound, value):
    (finding,) = theorems.check(GRAHAM, [guess(lambda run: (run.makespan, bound(run)))])
    assert (finding.lhs, finding.rhs) == (5, value)


@pytest.mark.parametrize(
    ("sides", "cause"),
    [
        (lambda run: (run.makespan, math.sqrt(2) * run.load), "write the number that you mean"),
        (lambda run: (run.makespan, math.sqrt(run.load)), "a root or a logarithm"),
        (lambda run: run.makespan <= run.load, "write a comma"),
    ],
)
def test_other_arithmetic_says_what_to_write(sides, cause):
    with pytest.raises(InputError, match=cause):
        theorems.check(GRAHAM, [guess(sides)])


def test_a_name_stands_for_the_repaired_statement():
    by_name = theorems.check(GRAHAM, ["separation"])
    assert by_name == theorems.check(GRAHAM, [theorems.statement("separation")])
    with pytest.raises(InputError, match=r"write conjecture\(name, function\)"):
        theorems.search(lambda run: (run.makespan, run.load))


@pytest.mark.parametrize(
    ("bound", "verdict"),
    [
        (lambda run: 1.5 * run.optimum + run.chain(running=0), "verified"),
        (lambda run: 1.49 * run.optimum + run.chain(running=0), "rejected"),
        (lambda run: 2 * max(run.load, run.chain()), "verified"),
        (lambda run: 2 * min(run.load, run.chain()), "rejected"),
        (lambda run: run.chain() + 1000, "rejected"),
    ],
)
def test_a_linear_conjecture_is_proved_or_refuted(bound, verdict):
    claim = guess(lambda run: (run.makespan, bound(run)))
    proof = theorems.prove(claim, tasks=3, speeds=[1, 1])
    assert proof.verdict == verdict
    if verdict == "rejected":
        assert theorems.check(proof.instance, [claim])[0].holds is False


@pytest.mark.parametrize(
    ("sides", "cause"),
    [
        (lambda run: (run.makespan, run.load * run.optimum), "multiplies two quantities"),
        (lambda run: (run.makespan / run.optimum, 2), "multiply the other side"),
        (lambda run: (run.optimum, run.makespan), "bounds run.optimum from above"),
        (lambda run: (run.weighted_completion, run.load), "reads run.weighted_completion"),
    ],
)
def test_a_conjecture_that_cannot_be_proved_says_why(sides, cause):
    with pytest.raises(InputError, match=cause):
        theorems.prove(guess(sides), tasks=3, speeds=[1, 1])


def test_two_unknown_numbers_are_not_equal_because_their_bounds_are():
    one, other = (Quantity(Fraction(1), Fraction(2)) for _ in range(2))
    assert one == one
    assert Quantity.of(3) == Quantity.of(3) != one
    with pytest.raises(UndecidedError, match="do not settle"):
        one == other  # noqa: B015
