"""What `explain` gives, and the folder that it can be saved in."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from certsched.analysis.runs.findings import Findings
from certsched.api.result import certify, verified
from certsched.api.runs.figures import Figures, Slots
from certsched.api.showing import Shown
from certsched.formats.instances import write_instance
from certsched.formats.native.certificate_writer import write_certificate
from certsched.formats.native.run import RUN_FILE, write_run
from certsched.formats.schedules import write_schedule
from certsched.formats.text.files import PathLike, made_folder, write_text
from certsched.model.measured import Measured
from certsched.paper.lp.objectives import quick_bound
from certsched.report.runs.words import answer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SAVED_NAME = re.compile(
    r"run\.json|took\.csv|(what-if-\d+-)?(floor(\.cert)?\.json|achievable(\.csv|(\.cert)?\.json))"
)


class Explained(Shown):
    """A real run: what it `took`, how much of that was avoidable, why, and what to change.

    `floor` is proved: with the recorded durations, no schedule is shorter. `achievable` is the
    length of a verified schedule that obeys all that the record may imply. `parts` add up to
    `took`. Each of `labels` has a `count`, a `total` and a time on the `chain`; each of `what_if`
    has its `change`, `floor`, `achievable` and `expected`; its `gain`, which is `took` less
    `expected`; and a `meaning` and a `note` in words. Times are exact, in seconds.
    """

    def __init__(
        self, findings: Findings, measured: Measured, run: Slots, figures: Sequence[Figures]
    ) -> None:
        """Not public, and nor is `findings`. The `figures` are the run's, then each change's."""
        self.took, self.tasks = findings.took, findings.tasks
        self.floor, self.achievable = findings.floor, findings.achievable
        self.parts, self.labels = findings.parts, findings.labels
        self.what_if, self.assumptions = findings.what_if, findings.assumptions
        self.findings = findings
        self._measured, self._the_run, self._figures = measured, run, figures

    def save(self, folder: PathLike) -> None:
        """Write each figure's instance and certificate, and the run for `explain` to read again."""
        made = made_folder(folder)
        written = {RUN_FILE, "took.csv"}
        for k, each in enumerate(self._figures):
            written.update(_save(each, made, f"what-if-{k}-" * (k > 0)))
        write_schedule(self._the_run, made / "took.csv")
        write_run(self._measured, made / RUN_FILE)
        for path in made.iterdir():  # the changes of an earlier save would pass for these
            if SAVED_NAME.fullmatch(path.name) and path.name not in written:
                path.unlink()

    def write_html(self, path: PathLike) -> None:
        """Write the report as one web page."""
        from certsched.report.runs.page import page

        write_text(path, page(self.findings))

    def write_trace(self, path: PathLike) -> None:
        """Write the run and the better schedule for Perfetto."""
        from certsched.report.runs.trace import write_trace

        write_trace(self.findings, Path(path))

    def _figure(self) -> "Figure":
        from certsched.report.runs.picture import figure  # Matplotlib loads slowly

        return figure(self.findings)

    def _repr_html_(self) -> str:
        from certsched.report.runs.page import notebook_html

        return notebook_html(self.findings)

    def __str__(self) -> str:
        return "\n".join(answer(self.findings))

    def __repr__(self) -> str:
        return f"<Explained: {' '.join(answer(self.findings))}>"


def _save(figures: Figures, folder: Path, prefix: str) -> Iterator[str]:
    strict, schedule = figures.strict, figures.schedule
    lower = quick_bound(strict.unrestricted(), "makespan")
    achieved = verified(strict, certify(strict, "makespan", schedule, lower))
    for name, result in (("floor", figures.floor), ("achievable", achieved)):
        write_instance(result.instance or strict, folder / f"{prefix}{name}.json")
        write_certificate(result.certificate, folder / f"{prefix}{name}.cert.json")
        yield from (f"{prefix}{name}.json", f"{prefix}{name}.cert.json")
    write_schedule(schedule, folder / f"{prefix}achievable.csv")
    yield f"{prefix}achievable.csv"
