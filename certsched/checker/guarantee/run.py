"""What both objectives need of a witness: its groups, their loads, and its slack."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from fractions import Fraction

from certsched.checker.feasibility.links import GroupLinks
from certsched.checker.feasibility.placement import Placement
from certsched.checker.feasibility.timing import move_time, run_time
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.terms import Term, largest, total
from certsched.model.certificate import Witness

_SLACK_SHARE = Fraction(1, 10**6)


@dataclass(frozen=True)
class MachineGroup:
    machines: Sequence[int]
    speeds: Sequence[Fraction]
    links: GroupLinks
    task_count: int
    speed: Fraction
    work: Fraction
    load: Fraction  # the claimed D_k


@dataclass(frozen=True)
class Run(Placement):
    """A witness's schedule, on related machines, with each task in a group."""

    groups: Sequence[MachineGroup]
    group_of: Sequence[int]
    slack: Fraction

    def work(self, task: int) -> tuple[Fraction, Fraction]:
        """A task's size, and the speed at which it runs."""
        return self.instance.sizes[task], self.instance.platform.speeds[self.machine[task]]

    def run_time(self, task: int) -> Term:
        return ("/", *self.work(task))

    def delay(self, before: int, edge: int, after: int) -> Term | None:
        """The longest that an edge's data takes to any machine of its target's group."""
        routes = self.groups[self.group_of[after]].links.slowest(self.machine[before])
        moves = [move_time(self.instance.edges[edge].data, each) for each in routes]
        finite = [move for move in moves if move is not None]
        return largest(finite) if len(finite) == len(moves) else None

    def rounding(self, chain_length: int) -> Term:
        """What rounding to ticks adds to the Separation inequality: (n + 2N) σ."""
        return ("*", len(self.machine) + 2 * chain_length, self.slack)

    def total_load(self) -> Term:
        return total(group.load for group in self.groups)


def require_run(ledger: Ledger, placement: Placement, witness: Witness) -> Run | None:
    """State the obligations on the slack and the groups; None if the groups make no sense."""
    instance = placement.instance
    ledger.require(Rule.SLACK, 0, "<=", witness.slack, "the slack must not be negative")
    what = "the slot of task {} must not exceed its run time by more than the slack"
    for task, (start, end) in enumerate(zip(placement.start, placement.end, strict=True)):
        allowed = ("+", run_time(instance, task, placement.machine[task]), witness.slack)
        ledger.require(Rule.SLACK, ("-", end, start), "<=", allowed, what, placement.ids(task))

    listed = (task for group in witness.groups for task in group.tasks)
    machines = [group.machines for group in witness.groups]
    known = instance.platform.machine_index
    each_task = ledger.each_once(Rule.GROUPS, instance.task_index, listed, "the groups", tasks=True)
    if not require_disjoint(ledger, Rule.GROUPS, machines, known, "group") or not each_task:
        return None
    groups = [_require_group(ledger, placement, witness, k) for k in range(len(machines))]
    group_of = {task: k for k, group in enumerate(witness.groups) for task in group.tasks}
    positions = [group_of[task.id] for task in instance.tasks]
    return Run(**vars(placement), groups=groups, group_of=positions, slack=witness.slack)


def require_disjoint(
    ledger: Ledger, rule: Rule, sets: Sequence[Sequence[str]], known: Container[str], kind: str
) -> bool:
    """Guard that the sets are not empty, share no machine, and hold only known machines."""
    what = f"{kind} {{}} must hold a machine"
    filled = [
        ledger.guard(rule, 0, "<", len(each), what, (), (k,), about="fact")
        for k, each in enumerate(sets)
    ]
    listed = [machine for each in sets for machine in each]
    expected = {machine: None for machine in listed if machine in known}
    return ledger.each_once(rule, expected, listed, f"the {kind}s", tasks=False) and all(filled)


def require_small_rounding(ledger: Ledger, rounding: Term, objective: Term) -> None:
    """A slack that is too large would make every inequality true."""
    what = "all rounding together must be at most a millionth of the objective"
    ledger.require(Rule.SLACK, rounding, "<=", ("*", _SLACK_SHARE, objective), what)


def _require_group(ledger: Ledger, placement: Placement, witness: Witness, k: int) -> MachineGroup:
    instance, group = placement.instance, witness.groups[k]
    machines = [instance.platform.machine_index[each] for each in group.machines]
    tasks = [instance.task_index[each] for each in group.tasks]
    members = set(machines)
    outside = [task for task in tasks if placement.machine[task] not in members]
    what = "task {} must run in its group, {}"
    for task in outside:
        ledger.require(Rule.GROUPS, 0, "=", 1, what, placement.ids(task), (k,), about="fact")
    if not outside:
        inside = sum(placement.machine[task] in members for task in tasks)
        ledger.require(Rule.GROUPS, inside, "=", len(tasks), "each task must run in its group")
    speeds = [instance.platform.speeds[i] for i in machines]
    speed = ledger.establish(total(speeds))
    work = ledger.establish(ledger.in_parts(total, (instance.sizes[task] for task in tasks)))
    what = "the claimed D of group {} must be its work over its speed"
    ledger.claim(Rule.GROUP_LOAD, group.load, ("/", work, speed), what, (), (k,))
    links = GroupLinks(instance.platform, machines)
    return MachineGroup(machines, speeds, links, len(tasks), speed, work, group.load)
