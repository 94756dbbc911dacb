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
    show_balance,
)
from albp_rllib.cli.options import (
    ColumnOption,
    IgnoreOption,
    JsonOption,
    LineArgument,
    SheetOption,
    StationsOption,
)
from albp_rllib.cli.output import log, print_json, say
from albp_rllib.formats.balances import Review, is_balance_file, review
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
    if schedule and is_balance_file(schedule):
        if state or allow_late:
            raise InputError("--state and --allow-late apply to a schedule; drop them", schedule)
        found = review(line, schedule, Choices.of(sheet, column, ignore), **paced)
        _report(found, schedule, stations, as_json)
        return
    if flags := [f"--{key.replace('_', '-')}" for key, own in paced.items() if own is not None]:
        raise InputError(f"{flags[0]} applies to a balance; name one after the line, or drop it")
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


def _report(found: Review, path: Path, most: int | None, as_json: bool) -> None:
    balance = found.balance
    if most and balance.headcount > most:
        fault = f"the balance has {balance.headcount} operators, and --stations allows {most}"
        found = found._replace(faults=[*found.faults, fault])
    for note in balance.notes:
        log(f"note: {note}")
    if as_json:
        print_json(found.to_dict())
    else:
        verdict = "faulty" if found.faults else "valid"
        show_balance(
            balance,
            f"{path}: a {verdict} balance of {balance.size_in_words}, "
            f"cycle time {balance.cycle_time}; its shortest cycle is {found.shortest_cycle}",
        )
        if found.faults:
            say(f"\n{InputError(found.faults, path)}")
    if found.faults:
        raise typer.Exit(1)
