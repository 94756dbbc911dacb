"""The options that the replanning commands share, and how an earlier plan is kept."""

import shutil
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Annotated, Literal

import typer

from albp_rllib.cli.output import log
from albp_rllib.formats.atomic import atomic_path
from albp_rllib.formats.documents import moment_of_now
from albp_rllib.model.dates import number_or_text
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line

_STABILITY = "Keeping to the earlier plan"
PlanOption = Annotated[
    Path,
    typer.Option(
        "--start-from", metavar="PLAN", help="The plan that is being followed.", show_default=False
    ),
]
FreezeOption = Annotated[
    str | None,
    typer.Option(
        "--freeze-until",
        metavar="DATE",
        help="What --start-from starts before then keeps its station and its turn.",
        rich_help_panel=_STABILITY,
    ),
]
ChangeCostOption = Annotated[
    str | None,
    typer.Option(
        "--change-cost",
        metavar="COST",
        help="The price of a task on another station, or after another task: a number, or auto.",
        rich_help_panel=_STABILITY,
    ),
]
UnlockOption = Annotated[
    list[str] | None,
    typer.Option(
        "--unlock",
        metavar="ID",
        help="A task, order or station to release from pins and freezing. Repeat it for more.",
        rich_help_panel=_STABILITY,
    ),
]


def change_cost_given(text: str | None) -> float | Literal["auto"] | None:
    if text is None:
        return None
    if not isinstance(number := number_or_text(text), str):
        return number
    if text.lower() != "auto":
        raise InputError(f"--change-cost: {text!r} is not a number; give one such as 50, or auto")
    return "auto"


def time_of_changes(
    in_file: float | datetime | None, option: str | None, line: Line
) -> float | datetime | None:
    return in_file if option is None else moment_of_now(option, line)


def keep_earlier_plan(earlier: Path | None, out: str) -> None:
    """If the new plan is to take the earlier one's file, copy that to plan.1.json or the like."""
    if not (earlier and Path(out).is_file() and earlier.samefile(out)):
        return
    names = (earlier.with_name(f"{earlier.stem}.{number}{earlier.suffix}") for number in count(1))
    copy = next(name for name in names if not name.exists())
    with atomic_path(copy) as draft:
        shutil.copy2(earlier, draft)
    log(f"the earlier plan is kept as {copy}")
