"""--gap and --time-limit, which `schedule` and `audit` share."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import wraps
from typing import Any

import click

from certsched.api.options import read_deadline
from certsched.cli.command import NUMBER, Outcome
from certsched.cli.instance_options import Command
from certsched.model.errors import Verdict
from certsched.model.numbers import quantity
from certsched.report.terminal import number

# Gives `gap` and `time_limit` as the library takes them, with the time that is left by now.
Limits = Callable[[], dict[str, Any]]


def gap_options(command: Command) -> Command:
    """They reach the command as one `limits`. A gap that is not reached leaves it undecided."""

    @click.option(
        "--gap",
        type=NUMBER,
        metavar="FRACTION",
        help="Work on until the proved gap is this small; 0 asks for a proof of optimality.",
    )
    @click.option(
        "--time-limit",
        type=NUMBER,
        metavar="SECONDS",
        help="Work on the gap for so long, and then give the best so far.",
    )
    @wraps(command)
    def with_limits(*, gap: Fraction | None, time_limit: Fraction | None, **given: Any) -> Outcome:
        deadline, asked = read_deadline(time_limit), gap and quantity(gap, "the gap")

        def limits() -> dict[str, Any]:
            return {"gap": asked, "time_limit": deadline.left if deadline.is_set else None}

        outcome = command(limits=limits, **given)
        if asked is None or outcome.verdict is not Verdict.VERIFIED:
            return outcome
        reached = outcome.fields["gap"]
        if isinstance(reached, Fraction) and reached <= asked:
            return outcome
        proved = f"is {number(reached, 3)}" if isinstance(reached, Fraction) else "is unbounded"
        missed = f"The gap of {number(asked)} was not reached"
        return replace(
            outcome,
            verdict=Verdict.UNDECIDED,
            message=f"{missed}: it {proved}. {outcome.message}",
            headline=f"{missed}. {outcome.headline}",
        )

    return with_limits
