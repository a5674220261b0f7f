"""Prove a statement for every instance of a size, or refute it."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from certsched.api.options import read_deadline
from certsched.model.errors import InputError, UndecidedError, Verdict
from certsched.model.instance import Instance
from certsched.model.names import one_of
from certsched.model.numbers import (
    INFINITY,
    ZERO,
    Infinity,
    NumberLike,
    quantity,
    spell,
    whole_number,
)
from certsched.model.platform import Platform
from certsched.paper.groups import Groups, speed_groups
from certsched.runtime.isolated import TIME_IS_UP, DeadlineError
from certsched.runtime.parallel import parallel_map
from certsched.theorems.evaluation.finding import Finding
from certsched.theorems.evaluation.showing import ShownCase
from certsched.theorems.statements.catalogue import as_statement
from certsched.theorems.statements.definition import Scope, Statement
from certsched.theorems.symbolic.claims import CLAIMS
from certsched.theorems.symbolic.encoding import Frame
from certsched.theorems.symbolic.linear import branches
from certsched.theorems.symbolic.question import Model, Question
from certsched.theorems.symbolic.reality import guard, replay

_MOST_TASKS, _MOST_MACHINES = 12, 16

_progress = logging.getLogger("certsched.progress")


@dataclass(frozen=True, kw_only=True, repr=False)
class Proof(ShownCase):
    """`verified` if Z3 proved `claim` over all that `quantified` names; `rejected` if it failed.

    `guards` says how the proof was shown not to be empty. A counterexample comes as `instance` and
    `finding`, and has been replayed through GETF.
    """

    verdict: Verdict
    message: str
    claim: str
    quantified: str
    guards: tuple[str, ...]
    cases: int  # choices of machines that were proved
    instance: Instance | None
    finding: Finding | None

    def _said(self) -> tuple[str, str]:
        return self.verdict, self.message

    def _rows(self) -> list[tuple[str, str]]:
        guards = [("guard", each) for each in self.guards]
        return [("claim", self.claim), ("over", self.quantified), *guards]


def prove(
    statement: Statement | str,
    *,
    tasks: int,
    speeds: Iterable[NumberLike],
    groups: Sequence[object] | None = None,
    bandwidth: NumberLike | Infinity = 1,
    local_bandwidth: NumberLike | Infinity = INFINITY,
    latency: NumberLike = 0,
    time_limit: NumberLike | None = None,
    jobs: int = 1,
    dask: str | None = None,
) -> Proof:
    """Have Z3 prove a statement for every graph of so many tasks, on machines of these speeds.

    `groups` labels each machine with its group; without it, the paper's rule groups them.

    `latency` lies between any two machines. It is a number, or "any" for all of 0 or more at once.
    A conjecture must be linear in the makespan, the load, chains and the optimum, with `max`, `min`
    and `if`; otherwise `InputError` says why not.
    """
    deadline, statement = read_deadline(time_limit), as_statement(statement)
    platform = Platform.from_speeds(speeds, bandwidth=bandwidth, local_bandwidth=local_bandwidth)
    count = whole_number(tasks, "the number of tasks", least=1)
    question = _with_latency(_question(statement, count, platform, groups), latency)
    seconds = deadline.left if deadline.is_set else None
    work = partial(_answer, question, statement)
    items = chain([None], question.machine_choices())
    guards: list[str] = []
    cases, instance, finding = 0, None, None
    verdict, message = Verdict.VERIFIED, f"Z3 proved {statement.title} for {tasks} tasks"
    try:
        with closing(
            parallel_map(work, items, jobs=jobs, dask=dask, seconds=seconds, isolate=True)
        ) as answers:
            for answer in answers:
                if isinstance(answer, list):
                    guards = answer
                elif answer is None:
                    cases += 1
                    _progress.info("%d choices of machines proved", cases)
                else:
                    again = partial(replay, question, statement, answer)
                    instance, finding = deadline.overtime.run(again)
                    sides = f"{spell(finding.lhs or ZERO)} > {spell(finding.rhs or ZERO)}"
                    verdict, message = Verdict.REJECTED, f"Z3 refuted {statement.title}: {sides}"
                    message += f", in {finding.where}" * bool(question.branches)
                    break
    except UndecidedError as error:
        cause = TIME_IS_UP if isinstance(error, DeadlineError) else error
        verdict, message = Verdict.UNDECIDED, f"Z3 has neither proved nor refuted it: {cause}"
    return Proof(
        verdict=verdict,
        message=f"{message}.",
        claim=_claim(question, statement),
        quantified=_quantified(question.frame),
        guards=tuple(guards),
        cases=cases,
        instance=instance,
        finding=finding,
    )


def _claim(question: Question, statement: Statement) -> str:
    if question.branches:
        return statement.claim or f"the left side of '{statement.name}' is at most its right side"
    claim = CLAIMS[question.name]
    return claim.printed if question.printed else claim.repaired


def _answer(
    question: Question, statement: Statement, machines: tuple[int, ...] | None
) -> list[str] | Model | None:
    return guard(question, statement) if machines is None else question.counterexample(machines)


def _question(
    statement: Statement, tasks: int, platform: Platform, labels: Sequence[object] | None
) -> Question:
    if tasks > _MOST_TASKS or len(platform.machines) > _MOST_MACHINES:
        raise InputError(f"past the limit of {_MOST_TASKS} tasks and {_MOST_MACHINES} machines")
    if 0 in (platform.links.default, platform.links.local):
        raise InputError("a proof needs links of positive speed")
    if labels is not None and statement.scope is not Scope.ANY_GROUPS:
        raise InputError(f"'{statement.name}' is about its own groups, so they cannot be chosen")
    if statement.scope is Scope.IDENTICAL and len(set(platform.speeds)) > 1:
        raise InputError(f"'{statement.name}' needs machines of one speed")
    if statement.scope is Scope.ONE_GROUP:
        labels = [0] * len(platform.machines)
    groups = speed_groups(platform) if labels is None else _labelled(platform, labels)
    if statement.sides:
        if statement.scope in (Scope.MAKESPAN_RULE, Scope.WEIGHTED_RULE) and len(groups) > 1:
            raise InputError(
                f"'{statement.name}' needs speeds that form one group: "
                "with more, its groups rest on an LP's optimum"
            )
        frame = Frame(tasks, platform, groups)
        return Question("conjecture", False, frame, branches(statement.sides, frame))
    name = one_of(statement.name, CLAIMS, "a statement that Z3 can prove")
    printed = statement.form == "printed"
    if printed and name in ("makespan", "weighted") and len(groups) > 1:
        raise InputError(
            f"the printed '{name}' needs speeds that form one group: "
            "with more, it rests on an LP's optimum"
        )
    return Question(name, printed, Frame(tasks, platform, groups))


def _with_latency(question: Question, latency: NumberLike) -> Question:
    frame = question.frame
    if isinstance(latency, str) and latency == "any":
        return replace(question, frame=replace(frame, any_latency=True))
    platform = frame.platform_with(quantity(latency, "the latency, unless it is 'any',"))
    return replace(question, frame=replace(frame, platform=platform))


def _labelled(platform: Platform, labels: Sequence[object]) -> Groups:
    if len(labels) != len(platform.machines):
        raise InputError(f"there are {len(platform.machines)} machines, but {len(labels)} labels")
    return tuple(
        tuple(i for i, own in enumerate(labels) if own == label) for label in dict.fromkeys(labels)
    )


def _quantified(frame: Frame) -> str:
    links = frame.platform.links
    groups = " and ".join(f"({', '.join(spell(frame.speed(i)) for i in g)})" for g in frame.groups)
    discarded = len(frame.platform.machines) - sum(map(len, frame.groups))
    return (
        f"every graph of {frame.tasks} tasks, all sizes and data of 0 or more, every assignment of "
        f"tasks to groups, and every tie-breaking; fixed are the groups, of speeds {groups}, "
        + (f"with slower machines discarded: {discarded}, " if discarded else "")
        + f"links of speed {spell(links.default)} and local links of speed {spell(links.local)}"
        + (f", with a latency of {spell(links.latency)}" if links.latency else "")
        + ("; the latency is any of 0 or more" if frame.any_latency else "")
    )
