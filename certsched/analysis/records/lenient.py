"""The instance that a record allows at its kindest, whose lower bounds hold for the real system.

A node's pace is the least measured time over model time among its tasks, but for the
quickest-seeming small share of its work, which shows mostly the clock's noise. A node that ran
nothing has the model's pace, or the best one seen. A task gets the least of its own ratio and the
pace of any other node. So one slow node does not raise the floor. Transfers are free, and failed
tries are left out.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from heapq import nsmallest
from itertools import accumulate

from certsched.analysis.cores import a_core_of
from certsched.analysis.records.refit import key_for, storable, with_times
from certsched.model.instance import Instance, Task
from certsched.model.numbers import INFINITY, ONE, ZERO, exact_sum, sort_key
from certsched.model.schedule import Slot

# The quickest tasks of a node are mostly its clock's noise, until they make this share of its work.
_TELLING_SHARE = Fraction(1, 10)


def lenient(
    instance: Instance,
    slots: Iterable[Slot],
    lengths: Mapping[str, Fraction],
    absent: Container[str],
) -> Instance:
    """No data, since a record times no transfer; and each task as quick as it may be anywhere.

    `lengths` are the least that the tasks took in their `slots`, and those in `absent`
    did not run. A task that was slow may have been slowed by its node, so it is believed only as
    far as every other node was slow too.
    """
    platform, index, cores = instance.platform, instance.task_index, a_core_of(instance.platform)
    seat = {index[s.task]: cores[s.machine] for s in slots if s.task in index}
    took = [lengths[task.id] for task in instance.tasks]
    node = [platform.siblings[seat[j]] for j in range(len(took))]
    model = [_run_times(instance, j, own) for j, own in enumerate(node)]
    seen = defaultdict(list)
    for j, times in enumerate(model):
        if took[j] and (slowest := max(times, default=ZERO)):
            seen[node[j]].append((took[j] / slowest, slowest))
    paces = {own: _pace(ratios) for own, ratios in seen.items()}
    unseen = min([ONE, *paces.values()])
    everywhere = ((paces.get(own, unseen), own.start) for own in dict.fromkeys(platform.siblings))
    quickest = nsmallest(2, everywhere)

    def eased(j: int) -> Task:
        task, slowest = instance.tasks[j], max(model[j], default=ZERO)
        elsewhere = [pace for pace, first in quickest if first != node[j].start]
        if len(model[j]) > 1:  # its node's cores differ, and another may have been quicker
            elsewhere.append(ONE)
        factor = min([took[j] / slowest if slowest else ONE, *elsewhere])
        if not took[j]:
            factor = ZERO
        times = {
            key: time if time is INFINITY else storable(time * factor)
            for key, time in (task.times or {}).items()
        }
        if instance.run(j, seat[j]) is INFINITY:
            times[key_for(task, platform.machines[seat[j]])] = storable(took[j])
        if not slowest and not elsewhere and not times:
            return with_times(task, storable(took[j] * platform.speeds[seat[j]]), {})
        size = None if task.size is None else storable(task.size * factor)
        return with_times(task, size, times)

    edges = (replace(each, data=ZERO) for each in instance.edges if each.target not in absent)
    return replace(instance, tasks=tuple(map(eased, range(len(took)))), edges=tuple(edges))


def _run_times(instance: Instance, task: int, cores: range) -> set[Fraction]:
    told_apart = cores if instance.tasks[task].times else cores[:1]
    return {time for core in told_apart if (time := instance.run(task, core)) is not INFINITY}


def _pace(ratios: Sequence[tuple[Fraction, Fraction]]) -> Fraction:
    """The least ratio of measured to modelled time that a node has shown."""
    rising = sorted(ratios, key=lambda each: sort_key(each[0]))
    telling = _TELLING_SHARE * exact_sum(work for _, work in rising)
    so_far = accumulate(work for _, work in rising)
    return next(ratio for (ratio, _), work in zip(rising, so_far, strict=True) if work >= telling)
