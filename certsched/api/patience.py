"""How long to work on the gap: a number of steps, or until a gap, a time limit or Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from certsched.model.instance import Instance
from certsched.model.numbers import NumberLike, quantity
from certsched.runtime.deadline import Deadline

# Generous guesses, in seconds, at what must still be done once the search has stopped.
_TO_CHECK_A_TASK_OR_EDGE, _TO_CHECK_A_UNIT_OF_PROOF, _TO_FINISH = 3e-4, 2e-6, 0.3
_LEAST_FOR_THE_LP = 0.5


class Patience:
    def __init__(self, gap: NumberLike | None = None, deadline: Deadline | None = None) -> None:
        self.gap: Fraction | None = None if gap is None else quantity(gap, "the gap")
        self.deadline = deadline or Deadline(None)
        self.was_interrupted = False
        self._reserved, self._checks = _TO_FINISH, 1

    @property
    def is_asked(self) -> bool:
        """Whether the user has said when to stop, so that steps are not counted."""
        return self.gap is not None or self.deadline.is_set

    def reserve_for(self, instance: Instance, checks: int = 1) -> None:
        """Keep back the time to check so many schedules of this instance, each with the proof."""
        parts = len(instance.tasks) + len(instance.edges)
        self._reserved = _TO_FINISH + checks * _TO_CHECK_A_TASK_OR_EDGE * parts
        self._checks = checks

    @property
    def seconds(self) -> float:
        """What is left for the search and its proof's check."""
        return 0.0 if self.was_interrupted else max(0.0, self.deadline.left - self._reserved)

    @property
    def seconds_for_the_lp(self) -> float | None:
        return max(_LEAST_FOR_THE_LP, self.seconds / 2) if self.deadline.is_set else None

    @property
    def affordable(self) -> float:
        """The cost of the longest proof that could still be checked in time."""
        return self.seconds / (self._checks * _TO_CHECK_A_UNIT_OF_PROOF)

    @contextmanager
    def heeding_interrupts(self) -> Iterator[None]:
        """Have a first Ctrl-C end the search and keep its result. A second one ends everything."""
        is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if not (
            self.is_asked and is_ours and threading.current_thread() is threading.main_thread()
        ):
            yield
            return

        def stop(*_: object) -> None:
            self.was_interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
