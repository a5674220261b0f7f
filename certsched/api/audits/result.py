"""What an audit gives."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from certsched.analysis.breakdown import Breakdown
from certsched.analysis.devices import Device, devices
from certsched.analysis.greedy import Lapse
from certsched.analysis.records.refit import Refit
from certsched.api.result import Result
from certsched.api.showing import Shown
from certsched.model.certificate import Certificate
from certsched.model.findings import Verification, Violation
from certsched.model.headline import headline, headline_of_a_run
from certsched.model.instance import Instance
from certsched.model.numbers import ZERO, readable
from certsched.model.schedule import Slot

if TYPE_CHECKING:
    from certsched.report.notebook import View


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Shown):
    """What an audit found. It is true, as a condition, only if the schedule was verified.

    After a rejection, `verification.violations` says why, and the figures are None.
    `schedule` is the one that the verdict is about. If its times were recomputed, `moved` is the
    most that any of them changed. `within_tolerance` holds the violations that are too small to
    have counted. `lapses` holds the costliest tasks that could have started earlier in their
    machine's speed group, and `lapses_anywhere` those that could have on any machine.
    No violation above `tolerance` is ever forgiven. All times count from `origin`.
    `instance` is the one that the certificate is for: the refitted one if there is a `refit`.
    `improved` is the best schedule found, if that was asked for; at worst it is the audited one.
    `lenient` has the instance and the certificate that prove a record's `floor`.
    """

    verification: Verification
    schedule: tuple[Slot, ...]
    tolerance: Fraction
    within_tolerance: tuple[Violation, ...] = ()
    moved: Fraction | None = None
    certificate: Certificate | None = None
    breakdown: Breakdown | None = None
    lapses: tuple[Lapse, ...] = ()
    lapses_anywhere: tuple[Lapse, ...] = ()
    origin: Fraction = ZERO
    notes: tuple[str, ...] = ()
    instance: Instance | None = None
    refit: Refit | None = None
    assumptions: tuple[str, ...] = ()
    improved: Result | None = None
    lenient: Result | None = None

    @property
    def floor(self) -> Fraction | None:
        """For a record: no schedule is shorter, whatever the record leaves open."""
        return self.lenient.best_bound if self.lenient else None

    @property
    def headline(self) -> str:
        """The verdict's first sentence. Not public."""
        if self.certificate is None:
            return self.verification.message
        if self.floor is None:
            return headline(self.certificate)
        return headline_of_a_run(self.certificate, self.floor)

    @property
    def makespan(self) -> Fraction | None:
        """None, like the other figures, unless the schedule was verified."""
        return self.certificate.makespan if self.certificate else None

    @property
    def weighted_completion(self) -> Fraction | None:
        return self.certificate.weighted_completion if self.certificate else None

    @property
    def lower_bound(self) -> Fraction | None:
        return self.certificate.lower_bound if self.certificate else None

    @property
    def best_bound(self) -> Fraction | None:
        return self.certificate.best_bound if self.certificate else None

    @property
    def gap(self) -> Fraction | None:
        return self.certificate.gap if self.certificate else None

    @property
    def optimal(self) -> bool | None:
        return self.certificate.optimal if self.certificate else None

    @property
    def devices(self) -> tuple[Device, ...]:
        """Each machine's idle share and peaks; none unless the schedule was verified."""
        return devices(self.instance, self.schedule) if self.instance and self.certificate else ()

    def _view(self) -> "View":
        from certsched.report.audits import of_the_refit
        from certsched.report.notebook import View  # Matplotlib loads slowly
        from certsched.report.summary import note_rows

        rows = note_rows(self.assumptions, self.notes)
        if self.moved is not None:
            rows.append(("times", f"recomputed, and moved by at most {readable(self.moved, 2)}"))
        return View(
            self.verification.verdict,
            self.headline,
            self.instance,
            self.certificate or self.schedule,
            self.verification.violations,
            self.breakdown,
            self.improved.certificate if self.improved else None,
            of_the_refit(self.floor, ()),
            rows,
        )

    def __bool__(self) -> bool:
        return bool(self.verification)

    def __repr__(self) -> str:
        return f"<Audit: {self.verification.verdict}: {self.headline}>"
