"""`albp check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import albp_rllib
from albp_rllib.cli.balance_options import (
    AnyOrderOption,
    AvailableOption,
    DemandOption,
    LayoutOption,
    MachinesOption,
    ModelsOption,
    ParallelOption,
    PeakOption,
)
from albp_rllib.cli.check_balance import check_balance_file, check_paced_line, is_only_for_balancing
from albp_rllib.cli.options import (
    ColumnOption,
    IgnoreOption,
    JsonOption,
    LineArgument,
    SheetOption,
    StationsOption,
)
from albp_rllib.cli.output import print_json, say
from albp_rllib.formats.balances import is_balance_file
from albp_rllib.formats.choices import Choices
from albp_rllib.formats.documents import read_schedule, read_state
from albp_rllib.model.checker import figures
from albp_rllib.model.errors import InputError
from albp_rllib.model.expansion import expand


def check(
    line: LineArgument,
    schedule: Annotated[
        Path | None, typer.Argument(help="A schedule or a balance for the line.")
    ] = None,
    state: Annotated[Path | None, typer.Option(help="The state that it starts from.")] = None,
    allow_late: Annotated[
        bool, typer.Option("--allow-late", help="Accept the tasks that it lists as late.")
    ] = False,
    stations: StationsOption = None,
    cycle_time: Annotated[
        float | None, typer.Option(help="The cycle time that a balance must keep.")
    ] = None,
    demand: DemandOption = None,
    available: AvailableOption = None,
    parallel: ParallelOption = None,
    models: ModelsOption = None,
    peak: PeakOption = None,
    layout: LayoutOption = None,
    machines: MachinesOption = None,
    any_order: AnyOrderOption = False,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    ignore: IgnoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """List every fault of a line, or of a schedule or a balance for it."""
    paced: dict[str, Any] = {"cycle_time": cycle_time, "demand": demand, "available": available}
    paced |= {"parallel": parallel, "models": models, "peak": peak, "layout": layout}
    paced |= {"machines": machines, "any_order": any_order or None}
    choices = Choices.of(sheet, column, ignore)
    if schedule and is_balance_file(schedule):
        if state or allow_late:
            raise InputError("--state and --allow-late apply to a schedule; drop them", schedule)
        check_balance_file(line, schedule, choices, paced, stations, as_json)
        return
    flags = [f"--{key.replace('_', '-')}" for key, own in paced.items() if own is not None]
    if flags and (schedule or state):
        raise InputError(f"{flags[0]} applies to a balance, not to a schedule or a state; drop it")
    if not (schedule or state) and (flags or is_only_for_balancing(line, choices)):
        check_paced_line(line, choices, paced, as_json)
        return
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
        say(str(InputError(faults, schedule)) if faults else verdict)
    if faults:
        raise typer.Exit(1)
