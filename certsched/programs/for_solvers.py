"""A program in units that other solvers can work in, and what a reader of its optimum must know.

Solvers' tolerances are absolute. So times or weights far from 1 are scaled by a power of ten, and a
note says when times span so much that a tolerance may change the optimum.
"""

from fractions import Fraction
from math import floor, log10
from typing import Any

from certsched.model.instance import Instance
from certsched.model.numbers import INFINITY, ONE, ZERO, approximate, exact_sum
from certsched.model.schedule import Objective
from certsched.programs.makespan import makespan_program
from certsched.programs.optimal import optimal_program
from certsched.programs.weighted import weighted_program
from certsched.timing.durations import Durations
from certsched.timing.intervals import shortest_positive_time

# Solvers' tolerances are absolute, from 1e-9 for a coefficient to 1e-5 for an integer.
_USUAL_TIMES = (Fraction(1, 10), Fraction(10**6))
_USUAL_WEIGHTS = (Fraction(1, 100), Fraction(10**4))
_WIDEST_SPAN, _WIDEST_INTEGRAL_SPAN = 10**6, 10**4


def program_for_solvers(
    instance: Instance, model: str, objective: Objective
) -> tuple[Any, list[str]]:
    """The Pyomo model that `solve` knows by this name, and notes on its optimum."""
    latest_release = max(task.release for task in instance.tasks)
    factor = _unit(max(_least_makespan(instance), latest_release), *_USUAL_TIMES)
    integral = not model.endswith("-lp")
    if model != "optimal" and objective == "makespan":
        program = makespan_program(instance, integral=integral, time_unit=factor)
    else:  # these have a time unit of their own in all but the objective
        if model == "optimal":
            program = optimal_program(instance, objective=objective)
        else:
            program = weighted_program(instance, integral=integral)
        if objective == "weighted":
            factor *= _unit(max(task.weight for task in instance.tasks), *_USUAL_WEIGHTS)
        program.objective.expr *= float(1 / factor)
    notes = []
    if factor != 1:
        notes.append(
            "the model file is scaled to suit solvers' tolerances: "
            f"multiply its optimum by {approximate(factor)}"
        )
    span = _span(instance, with_transfers=model == "optimal")
    if span > (_WIDEST_INTEGRAL_SPAN if integral else _WIDEST_SPAN):
        notes.append(
            f"the model file's times span a factor of {approximate(span, 2)}, "
            "so a solver's tolerances may change its optimum"
        )
    if model == "optimal" and _amounts_span(instance) > _WIDEST_INTEGRAL_SPAN:
        notes.append(
            "the model file's amounts differ so much that a solver's tolerances may hide some"
        )
    return program, notes


def _unit(typical: Fraction, least: Fraction, most: Fraction) -> Fraction:
    if not typical or least <= typical <= most:
        return ONE
    return Fraction(10) ** floor(log10(typical))


def _least_makespan(instance: Instance) -> Fraction:
    speeds = instance.platform.speeds
    if instance.has_times:
        times = [instance.run_range(task)[0] for task in range(len(instance.tasks))]
        return max(*times, exact_sum(times) / len(speeds))
    return max(max(instance.sizes) / max(speeds), exact_sum(instance.sizes) / exact_sum(speeds))


def _span(instance: Instance, *, with_transfers: bool) -> Fraction:
    """The longest time over the shortest run time that is not 0."""
    longest = max(instance.run_range(task)[1] for task in range(len(instance.tasks)))
    if not longest:
        return ONE
    if with_transfers:
        longest = max(longest, _longest_transfer(instance), *(t.release for t in instance.tasks))
    return longest / shortest_positive_time(instance)


def _amounts_span(instance: Instance) -> int:
    supplies = Durations(instance).supplies if instance.is_restricted else []
    return max((max(each.amounts) // min(each.amounts) for each in supplies), default=1)


def _longest_transfer(instance: Instance) -> Fraction:
    """At most: the most data over the slowest link, with the largest latency."""
    platform, links = instance.platform, instance.platform.links
    every = [links.default, links.rack, links.local, *platform.pair_speeds.values()]
    data = max((edge.data for edge in instance.edges), default=ZERO)
    carrying = max((data / link for link in every if link is not INFINITY and link), default=ZERO)
    return carrying + max([links.latency, *platform.pair_latencies.values()]) if data else ZERO
