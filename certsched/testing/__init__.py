"""Property-based tests for anyone's scheduler."""

from certsched.generators.strategies import assignments, instances, platforms
from certsched.testing.assertions import assert_bound, assert_feasible, assert_greedy
from certsched.testing.failure import SchedulerFailure

__all__ = [
    "SchedulerFailure",
    "assert_bound",
    "assert_feasible",
    "assert_greedy",
    "assignments",
    "instances",
    "platforms",
]
