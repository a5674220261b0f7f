"""Run one call in a child process, so that it can be stopped whatever it is doing."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from certsched.runtime import wire
from certsched.runtime.child import send
from certsched.runtime.workers import Deadline, DeadlineError, Workers

__all__ = ["DeadlineError", "run_isolated", "send"]

Result = TypeVar("Result")


def run_isolated(
    function: Callable[..., Result],
    *arguments: object,
    seconds: float | None = None,
    on_message: Callable[[Any], object] | None = None,
) -> Result:
    """Give `function(*arguments)`, or raise what it raises, from a fresh child process.

    What the function passes to `send` is handed to `on_message`, in order. The child is killed
    after `seconds` (DeadlineError), which count its start-up, or on any error in the parent, such
    as Ctrl-C; it never outlives the parent. If it dies, the error is UndecidedError.
    """
    deadline, call = Deadline(seconds), wire.pack((function, arguments))
    with Workers() as workers:
        workers.call(workers.start(), call)
        while True:
            match workers.hear(deadline.next_wait()):
                case _, wire.Message(value) if on_message is not None:
                    on_message(value)
                case _, (wire.Returned() | wire.Raised()) as ending:
                    return cast(Result, ending.unwrap())
