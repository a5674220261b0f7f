"""Property-based tests for anyone's scheduler."""

from certsched.generators.strategies import assignments, instances, platforms
from certsched.testing.assertions import (
    SchedulerFailure,
    assert_bound,
    assert_feasible,
    assert_greedy,
)

__all__ = [
    "SchedulerFailure",
    "assert_bound",
    "assert_feasible",
    "assert_greedy",
    "assignments",
    "instances",
    "platforms",
]
