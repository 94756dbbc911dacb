"""`albp check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import albp_rllib
from albp_rllib.api.reviewing import ScheduleReview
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
from albp_rllib.cli.check_balance import check_paced_line, is_only_for_balancing, show_review
from albp_rllib.cli.options import (
    ColumnOption,
    IgnoreOption,
    JsonOption,
    LineArgument,
    SheetOption,
    StationsOption,
)
from albp_rllib.cli.output import log, print_json, say
from albp_rllib.formats.balances import is_balance_file
from albp_rllib.formats.choices import Choices
from albp_rllib.formats.documents import read_schedule, read_state
from albp_rllib.model.errors import InputError
from albp_rllib.model.expansion import expand
from albp_rllib.model.situation import situation_of
from albp_rllib.model.state_warnings import state_warnings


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
        given = {key: own for key, own in paced.items() if own is not None}
        given |= {"stations": stations, "sheet": sheet, "column": column, "ignore": ignore}
        show_review(albp_rllib.review_balance(line, schedule, **given), schedule, as_json)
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
    if start:
        for note in state_warnings(expand(document), situation_of(start, document.clock)):
            log(f"note: {note}")
    if schedule:
        plan = read_schedule(schedule, document)
        review = albp_rllib.review_schedule(document, plan, start, allow_late=allow_late)
        _show_schedule_review(review, schedule, as_json)
    elif as_json:
        print_json({"valid": True, "faults": []})
    else:
        size = f"{document.task_count} tasks and {len(document.stations)} stations"
        say(f"{line}: a valid line of {size}")


def _show_schedule_review(review: ScheduleReview, path: Path, as_json: bool) -> None:
    faults, own = review
    if as_json:
        print_json(review.to_dict())
    elif faults:
        say(str(InputError(faults, path)))
    else:
        costs = f", tardiness {own.tardiness}, set-up time {own.setup_time} and cost {own.cost}"
        say(
            f"{path}: a valid schedule with makespan {own.makespan}{costs * (own.cost is not None)}"
        )
    if faults:
        raise typer.Exit(1)
