"""Links that are kept by port, against the definition, which speaks of each pair of cores."""

import pickle
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from certsched import Edge, InputError, Instance, Link, Links, Machine, Platform, Task, schedule
from certsched.bounds.routes import remote_routes
from certsched.model import limits
from certsched.timing import link_costs
from certsched.timing.symmetry import linked_alike
from tests.support.linked_nodes import defined, drawn

SEEDS = range(60)


@pytest.mark.parametrize("seed", SEEDS)
def test_links_and_their_tables_are_as_defined(seed):
    platform = drawn(seed)
    machines = range(len(platform.machines))[::-1]
    lags = link_costs.lags(platform, machines, Fraction(1))
    latencies = link_costs.latencies(platform, machines, Fraction(1))
    for (row, i), (column, k) in product(enumerate(machines), repeat=2):
        speed, latency = defined(platform, i, k)
        assert (platform.link(i, k), platform.latency(i, k)) == (speed, latency)
        assert (lags[row, column], latencies[row, column]) == (float(1 / speed), latency)


@pytest.mark.parametrize("seed", SEEDS)
def test_best_routes_between_classes_that_cut_through_nodes(seed):
    platform = drawn(seed)
    machines = list(range(len(platform.machines)))
    classes = [machines[::2], machines[1::2]]
    found = remote_routes(platform, classes)
    for one, other in product(range(2), repeat=2):
        ways = [defined(platform, i, k) for i in classes[one] for k in classes[other] if i != k]
        speeds, latencies = zip(*ways, strict=True)
        assert found[one][other] == (max(speeds), min(latencies))


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_machines_trade_places_only_if_no_link_changes(seed):
    platform = drawn(seed)
    machines = range(len(platform.machines))
    table = {(i, k): defined(platform, i, k) for i, k in product(machines, repeat=2)}
    for i, k in table:
        swap = {i: k, k: i}
        swapped = {(swap.get(a, a), swap.get(b, b)): way for (a, b), way in table.items()}
        assert linked_alike(platform, i, k) == (swapped == table)


def test_a_full_table_of_links_is_kept_by_node():
    nodes = [Machine(k, cores=64) for k in range(33)]
    pairs = [Link(i, k, 1 + i + 2 * k) for i, k in product(range(33), repeat=2) if i != k]
    platform = Platform(nodes, Links(pairs=[*pairs, Link("2/5", 3, 1000)]))
    index = platform.machine_index
    assert len(platform.pair_speeds) == 33 * 32 + 2 * 32  # a row and a column for the core
    assert [platform.link(index[f"2/{k}"], index["3/63"]) for k in (4, 5, 6)] == [9, 1000, 9]


def test_the_limit_on_machines_counts_a_node_once(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MACHINES", 2)
    monkeypatch.setattr(limits, "MAX_CORES", 10)
    platform = Platform([Machine("a", cores=4), Machine("b", cores=6)])
    assert platform == replace(platform) == pickle.loads(pickle.dumps(platform))
    assert platform != Platform([Machine("a", cores=4), Machine("b", cores=5)])
    assert platform.machines[5] == Machine("b/1", node="b")
    with pytest.raises(InputError, match="past the limit of 10 cores"):
        Platform([Machine("a", cores=10**12)])
    with pytest.raises(InputError, match="past the limit of 2 machines"):
        Platform([*platform.machines, Machine("c")])


@pytest.mark.parametrize("algorithm", ["etf", "sls"])
@pytest.mark.parametrize("seed", SEEDS[:3])
def test_nodes_are_scheduled_as_their_cores_would_be_one_by_one(seed, algorithm):
    nodes, chance = drawn(seed), random.Random(seed)
    ids = [each.id for each in nodes.machines]
    ends = product(range(len(ids)), repeat=2)
    pairs = [Link(ids[i], ids[k], *defined(nodes, i, k)) for i, k in ends]
    cores = Platform(map(Machine, ids), Links(pairs=pairs))
    tasks = [Task(j, 1 + j % 4, times={ids[-2]: 2} if seed % 2 else None) for j in range(10)]
    edges = [Edge(chance.randrange(j), j, chance.randrange(9)) for j in range(3, 10)]
    one, other = (
        schedule(Instance(tasks, edges, each), algorithm=algorithm).certificate.schedule
        for each in (nodes, cores)
    )
    assert one == other
