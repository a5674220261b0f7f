"""Small proofs about resources and time windows, with the rules that each one breaks.

Most come in pairs, of which the second asks for a tick or a unit too much.
"""

from dataclasses import replace
from fractions import Fraction

from certsched import INFINITY, Hold, Machine, Task
from tests.support.forging import TINY
from tests.support.proof_cases import Case, alone
from tests.support.proofs import (
    count,
    fit,
    follow,
    head,
    keep,
    meet,
    order,
    place,
    prices,
    problem,
    proof,
    use,
    weigh,
)

# None as the objective stands for a proof that there is no schedule.
RESOURCE_CASES: dict[str, Case] = {}
LONG = 99


def case(name, instance, given, broken="", objective="makespan"):
    assert name not in RESOURCE_CASES
    RESOURCE_CASES[name] = Case(instance, given, set(broken.split()), objective)


def tight(name, instance, given, broken="pack"):
    case(name, instance, given)
    later = replace(given, horizon=given.horizon + 1, bound=given.bound + given.tick)
    case(f"{name}, a tick more", instance, later, broken)


def never(name, instance, classes, *facts, broken=""):
    case(name, instance, proof(classes, LONG, *facts), broken, None)


def barely(name, make, amount, classes, *facts, broken="pack"):
    """There is no schedule with a little more than the amount, and the proof fails with just it."""
    never(name, make(amount + TINY), classes, *facts)
    never(f"{name}, but just enough", make(amount), classes, *facts, broken=broken)


def tasks(ids, size=2, **more):
    return {id_: Task(id_, size, **more) for id_ in ids}


def node(id_, ram=4, cores=None, speed=1):
    return Machine(id_, speed, cores=cores, resources={"ram": ram})


X, XY, UNEVEN = [node("x")], [node("x"), node("y")], [node("x", 4), node("y", 2)]
N, NM = [node("n", cores=2)], [node("n", cores=2), node("m", cores=2)]
OF_N, OF_M = ["n/0", "n/1"], ["m/0", "m/1"]
BOUNDLESS = [node("x"), node("y", INFINITY)]
NO_CORE = {"cores": 0}

# Time windows

LATE = problem(tasks("a", release="3.5"))
tight("a release is a head", LATE, proof("xy", 4, count("a")))
tight("a release in halves", LATE, proof("xy", 10, count("a"), tick=Fraction(1, 2)))
tight(
    "a release is passed on",
    problem(tasks("a", release=3) | {"b": 1}, ["ab"]),
    proof("xy", 5, head("b", "a", 5), count("b")),
)
for deadline, broken in [(3 - TINY, ""), (3, "pack")]:
    due = problem(tasks("a", release=1, deadline=deadline))
    never(f"a deadline is a tail {broken}", due, "xy", count("a"), broken=broken)
    due = problem({"a": 1} | tasks("b", deadline=deadline), ["ab"])
    never(
        f"a deadline is passed back {broken}",
        due,
        "xy",
        head("b", "a", 1),
        count("b"),
        broken=broken,
    )
tight("a deadline past the horizon", problem(tasks("a", deadline=9)), proof("xy", 1, count("a")))
SHORT = problem(tasks("a", release="5.5", deadline=6))
for horizon, broken in [(7, ""), (6, "best-bound")]:
    case(f"no schedule by {horizon}", SHORT, proof("xy", horizon, count("a")), broken, None)
for horizon, bound, broken in [(5, 5, ""), (4, 5, "best-bound pack"), (5, 5 + TINY, "prices")]:
    fact = count("") if horizon == 4 else prices("a", {}, scale=1)
    given = proof("xy", horizon, fact, bound=bound)
    case(f"weighted after a release {broken}", LATE, given, broken, "weighted")
never("weights in a proof of no schedule", LATE, "xy", prices("a", {}, scale=1), broken="prices")
DEAD = problem({"a": {"x": 1}, "b": {"y": 1}}, [("a", "b", 1)], default=0)
never("no schedule over a dead link", DEAD, "x y", head("b", "a", (0, LONG)), count("b"))

# Absent at the outset


def on_x(size=2, machines=XY, **more):
    return problem({"a": Task("a", times={"x": size}, **more)}, (), machines)


def holding(amount, size=2, name="ram", kept=0):
    needy = tasks("a", size, needs={name: 1}) | tasks("b", keeps={name: kept})
    return problem(
        needy, (), X, pools={"key": 4}, holds=[(name, amount, "a"), (name, 1, "a", ["b"])]
    )


barely("too much kept", lambda n: on_x(0, keeps={"ram": n}), 4, "x y", count("a"))
barely("kept and needed", lambda n: on_x(keeps={"ram": n}, needs={"ram": 3}), 1, "x y", count("a"))
barely("needed and held", holding, 2, "x", count("a"))
barely("held of a pool", lambda n: holding(n, name="key", kept=1), 1, "x", count("a"))
barely("an overdrawn pool", lambda n: holding(0, 0, "key", n), 4, "x", count("b"))
for name, instance, classes in [
    ("kept and needed for no time", on_x(0, keeps={"ram": 3}, needs={"ram": 3}), "x y"),
    ("held for no time", holding(9, 0), "x"),
    ("held of a pool for no time", holding(9, 0, "key"), "x"),
    ("the largest node of a class counts", on_x(2, UNEVEN, keeps={"ram": 3}), "xy"),
    ("a node without a limit", problem(tasks("a", keeps={"ram": 9}), (), BOUNDLESS), "xy"),
]:
    never(name, instance, classes, count("a"), broken="pack")
PICKY = problem(tasks("a", needs={"ram": 3}), (), [node("x"), node("y", 2, speed=2)])
tight("a need keeps a task off the quick machine", PICKY, proof("x y", 1, count("a")))
WIDE = problem(tasks("a", needs={"cores": 2}), (), [*N, node("y", speed=2)])
tight("so do its cores", WIDE, proof([OF_N, "y"], 1, count("a")))

# Tasks of no core

IDLE = problem(tasks("ab") | tasks("o", needs=NO_CORE), (), "x")
tight("no core, no work", IDLE, proof("x", 3, weigh("abo", 1)))
tight("no core, no price", IDLE, proof("x", 3, prices("abo", {9: 0}, cores=[{3: 1}])), "prices")
tight("no core, no price of a machine", IDLE, proof("x", 3, prices("abo", {3: 1})), "prices")
case("no core, priced", IDLE, proof("x", 4, prices("abo", {4: 1})), "prices")
case("no core, priced as cores", IDLE, proof("x", 4, prices("abo", {}, cores=[{4: 1}])), "prices")
tight("no core, and too long", IDLE, proof("x", 1, count("o")))
case("no core, counted", IDLE, proof("x", 4, count("abo")), "pack")
case("no core, first", IDLE, alone("x", order("o", "a"), count("a")), "split")
case("no core, second", IDLE, alone("x", order("a", "o"), count("a")), "split")

# Packs and prices by amount


def three(machines, **needs):
    return problem(tasks("abc", needs=needs), (), machines, pools={"key": 3, "free": INFINITY})


HEAVY, KEYED, BROAD = three(N, ram=4), three("xyz", key=2), three(NM, cores=2)
tight("a pack of a node's resource", HEAVY, proof([OF_N], 5, use("ram", "abc", 1)))
tight("a pack of cores", BROAD, proof([OF_N + OF_M], 2, use("cores", "abc", 1)))
tight("a pack of a pool", KEYED, proof("x yz", 3, use("key", "abc")))
tight("a pack of fractions", three(N, ram="10/3"), proof([OF_N], 4, use("ram", "abc", 3)))
FLUID = three(UNEVEN, ram=2, cores=0)
case("capacities add up", FLUID, proof("xy", 2, use("ram", "abc", 1)), "pack")
case(
    "a node in two classes counts twice",
    HEAVY,
    proof([["n/0"], ["n/1"]], 3, use("ram", "abc", 1, 1)),
    "pack",
)
HELD = problem(
    tasks("ab") | tasks("k", 0, keeps={"key": 1}),
    pools={"key": 3},
    holds=[("key", 2, "a"), ("key", 2, "b")],
)
tight("a pack of holds, beside what is kept", HELD, proof("xy", 3, use("key", "ab")))
STAGGERED = problem(
    tasks("a", release=1, needs={"key": 1}) | tasks("b", release=2, needs={"key": 1}),
    pools={"key": 1},
)
tight("a pool's room starts at the least head", STAGGERED, proof("x y", 4, use("key", "ab")))
tight(
    "prices of a node's resource",
    HEAVY,
    proof([OF_N], 5, prices("abc", {}, ram=[{5: 1}])),
    "prices",
)
tight("prices of a pool", KEYED, proof("x yz", 3, prices("abc", {}, {}, key=[{3: 1}])), "prices")
tight(
    "prices of cores",
    BROAD,
    proof([OF_N + OF_M], 3, prices("abc", {}, cores=[{1: 0, 2: 1}])),
    "prices",
)
GAP = prices("abc", {}, ram=[{1: 5, 3: 0, 4: 5}])
case("a resource's cheap stretch is tried", HEAVY, proof([OF_N], 4, GAP), "prices")
OPEN = problem(tasks("ab", needs={"ram": 4}, times={"y": 9}), (), BOUNDLESS)
tight("no limit, no weight", OPEN, proof("x y", 3, use("ram", "ab", 1, 0)))
tight(
    "no limit, no price",
    OPEN,
    proof("x y", 3, prices("ab", {}, {}, ram=[{3: 1}, {3: 0}])),
    "prices",
)
for name, instance, classes, fact, rule in [
    ("no limit, but a weight", OPEN, "x y", use("ram", "ab", 1, 1), "pack"),
    ("no limit, but a price", OPEN, "x y", prices("ab", {}, {}, ram=[{3: 1}] * 2), "prices"),
    ("a pack of a pool without a limit", three("x", free=1), "x", use("free", "abc"), "pack"),
    ("prices of such a pool", three("x", free=1), "x", prices("abc", {}, free=[{3: 1}]), "prices"),
    ("a pool with weights", KEYED, "xyz", use("key", "abc", 1), "pack"),
    ("a node's resource without weights", HEAVY, [OF_N], use("ram", "abc"), "pack"),
    ("a resource with too many weights", HEAVY, [OF_N], use("ram", "abc", 1, 1), "pack"),
    ("a resource with a negative weight", FLUID, "xy", use("ram", "abc", -1), "pack"),
    ("a resource with a negative price", FLUID, "xy", prices("", {}, ram=[{3: -1}]), "prices"),
    ("a resource's prices that go back", FLUID, "xy", prices("", {}, ram=[{3: 0, 1: 1}]), "prices"),
    ("a pool priced by class", KEYED, "x yz", prices("abc", {}, {}, key=[{3: 1}] * 2), "prices"),
    ("a class without prices", OPEN, "x y", prices("ab", {}, {}, ram=[{3: 1}]), "prices"),
    ("a pack of an unknown resource", HEAVY, [OF_N], use("?", "abc", 1), "pack"),
    ("prices of an unknown resource", IDLE, "x", prices("ab", {3: 1}, other=[{}]), "prices"),
]:
    case(name, instance, proof(classes, 3, fact), rule)

# Keeps, and the capacities of named machines


def keeping(machines, ids="abc", name="ram"):
    return lambda n: problem(tasks(ids, keeps={name: n}), (), machines, pools={"key": 6})


barely("keeps on a class", keeping(UNEVEN), 2, "xy", keep("ram", "abc", 1), broken="keep")
barely("keeps on a node", keeping(N, "ab"), 2, [OF_N], keep("ram", "ab", 5), broken="keep")
barely("keeps of a pool", keeping(XY, name="key"), 2, "xy", keep("key", "abc"), broken="keep")
barely(
    "keeps where they fit", keeping(UNEVEN, "ab"), 2, "x y", keep("ram", "ab", 1, 1), broken="keep"
)
NAMED = place("a", 0), keep("ram", "abc", 1, 1), count("a")
barely(
    "a named machine takes the least along",
    keeping(UNEVEN),
    Fraction(8, 3),
    "xy",
    *NAMED,
    broken="keep",
)
case("a named core takes nothing along", keeping(NM)(3), alone([OF_N + OF_M], *NAMED[:2]), "keep")
BOTH = place("a", 0), place("b", 1), keep("ram", "ab", 0, 1), count("a")
for name, amount, broken in [("", 2 + TINY, ""), (", but just enough", 2, "keep")]:
    case(f"a named machine has the most{name}", keeping(UNEVEN)(amount), alone("xy", *BOTH), broken)
ONE_NODE = place("a", 0), keep("ram", "ab", 1), count("a")
barely("no core of a single node is named", keeping(N, "ab"), 2, [OF_N], *ONE_NODE, broken="keep")
for name, instance, classes, fact in [
    ("kept twice", keeping(UNEVEN)(2), "xy", keep("ram", "abca", 1)),
    ("kept without a limit", keeping(BOUNDLESS)(3), "x y", keep("ram", "abc", 1, 1)),
    ("kept where it is free", keeping(BOUNDLESS)(3), "x y", keep("ram", "abc", 1, 0)),
    ("kept without weights", keeping(X)(3), "x", keep("ram", "abc")),
    ("kept of a pool, with weights", keeping(X, name="key")(3), "x", keep("key", "abc", 1)),
    ("kept of nothing known", keeping(X)(3), "x", keep("?", "abc", 1)),
    ("needed, not kept", HEAVY, [OF_N], keep("ram", "abc", 1)),
]:
    never(name, instance, classes, fact, broken="keep")


def beside(machines, size=2, name="ram", kept=1, **more):
    """Task a keeps 1, and b, which keeps some too, needs the amount."""
    return lambda n: problem(
        tasks("a", keeps={name: 1}) | tasks("b", size, needs={name: n}, keeps={name: kept}, **more),
        (),
        machines,
        pools={"key": 4},
    )


def holding(n):
    return replace(beside(X)(1), holds=[Hold("ram", n, "b", ["a"])])


RUNNING, ON_EITHER = keep("ram", "ab", 3, running="b"), keep("ram", "ab", 1, 0, running="b")
barely("kept beside a need", beside(X), 2, "x", RUNNING, broken="keep")
barely("kept beside a need alone", beside(N, kept=0), 3, [OF_N], RUNNING, broken="keep")
barely("kept beside a hold that is opened", holding, 1, "x", RUNNING, broken="keep")
TIGHT = [node("x"), node("y", 0)]
barely("kept where the need fits", beside(TIGHT), 2, "x y", ON_EITHER, broken="keep")
for time, broken in [(1, ""), (0, "keep"), (Fraction(1, 2), "keep")]:
    brief = beside([node("x", 3), node("y", 3)], None, kept=0, times={"x": 1, "y": time})(3)
    brief = replace(brief, tasks=[*brief.tasks, Task("c", 2, keeps={"ram": 3})])
    fact = keep("ram", "abc", 1, 1, running="b")
    never(f"kept beside a run of {time} on one class", brief, "x y", fact, broken=broken)
for name, instance, classes, fact in [
    ("kept while no task runs", beside(X)(3), "x", keep("ram", "ab", 1)),
    ("kept while the other runs", beside(X)(3), "x", keep("ram", "ab", 1, running="a")),
    ("kept beside no time", beside(X, 0)(3), "x", RUNNING),
    ("kept beside a need that may be elsewhere", beside(XY)(3), "x y", ON_EITHER),
    ("running, not listed", keeping(X)(3), "x", keep("ram", "ab", 1, running="c")),
    ("running, not known", keeping(X)(3), "x", keep("ram", "ab", 1, running="?")),
    ("running in a pool", keeping(X, name="key")(3), "x", keep("key", "abc", running="a")),
]:
    never(name, instance, classes, fact, broken="keep")

# Orders by a resource

EITHER_WAY = head("b", "a", 2), count("b"), head("a", "b", 2), count("a")
for name, instance, classes, resource in [
    ("a pool", KEYED, "x yz", "key"),
    ("a pool beside what is kept", HELD, "xy", "key"),
    ("a node's resource", three(N, ram=2 + TINY), [["n/0"], ["n/1"]], "ram"),
    ("cores", three(N, cores=2), [OF_N], "cores"),
    ("a resource, with no core", three(X, ram=3, cores=0), "x", "ram"),
]:
    tight(
        f"an order by {name}", instance, proof(classes, 3, order("a", "b", resource), *EITHER_WAY)
    )
INSTANT = problem(tasks("a", needs={"key": 2}) | tasks("b", 0, needs={"key": 2}), pools={"key": 3})
for name, instance, classes, resource in [
    ("a pool that has enough", three("xy", key="3/2"), "xy", "key"),
    ("a pool without a limit", three("xy", free=1), "xy", "free"),
    ("a node that has enough", three(N, ram=2), [OF_N], "ram"),
    ("cores that are enough", HEAVY, [OF_N], "cores"),
    ("a resource of two nodes", three(XY, ram=3), "xy", "ram"),
    ("a resource of two classes", BROAD, [OF_N, OF_M], "cores"),
    ("a resource, with a task of no length", INSTANT, "xy", "key"),
    ("nothing known", HEAVY, [OF_N], "?"),
]:
    case(
        f"an order by {name}",
        instance,
        alone(classes, order("a", "b", resource), count("a")),
        "split",
    )
ON_ONE = place("a", 0), place("b", 1), order("a", "b", "ram"), *[count("a")] * 3
for amount, broken in [(2 + TINY, ""), (2, "split")]:
    instance = three([node("x"), node("y", 3)], ram=amount, cores=0)
    case(f"an order on a named machine {broken}", instance, alone("xy", *ON_ONE), broken)

# Follow


def apart(together, machines="xy", there="y"):
    own = {"a": {"x": 1}, "b": {there: 1}, "c": 1}
    return problem(own, (), machines, together=together)


FOLLOWED = follow("b", "a"), count("b")
never("together, but apart", apart(["ab"]), "x y", *FOLLOWED)
never("through a third", apart(["ac", "cb"]), "x y", follow("c", "a"), follow("b", "c"), count("b"))
never("together in a class", apart(["ab"]), "xy", *FOLLOWED, broken="pack")
never("not together", apart(["ac", "cb"]), "x y", *FOLLOWED, broken="follow")
never("following itself", apart(["ab"]), "x y", follow("b", "b"), count("b"), broken="follow")
never("the leader loses nothing", apart(["ab"]), "x y", FOLLOWED[0], count("a"), broken="pack")
AFTER_NAMING = place("a", 0), follow("b", "a"), count("ab"), count("a")
tight(
    "following a named machine",
    problem(tasks("ab"), together=["ab"]),
    proof("xy", 3, *AFTER_NAMING),
)
ON_NODES = problem(tasks("ab"), (), NM, together=["ab"])
case("following a named core", ON_NODES, proof([OF_N + OF_M], 3, *AFTER_NAMING), "pack")
SIBLING = place("a", 0), follow("b", "a"), count("ab")
case(
    "another core of the node stays",
    ON_NODES,
    proof([["n/0"], ["n/1"], OF_M], 3, *SIBLING, count("ab")),
    "pack",
)

barely(
    "keeps beside a machine with none",
    lambda n: problem(tasks("ab", keeps={"ram": n}) | tasks("c"), (), [node("x"), node("y", 0)]),
    2,
    "x y",
    keep("ram", "abc", 1, 1),
    broken="keep",
)

# Meet


def chain(name="ram", machines=X, together=(), size=2, until="u"):
    """While t runs, r and s hold 1 each, and t holds 1 and needs the rest."""
    holds = [
        (name, 1, "r", until),
        (name, 1, "s", "t"),
        (name, 1, "t", "u"),
        ("key" if name == "ram" else "ram", 1, "s", "t"),
    ]
    return lambda n: problem(
        tasks("rsuv") | tasks("t", size, needs={name: n}),
        ["rs", "st", "tu", "tv"],
        machines,
        pools={"key": 4},
        holds=[(*hold[:3], list(hold[3])) for hold in holds],
        together=together,
    )


MET = meet("ram", "t", "rstu", "st")
NOWHERE = problem(tasks("t", needs={"key": 1}), (), X, pools={"key": 4})
NO_FIT = proof("x", 1, fit("t"), meet("key", "t"))
case("a task that fits nowhere, and a pool that has enough", NOWHERE, NO_FIT, "meet")
RUN_UP = problem(tasks("s") | tasks("t", needs={"ram": 4}), ["st"], X)
barely("holds meet", chain(), 1, "x", MET, broken="meet")
barely("holds meet on a node", chain(machines=N), 1, [OF_N], MET, broken="meet")
barely(
    "holds meet in a pool", chain("key", XY), 1, "xy", meet("key", "t", "rstu", "st"), broken="meet"
)
barely("holds meet together", chain("ram", UNEVEN, ["rst"]), 1, "x y", MET, broken="meet")
barely(
    "its own holds count once", chain(), 1, "x", meet("ram", "t", "rstu", "st", "tu"), broken="meet"
)
for name, instance, classes, fact in [
    ("holds that may be elsewhere", chain("ram", XY, ["st"])(2), "xy", MET),
    ("a hold just before, elsewhere", chain("ram", XY)(3), "xy", meet("ram", "t", "st")),
    ("a path from a task without holds", RUN_UP, "x", meet("ram", "t", "st")),
    ("holds of a stranger", chain()(2), "x", meet("ram", "?")),
    ("holds around no time", chain(size=0)(2), "x", MET),
    ("holds without a limit", chain("ram", BOUNDLESS, ["rst"])(2), "x y", MET),
    ("a hold that ends elsewhere", chain(until="v")(1 + TINY), "x", MET),
    ("a hold twice", chain()(1 + TINY), "x", meet("ram", "t", "st", "st")),
    ("a path that jumps", chain()(2), "x", meet("ram", "t", "rtu", "st")),
    ("a path that stops short", chain(until="s")(2), "x", meet("ram", "t", "rs", "st")),
    ("an empty path", chain()(2), "x", meet("ram", "t", "rstu", "st", "")),
    ("a stranger on a path", chain()(2), "x", meet("ram", "t", "rstu", "?st")),
    ("holds of nothing known", chain()(2), "x", meet("?", "t", "rstu", "st")),
]:
    never(name, instance, classes, fact, broken="meet")
