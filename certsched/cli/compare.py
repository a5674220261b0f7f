"""certsched compare"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import click

from certsched.api import comparing
from certsched.api.options import USUAL_SECONDS, USUALLY_COMPARED
from certsched.cli.command import (
    FILE,
    NUMBER,
    Outcome,
    json_option,
    objective_option,
    parallel_options,
    seed_option,
)
from certsched.cli.instance_options import Command, instance_options
from certsched.cli.outputs import OutputFile, require_outputs
from certsched.formats.instances import InstanceReader
from certsched.formats.text.files import write_text
from certsched.model.errors import InputError, Verdict
from certsched.model.instance import Instance
from certsched.model.names import counted
from certsched.report.figures import picture_format
from certsched.report.league import pictures, tables
from certsched.report.league.standings import HEADERS, Comparison, standings
from certsched.report.summary import note_rows
from certsched.report.terminal import facts, table


def _listed(flag: str, name: str, default: str) -> Callable[[Command], Command]:
    def split(
        _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
    ) -> list[str | None]:
        words = (word.strip() for each in given for word in each.split(","))
        return [None if word == "default" and default == "default" else word for word in words]

    return click.option(
        flag, name, multiple=True, default=[default], callback=split, metavar="A,B,..."
    )


@contextmanager
def _loaded(algorithms: list[str]) -> Iterator[list[Any]]:
    """Modules are sought in the working directory first, by the schedulers' processes too."""
    before = sys.path[:]
    if any(":" in each for each in algorithms):
        sys.path.insert(0, str(Path.cwd()))
    try:
        yield [_function(each) if ":" in each else each for each in algorithms]
    finally:
        sys.path[:] = before


def _function(name: str) -> object:
    try:
        found = resolve_name(name)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(
            f"--algorithm {name}: cannot load this module:function: {cause}"
        ) from error
    if not callable(found):
        raise InputError(f"--algorithm {name}: it is a {type(found).__name__}, and no function")
    return found


@click.command(context_settings={"show_default": True})
@click.argument("instances", type=FILE, nargs=-1, required=True)
@objective_option
@_listed("--algorithm", "algorithms", ",".join(USUALLY_COMPARED))
@_listed("--tie-break", "tie_breaks", "default")
@_listed("--threshold", "thresholds", "1/2")
@_listed("--gamma", "gammas", "default")
@seed_option
@click.option("--effort", type=NUMBER, default="1", help="How long `best` searches.")
@click.option(
    "--time-limit",
    type=NUMBER,
    default=str(USUAL_SECONDS),
    help="Seconds for each call of your own scheduler.",
)
@click.option(
    "-o",
    "--csv",
    "output",
    type=OutputFile("the runs are written as .csv", ".csv"),
    metavar="FILE",
    help="Write every run as CSV.",
)
@click.option("--plot", type=FILE, metavar="FILE", help="Draw the runs: SVG, PNG or PDF.")
@click.option("--profile", type=FILE, metavar="FILE", help="Draw the performance profile.")
@click.option(
    "--latex",
    type=OutputFile("the table is written as .tex", ".tex", ".latex"),
    metavar="FILE",
    help="Write the standings as a LaTeX table.",
)
@instance_options
@parallel_options
@json_option
def compare(
    *,
    instances: tuple[Path, ...],
    output: Path | None,
    plot: Path | None,
    profile: Path | None,
    latex: Path | None,
    algorithms: list[str],
    reader: InstanceReader,
    **options: Any,
) -> Outcome:
    """Run algorithms and settings over many INSTANCES, and check every schedule.

    An algorithm may be your own, as package.module:function. The exit code is 3 if every run
    fails, or after Ctrl-C, which still writes the instances that were done.
    """
    require_outputs([output, plot, profile, latex], instances, reader)
    for picture in filter(None, (plot, profile)):
        picture_format(picture)
    unread: list[Comparison] = []
    assumptions: dict[str, None] = {}

    def read() -> Iterator[tuple[str, Instance]]:
        for path in dict.fromkeys(instances):
            try:
                source = reader.read(path)
            except InputError as error:
                unread.append(Comparison(instance=str(path), setting="", problem=str(error)))
            else:
                assumptions.update(dict.fromkeys(source.assumptions))
                yield str(path), source.instance

    rows: list[Comparison] = []
    interrupted = False
    try:
        with _loaded(algorithms) as loaded:
            comparing.compare(read(), algorithms=loaded, on_rows=rows.extend, **options)
    except KeyboardInterrupt:
        if not rows:
            raise
        interrupted = True
    if output:
        tables.write_csv(rows + unread, output)
    if plot:
        pictures.write_plot(rows, plot)
    if profile:
        pictures.write_profile(rows, profile)
    if latex:
        write_text(latex, tables.as_latex(rows))
    done, ranks = [row for row in rows if not row.problem], standings(rows)
    covered = counted(len({row.instance for row in done}), "instance")
    message = f"The checker passed {counted(len(done), 'schedule')} of {covered}"
    if failed := len(rows) - len(done):
        message += f"; runs without a feasible schedule: {failed:,}"
    message += f"; files that could not be read: {len(unread):,}." if unread else "."
    problems = [("not read", str(row.problem)) for row in unread]
    problems += [
        ("no schedule", f"{r.instance}, {r.setting}: {r.problem}") for r in rows if r.problem
    ]
    fields = {
        "summary": [each._asdict() for each in ranks],
        "runs": rows,
        "unread": [{"instance": row.instance, "message": row.problem} for row in unread],
        "assumptions": list(assumptions),
    }
    summary = table(HEADERS, [list(map(str, each)) for each in ranks])
    verdict = Verdict.INVALID_INPUT if unread else Verdict.VERIFIED if done else Verdict.UNDECIDED
    if interrupted:
        verdict = Verdict.UNDECIDED
        message = f"Interrupted before the last instance was done. {message}"
    return Outcome(verdict, message, fields, [summary, facts(problems + note_rows(assumptions))])
