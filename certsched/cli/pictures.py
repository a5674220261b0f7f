"""--plot and --html, which `schedule`, `check` and `audit` share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from certsched.analysis.breakdown import Breakdown
from certsched.checker.verify import verify_certificate, verify_schedule
from certsched.cli.command import FILE, Outcome
from certsched.cli.instance_options import Command
from certsched.model.certificate import Certificate
from certsched.model.findings import Verification
from certsched.model.instance import Instance
from certsched.model.schedule import Slot
from certsched.report.chart import charts
from certsched.report.figures import picture_format
from certsched.report.slacks import Slacks


@dataclass(frozen=True)
class Pictures:
    plot: Path | None
    html: Path | None

    @property
    def paths(self) -> tuple[Path | None, ...]:
        return self.plot, self.html

    def write(
        self,
        instance: Instance,
        subject: Certificate | Sequence[Slot],
        verification: Verification,
        parts: Breakdown | None,
        facts: Sequence[tuple[str, str]],
    ) -> None:
        """`parts` is there only if the subject's claims were verified."""
        if not any(self.paths):
            return
        certificate = subject if isinstance(subject, Certificate) else None
        slots = subject.schedule if isinstance(subject, Certificate) else subject
        drawn = charts(instance, slots, certificate, parts, verification.violations)
        if self.plot:
            from certsched.report.gantt import write_plot

            write_plot(drawn, self.plot)
        if self.html:
            from certsched.report.page import write_page

            # The verdict keeps no obligation that holds, so they are derived once more.
            slacks = Slacks()
            if certificate:
                verify_certificate(instance, certificate, backend="exact", observers=[slacks])
            else:
                verify_schedule(instance, slots, backend="exact", observers=[slacks])
            proved = certificate if parts else None
            write_page(
                self.html,
                verification=verification,
                facts=facts,
                proved=proved,
                charts=drawn,
                slacks=slacks,
            )


def picture_options(command: Command) -> Command:
    """Add --plot and --html. They reach the command as one `pictures`."""

    @click.option("--plot", type=FILE, metavar="FILE", help="Draw a Gantt chart: SVG, PNG or PDF.")
    @click.option("--html", type=FILE, metavar="FILE", help="Write the report as one web page.")
    @wraps(command)
    def with_pictures(*, plot: Path | None, html: Path | None, **given: Any) -> Outcome:
        if plot:
            picture_format(plot)
        return command(pictures=Pictures(plot, html), **given)

    return with_pictures
