"""A schedule by position."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.terms import total
from certsched.model.instance import Instance


@dataclass(frozen=True)
class Placement:
    """Where and when each task of an instance runs."""

    instance: Instance
    machine: Sequence[int]
    start: Sequence[Fraction]
    end: Sequence[Fraction]
    makespan: Fraction

    def ids(self, *tasks: int) -> tuple[str, ...]:
        return tuple([self.instance.tasks[task].id for task in tasks])

    def weighted_completion(self, ledger: Ledger) -> Fraction:
        pairs = zip(self.instance.tasks, self.end, strict=True)
        terms = (end if task.weight == 1 else ("*", task.weight, end) for task, end in pairs)
        return ledger.establish(ledger.in_parts(total, terms))
