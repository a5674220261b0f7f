"""Seeded families of task graphs."""

import math
import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count, islice
from typing import TypeAlias

from certsched.generators.reference_link import reference_link
from certsched.model import limits
from certsched.model.errors import require_type
from certsched.model.instance import Edge, Instance, Task
from certsched.model.names import one_of
from certsched.model.numbers import NumberLike, quantity, whole_number
from certsched.model.platform import Platform

# Tasks in topological order: a name, a size relative to the others, and the predecessors' names.
# A regular family yields its smallest graph with enough tasks, and is cut off there.
Rows: TypeAlias = Iterator[tuple[str, float, list[str]]]


def _layered(tasks: int, draw: random.Random) -> Rows:
    width = max(2, round(math.sqrt(tasks)))
    for j in count():
        above = range((j // width - 1) * width, j // width * width) if j >= width else ()
        before = sorted(draw.sample(above, min(len(above), draw.randint(1, 3))))
        yield f"t{j}", draw.uniform(0.2, 1.8), [f"t{p}" for p in before]


def _chain(_: int, draw: random.Random) -> Rows:
    for j in count():
        yield f"t{j}", draw.uniform(0.2, 1.8), [f"t{j - 1}"] if j else []


def _fork_join(tasks: int, draw: random.Random) -> Rows:
    middle = [f"t{j}" for j in range(tasks - 2)]
    yield "fork", 1, []
    yield from ((each, draw.uniform(0.2, 1.8), ["fork"]) for each in middle)
    yield "join", 1, middle or ["fork"]


def _out_tree(_: int, draw: random.Random) -> Rows:
    for j in count():
        yield f"t{j}", draw.uniform(0.2, 1.8), [f"t{(j - 1) // 2}"] if j else []


def _in_tree(tasks: int, draw: random.Random) -> Rows:
    for j in reversed(range(tasks)):
        yield (
            f"t{j}",
            draw.uniform(0.2, 1.8),
            [f"t{p}" for p in (2 * j + 1, 2 * j + 2) if p < tasks],
        )


def _fft(tasks: int, draw: random.Random) -> Rows:
    stages = next(k for k in count() if (k + 1) * 2**k >= tasks)
    for stage in range(stages + 1):
        for k in range(2**stages):
            pair = (k, k ^ 2 ** (stage - 1)) if stage else ()
            yield f"s{stage}_{k}", draw.uniform(0.9, 1.1), [f"s{stage - 1}_{p}" for p in pair]


def _cholesky(tasks: int, draw: random.Random) -> Rows:
    """Tiled and right-looking. Sizes follow the kernels' counts of operations."""
    tiles = next(k for k in count(1) if k * (k + 1) * (k + 2) // 6 >= tasks)
    writer: dict[tuple[int, int], str] = {}
    for k in range(tiles):
        below = range(k + 1, tiles)
        steps: list[tuple[str, int, int, int, list[tuple[int, int]]]] = [("potrf", 1, k, k, [])]
        steps += [("trsm", 3, i, k, [(k, k)]) for i in below]
        steps += [("syrk", 3, i, i, [(i, k)]) for i in below]
        steps += [("gemm", 6, i, j, [(i, k), (j, k)]) for i in below for j in range(k + 1, i)]
        for kernel, cost, i, j, reads in steps:
            before = [writer[tile] for tile in [*reads, (i, j)] if tile in writer]
            writer[i, j] = f"{kernel}_{k}_{i}_{j}"
            yield writer[i, j], cost * draw.uniform(0.95, 1.05), before


def _transformer(tasks: int, draw: random.Random) -> Rows:
    """One training step: micro-batches go forward and back, then each block is updated."""
    batches = max(1, round(math.sqrt(tasks) / 3))
    layers = max(1, math.ceil((tasks - 2 * batches) / (2 * (2 * batches + 1))))
    kinds = (("attention", 1.0), ("mlp", 2.0))
    blocks = [(f"{kind}{layer}", cost) for layer in range(layers) for kind, cost in kinds]
    for batch in range(batches):
        last = f"embed_b{batch}"
        yield last, 0.3, []
        for block, cost in blocks:
            yield f"{block}_fwd_b{batch}", cost * draw.uniform(0.9, 1.1), [last]
            last = f"{block}_fwd_b{batch}"
        yield f"loss_b{batch}", 1.5, [last]
        last = f"loss_b{batch}"
        for block, cost in reversed(blocks):
            before = [last, f"{block}_fwd_b{batch}"]
            last = f"{block}_bwd_b{batch}"
            yield last, 2 * cost * draw.uniform(0.9, 1.1), before
    for block, cost in reversed(blocks):
        yield f"{block}_update", cost / 2, [f"{block}_bwd_b{b}" for b in range(batches)]


FAMILIES: dict[str, Callable[[int, random.Random], Rows]] = {
    "layered": _layered,
    "chain": _chain,
    "fork-join": _fork_join,
    "in-tree": _in_tree,
    "out-tree": _out_tree,
    "fft": _fft,
    "cholesky": _cholesky,
    "transformer": _transformer,
}


def _within_edge_limit(rows: Rows) -> Rows:
    edges = 0
    for row in rows:
        edges += len(row[2])
        limits.require_count(edges, limits.MAX_EDGES, "edges")
        yield row


def _tasks(sizes: dict[str, Fraction], platform: Platform, draw: random.Random) -> Iterator[Task]:
    with_speed = {node.kind for node in platform.nodes if node.speed}
    keys = dict.fromkeys(
        node.kind if node.kind and node.kind not in with_speed else node.id
        for node in platform.nodes
        if node.speed is None
    )
    for id_, size in sizes.items():
        times = {key: round(size * draw.randint(50, 150) / 100, 2) for key in keys}
        yield Task(id_, size if with_speed else None, times=times or None)


def generate(
    family: str, *, tasks: int, platform: Platform, seed: int = 0, ccr: NumberLike = 1
) -> Instance:
    """A seeded instance with exactly so many tasks.

    `ccr` is the ratio of communication to computation: an edge's mean time over the default link,
    divided by a task's mean time on a machine of the mean speed. Where no two machines use the
    default link, or it is 0 or infinite, the links that there are stand for it. Latency comes on
    top. Machines without a speed get `times` by kind, between half and 1.5 times a task's size.
    """
    require_type(platform, Platform, "a Platform", "read_platform")
    build = FAMILIES[one_of(family, FAMILIES, "the family")]
    wanted = whole_number(tasks, "the number of tasks", least=1)
    limits.require_count(wanted, limits.MAX_TASKS, "tasks")
    ratio = float(quantity(ccr, "the ratio of communication"))
    draw = random.Random(whole_number(seed, "the seed"))
    rows = list(_within_edge_limit(islice(build(wanted, draw), wanted)))
    sizes = {id_: Fraction(round(size * 1000), 100) for id_, size, _ in rows}
    ends = [(before, id_, draw.uniform(0.5, 1.5)) for id_, _, inputs in rows for before in inputs]
    made = list(_tasks(sizes, platform, draw))
    speed = math.fsum(platform.speeds) / len(platform.machines)
    run_time = math.fsum(sizes.values()) / len(made) / speed
    data = ratio * run_time * float(reference_link(platform).speed)
    scale = data * len(ends) / math.fsum(amount for *_, amount in ends) if ends else 0
    edges = [Edge(before, after, f"{amount * scale:.5g}") for before, after, amount in ends]
    return Instance(made, edges, platform)
