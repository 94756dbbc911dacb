"""The options that `albp balance` and `albp check` share, and how both show a balance."""

from typing import Annotated

import typer

from albp_rllib.cli.output import print_table, say
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.lines.balance_rules import Layout

_PANEL = "The paced line"
DemandOption = Annotated[
    float | None,
    typer.Option(
        metavar="N", help="Units to make in the --available time.", rich_help_panel=_PANEL
    ),
]
AvailableOption = Annotated[
    float | None,
    typer.Option(
        metavar="T",
        help="Working time, in the unit of the tasks. The cycle time is T / N.",
        rich_help_panel=_PANEL,
    ),
]
ParallelOption = Annotated[
    int | None,
    typer.Option(
        metavar="K",
        min=1,
        help="Up to K operators may share a station, which then has K cycles for each unit.",
        rich_help_panel=_PANEL,
    ),
]
ModelsOption = Annotated[
    str | None,
    typer.Option(
        metavar="A,B",
        help="The columns with each model's times. Every model fits the cycle or, with demands "
        "as in A=60,B=40, their mean does.",
        rich_help_panel=_PANEL,
    ),
]
PeakOption = Annotated[
    float | None,
    typer.Option(
        metavar="P", help="With demands, each model must fit P cycles.", rich_help_panel=_PANEL
    ),
]
LayoutOption = Annotated[
    Layout | None,
    typer.Option(
        help="By default straight, or two-sided if tasks have sides.", rich_help_panel=_PANEL
    ),
]
MachinesOption = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, help="At most N kinds of machine at a station.", rich_help_panel=_PANEL
    ),
]
AnyOrderOption = Annotated[
    bool,
    typer.Option(
        "--any-order",
        help="Stations are workers, who may stand in any order.",
        rich_help_panel=_PANEL,
    ),
]


def show_balance(balance: Balance, verdict: str) -> None:
    """Print the stations, and under them the verdict and the figures."""
    from albp_rllib.formats.tables.results.balance_rows import station_rows

    headers, *rows = station_rows(balance)
    print_table([str(header) for header in headers], rows)
    say(f"\n{verdict}")
    say(
        f"efficiency {balance.efficiency:.1%}, idle time {balance.idle_time}, "
        f"smoothness {balance.smoothness:g}"
    )
