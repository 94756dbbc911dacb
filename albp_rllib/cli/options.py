"""Arguments and options that several commands share."""

from typing import Annotated

import typer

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
JsonOption = Annotated[bool, typer.Option("--json", help="Print only the result document.")]
ViewOption = Annotated[
    ScheduleView, typer.Option("--view", help="The chart that a .png or .svg --gantt shows.")
]
