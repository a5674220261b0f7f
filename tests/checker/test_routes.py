"""The checker looks at one machine for many. Its links must be those of all that it stands for."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from certsched import Edge, Instance, Links, Machine, Platform, Task
from certsched.checker.bounds.facts.grid import Grid
from certsched.checker.bounds.relaxation import WithTransfers
from certsched.checker.feasibility.links import GroupLinks
from certsched.checker.kernel.ledger import Ledger
from tests.support.linked_nodes import defined, drawn

SEEDS = range(60)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_checkers_classes_stand_for_every_member(seed):
    platform, chance = drawn(seed), random.Random(seed)
    machines = range(len(platform.machines))
    members, sources = chance.sample(machines, len(machines) - 1), chance.sample(machines, 2)

    def seen(i):
        return tuple((defined(platform, source, i), source == i) for source in sources)

    classes = GroupLinks(platform, members).classes(sources)
    assert set(classes) <= set(members)
    assert Counter(map(seen, Counter(classes).elements())) == Counter(map(seen, members))


def assert_best_routes(platform, classes):
    data = 252  # a multiple of every speed, so nothing is rounded
    instance = Instance([Task("a", 1), Task("b", 1)], [Edge("a", "b", data)], platform)
    grid = Grid(Ledger({}, ()), WithTransfers(instance), Fraction(1), classes)
    for one, other in product(range(len(classes)), repeat=2):
        ways = [defined(platform, i, k) for i in classes[one] for k in classes[other] if i != k]
        if ways:
            speeds, latencies = zip(*ways, strict=True)
            assert grid.move(0, grid.route(one, other)) == data / max(speeds) + min(latencies)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_proofs_routes_are_the_best_between_its_classes(seed):
    platform, chance = drawn(seed), random.Random(seed)
    machines = chance.sample(range(len(platform.machines)), len(platform.machines))
    assert_best_routes(platform, [machines[k::3] for k in range(3)])


@pytest.mark.parametrize("senders", [[0, 2], [2, 0]])
def test_a_core_is_told_from_one_of_another_node_in_its_rack(senders):
    nodes = [Machine(id_, cores=2, rack="r") for id_ in "nm"]
    assert_best_routes(Platform(nodes, Links(default=1, local=4)), [senders, [1], [3]])
