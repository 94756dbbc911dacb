"""Arguments and options that several commands share."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any

import typer

from albp_rllib.cli.output import log
from albp_rllib.model.errors import listing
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
        metavar="ROLE=HEADER",
        help="What a column holds, as in after=Needs. Roles are the keys of a task, and before, "
        "job, step and machine; for a balance also station, side, together and apart. Repeat it "
        "for more.",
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
    """For a text and not a Path, which would drop the last slash of a folder's name."""
    return typer.Option(help=description, metavar="PATH")


def note_unused(
    context: typer.Context, users: Mapping[str, Collection[str]], methods: Collection[str]
) -> None:
    """Say which of the options that were typed none of the `methods` uses."""
    for option, own in users.items():
        source = context.get_parameter_source(option)
        if source and source.name == "COMMANDLINE" and not set(own) & set(methods):
            flag = "--" + option.replace("_", "-")
            log(f"note: {flag} is not used, as it applies only to {listing(own)}")
