"""`albp check`."""

from pathlib import Path
from typing import Annotated

import typer

import albp_rllib
from albp_rllib.cli.options import (
    ColumnOption,
    IgnoreOption,
    JsonOption,
    LineArgument,
    SheetOption,
    StationsOption,
)
from albp_rllib.cli.output import print_json, say
from albp_rllib.formats.documents import read_schedule, read_state
from albp_rllib.model.checker import figures
from albp_rllib.model.expansion import expand


def check(
    line: LineArgument,
    schedule: Annotated[Path | None, typer.Argument(help="A schedule for the line.")] = None,
    state: Annotated[Path | None, typer.Option(help="The state that it starts from.")] = None,
    allow_late: Annotated[
        bool, typer.Option("--allow-late", help="Accept the tasks that it lists as late.")
    ] = False,
    stations: StationsOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    ignore: IgnoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """List every fault of a line, or of a schedule for it."""
    document = albp_rllib.read_line(
        line, stations=stations, sheet=sheet, column=column, ignore=ignore
    )
    start = read_state(state, document) if state else None
    faults: list[str] = []
    totals: dict[str, float] = {}
    verdict = (
        f"{line}: a valid line of {document.task_count} tasks and {len(document.stations)} stations"
    )
    if schedule:
        plan = read_schedule(schedule, document)
        faults = albp_rllib.check(document, plan, start, allow_late=allow_late)
        makespan = max((entry.end for entry in plan.tasks), default=plan.makespan)
        verdict = f"{schedule}: a valid schedule with makespan {makespan}"
        if not faults and expand(document).has_cost:
            totals = {
                k: v for k, v in figures(document, plan, start)._asdict().items() if k != "orders"
            }
            verdict += ", tardiness {tardiness}, set-up time {setup_time} and cost {cost}".format(
                **totals
            )
    if as_json:
        print_json({"valid": not faults, "faults": faults, **totals})
    else:
        say(str(albp_rllib.InputError(faults, schedule)) if faults else verdict)
    if faults:
        raise typer.Exit(1)
