"""certsched schedule"""

import time
from pathlib import Path
from typing import Any

import click

from certsched.analysis.breakdown import breakdown
from certsched.analysis.reasons.explaining import explain
from certsched.api import scheduling
from certsched.api.options import ALGORITHMS
from certsched.cli.command import FILE, NUMBER, Outcome, json_option, objective_option, seed_option
from certsched.cli.gap_options import Limits, gap_options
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
from certsched.cli.pictures import Pictures, picture_options
from certsched.formats.instances import InstanceReader
from certsched.formats.native.certificate_writer import write_certificate
from certsched.formats.schedules import write_schedule
from certsched.model.errors import InfeasibleError
from certsched.model.headline import headline
from certsched.paper.getf.tie_breaking import RULES
from certsched.report import summary
from certsched.report.terminal import facts
from certsched.report.usage import Usage
from certsched.timing.timeline import Timeline


@click.command(context_settings={"show_default": True})
@click.argument("instance", type=FILE)
@certificate_option
@objective_option
@click.option("--algorithm", type=click.Choice(ALGORITHMS), default="best")
@click.option(
    "--tie-break", type=click.Choice(RULES), help="[default: longest-path; first for sls and list]"
)
@seed_option
@click.option("--threshold", type=NUMBER, default="1/2", help="The share at which x is rounded.")
@click.option("--gamma", type=NUMBER, help="The ratio of speeds within a group.")
@click.option("--epsilon", type=NUMBER, default="1/2", help="Smaller gives later release times.")
@click.option(
    "--effort",
    type=NUMBER,
    default="1",
    help="Multiplies the steps of the searches for a schedule and a bound; 0 for none.",
)
@click.option(
    "--release-times/--no-release-times",
    default=True,
    help="Without them, weighted GETF is the paper's, and has no guarantee.",
)
@gap_options
@instance_options
@schedule_option
@format_option
@picture_options
@json_option
def schedule(
    *,
    instance: Path,
    output: Path | None,
    schedule_output: Path | None,
    schedule_format: str | None,
    reader: InstanceReader,
    pictures: Pictures,
    limits: Limits,
    **options: Any,
) -> Outcome:
    """Schedule INSTANCE, and verify the result."""
    began = time.perf_counter()
    require_outputs([output, schedule_output, *pictures.paths], [instance], reader)
    source = reader.read(instance)
    require_format(schedule_format, source.instance, schedule_output)
    try:
        result = scheduling.schedule(source.instance, **options, **limits())
    except InfeasibleError as error:
        return infeasible_outcome(error, source, output, pictures)
    certificate, verification = result.certificate, result.verification
    parts = breakdown(Timeline(source.instance, result.schedule))
    why = explain(source.instance, certificate)
    rows = summary.summary_rows(certificate, parts, why)
    usage = Usage(source.instance, result.schedule)
    rows += usage.rows()
    rows.append(summary.checked_row(verification))
    notes = [*source.notes_on(certificate), *result.notes, *certificate_notes(output)]
    rows += summary.note_rows(source.assumptions, notes)
    if schedule_output:  # first, since the format may refuse it
        write_schedule(result.schedule, schedule_output, format=schedule_format)
    if output:
        write_certificate(certificate, output)
    pictures.write(source.instance, certificate, verification, parts, why, rows)
    fields = {
        "infeasible": False,
        **summary.claim_fields(certificate),
        "explanation": why,
        "breakdown": parts,
        **usage.fields(),
        **summary.verification_fields(verification),
        "algorithm": options["algorithm"],
        "notes": notes,
        "assumptions": source.assumptions,
        "seconds": {
            "total": f"{time.perf_counter() - began:.3f}",
            "checking": f"{result.checking_seconds:.3f}",
        },
    }
    return Outcome(
        verification.verdict, verification.message, fields, [facts(rows)], headline(certificate)
    )
