"""The available views. Importing the module does not load matplotlib."""

from pathlib import Path
from typing import Literal

from albp_rllib.formats.outputs import require_file_name
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line

ScheduleView = Literal["stations", "orders", "tasks", "operators", "resources", "loads", "graph"]
Colouring = Literal["order", "product"]
BalanceView = Literal["loads", "layout", "graph"]


def picture_suffix(path: str | Path) -> str:
    """The format to draw. Call it before long work, so that a wrong path costs nothing."""
    require_file_name(path)
    suffix = Path(path).suffix.lower()
    if suffix not in (".png", ".svg", ".html"):
        raise InputError("cannot be drawn in this format; end it in .png, .svg or .html", path)
    return suffix


def lacking(line: Line, view: ScheduleView) -> str | None:
    """What the line lacks for the view, or None if it can be drawn."""
    if view == "orders" and not line.orders and all(task.due is None for task in line.tasks):
        return "orders or due dates"
    if view == "operators" and not any(resource.skills for resource in line.resources):
        return "resources with skills"
    return "resources" if view == "resources" and not line.resources else None
