"""The options that say where long work runs."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def parallel_options(command: Command) -> Command:
    """Add --jobs and --dask, which reach the command as `jobs` and `dask`."""
    jobs = click.option(
        "--jobs",
        type=click.IntRange(min=1),
        default=1,
        show_default=True,
        metavar="N",
        help="Work in N processes. The result is the same for every N.",
    )
    dask = click.option(
        "--dask",
        metavar="ADDRESS",
        help="Work on the Dask cluster whose scheduler is at ADDRESS (needs certsched[dask]).",
    )
    return jobs(dask(command))
