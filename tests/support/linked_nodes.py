"""Nodes, racks and links at random, and a link between two cores by its definition."""

import random
from itertools import product

from certsched import Link, Links, Machine, Platform


def drawn(seed):
    chance = random.Random(seed)
    nodes = [
        Machine(f"n{k}", rack=chance.choice([None, "a", "b"]), cores=chance.choice([None, 1, 2, 5]))
        for k in range(4)
    ]
    names = [node.id for node in nodes]
    cores = [each.id for each in Platform(nodes).machines if each.node]
    names += chance.sample(cores, min(len(cores), 2))
    pairs = []
    for source, target in chance.sample(list(product(names, names)), chance.randrange(9)):
        latency = chance.choice([None, 0, 0 if source == target else 3])
        speed = chance.choice([1, 7, 9] + [None] * (latency is not None))
        pairs.append(Link(source, target, speed, latency))
    return Platform(nodes, Links(default=1, rack=2, local=4, latency=1, pairs=pairs))


def defined(platform, i, k):
    one, other, links = platform.machines[i], platform.machines[k], platform.links
    stated = {(pair.source, pair.target): pair for pair in links.pairs}
    names = product((one.id, one.node), (other.id, other.node))
    pairs = [stated[ends] for ends in names if ends in stated]
    if (one.node or one.id) == (other.node or other.id):
        speed, latency = links.local, 0
    else:
        speed = links.rack if one.rack and one.rack == other.rack else links.default
        latency = links.latency
    speed = next((pair.speed for pair in pairs if pair.speed is not None), speed)
    latency = next((pair.latency for pair in pairs if pair.latency is not None), latency)
    return speed, 0 if i == k else latency
