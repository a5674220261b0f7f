"""Small proofs with nogoods or a `line`, with the rules that each one breaks.

Lines are written with names. `a>=2` and `a<=5` are atoms on a's start, and `a'>=2` on its end.
`a@01` puts it on class 0 or 1, and `a~01` on neither. `a<b` says that it ends before b starts, and
`a!b` that it does not. After the semicolon, `a` and `a'` are variables, and words are resources.
"""

import re
from dataclasses import replace
from fractions import Fraction

from certsched import INFINITY, Link, Machine, Task
from certsched.model.proof import Learning, Line, Variable
from tests.support.proof_cases import Case
from tests.support.proofs import count, fit, head, order, place, prices, problem, proof, tail, weigh

NOGOOD_CASES: dict[str, Case] = {}
_ATOM = re.compile(r"([a-z?])('?)(>=|<=|[@~<!])(.+)")


def learnt(*lines, variables=(), **more):
    """The `variables` come first, for lines that give views by their numbers."""
    variables, resources = {each: k for k, each in enumerate(variables)}, {}

    def position(variable):
        return variables.setdefault(variable, len(variables))

    def time(task, mark):
        return position(Variable("end" if mark else "start", task))

    def atom(found):
        task, mark, sign, rest = found.groups()
        if sign in (">=", "<="):
            view = 2 * time(task, mark)
            return f"{view} {rest}" if sign == ">=" else f"{view + 1} {-int(rest)}"
        on = Variable("on", task, tuple(map(int, rest))) if sign in "@~" else None
        view = 2 * position(on or Variable("before", task, other=rest))
        return f"{view} 1" if sign in "@<" else f"{view + 1} 0"

    def word(given):
        if found := _ATOM.fullmatch(given):
            return atom(found)
        if re.fullmatch("[a-z]'?", given):
            return str(time(given[0], given[1:]))
        return str(resources.setdefault(given, len(resources))) if given.isalpha() else given

    split = [line.split(" ") for line in lines]
    nogoods = tuple(" ".join([rule, *map(word, words)]) for rule, *words in split)
    return Learning(variables=tuple(variables), nogoods=nogoods, resources=tuple(resources), **more)


def case(name, instance, given, broken="", objective="makespan"):
    assert name not in NOGOOD_CASES, name
    NOGOOD_CASES[name] = Case(instance, given, set(broken.split()), objective)


def with_lines(given, *lines, **more):
    return replace(given, learning=learnt(*lines, **more))


class Setting:
    """One more task, z, is too long. That ends any proof, so only the given lines can be wrong."""

    def __init__(self, name, instance, classes, horizon, *facts, first=(), **more):
        too_long = Task("z", 100 * horizon, needs={"cores": 1} if instance.is_restricted else None)
        self.instance = replace(instance, tasks=[*instance.tasks, too_long])
        self.name, self.first, self.more = name, first, more
        self.proof = proof(classes, horizon, *facts)

    def add(self, lines, broken):
        whole = [*self.first, *lines.split(" | "), "fit z>=0 ;", "hints ;"]
        given = with_lines(self.proof, *whole, **self.more)
        case(f"{self.name}: {lines}", self.instance, given, broken)

    def right(self, *lines):
        for each in lines:
            self.add(each, "")
        return self

    def wrong(self, *lines, also=""):
        for each in lines:
            self.add(each, f"nogood {also}")
        return self

    def only(self, broken, *lines):
        for each in lines:
            self.add(each, broken)
        return self

    def link(self, line, most):
        return self.right(f"link {line} {most}").wrong(f"link {line} {most + 1}")


SLOW_AND_FAST = Machine("x", 1), Machine("y", 2)
PAIR = problem({"a": 4, "b": 2}, [("a", "b", 3)], SLOW_AND_FAST)
START, ON_0 = Variable("start", "a"), Variable("on", "a", (0,))

# The text of a line

Setting("text", PAIR, "x y", 9, variables=[START]).right(
    "fit 0 9 ;", f"fit 0 {'9' * 40} ;", f"fit 1 -{'9' * 40} 0 9 ;", "fit 0 9 0 0 3 0 ;"
).wrong(
    *("fit 0 9", "fit 0 9;", "fit 0 9 ; ", " fit 0 9 ;", "fit  0 9 ;", "fit 0 9 ;;", "fit 0 9 ; ;"),
    *("fit 0 09 ;", "fit 0 +9 ;", "fit -0 9 ;", "fit 0 9.0 ;", "fit 0 1_0 ;", "fit 0 ٩ ;", ""),
    *("fit 0 9\n ;", "fit 0 9 ;\n", "fit 0 9 0 ;", f"fit 0 1{'0' * 40} ;", "Fit 0 9 ;", "{} 0 9 ;"),
    *(
        "fit 0 9 4 0 ;",
        "fit 0 9 -1 0 ;",
        "fit 0 9 ; 0",
        "link 0 9 ; 0 0 0;",
        "load 0 9 ;-1 0 1 1 1",
    ),
)

# What atoms leave of a task

Setting("fit", PAIR, "x y", 9).right(
    *("fit a>=8 ;", "fit a@0 a>=6 ;", "fit a~1 a>=6 ;", "fit a~01 ;", "fit a@0 a@1 ;"),
    *("fit a'<=1 ;", "fit a@0 a'<=3 ;", "fit a<=-1 ;", "fit a'>=10 ;", "fit a>=3 a<=2 ;"),
    *("fit a<=2 a'>=7 ;", "fit a>=2 a'<=3 ;", "fit a>=8 a>=0 ;", "fit b>=0 a<b a>=8 ;"),
).wrong(
    *("fit a>=7 ;", "fit a@0 a>=5 ;", "fit a~0 a>=7 ;", "fit a@01 ;", "fit a@0 b@1 ;"),
    *("fit a'<=2 ;", "fit a@0 a'<=4 ;", "fit a<=0 ;", "fit a'>=9 ;", "fit a>=2 a<=2 ;"),
    *("fit a<=2 a'>=6 ;", "fit a>=2 a'<=4 ;", "fit ;", "fit z<a ;", "fit a<b b<a ;"),
    *("fit a@2 ;", "fit ?>=99 ;", "fit a>=8 a<? ;"),
)
Setting("yes or no", PAIR, "x y", 9, variables=[ON_0]).right(
    "fit 0 1 a@1 ;", "fit 0 2 a@1 ;", "fit 1 0 a@0 ;", "fit 1 1 a@0 ;"
).wrong("fit 0 0 a@1 ;", "fit 1 -1 a@0 ;", "fit 0 2 ;", "fit 1 1 ;")
Setting("facts count", PAIR, "x y", 9, head("b", "a", 2), tail("a", "b", 1)).right(
    "fit b<=1 ;", "fit a'>=9 ;"
).wrong("fit b<=2 ;", "fit a'>=8 ;")

# Link

links = Setting("link", PAIR, "x y", 20)
for line, most in [
    *[("; a b", 2), ("; a' b", 0), ("; a b'", 3), ("; a' b'", 1), ("a@0 ; a b", 4)],
    *[("a@0 b@1 ; a b'", 8), ("a@1 b@0 ; a' b", 3), ("b@0 ; a b", 4), ("a>=17 ; a b'", 3)],
    *[("; a a'", 2), ("a@0 ; a a'", 4), ("; a' a", -4), ("a@1 ; a' a", -2), ("; a a", 0)],
    *[("b<a ; b a", 1), ("b<a b@0 a@1 ; b' a", 0), ("a<b a@0 b@1 ; a' b", 3)],
]:
    links.link(line, most)
links.right("link a>=99 ; b a 99", "link ; z z 99")
links.wrong("link ; b a -99", "link b!a ; b a -99", "link a<b ; b a -99", "link ; a b")
links.wrong("link ; a b 0 0", "link a>=99 ; a -1 0", "link a>=99 ; a 9 0", "link ; a z -999")
links.wrong("link a@0 a>=99 ; 0 a 0", "link a<b ; a 0 0")
FAR = problem({"a": 4, "b": 2}, [("a", "b", 3)], [*SLOW_AND_FAST, Machine("v")])
Setting("two classes on one route", FAR, "x y v", 20).link("a~2 b@2 ; a b", 5)
ON_ONE = problem({"a": 2, "b": 2}, [("a", "b", 6)], local=1, default=2)
Setting("a slow way to itself", ON_ONE, "xy", 20).link("; a' b", 3)
Setting("a slow way to itself, named", ON_ONE, "xy", 20, named=(0,)).link("a@0 b@0 ; a' b", 6)
ONE_WAY = problem({"a": 2, "b": 2}, [("a", "b", 6)], pairs=[Link("x", "y", 0)])
Setting("one way", ONE_WAY, "x y", 20).right("link a@0 b@1 ; a b 99").link("a@1 b@0 ; a' b", 6)
TWO = problem({"a": 2, "b": 3}, machines="x")
Setting("an order", TWO, "x", 9, order("a", "b"), count("z")).link("; b a", 3).wrong("link ; a b 0")

# Apart


def node(id_, ram, cores=2):
    return Machine(id_, cores=cores, resources={"ram": ram})


def needing(*amounts, of="ram", size=2, **more):
    return {j: Task(j, size, needs={of: n, **more}) for j, n in zip("abcd", amounts, strict=False)}


NODE, NODES = [["n/0", "n/1"]], [["n/0", "n/1"], ["m/0", "m/1"]]
MANY = problem({"a": 2, "b": 2, "c": {"x": 0, "y": 1}, "d": Task("d", 2, needs={"cores": 0})})
Setting("apart", MANY, "x y", 9).right(
    "apart a!b b!a a@0 b@0 ; -1", "apart b!a a!b a~0 b~0 ; -1", "apart a!c c!a a@1 c@1 ; -1"
).right("apart a>=99 ; -1").wrong(
    *("apart a@0 a!b b!a b@0 ; -1", "apart a!b a!b a@0 b@0 ; -1", "apart a!b b<a a@0 b@0 ; -1"),
    *("apart a!a a!a a@0 ; -1", "apart a!b c!a a@1 b@1 c@1 ; -1", "apart a!b ; -1"),
    *("apart a>=99 ; 0", "apart a>=99 ; -2", "apart a>=99 ;", "apart a>=99 ; ghost"),
).only(
    "split", "apart a!b b!a a@0 ; -1", "apart a!b b!a a@0 b@1 ; -1", "apart a!c c!a a@0 c@0 ; -1"
).wrong("apart a!d d!a a@0 d@0 ; -1", also="split")
Setting("apart by what fits", PAIR, "x y", 3).right("apart a!b b!a b@1 ; -1")
Setting("apart in a pool", problem(needing(2, 2, 1), pools={"ram": 3}), "xy", 9).right(
    "apart a!b b!a ; ram"
).only("split", "apart a!c c!a ; ram", "apart a!b b!a ; -1")
Setting("apart on nodes", problem(needing(2, 2), (), [node("n", 3), node("m", 4)]), NODES, 9).right(
    "apart a!b b!a a@0 b@0 ; ram"
).only("split", "apart a!b b!a a@1 b@1 ; ram").wrong("apart a!b b!a a@0 ; ram", also="split")

# Load

THREE = problem(dict.fromkeys("abc", 4))
AT_3 = "a<=3 b<=3 c<=3"
Setting("load", THREE, "xy", 20).right(
    *(f"load {AT_3} ; -1 3 4 1", f"load {AT_3} ; -1 3 4 7", "load a'<=5 b'<=5 c'<=5 ; -1 0 5 1"),
    *("load a>=15 b>=15 c>=15 ; -1 15 20 1", "load a<=1 b<=1 c<=1 ; -1 0 4 1"),
    *("load a>=99 ; -1 0 1 0", f"load {AT_3} a>=0 a<b ; -1 3 4 1"),
).wrong(
    *(f"load {AT_3} ; -1 2 3 1", f"load {AT_3} ; -1 4 5 1", f"load {AT_3} ; -1 3 4 0"),
    *("load a'<=6 b'<=6 c'<=6 ; -1 0 6 1", "load a<=1 b<=1 c<=2 ; -1 0 4 1"),
    *("load a<=3 b<=3 ; -1 3 4 1", "load a<=3 b<=3 a'<=7 ; -1 3 4 1", "load a<=0 b<=0 ; -1 1 2 1"),
    *("load a<=0 b<=0 c<=0 ; -1 -1 5 1", "load ; -1 0 1 -1", "load ; -1 1 0 1", "load ;"),
    *("load a>=99 ; -1 1 1 1", "load a>=99 ; -1 0 1", "load a>=99 ; -1 0 1 1 1"),
    *("load a>=99 ; -1 0 1 1 a a", "load a>=99 ; -1 0 1 -1", "load a>=99 ; 0 0 1 1"),
)
Setting("load with a task outside", problem(dict.fromkeys("abcd", 4)), "xy", 20).right(
    f"load {AT_3} d>=9 ; -1 3 4 1"
)
SPEEDS = problem(dict.fromkeys("abc", 4), (), SLOW_AND_FAST)
Setting("load by class", SPEEDS, "x y", 20).right(
    "load a'<=3 b'<=3 ; -1 0 3 0 1", "load a'<=4 b'<=4 c'<=4 a~0 b~0 c~0 ; -1 0 4 1 3"
).right("load a@0 b@0 a<=3 b<=3 ; -1 3 4 1 0").wrong(
    "load a'<=3 b'<=3 ; -1 0 3 1 1", "load a'<=4 b'<=4 c'<=4 ; -1 0 4 1 2"
).wrong("load a@0 a<=3 b<=3 ; -1 3 4 1 0")
CORES = problem(needing(2, 1, 0, 1, of="cores"), (), [node("n", 1)])
Setting("load of cores", CORES, NODE, 9).right(
    "load a<=0 b<=0 ; cores 0 1 1", "load a<=0 b<=0 d<=0 ; -1 0 1 1"
).wrong("load a<=0 b<=0 c<=0 ; -1 0 1 1", "load a<=0 c<=0 ; cores 0 1 1")
Setting("load of one core each", THREE, "xy", 20).right(f"load {AT_3} ; cores 3 4 1").wrong(
    "load a<=3 b<=3 ; cores 3 4 1"
)
KEEPER = Task("k", 1, keeps={"ram": Fraction(3, 2)})
KEPT = {**needing(2, 1, Fraction(1, 2)), "k": KEEPER}
Setting("load of a pool", problem(KEPT, pools={"ram": 4}), "xy", 9).right(
    "load a<=0 b<=0 ; ram 0 2", "load a<=1 b<=1 ; ram 1 2"
).wrong("load a<=0 c<=0 k>=0 ; ram 0 2", "load a<=0 b<=0 ; ram 0 2 1", "load a<=0 b<=1 ; ram 0 2")
Setting("load of what is kept", problem(KEPT, (), [node("n", 4)]), NODE, 9).right(
    "load a<=0 b<=0 k>=5 ; ram 0 2 1"
).wrong("load a<=0 b<=0 ; ram 0 2 1", "load a<=0 c<=0 k>=5 ; ram 0 2 1")
ENDLESS = problem(needing(2, 2), (), [node("n", 3), node("m", INFINITY)], pools={"air": INFINITY})
Setting("load without a limit", ENDLESS, NODES, 9).right(
    "load a@0 b@0 a<=0 b<=0 ; ram 0 1 1 0"
).wrong("load a<=0 b<=0 ; ram 0 1 1 1", "load a<=0 b<=0 ; ram 0 1 1 0", "load a>=99 ; air 0 1")
HOLDS = [("ram", 1, "a", ["b"]), ("ram", 1, "a", ["b", "c"]), ("gas", 9, "a", ["b", "c"])]
HELD = problem(needing(0, 0, 0, 2), holds=HOLDS, pools={"ram": 3, "gas": 9})
Setting("load of holds", HELD, "xy", 9).right(
    *("load a<=3 b>=2 d>=3 d<=3 ; ram 3 4 a b", "load a<=0 d<=0 ; ram 0 2 a a'"),
    *("load a<=3 b>=3 d>=3 d<=3 ; ram 3 5 a b", "load ; ram 0 1 z a", "load ; ram 0 1 a z"),
).wrong(
    *("load a<=4 b>=2 d>=3 d<=3 ; ram 3 4 a b", "load a<=3 b>=1 d>=3 d<=3 ; ram 3 4 a b"),
    *("load a<=3 c>=2 d>=3 d<=3 ; ram 3 4 a c", "load a<=3 c>=2 d>=3 d<=3 ; ram 3 4 a c a' c"),
    *("load a<=3 d>=3 d<=3 ; ram 3 4 a d", "load a<=0 d<=0 ; ram 0 2", "load a<=0 ; ram 0 2 a a"),
    *(
        "load a<=3 b>=2 d>=3 d<=3 ; ram 3 4 b a",
        "load a>=99 ; ram 0 1 a 9",
        "load a>=99 ; ram 0 1 a",
    ),
    *("load a<=0 b>=7 ; ram 3 4 a b", "load a<=3 b>=2 d>=3 d<=3 ; ram 3 5 a b"),
)
Setting("load of three pairs", HELD, "xy", 9).right("load a<=0 d<=0 ; ram 0 2 b b c c a a'").wrong(
    "load a<=0 ; ram 0 2 a a a a b b"
)
Setting("load beside a closed hold", HELD, "xy", 9).right("load a<=0 d<=0 b>=0 ; ram 0 1 a b c c")
HELD_HERE = problem(
    needing(0, 0, 2), (), [node("n", 3), node("m", 3)], holds=[("ram", 2, "a", ["b"])]
)
Setting("load of a node's holds", HELD_HERE, NODES, 9).right(
    "load a@0 c@0 a<=0 c<=0 ; ram 0 1 5 0 a b"
).wrong("load c@0 a<=0 c<=0 ; ram 0 1 5 0 a b", "load a@0 c@0 a<=0 c<=0 ; ram 0 1 5 2 a b")

# Naming machines

FOUR = problem(dict.fromkeys("abc", 2), (), "wxyv")
Setting("first", FOUR, "wxy v", 9, named=(0, 0), order=tuple("abac")).right(
    *("first a@0 ; 2", "first a@03 ; 2", "first a@1 b@3 ; 2", "first a@2 b@0 ; 3"),
    *("first a@12 b@12 c@0 ; 3", "first a~2 b@0 ; 2", "first c>=99 ; 2"),
).wrong(
    *(
        "first a@02 ; 2",
        "first a@01 ; 2",
        "first b@3 ; 2",
        "first a@3 b@0 ; 3",
        "first a@2 b@2 ; 3",
    ),
    *("first a@1 b@1 c@1 ; 2", "first c>=99 ; 1", "first c>=99 ; 4", "first c>=99 ;"),
)
Setting("first of two classes", FOUR, "wx yv", 9, named=(0, 1), order=tuple("ab")).right(
    "first a@0 ; 2", "first a@1 ; 3"
).wrong("first a@3 ; 2", "first a@1 ; 2", "first a@0 ; 3")
Setting("first without an order", FOUR, "wxyv", 9, named=(0,)).wrong("first a@0 ; 1")
for named in [(0, 0, 0), (1,), (0, 2), (-1,)]:
    Setting(f"naming {named}", FOUR, "wxy v", 9, named=named).wrong("fit a>=99 ;")
Setting("naming a core", CORES, NODE, 9, named=(0,)).wrong("fit a>=99 ;")
Setting("a stranger in the order", FOUR, "wxyv", 9, order=("?",)).wrong("fit a>=99 ;")

# Lemmas

LEMMAS = (
    (count("abc"),),
    (head("b", "a", 4), count("b")),
    (place("a", 0), count("a"), count("a")),
    (fit("a"),),
    (count("a?"),),
    (place("a", 0), count("a?"), count("a")),
)
EARLY = "a'<=7 b'<=7 c'<=7"
Setting("lemma", THREE, "xy", 20, lemmas=LEMMAS).right(
    *(f"facts {EARLY} ; 0", "facts a>=13 b>=13 c>=13 ; 0", "facts a<b b<=3 ; 1", "facts a>=99 ; 4")
).only("pack", "facts a'<=7 b'<=7 c'<=8 ; 0", "facts a<b b<=4 ; 1", "facts ; 2").only(
    "pack", f"facts {EARLY} ; 0 | facts a>=0 ; 0", "facts a>=12 b>=13 c>=13 ; 0"
).wrong(
    "facts a!b b<=3 ; 1", "facts a<b b<=3 ; 1 | facts b<=3 ; 1", "facts b<a b<=3 ; 1", also="step"
).wrong("facts ; 3", also="proof").wrong("facts ; 4", "facts ; 5", also="pack").wrong(
    "facts a>=99 ; 6", "facts a>=99 ; -1", "facts a>=99 ;"
)
UNITS = problem({"a": 1, "b": 1}, machines="x")
PRICED = {"lemmas": ((prices("ab", {1: 1}, scale=1),),)}
for bound, objective, broken in [(3, "weighted", ""), (4, "weighted", "prices")]:
    given = with_lines(proof("x", 2, bound=bound), "facts ; 0", "hints ; 0", **PRICED)
    case(f"a weighted lemma for {bound}", UNITS, given, broken, objective)
given = with_lines(proof("x", 2), "facts ; 0", "hints ; 0", **PRICED)
case("a weighted lemma for the makespan", UNITS, given, "nogood prices")

# Hints

CHAIN = problem(dict.fromkeys("abc", 2), [("a", "b", 3), "bc"])
GIVEN = (
    "link ; a b 2",  # 0
    "link ; b c 2",  # 1
    "link a@0 b@1 ; a b 5",  # 2
    "fit b~0 b~1 ;",  # 3
    "load a@0 b@0 a<=1 b<=1 ; -1 1 2 1 0",  # 4
    "fit c>=7 c'<=8 ;",  # 5
)
Setting("hints", CHAIN, "x y", 20, first=GIVEN).right(
    *("hints a>=3 a<=2 ;", "hints a>=21 ;", "hints a'<=-1 ;", "hints a@0 a~0 ;", "hints 6 2 ;"),
    *("hints a>=1 b<=2 ; 0", "hints a>=1 c<=4 ; 0 1", "hints a>=1 c<=4 ; 1 0", "hints a>=19 ; 0"),
    *("hints a>=1 b<=2 ; 0 99 -1", "hints a>=3 a>=0 c'<=8 ; 0 0 1 5", "hints c>=7 c'<=8 ; 5"),
    *("hints a@0 b@1 b<=4 ; 2", "hints a@0 b~0 b<=4 ; 2 3", "hints a@0 b~0 b<=4 ; 3 2"),
    *("hints a@0 b<=1 a<=1 ; 2 3 4", "hints a>=3 c'<=8 ; 5 1 0", "hints a>=1 b<=2 b>=2 b<=2 ; 0"),
    "hints a>=1 c<=4 ; 0 1 | forget ; 0 1 | hints a>=2 c<=3 ; 6",
    "forget ; 1 1 | forget ; 1 6 | forget ; | hints a>=1 b<=2 ; 0",
    "hints a>=17 ; 0 1 | forget ; 6 | hints a>=17 ;",
    "fit a>=19 ; | fit a>=20 ; | hints a>=19 ;",
    "hints a>=1 c<=4 ; 0 1 | hints c<=5 a>=3 ; 0 1",
    "hints c>=7 c'<=9 a>=1 b<=2 ; 5 5 0",
    "fit z<=20 ; | hints a>=0 ; 99",
    "fit z<=20 ; | fit a>=19 ; | hints ;",
).wrong(
    *(
        "hints a>=2 a<=2 ;",
        "hints a>=20 ;",
        "hints a'<=0 ;",
        "hints a@0 ;",
        "hints a~0 ;",
        "hints ;",
    ),
    *("hints a>=1 b<=3 ; 0", "hints a>=1 c<=5 ; 0 1", "hints a>=18 ; 0", "hints c>=6 c'<=8 ; 5"),
    *("hints a@0 b@1 b<=5 ; 2", "hints a@0 b~0 b<=5 ; 2 3", "hints b~0 b<=4 ; 2 3"),
    *("hints a>=1 b<=2 ; 3 0", "hints a>=1 b<=2 ; -1 0", "hints a>=2 c'<=8 ; 5 1 0"),
    "hints c>=7 c'<=9 ; 5 5",
    "link b>=19 ; a b 2 | hints b>=19 ;",  # a link of one atom is no nogood
    "fit a>=19 ; | hints a>=18 ;",
    "forget ; 0 | hints a>=1 b<=2 ; 0",
    "forget ; 1 | hints a>=1 b<=2 ; 6 0",
    *("forget ; 6", "forget ; 7", "forget ; -1", "forget a>=0 ; 0"),
)
Setting("a missing hint", CHAIN, "x y", 20, first=GIVEN).wrong(
    "hints a>=1 c<=4 ; 0", "hints a>=1 c<=4 ; 1", "hints a@0 b<=1 a<=1 ; 2 4"
)
Setting("a hint from the future", CHAIN, "x y", 20).wrong(
    "hints a>=1 b<=2 ; 1 | link ; a b 2", "hints a>=1 ; 0", "hints a>=1 ; 1 | hints a>=1 ; 0"
)
Setting("a leak from a supposition", CHAIN, "x y", 20, first=GIVEN).wrong(
    "hints a>=1 c<=4 ; 0 1 | hints c<=4 ; 0 1",  # what was supposed
    "hints a>=1 c<=4 ; 0 1 | hints b<=2 ;",  # what a link raised
    "hints a>=1 c<=4 ; 1 0 | hints b>=3 ;",
    "hints a@0 b~0 b<=4 ; 3 2 | hints b~1 ;",  # what a nogood raised
)

# Circle

ROUND = (
    "link a<b ; a b 2",  # 0
    "link b<a ; b a 3",  # 1
    "link b<a ; b a -2",  # 2
    "link b<a ; b a -1",  # 3
    "link ; a a' 2",  # 4
    "link a<b ; a' b 0",  # 5
    "fit a>=99 ;",  # 6
)
Setting("circle", TWO, "x", 20, first=ROUND).right(
    *("circle a<b b<a ; 0 1", "circle b<a a>=0 a<b ; 1 0", "circle a<b b<a ; 0 3"),
    *("circle a<b b<a ; 4 5 1", "circle a<b b<a ; 0 2 0 1"),
    "circle a<b b<a ; 0 1 | hints a<b b<a ; 7",
).wrong(
    *("circle a<b b<a ; 0 2", "circle a<b ; 0 1", "circle a<b b!a ; 0 1", "circle a<b b<a ;"),
    *("circle a<b b<a ; 0", "circle a<b b<a ; 4 1", "circle a<b b<a ; 5 4 1"),
    *("circle a<b b<a a>=99 ; 0 1 6", "circle a<b b<a ; 0 1 7", "circle a<b b<a ; 0 -6"),
    "forget ; 1 | circle a<b b<a ; 0 1",
)

# The proof as a whole

ROW = ("apart a!b b!a ; -1", "link a<b ; a b' 5", "link b<a ; b a' 5", "hints ; 1 2 0")
HONEST = with_lines(proof("x", 4), *ROW)
case("two in a row", TWO, HONEST)
case("two in a row, a tick more", TWO, with_lines(proof("x", 5), *ROW), "nogood")
case(
    "two in a row, moved to a shorter task",
    problem({"a": 2, "b": 2}, machines="x"),
    HONEST,
    "nogood",
)
case(
    "two in a row, moved to two machines",
    problem({"a": 2, "b": 3}),
    with_lines(proof("xy", 4), *ROW),
    "split",
)
for name, facts, lines, broken in [
    ("a closed supposition first", (place("a", None, 0), count("a")), ROW, ""),
    ("an open supposition first", (place("a", 0),), ROW, "proof"),
    ("a contradiction first", (weigh("ab", 1),), ROW, "proof"),
    ("a contradiction and a supposition first", (weigh("ab", 1), place("a", 0)), ROW, "proof"),
    ("a stranger first", (fit("?"),), ("hints ;",), "fit"),
    ("no nogoods", (), (), "proof"),
    ("an empty nogood alone", (), ("hints ;",), "nogood"),
    ("no last nogood", (), ROW[:-1], "proof"),
    ("a last nogood with an atom", (), (*ROW[:-1], "hints a>=0 ; 1 2 0"), "proof"),
    ("a last inference", (), ("load a>=0 b>=0 ; -1 0 4 1",), "proof"),
    ("a line after the end", (), (*ROW, "forget ;"), "proof"),
    ("two ends", (), (*ROW, "hints ; 3"), ""),
]:
    case(name, TWO, with_lines(proof("x", 4, *facts), *lines), broken)
case("a horizon before 0", TWO, with_lines(proof("x", -1), "hints ;", variables=[START]))
case("a horizon of 0", TWO, with_lines(proof("x", 0), "hints ;", variables=[START]), "nogood")
for deadline, broken in [(4, ""), (5, "nogood")]:
    due = problem(
        {j: Task(j, n, deadline=deadline) for j, n in zip("ab", (2, 3), strict=True)}, (), "x"
    )
    given = with_lines(proof("x", 5), "load a>=0 b>=0 ; -1 0 4 1", "hints ; 0")
    case(f"no schedule by {deadline}", due, given, broken, None)

# Line


def line(tasks, *resources):
    return Line(tasks=tuple(tasks), resources=resources)


def in_line(name, instance, classes, horizon, *facts):
    case(f"line: {name}", instance, proof(classes, horizon, *facts))
    case(f"line: {name}, a tick more", instance, proof(classes, horizon + 1, *facts), "line")


def triangle(gas=2, **more):
    """Each two share a resource of their own."""
    needs = {"a": {"ram": 2, "oil": 2}, "b": {"ram": 2, "gas": gas}, "c": {"oil": 2, "gas": 2}}
    tasks = {j: Task(j, 2, needs=own, **more) for j, own in needs.items()}
    return problem(tasks, (), "xyv", pools=dict.fromkeys(("ram", "oil", "gas"), 3))


EVERY = line("abc", "ram", "oil", "gas")
ON_NODES = problem(needing(2, 2), (), [node("n", 3), node("m", 3)])
in_line("three pools", triangle(), "xyv", 5, EVERY)
in_line("after a release", triangle(release=3), "xyv", 8, EVERY)
in_line("one sort", problem(needing(2, 2, 2), pools={"ram": 3}), "xy", 5, line("abc", "ram"))
in_line("one of a sort", problem(needing(1, 3, 3), pools={"ram": 3}), "xy", 5, line("abc", "ram"))
in_line(
    "one node", problem(needing(2, 2), (), [node("n", 3)]), [["n/0"], ["n/1"]], 3, line("ab", "ram")
)
in_line("one machine", TWO, "x", 4, line("ab", "cores"))
in_line(
    "the least run",
    problem(needing(2, 2, size=4), (), SLOW_AND_FAST, pools={"ram": 3}),
    "x y",
    3,
    line("ab", "ram"),
)
in_line(
    "holds",
    problem({"a": 2, "b": 2}, holds=[("ram", 2, j) for j in "ab"], pools={"ram": 3}),
    "xy",
    3,
    line("ab", "ram"),
)
in_line("no fit", TWO, "x", 2, line("b"))
WITH_EMPTY = problem({**needing(2, 2), "c": Task("c", 0, needs={"ram": 2})}, pools={"ram": 3})
in_line("an empty task", WITH_EMPTY, "xy", 3, line("abc", "ram"))
for name, instance, classes, fact in [
    ("just enough", triangle(gas=1), "xyv", EVERY),
    ("a resource left out", triangle(), "xyv", line("abc", "ram", "oil")),
    ("no resource", triangle(), "xyv", line("abc")),
    ("two of a small sort", problem(needing(1, 1, 3), pools={"ram": 3}), "xy", line("abc", "ram")),
    ("two nodes", ON_NODES, NODES, line("ab", "ram")),
    ("two nodes in a class", ON_NODES, [[*NODES[0], *NODES[1]]], line("ab", "ram")),
    ("no limit", problem(needing(2, 2), pools={"ram": INFINITY}), "xy", line("ab", "ram")),
    ("a task twice", triangle(), "xyv", line("aa", "ram")),
    ("no task", triangle(), "xyv", line("", "ram")),
    ("a stranger", triangle(), "xyv", line("ab?", "ram")),
    ("a strange resource", triangle(), "xyv", line("ab", "ram", "?")),
]:
    case(f"line: {name}", instance, proof(classes, 3, fact), "line")
case("line: under a supposition", ON_NODES, proof(NODES, 1, place("a", 0), line("a"), line("b")))
