"""Small proofs with a wait, or with a keep that counts holds, and such facts made up at random."""

from dataclasses import replace
from itertools import combinations

from certsched import INFINITY, Machine, Slot, Task
from certsched.model.proof import Wait
from tests.support.oracle import is_feasible
from tests.support.proof_cases import Case
from tests.support.proofs import count, head, keep, place, prices, problem, proof

HOLD_CASES: dict[str, Case] = {}


def case(name, instance, given, broken="", objective="makespan"):
    assert name not in HOLD_CASES, name
    HOLD_CASES[name] = Case(instance, given, set(broken.split()), objective)


def wait(openers, closers, keepers="", resource="ram"):
    lists = {"openers": openers, "closers": closers, "keepers": keepers}
    return Wait(resource=resource, **{key: tuple(own) for key, own in lists.items()})


def keep_around(running, tasks, before, after, *weights, resource="ram"):
    trees = {"before": before, "after": after}
    pairs = {key: tuple(map(tuple, own)) for key, own in trees.items()}
    return replace(keep(resource, tasks, *weights, running=running), **pairs)


def two_batches(ram=1, *, pool=False, holds=(("ram", 1, "a", "c"), ("ram", 1, "b", "d")), **other):
    """Tasks a and b open holds on x, which c and d close on y."""
    tasks = {"a": {"x": 1}, "b": {"x": 1}, "c": {"y": 1}, "d": {"y": 1}} | other
    machines = [Machine(i, resources=None if pool else {"ram": ram}) for i in "xy"]
    holds = [(*hold[:3], tuple(hold[3])) for hold in holds]
    pools = {"ram": ram} if pool else None
    edges = ["ab", "ac", "bd", "cd"] + ["cf"] * ("f" in tasks)
    return problem(tasks, edges, machines, holds=holds, pools=pools)


def keeping(amount, on="x"):
    return Task("e", times={on: 0}, keeps={"ram": amount})


IN_TURN = head("c", "a", 1), head("b", "c", 2), head("d", "b", 3), count("d")
FREE = {"x": 1, "y": 1}
for name, instance, fact in [
    ("on a machine", two_batches(), wait("ab", "cd")),
    ("in a pool", two_batches(pool=True, a=FREE, b=FREE), wait("ab", "c")),
    ("together", replace(two_batches(a=FREE, b=FREE), together=[("a", "b")]), wait("ab", "c")),
    ("beside what is kept", two_batches(3, e=keeping(2)), wait("ab", "c", "e")),
    (
        "of a later closer",
        two_batches(holds=[("ram", 1, "a", "f"), ("ram", 1, "b", "d")], f={"y": 0}),
        wait("ab", "cf"),
    ),
    (
        "for a need",
        two_batches(holds=[("ram", 1, "a", "c")], b=Task("b", times={"x": 1}, needs={"ram": 1})),
        wait("ab", "c"),
    ),
]:
    case(f"wait {name}", instance, proof("x y", 3, fact, *IN_TURN))
case("wait, a tick more", two_batches(), proof("x y", 4, wait("ab", "c"), *IN_TURN), "pack")
case("no wait", two_batches(), proof("x y", 3, *IN_TURN), "step")
for name, instance, fact in [
    ("just enough", two_batches(2), wait("ab", "cd")),
    ("no limit", two_batches(INFINITY), wait("ab", "cd")),
    ("perhaps apart", two_batches(a=FREE), wait("ab", "c")),
    ("an opener of no length", two_batches(b={"x": 0}), wait("ab", "c")),
    ("a closer of neither", two_batches(), wait("ab", "d")),
    ("its own hold twice", two_batches(), wait("b", "cd")),
    ("openers backwards", two_batches(), wait("ba", "d")),
    ("closers backwards", two_batches(), wait("ab", "dc")),
    ("no opener", two_batches(), wait("", "c")),
    ("no closer", two_batches(), wait("ab", "")),
    ("a stranger", two_batches(), wait("ab", "c", "?")),
    ("a strange resource", two_batches(), wait("ab", "c", resource="?")),
    ("a keeper left out", two_batches(3, e=keeping(2)), wait("ab", "c")),
    ("a keeper of nothing", two_batches(2, e={"x": 0}), wait("ab", "c", "e")),
    ("a keeper twice", two_batches(3, e=keeping(1)), wait("ab", "c", "ee")),
    ("a keeper elsewhere", two_batches(3, e=keeping(2, "y")), wait("ab", "c", "e")),
    ("a pool's keeper", two_batches(3, pool=True, e=keeping(1)), wait("ab", "c", "e")),
]:
    case(f"wait: {name}", instance, proof("x y", 0, fact, count("d")), "wait")
case("wait: in one class", two_batches(), proof("xy", 0, wait("ab", "c"), count("d")), "wait")
IN_A_ROW = prices("abcd", {}, {}, edges={"ac": 1, "cb": 1, "bd": 1})
case("prices on a wait", two_batches(), proof("x y", 3, wait("ab", "c"), IN_A_ROW))
case(
    "prices on a wait, a tick more",
    two_batches(),
    proof("x y", 4, wait("ab", "c"), IN_A_ROW),
    "prices",
)
AGAINST = prices("bc", {}, {}, edges={"bc": 1})
case("prices against a wait", two_batches(), proof("x y", 1, wait("ab", "c"), AGAINST), "prices")
UNDER = place("a", 0), wait("ab", "c"), count("a"), head("b", "c", 1), count("a")
case("a wait from a supposition", two_batches(a=FREE), proof("x y", 0, *UNDER), "step")


def there_and_back(ram, turn=1, holds=(("a", "e"), ("b", "d"))):
    """A row of five on any of two machines, whose first two hold 2 each until the last two."""
    machines = [Machine(i, resources={"ram": ram}) for i in "xy"]
    tasks = {"a": 1, "b": 1, "c": turn, "d": 1, "e": 1}
    spans = [("ram", 2, source, [last]) for source, last in holds]
    return problem(tasks, ["ab", "bc", "cd", "de"], machines, holds=spans)


def on_one(name, instance, fact, broken="keep"):
    facts = place("a", 0), place("b", 0), fact, count("a"), count("a")
    case(f"keep with holds: {name}", instance, proof("x y", 0, *facts), broken)


BACK, ON = ["bc", "ab"], ["cd", "de"]
on_one("too much", there_and_back(3), keep_around("c", "abc", BACK, ON, 1, 0), "")
on_one("as one starts", there_and_back(3), keep_around("b", "ab", ["ab"], ["bc", *ON], 1, 0), "")
on_one("as one closes", there_and_back(3), keep_around("d", "abd", ["cd", *BACK], ["de"], 1, 0), "")
on_one("just enough", there_and_back(4), keep_around("c", "abc", BACK, ON, 1, 0))
on_one("its own twice", there_and_back(5), keep_around("b", "ab", ["ab"], ["bc", *ON], 1, 0))
on_one("no length", there_and_back(3, 0), keep_around("c", "abc", BACK, ON, 1, 0))
on_one("one is closed", there_and_back(3), keep_around("e", "abe", [*ON[::-1], *BACK], [], 1, 0))
for name, fact in {
    "a source left out": keep_around("c", "abc", BACK[:1], ON, 1, 0),
    "a closer left out": keep_around("c", "abc", BACK, ON[:1], 1, 0),
    "a task left out": keep_around("c", "bc", BACK, ON, 1, 0),
    "far edges first": keep_around("c", "abc", BACK[::-1], ON, 1, 0),
    "far edges first, after": keep_around("c", "abc", BACK, ON[::-1], 1, 0),
    "no such edge": keep_around("c", "abc", ["bc", "ac"], ON, 1, 0),
    "no such edge, after": keep_around("c", "abc", BACK, ["cd", "ce"], 1, 0),
    "a stranger": keep_around("c", "abc", [*BACK, "?a"], ON, 1, 0),
    "nothing runs": keep_around(None, "abc", BACK, ON, 1, 0),
}.items():
    on_one(name, there_and_back(3), fact)


def in_pieces(name, sizes, ram, broken="keep", weights=(1,), classes="xy", **more):
    kept = ({} if n is None else {"ram": n} for n in sizes)
    tasks = {j: Task(j, 1, keeps=own) for j, own in zip("abcd", kept, strict=False)}
    instance = problem(tasks, (), [Machine(i, resources={"ram": ram}) for i in "xy"])
    fact = replace(keep("ram", tasks, *weights), **{"unit": "a"} | more)
    case(f"pieces: {name}", instance, proof(classes, 9, fact), broken, None)


in_pieces("one on each", (2, 2, 2), 3, "")
in_pieces("a larger counts for several", (2, 4, 5, 1), 5, "")
in_pieces("by class", (2, 2, 2), 3, "", (3, 3), "x y")
in_pieces("just enough", (2, 2, 2, 2), 4)
in_pieces("a smaller counts for none", (2, 2, 1, 1), 3)
in_pieces("a class left out", (2, 2, 2), 3, weights=(1, 0), classes="x y")
in_pieces("no limit", (2, 2, 2), INFINITY)
in_pieces("no weights", (2, 2, 2), 3, weights=())
in_pieces("a unit of nothing", (0, 2, 2, 2), 3)
in_pieces("a unit that keeps nothing", (None, 2, 2, 2), 2)
in_pieces("one keeps nothing", (1, 1, None), 1)
in_pieces("an edge before", (2, 2, 2), 3, before=(("a", "b"),))
in_pieces("an edge after", (2, 2, 2), 3, after=(("a", "b"),))
in_pieces("a strange unit", (2, 2, 2), 3, unit="?")
in_pieces("one runs", (2, 2, 2), 3, running="a")


class Planted:
    """A schedule at random, with an instance whose capacities it just fills."""

    def __init__(self, chance, kept=(0, 0, 0, 1)):
        self.kept = kept
        self.chance, self.ids = chance, "abcdef"[: chance.randint(3, 6)]
        self.host = {j: chance.choice("xxxy") for j in self.ids}
        self.start, self.end, now, free = {}, {}, 0, {"x": 0, "y": 0}
        for j in self.ids:
            now = self.start[j] = max(now + chance.randrange(2), free[self.host[j]])
            free[self.host[j]] = self.end[j] = now + chance.choice([0, 1, 1, 2])
        pairs = combinations(self.ids, 2)
        self.edges = [a + b for a, b in pairs if self.end[a] <= self.start[b] and self.coin(0.8)]
        self.tasks, self.is_pool = dict(map(self.task, self.ids)), self.coin(0.25)
        self.holds = [
            ("ram", chance.randint(1, 2), j, [chance.choice(self.ids[k : k + 3]), *self.some(0.05)])
            for k, j in enumerate(self.ids)
            if self.coin(0.7) or not k
        ]
        pairs = combinations(self.ids, 2)
        self.together = [
            (a, b) for a, b in pairs if self.host[a] == self.host[b] and self.coin(0.1)
        ]
        slots = [Slot(j, self.host[j], self.start[j], self.end[j]) for j in self.ids]
        self.peak = next(n for n in range(1, 99) if is_feasible(self.instance(n), slots))

    def coin(self, odds):
        return self.chance.random() < odds

    def some(self, odds):
        return [j for j in self.ids if self.coin(odds)]

    def task(self, j):
        times = dict.fromkeys(
            self.host[j] if self.coin(0.85) else "xy", self.end[j] - self.start[j]
        )
        needs, keeps = {"ram": int(self.coin(0.25))}, {"ram": self.chance.choice(self.kept)}
        return j, Task(j, times=times, needs=needs, keeps=keeps)

    def instance(self, ram):
        machines = [Machine(i, resources=None if self.is_pool else {"ram": ram}) for i in "xy"]
        pools = {"ram": ram} if self.is_pool else None
        more = {"holds": self.holds, "pools": pools, "together": self.together}
        return problem(self.tasks, self.edges, machines, **more)

    def tree(self, root, new, *, is_a_path=False):
        """Mostly of real edges."""
        reached, found = [root], []
        for _ in range(self.chance.choice([0, 1, 2, 6, 6])):
            ends = reached[-1:] if is_a_path else reached
            ways = [e for e in self.edges if e[1 - new] in ends and e[new] not in reached]
            for edge in (
                [self.chance.sample(self.ids, 2)]
                if self.coin(0.04)
                else self.chance.sample(ways, bool(ways))
            ):
                found.append(edge)
                reached.append(edge[new])
        return found, reached

    def a_wait(self):
        k = self.chance.randrange(len(self.ids))
        opener, closer = self.ids[k], self.chance.choice(self.ids[max(0, k - 2) : k + 2])
        back, on = self.tree(opener, 0, is_a_path=True), self.tree(closer, 1, is_a_path=True)
        return wait(back[1][::-1], on[1], self.some(0.9))

    def a_keep(self):
        running, weights = (
            self.chance.choice(self.ids),
            self.chance.choice([(1, 0)] * 4 + [(0, 1)]),
        )
        trees = (self.tree(running, new)[0] for new in (0, 1))
        return keep_around(running, self.ids, *trees, *weights)


def by_a_unit(planted):
    weights = [planted.chance.randrange(3) for _ in "xy"]
    return replace(keep("ram", planted.ids, *weights), unit=planted.chance.choice(planted.ids))


def alone(fact):
    """A proof that stands or falls with this fact, as nothing fits in a horizon of −1."""
    return proof("x y", -1, fact, *[count("a")] * isinstance(fact, Wait))
