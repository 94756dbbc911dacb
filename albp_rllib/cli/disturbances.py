"""The options that take the place of a line's own breakdowns and variation."""

from typing import Annotated

import typer

_PANEL = "In place of the line's breakdowns and variation"
TimeUpOption = Annotated[
    float | None,
    typer.Option(help="Each station's mean time up; inf for none.", rich_help_panel=_PANEL),
]
RepairOption = Annotated[
    float | None, typer.Option(help="The mean of such a repair.", rich_help_panel=_PANEL)
]
NoiseOption = Annotated[
    float | None,
    typer.Option(help="A duration's standard deviation, as a share of it.", rich_help_panel=_PANEL),
]
