"""`albp lists`."""

from pathlib import Path
from typing import Annotated

import typer

import albp_rllib
from albp_rllib.cli import options
from albp_rllib.cli.output import log, log_written, print_json, print_table, say
from albp_rllib.cli.reading import DEFAULT_READING, Reading, with_reading_options
from albp_rllib.formats.documents import output_suffix, read_schedule
from albp_rllib.formats.lines import line_path
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.planning.lists.data import LIST_SUFFIXES, DispatchLists, Period
from albp_rllib.planning.lists.wording import columns_of, period_text

PLAN_HELP = "Its schedule, as .json, .yaml, .csv or .xlsx."
OUT_HELP = "Save as .html to print, or as .xlsx, .csv or .json."


@with_reading_options
def lists(
    line: options.LineFilesArgument,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help=PLAN_HELP, show_default=False)],
    state: options.StateOption = None,
    now: options.NowOption = None,
    per: Annotated[Period, typer.Option(help="What one list covers.")] = "day",
    since: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="Leave out what has ended by then.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="Leave out what begins then or later.")
    ] = None,
    day: Annotated[
        str | None, typer.Option(metavar="DATE", help="Only the shifts that begin on this day.")
    ] = None,
    station: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this station. Repeat it for more.")
    ] = None,
    operator: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this operator. Repeat it for more.")
    ] = None,
    reading: Reading = DEFAULT_READING,
    out: Annotated[str | None, options.output_option(OUT_HELP)] = None,
    as_json: options.JsonOption = False,
) -> None:
    """List what each station and each operator does next."""
    if out:
        output_suffix(out, LIST_SUFFIXES)
    require_outputs([out], [plan, state, reading.mapping, *line[1:]], line_path(line[0]))
    document = reading.line(line)
    dispatch = albp_rllib.dispatch_lists(
        document,
        read_schedule(plan, document),
        options.state_given(state, now, document),
        per=per,
        since=since,
        until=until,
        day=day,
        stations=station or (),
        operators=operator or (),
    )
    if out:
        albp_rllib.write_dispatch_lists(dispatch, out)
    if as_json:
        print_json(dispatch.to_dict())
    elif not out:
        _print_lists(dispatch)
    if not dispatch.lists:
        log("note: the plan has no work for these stations, operators and times")
    log_written(lists=out)


def _print_lists(dispatch: DispatchLists) -> None:
    for listed in dispatch.lists:
        say(f"{listed.kind} {listed.id}, {period_text(listed)}")
        columns = columns_of(listed, dispatch.unit)
        cells = [
            [f"{text} ({remark})" if remark else text for text, remark in entries]
            for entries in zip(*columns.values(), strict=True)
        ]
        print_table([header.lower() for header in columns], cells)
        say()
