"""Trying changes to a run: a quick estimate for each, and checked figures for some.

`expected` is the time of the tool's replay, scaled by how far that replay misses the real run.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from certsched.analysis.runs import caveats
from certsched.analysis.runs.changes import Change, meaning, read_change
from certsched.analysis.runs.findings import WhatIf
from certsched.analysis.runs.replay import Replay
from certsched.analysis.runs.scenario import Basis, Scenario
from certsched.api.runs.figures import Figures, Slots, feasibility, figures, the_run
from certsched.api.runs.intake import RecordError
from certsched.formats.text.files import located
from certsched.model.errors import InputError
from certsched.model.numbers import ZERO
from certsched.model.run_log import SECOND
from certsched.runtime.stages import stage

_EFFORT_FOR_THE_RUN, _EFFORT_FOR_A_CHANGE = Fraction(1, 4), Fraction(1, 20)


class Trials:
    """What the replay misses of the real run, it is taken to miss alike after a change.

    A better order gets no credit for making the client submit sooner, which it might not do.
    """

    def __init__(self, basis: Basis) -> None:
        self._basis, self._replay = basis, cache(self._replayed)
        self._has_client = any(span.role == "client" for span in basis.measured.spans)

    def _replayed(self, text: str) -> Replay:
        change = read_change(text, self._basis.measured) if text else Change()
        with located(f"the change {text!r:.100}"):
            return Replay(Scenario(self._basis, change))

    def _held(self, replay: Replay, starts: Sequence[Fraction]) -> Replay:
        return Replay(Scenario(self._basis, replay.scenario.change, starts))

    def _expected_starts(self, replay: Replay) -> list[Fraction]:
        new, old = replay.as_it_chose, self._replay("").as_it_chose
        if not (new and old):
            return []
        rows = zip(self._basis.measured.spans, new.start, old.start, strict=True)
        return [
            _scaled(after * new.tick, before * old.tick, span.start)
            if span.role == "client"
            else ZERO
            for span, after, before in rows
        ]

    def as_it_was(self) -> tuple[Figures, Slots]:
        """The figures, and the run itself as a schedule of their strict instance."""
        with stage("looking for a better schedule, and proving a floor"):
            replay = self._replay("")
            if self._has_client:
                replay = self._held(replay, [span.start for span in self._basis.measured.spans])
            run = the_run(replay.scenario)
            if not (verification := feasibility(*replay.scenario.with_absences(run))):
                raise RecordError(verification, ())
            own = figures(replay, _EFFORT_FOR_THE_RUN, [run], None)
        return own, run + own.schedule[len(run) :]

    def expected(self, text: str) -> Fraction | None:
        """None if the change cannot be made, or the tool's own order then breaks a restriction."""
        with stage(f"trying {text}"):
            try:
                length = self._replay(text).length
            except InputError:
                return None
            return length and _scaled(length, self._replay("").length, self._basis.took)

    def what_if(self, change: Change, own: Figures) -> tuple[WhatIf, Figures]:
        basis, replay, estimate = self._basis, self._replay(change.text), self.expected(change.text)
        with stage(f"proving the figures for {change.text}"):
            if self._has_client:
                replay = self._held(replay, self._expected_starts(replay))
            known = own.schedule[: len(basis.measured.spans)]
            found = figures(replay, _EFFORT_FOR_A_CHANGE, [known], own)
        expected = max(found.achievable, estimate or ZERO)
        return WhatIf(
            change=change.text,
            floor=found.floor.best_bound,
            achievable=found.achievable,
            expected=expected,
            gain=basis.took - expected,
            meaning=meaning(change, basis.measured),
            note=caveats.of_a_change(replay.scenario, was_replayed=estimate is not None),
        ), found


def _scaled(replayed: Fraction, usual: Fraction | None, real: Fraction) -> Fraction:
    """A time of a replay after a change, where the usual replay's time stands for a real one."""
    if replayed == usual:
        return real
    return Fraction(round(replayed * (real / usual if usual else 1) * SECOND), SECOND)
