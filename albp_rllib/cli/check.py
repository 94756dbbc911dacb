"""`albp check`."""

from dataclasses import replace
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
    DueTimeOption,
    IgnoreOption,
    JsonOption,
    LineArgument,
    MappingOption,
    NowOption,
    SheetOption,
    StartOption,
    StateOption,
    StationsOption,
    TableOption,
    UnitOption,
    output_option,
    state_given,
)
from albp_rllib.cli.output import log, log_written, print_json, say
from albp_rllib.cli.replanning import FreezeOption, UnlockOption
from albp_rllib.formats.balances import is_balance_file
from albp_rllib.formats.choices import Choices
from albp_rllib.formats.documents import TABLE_SUFFIXES, read_schedule
from albp_rllib.formats.lines import read_as_given, with_stations
from albp_rllib.formats.mappings import with_mapping
from albp_rllib.formats.new_mappings import read_and_map
from albp_rllib.model.errors import InputError
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.situation import situation_of
from albp_rllib.model.states.warnings import state_warnings


def check(
    line: LineArgument,
    more: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[TABLE...] [SCHEDULE]",
            help="The export's further files, and then a schedule or a balance for the line.",
        ),
    ] = None,
    state: StateOption = None,
    now: NowOption = None,
    start_from: Annotated[
        Path | None, typer.Option(metavar="SCHEDULE", help="The earlier plan that it replans.")
    ] = None,
    freeze_until: FreezeOption = None,
    unlock: UnlockOption = None,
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
    table: TableOption = None,
    start: StartOption = None,
    unit: UnitOption = None,
    due_time: DueTimeOption = None,
    mapping: MappingOption = None,
    write_mapping: Annotated[
        str | None, output_option("Save how the tables were understood, as .yaml for --mapping.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List every fault of a line, or of a schedule or a balance for it."""
    paced: dict[str, Any] = {"cycle_time": cycle_time, "demand": demand, "available": available}
    paced |= {"parallel": parallel, "models": models, "peak": peak, "layout": layout}
    paced |= {"machines": machines, "any_order": any_order or None}
    choices = with_mapping(Choices.of(sheet, column, ignore, table, start, unit, due_time), mapping)
    tables, schedule = _tables_and_result(line, more or [], choices)
    choices = replace(choices, files=tuple(map(str, tables)))
    if (start_from or freeze_until or unlock) and (not schedule or is_balance_file(schedule)):
        raise InputError("--start-from, --freeze-until and --unlock need a schedule to check")
    if schedule and is_balance_file(schedule):
        if state or now or allow_late:
            options = "--state and --allow-late" if now is None else "--state and --now"
            raise InputError(f"{options} apply to a schedule; drop them", schedule)
        arguments = {key: value for key, value in paced.items() if value is not None}
        if write_mapping or tables or table or start or unit or due_time:
            raise InputError(
                "a balance is checked on one file; give its choices by --mapping", schedule
            )
        arguments |= {"stations": stations, "sheet": sheet, "column": column, "ignore": ignore}
        arguments |= {"mapping": mapping}
        show_review(albp_rllib.review_balance(line, schedule, **arguments), schedule, as_json)
        return
    flags = [f"--{key.replace('_', '-')}" for key, value in paced.items() if value is not None]
    if flags and (schedule or state or now):
        raise InputError(f"{flags[0]} applies to a balance, not to a schedule or a state; drop it")
    if not (schedule or state or now) and (flags or is_only_for_balancing(line, choices)):
        if write_mapping:
            raise InputError("--write-mapping is for a schedule; drop the options of a balance")
        check_paced_line(line, choices, paced, as_json)
        return
    read = (
        read_and_map(line, choices, write_mapping)
        if write_mapping
        else read_as_given(line, choices)
    )
    log_written(mapping=write_mapping)
    document = with_stations(read, stations, line)
    if start_state := state_given(state, now, document):
        expanded, plain, notes, _ = settle(document, start_state)
        for note in (*notes, *state_warnings(expanded, situation_of(plain, document.clock))):
            log(f"note: {note}")
    if schedule:
        plan = read_schedule(schedule, document)
        review = albp_rllib.review_schedule(
            document,
            plan,
            start_state,
            allow_late=allow_late,
            start_from=read_schedule(start_from, document) if start_from else None,
            freeze_until=freeze_until,
            unlock=unlock or (),
        )
        _show_schedule_review(review, schedule, as_json)
    elif as_json:
        print_json({"valid": True, "faults": []})
    else:
        size = f"{document.task_count} tasks and {len(document.stations)} stations"
        say(f"{line}: a valid line of {size}")


def _tables_and_result(
    line: str, files: list[Path], choices: Choices
) -> tuple[list[Path], Path | None]:
    """Split the files into further tables and the result to check.

    The last file is the result, unless its name or an option makes it one more table.
    """
    tables = {*TABLE_SUFFIXES, ".tsv", ".txt"}
    if files and {Path(line).suffix.lower(), files[-1].suffix.lower()} <= tables:
        from albp_rllib.formats.tables.exports.grids import role_named
        from albp_rllib.formats.tables.results.schedule_table import may_be_a_result

        last = files[-1]
        is_table = role_named(last.stem) or last.name in dict(choices.tables).values()
        if is_table and not (may_be_a_result(last) or is_balance_file(last)):
            return files, None
    return files[:-1], files[-1] if files else None


def _show_schedule_review(review: ScheduleReview, path: Path, as_json: bool) -> None:
    faults, plan = review
    if as_json:
        print_json(review.to_dict())
    elif faults:
        say(str(InputError(faults, path)))
    else:
        costs = f", tardiness {plan.tardiness}, set-up time {plan.setup_time} and cost {plan.cost}"
        say(
            f"{path}: a valid schedule with makespan {plan.makespan}"
            f"{costs * (plan.cost is not None)}"
        )
    if faults:
        raise typer.Exit(1)
