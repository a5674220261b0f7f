"""certsched solve"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from certsched.analysis.reasons.explaining import explain
from certsched.analysis.reasons.explanation import Explanation
from certsched.api.budget import heeding_interrupts
from certsched.api.options import MODELS, read_deadline
from certsched.cli.command import FILE, Outcome, json_option, time_limit_option, without_data
from certsched.cli.infeasible import infeasible_outcome
from certsched.cli.instance_options import instance_options
from certsched.cli.outputs import (
    certificate_notes,
    certificate_option,
    format_option,
    require_format,
    require_outputs,
    schedule_option,
)
from certsched.cli.pictures import Pictures
from certsched.formats.instances import InstanceReader
from certsched.formats.native.certificate_writer import write_certificate
from certsched.formats.schedules import write_schedule
from certsched.model.errors import InfeasibleError, Verdict
from certsched.model.headline import gap_in_words
from certsched.model.instance import Instance
from certsched.model.schedule import OBJECTIVES, Objective
from certsched.report.summary import bound_rows, lp_rows, note_rows
from certsched.report.terminal import facts, number
from certsched.runtime.deadline import OVERTIME_SECONDS, Deadline, DeadlineError

if TYPE_CHECKING:
    from certsched.api.solving import Solution


@click.command()
@click.argument("instance", type=FILE)
@click.option("--model", type=click.Choice(MODELS), required=True)
@click.option("--objective", type=click.Choice(OBJECTIVES), help="For the model optimal.")
@click.option("--no-communication", is_flag=True, help="Take all data off the edges.")
@click.option("--prove", is_flag=True, help="Have Z3 confirm that nothing is better.")
@time_limit_option
@certificate_option
@click.option(
    "--write",
    type=FILE,
    metavar="MODEL",
    help="Write the model, as .mps (free format: glpsol --freemps) or .lp.",
)
@instance_options
@schedule_option
@format_option
@json_option
def solve(
    *,
    instance: Path,
    model: str,
    objective: str | None,
    no_communication: bool,
    prove: bool,
    time_limit: Fraction | None,
    output: Path | None,
    write: Path | None,
    reader: InstanceReader,
    schedule_output: Path | None,
    schedule_format: str | None,
) -> Outcome:
    """Solve one of the paper's programs, or find a true optimum."""
    deadline = read_deadline(time_limit)
    from certsched.api import solving  # --help must load no solver

    if model != "optimal" and (output or schedule_output):
        raise click.UsageError(f"{model} gives no schedule to write; only the model optimal does")
    require_outputs([output, write, schedule_output], [instance], reader)
    goal = solving.objective_of(model, objective)
    try:
        source = deadline.overtime.run(partial(reader.read, instance))
        given = source.instance
        if no_communication:
            source = deadline.overtime.run(source.without_communication)
        subject = source.instance
    except DeadlineError:
        return _outcome(model, solving.unanswered(goal), (), ["the instance was not read in time"])
    require_format(schedule_format, subject, schedule_output)
    model_notes = _write_model(subject, model, goal, write, deadline) if write else []
    with heeding_interrupts(deadline):
        try:
            found = solving.solve_by(deadline, subject, model, goal, prove=prove)
        except InfeasibleError as error:
            said = infeasible_outcome(error, source, output, Pictures(None, None))
            unknown = _outcome(model, solving.unanswered(goal), (), ()).fields
            said = replace(said, fields={**unknown, **said.fields})
            return without_data(said) if no_communication else said
        if model_notes is None:
            message = f"The time limit was reached before {write} was written."
            found = replace(found, verdict=Verdict.UNDECIDED, message=message)
        certificate, notes = found.certificate, model_notes or []
        if certificate and schedule_output:  # first, since the format may refuse it
            write_schedule(certificate.schedule, schedule_output, format=schedule_format)
        if certificate and output:
            write_certificate(certificate, output)
            notes += certificate_notes(output)
            if subject != given:
                notes.append(
                    "the certificate is for the instance without data: check --no-communication"
                )
        elif output and found.verdict is Verdict.REJECTED:
            notes.append(
                f"{output} was not written: no proof was found that a certificate can hold"
            )
        why = explain(subject, certificate) if certificate else None
    outcome = _outcome(model, found, source.assumptions, source.notes_on(certificate) + notes, why)
    return without_data(outcome) if no_communication else outcome


def _outcome(
    model: str,
    found: "Solution",
    assumptions: Sequence[str],
    notes: Sequence[str],
    why: Explanation | None = None,
) -> Outcome:
    from certsched.api.solving import lead_word

    certificate = found.certificate
    keys = ("objective", "value", "lower_bound", "optimal", "proved")
    fields = {"model": model} | {key: getattr(found, key) for key in keys}
    rows = [("value", number(found.value)), ("lower bound", number(found.lower_bound))]
    if certificate and why:
        rows[1:] = [
            ("gap", gap_in_words(certificate.gap)),
            *bound_rows(certificate, why),
            *lp_rows(certificate),
        ]
    if model == "optimal":
        fields |= {"best_bound": found.best_bound, "gap": found.gap, "explanation": why}
        fields["infeasible"] = found.verdict is Verdict.REJECTED
        fields["makespan"] = certificate and certificate.makespan
        fields["weighted_completion"] = certificate and certificate.weighted_completion
    fields |= {"notes": notes, "assumptions": assumptions}
    details = [facts(rows + note_rows(assumptions, notes))]
    return Outcome(found.verdict, found.message, fields, details, word=lead_word(found))


def _write_model(
    instance: Instance, model: str, objective: Objective, path: Path, deadline: Deadline
) -> list[str] | None:
    """Notes on the file, or None if the time ran out before it was written."""
    from certsched.programs.for_solvers import program_for_solvers
    from certsched.programs.model_files import drafted, write_draft

    def write(draft: Path) -> list[str]:
        program, notes = program_for_solvers(instance, model, objective)
        write_draft(program, draft)
        return notes

    logging.getLogger("pyomo").setLevel(logging.ERROR)  # it would warn of weights of 0
    # Most of the overtime is left for a first answer.
    seconds = deadline.overtime.left - OVERTIME_SECONDS * 2 / 3
    try:
        with drafted(path) as draft:
            return Deadline(seconds if deadline.is_set else None).run(partial(write, draft))
    except DeadlineError:
        return None
