"""The lower bound L on OPT⁰, from any multipliers of LP (1) over all machines."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from operator import itemgetter

from certsched.checker.bounds.cheapest import Cheapest
from certsched.checker.bounds.envelope import Line, lowest_lines
from certsched.checker.bounds.multipliers import by_end, usable
from certsched.checker.kernel.ledger import Ledger
from certsched.checker.kernel.rules import Rule
from certsched.checker.kernel.terms import Term, quotients, total
from certsched.model.certificate import MakespanMultipliers
from certsched.model.instance import Instance
from certsched.model.numbers import ZERO


def makespan_lower_bound(ledger: Ledger, instance: Instance, given: MakespanMultipliers) -> Term:
    """L = Σ_j min_i (φ_j + μ_i) p_ij / (Σφ − Σy + Σμ), or 0 without a positive divisor."""
    platform = instance.platform
    phi = usable(ledger, "φ", given.tasks, instance.task_index)
    y = usable(ledger, "y", given.edges, {(edge.source, edge.target) for edge in instance.edges})
    mu = usable(ledger, "μ", given.machines, platform.machine_index)
    for side, flows in zip(("into", "out of"), by_end(y.items()), strict=True):
        what = f"the sum of y {side} task {{}} must be at most its φ"
        for task, each in flows.items():
            ledger.require(Rule.MULTIPLIERS, total(each), "<=", phi.get(task, 0), what, (task,))

    paths = ("-", ledger.in_parts(total, phi.values()), ledger.in_parts(total, y.values()))
    divisor = ledger.establish(("+", paths, total(mu.values())))
    if divisor <= 0:
        return 0
    prices = [mu.get(machine.id, ZERO) for machine in platform.machines]
    return ("/", _least_cost(ledger, instance, phi, prices), divisor)


def _least_cost(
    ledger: Ledger, instance: Instance, phi: dict[str, Fraction], prices: Sequence[Fraction]
) -> Term:
    """Tasks without `times` that share a φ also share a cheapest machine, and count as one."""
    sizes, rates = defaultdict(list), {}
    for j, task in enumerate(instance.tasks):
        if task.times or task.size is None:
            rates[j] = phi.get(task.id, ZERO)
        else:
            sizes[phi.get(task.id, ZERO)].append(task.size)
    points = sorted(sizes)
    lines = map(Line, instance.platform.speeds, prices)
    plain = quotients(
        (("*", ledger.in_parts(total, sizes[point]), ("+", point, line.price)), line.speed)
        for point, line in zip(points, lowest_lines(ledger, lines, points), strict=True)
    )
    costs = sorted(map(Cheapest(ledger, instance, prices, rates).of, rates), key=itemgetter(1))
    return total([plain, *(cost for cost, _ in costs)])
