"""List scheduling that is blind to communication: Graham's, and SLS of Chudak and Shmoys."""

from heapq import heapify, heappop, heappush

from certsched.schedulers.clock import Clock
from certsched.schedulers.getf import dead_end
from certsched.schedulers.tie_breaking import Preference
from certsched.schedulers.timetable import Assignment, Timetable


def list_schedule(clock: Clock, assignment: Assignment, preference: Preference) -> Timetable:
    """Give each idle machine the first task of its group whose predecessors have all ended.

    The machine then waits for that task's data, as in Example 1 of the paper. With one group
    this is Graham's list scheduling; with the groups of LP (1) it is SLS.
    """
    instance, by_rank, group_of = clock.instance, preference.tasks, assignment.group_of
    rank = sorted(range(len(by_rank)), key=by_rank.__getitem__)
    place = sorted(range(len(preference.machines)), key=preference.machines.__getitem__)
    idle = [sorted(place[i] for i in group) for group in assignment.groups]
    waiting = [len(each) for each in instance.predecessors]
    ready: list[list[int]] = [[] for _ in idle]
    for task in by_rank:
        if not waiting[task]:
            ready[group_of[task]].append(rank[task])
    machine, start, end = [0] * len(rank), [0] * len(rank), [0] * len(rank)
    running: list[tuple[int, int]] = []
    now = 0

    def begin(task: int, here: int) -> None:
        machine[task], start[task] = here, now
        for before, edge in instance.predecessors[task]:
            move = clock.move(edge, machine[before], here)
            if move is None:
                raise dead_end(clock, task)
            start[task] = max(start[task], end[before] + move)
        end[task] = start[task] + clock.run(task, here)
        heappush(running, (end[task], task))

    for machines in idle:
        heapify(machines)
    while True:
        for tasks, machines in zip(ready, idle, strict=True):
            while tasks and machines:
                begin(by_rank[heappop(tasks)], preference.machines[heappop(machines)])
        if not running:
            return Timetable(machine, start, end, clock.tick)
        now = running[0][0]
        while running and running[0][0] == now:
            _, done = heappop(running)
            heappush(idle[group_of[done]], place[machine[done]])
            for after, _ in instance.successors[done]:
                waiting[after] -= 1
                if not waiting[after]:
                    heappush(ready[group_of[after]], rank[after])
