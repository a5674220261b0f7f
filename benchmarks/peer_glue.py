"""anrg-saga's schedulers as certsched's test kit takes them."""

from itertools import combinations_with_replacement

import saga

from certsched import Slot


def from_saga(scheduler):
    def rows(instance):
        machines, link = instance.platform.machines, instance.platform.link
        pairs = combinations_with_replacement(range(len(machines)), 2)
        network = saga.Network.create(
            [(m.id, float(m.speed)) for m in machines],
            [(machines[i].id, machines[k].id, float(link(i, k))) for i, k in pairs],
        )
        sizes = {t.id: float(t.size) for t in instance.tasks}
        edges = [(e.source, e.target, float(e.data)) for e in instance.edges]
        plan = scheduler.schedule(network, saga.TaskGraph.create(sizes.items(), edges))
        placed = [t for tasks in plan.mapping.values() for t in tasks]
        # It adds an empty first and last task of its own.
        return [Slot(t.name, t.node, t.start, t.end) for t in placed if t.name in sizes]

    rows.__name__ = rows.__qualname__ = scheduler.name.removesuffix("Scheduler")
    return rows
