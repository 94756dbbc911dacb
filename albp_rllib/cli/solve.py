"""`albp solve`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import albp_rllib
from albp_rllib.cli import replanning
from albp_rllib.cli.lengths import length_given
from albp_rllib.cli.options import (
    JsonOption,
    LineFilesArgument,
    NowOption,
    PolicyOption,
    StateOption,
    TrackingUri,
    ViewOption,
    output_option,
    state_given,
)
from albp_rllib.cli.output import files_first, log, log_written, print_json
from albp_rllib.cli.reading import DEFAULT_READING, Reading, with_reading_options
from albp_rllib.cli.schedule_view import print_schedule, summary
from albp_rllib.formats.documents import output_suffix, read_schedule, write_schedule
from albp_rllib.formats.lines import line_path
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.result import known_origin
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.planning.lists.data import LIST_SUFFIXES
from albp_rllib.plots.views import Colouring, lacking, picture_suffix

METHOD_HELP = (
    "search, hybrid, policy, exact, rule, or shifted for the sequence of --start-from. By default "
    "a short search, or the hybrid with a time limit."
)
RULE_HELP = (
    "longest_tail, most_work_remaining, earliest_finish, earliest_deadline, earliest_due_date, "
    "least_slack or apparent_tardiness_cost. By default the rule method takes the best of them."
)
SAMPLES_HELP = "Passes of the policy; 1 is the greedy one. By default 1, or what the time allows."
JUST_IN_TIME_HELP = (
    "Start tasks as late as their sequences allow, with orders ending this long before they are "
    "due: a time in the line's unit, or one such as 4h or 2d."
)


@with_reading_options
def solve(
    line: LineFilesArgument,
    method: Annotated[str | None, typer.Option(help=METHOD_HELP)] = None,
    policy: PolicyOption = None,
    rule: Annotated[str | None, typer.Option(help=RULE_HELP)] = None,
    samples: Annotated[int | None, typer.Option(help=SAMPLES_HELP)] = None,
    time_limit: Annotated[float | None, typer.Option(help="In seconds.")] = None,
    seed: Annotated[int, typer.Option(help="Of the samples and the searches.")] = 0,
    state: StateOption = None,
    now: NowOption = None,
    start_from: Annotated[
        Path | None,
        typer.Option(metavar="SCHEDULE", help="An earlier schedule, to improve or to shift."),
    ] = None,
    freeze_until: replanning.FreezeOption = None,
    change_cost: replanning.ChangeCostOption = None,
    unlock: replanning.UnlockOption = None,
    allow_late: Annotated[
        bool, typer.Option("--allow-late", help="If deadlines cannot hold, list the late tasks.")
    ] = False,
    workers: Annotated[
        int | None, typer.Option(help="The most cores to use.", show_default="all")
    ] = None,
    just_in_time: Annotated[
        str | None, typer.Option(metavar="MARGIN", help=JUST_IN_TIME_HELP)
    ] = None,
    reading: Reading = DEFAULT_READING,
    out: Annotated[str | None, output_option("Save as .json, .yaml, .csv or .xlsx.")] = None,
    gantt: Annotated[str | None, output_option("Draw as .png, .svg or .html.")] = None,
    lists: Annotated[
        str | None, output_option("Save dispatch lists by day, as .html, .xlsx, .csv or .json.")
    ] = None,
    view: ViewOption = "stations",
    colour: Annotated[
        Colouring | None, typer.Option(help="What the chart's colours tell apart.")
    ] = None,
    as_json: JsonOption = False,
    tracking_uri: TrackingUri = None,
) -> None:
    """Schedule a line."""
    if out:
        output_suffix(out)
    if gantt:
        picture_suffix(gantt)
    if lists:
        output_suffix(lists, LIST_SUFFIXES)
    require_outputs(
        [out, gantt, lists], [state, policy, reading.mapping, *line[1:]], line_path(line[0])
    )
    # A replan may take the place of the schedule that it starts from, which is then kept beside it.
    require_outputs([lists], [start_from])
    document = reading.line(line)
    is_one_chart = gantt is not None and picture_suffix(gantt) != ".html"
    if is_one_chart and (missing := lacking(document, view)):
        raise InputError(f"the line has no {missing} to draw; choose another view", gantt)
    if view != "stations" and not is_one_chart:
        log("note: --view is not used without --gantt FILE.png or FILE.svg")
    if colour and not gantt:
        log("note: --colour is not used without --gantt")
    start_state = state_given(state, now, document)
    schedule = albp_rllib.solve(
        document,
        method=method,
        policy=albp_rllib.load_policy(policy, tracking_uri) if policy else None,
        state=start_state,
        samples=samples,
        time_limit=time_limit,
        seed=seed,
        rule=rule,
        allow_late=allow_late,
        workers=workers,
        start_from=read_schedule(start_from, document) if start_from else None,
        freeze_until=freeze_until,
        change_cost=replanning.change_cost_given(change_cost),
        unlock=unlock or (),
        just_in_time=length_given(just_in_time, document.unit, "--just-in-time"),
    )
    with files_first(partial(_show, document, schedule, as_json)):
        if not schedule.found:
            raise typer.Exit(1)
        if out:
            replanning.keep_earlier_plan(start_from, out)
            write_schedule(schedule, out)
        if gantt:
            albp_rllib.draw(schedule, gantt, view=view, colour=colour)
        if lists:
            dispatch = albp_rllib.dispatch_lists(
                document, schedule, known_origin(schedule, "for lists").state
            )
            albp_rllib.write_dispatch_lists(dispatch, lists)
    log_written(schedule=out, chart=gantt, lists=lists)


def _show(line: Line, schedule: Schedule, as_json: bool) -> None:
    if as_json:
        print_json(schedule.to_dict())
    else:
        print_schedule(line, schedule)
    for note in schedule.notes:
        log(f"note: {note}")
    if as_json and not schedule.found:
        log(summary(schedule))
