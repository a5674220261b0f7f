"""Small, awkward instances for the project's own property tests."""

from fractions import Fraction

from hypothesis import strategies as st

from certsched.model.instance import Edge, Instance, Task
from certsched.model.numbers import INFINITY
from certsched.model.platform import Link, Links, Machine, Platform

AMOUNTS = st.sampled_from([1, 0, 2, 3, 5, 10, 100, Fraction(1, 2), Fraction(7, 3)])
SPEEDS = st.sampled_from([1, 2, 3, 8, Fraction(1, 2), Fraction(7, 2)])
LONG_NUMBERS = st.floats(0.25, 8)  # up to 17 digits, which forces rounding to ticks


@st.composite
def platforms(draw, *, max_machines=3, speeds=SPEEDS, dead_links=False):
    link = st.one_of(speeds, st.sampled_from([INFINITY, 0] if dead_links else [INFINITY]))
    count = draw(st.integers(1, max_machines))
    racks = st.sampled_from([None, "r", "s"])
    machines = [Machine(f"m{i}", draw(speeds), draw(racks)) for i in range(count)]
    ids = st.sampled_from([machine.id for machine in machines])
    pairs = draw(st.dictionaries(st.tuples(ids, ids), link, max_size=3))
    links = Links(
        default=draw(link),
        local=draw(st.just(INFINITY) | link),
        rack=draw(link),
        pairs=[Link(*ends, speed) for ends, speed in pairs.items()],
    )
    return Platform(machines, links)


@st.composite
def instances(draw, *, max_tasks=6, amounts=AMOUNTS, **platform_options):
    """Sizes, weights and data may be 0, and the tasks are not listed in topological order."""
    count = draw(st.integers(1, max_tasks))
    tasks = [Task(f"t{j}", draw(amounts), draw(amounts)) for j in range(count)]
    edges = [
        Edge(f"t{p}", f"t{j}", draw(amounts))
        for j in range(count)
        for p in range(j)
        if draw(st.booleans())
    ]
    return Instance(draw(st.permutations(tasks)), edges, draw(platforms(**platform_options)))
