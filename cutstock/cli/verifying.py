"""The `verify` command."""

from typing import Annotated

import typer

from cutstock.cli.exits import WRONG_PLAN
from cutstock.cli.groups import with_option_groups
from cutstock.cli.options import OUTPUT, JobOptions, Json, OrderFile, flag
from cutstock.cli.printing import notes_unless, print_result
from cutstock.reports.tables import json_text
from cutstock.reports.text import counted, plain


@with_option_groups
def verify(
    file: OrderFile,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="The plan, as JSON.")],
    job: JobOptions,
    as_json: Json = False,
    quiet: Annotated[bool, flag(OUTPUT, "--quiet", "No notes on what was read.", "-q")] = False,
) -> None:
    """Check a plan and its lower bound against the order."""
    from cutstock.formats import read_plan
    from cutstock.verification import verify

    verdict = verify(job.read(file, notes_unless(quiet)), read_plan(plan))
    if as_json:
        print_result(json_text(verdict.to_dict()))
    else:
        title = (
            "The plan is right."
            if verdict.ok
            else f"The plan is wrong: {counted(len(verdict.faults), 'fault')}."
        )
        lines = [
            title,
            *(f"  - {fault}" for fault in verdict.faults),
            *(f"  {note}" for note in verdict.notes),
        ]
        print_result("".join(f"{plain(line)}\n" for line in lines))
    if not verdict.ok:
        raise typer.Exit(WRONG_PLAN)
