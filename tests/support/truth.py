"""Whether a certificate's claims are true, by brute force."""

from functools import cache

from tests.support.oracle import brute_force_optimum, is_feasible

optimum_of = cache(brute_force_optimum)


def assert_true(instance, certificate):
    weight = {task.id: task.weight for task in instance.tasks}

    def value(slots, objective):
        if objective == "makespan":
            return max(slot.end for slot in slots)
        return sum(weight[slot.task] * slot.end for slot in slots)

    goal, delivered = certificate.objective, certificate.schedule
    assert is_feasible(instance, delivered)
    assert certificate.makespan == value(delivered, "makespan")
    assert (
        0
        <= certificate.weighted_completion - value(delivered, "weighted")
        <= certificate.weighted_completion / 10**15
    )
    assert certificate.lower_bound <= optimum_of(instance.without_communication(), goal)
    assert certificate.best_bound <= optimum_of(instance, goal)
    if witness := certificate.witness:
        own = witness.schedule or delivered
        assert is_feasible(instance, own)
        assert value(delivered, goal) <= value(own, goal) <= witness.upper_bound
        machines = [machine for group in witness.groups for machine in group.machines]
        assert len(machines) == len(set(machines))
