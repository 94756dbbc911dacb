"""Arguments and options that several commands share."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from albp_rllib.cli.output import log
from albp_rllib.formats.documents import moment_of_now, read_state
from albp_rllib.model.errors import listing
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.state import State
from albp_rllib.plots.views import ScheduleView

LineArgument = Annotated[
    str,
    typer.Argument(
        metavar="LINE",
        help="A file (JSON, YAML, a table or a public format), a shipped line such as paper, or "
        "a generated one such as 15x10:3. LINE@60 paces it with a cycle time of 60.",
        show_default=False,
    ),
]
LineFilesArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="LINE...",
        help="A file (JSON, YAML, a table or a public format), an export as a workbook, a folder, "
        "a zip file or several files, a shipped line such as paper, or a generated one such as "
        "15x10:3. LINE@60 paces it with a cycle time of 60.",
        show_default=False,
    ),
]
StationsOption = Annotated[
    int | None,
    typer.Option(
        "--stations", min=1, help="The number of identical stations, for a file with only tasks."
    ),
]
_READING = "Reading tables"
SheetOption = Annotated[
    str | None,
    typer.Option(
        "--sheet", metavar="NAME", help="The sheet with the tasks.", rich_help_panel=_READING
    ),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="[TABLE.]ROLE=HEADER",
        help="What a column holds, as in after=Needs or orders.due=Promised. Repeat it for more.",
        rich_help_panel=_READING,
    ),
]
IgnoreOption = Annotated[
    list[str] | None,
    typer.Option(
        "--ignore",
        metavar="NAME",
        help="A column, sheet, file or section not to read. Repeat it for more.",
        rich_help_panel=_READING,
    ),
]
TableOption = Annotated[
    list[str] | None,
    typer.Option(
        "--table",
        metavar="ROLE=NAME",
        help="What a sheet or file of an export holds: routings, orders, bom, items, stations, "
        "operators, calendars, downtime, setups, deliveries and others. Repeat it for more.",
        rich_help_panel=_READING,
    ),
]
StartOption = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="DATE",
        help="When the plan begins, as in 2027-03-01T06:00, or now.",
        rich_help_panel=_READING,
    ),
]
UnitOption = Annotated[
    str | None,
    typer.Option(
        "--unit",
        metavar="UNIT",
        help="What the times count in: seconds, minutes, hours or days.",
        rich_help_panel=_READING,
    ),
]
DueTimeOption = Annotated[
    str | None,
    typer.Option(
        "--due-time",
        metavar="TIME",
        help="The time of day of due dates that have none, as in 16:00.",
        rich_help_panel=_READING,
    ),
]
MappingOption = Annotated[
    str | None,
    typer.Option(
        "--mapping",
        metavar="FILE",
        help="The choices that `albp check --write-mapping` saved.",
        rich_help_panel=_READING,
    ),
]
StateOption = Annotated[
    Path | None,
    typer.Option(
        "--state",
        metavar="FILE",
        help="Where the line stands: a state as .json or .yaml, or actuals as .csv or .xlsx.",
    ),
]
NowOption = Annotated[
    str | None,
    typer.Option(
        "--now",
        metavar="DATE",
        help="When the state holds: a date, a number, or now. By default its own or latest time.",
    ),
]
POLICY_HELP = "A bundle's folder, models:/NAME@ALIAS, models:/NAME/VERSION or runs:/RUN_ID/policy."
PolicyOption = Annotated[
    str | None, typer.Option("--policy", metavar="BUNDLE", help=POLICY_HELP, show_default="shipped")
]
TrackingUri = Annotated[
    str | None,
    typer.Option(
        help="The MLflow store: its folder, or a URI.",
        show_default="MLFLOW_TRACKING_URI, or ./albp-runs",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only the result document.")]
ViewOption = Annotated[
    ScheduleView, typer.Option("--view", help="The chart that a .png or .svg --gantt shows.")
]


def output_option(description: str) -> Any:
    """An option for an output file. It is text, as a Path would drop a folder's trailing slash."""
    return typer.Option(help=description, metavar="PATH")


def state_given(path: Path | None, now: str | None, line: Line) -> State | None:
    """The state from --state and --now. With --now alone, nothing has begun by then."""
    if path is not None:
        return read_state(path, line, now=now)
    return None if now is None else State(now=moment_of_now(now, line))


def note_unused(
    context: typer.Context, users: Mapping[str, Collection[str]], methods: Collection[str]
) -> None:
    """Say which of the options that were typed none of the `methods` uses."""
    for option, used_by in users.items():
        source = context.get_parameter_source(option)
        if source and source.name == "COMMANDLINE" and not set(used_by) & set(methods):
            flag = "--" + option.replace("_", "-")
            log(f"note: {flag} is not used, as it applies only to {listing(used_by)}")
