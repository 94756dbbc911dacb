"""The pictures on offer. Importing this does not load matplotlib."""

from pathlib import Path
from typing import Literal

from albp_rllib.model.errors import InputError

ScheduleView = Literal["stations", "tasks", "resources", "loads", "graph"]
BalanceView = Literal["loads", "graph"]


def picture_suffix(path: str | Path) -> str:
    """The format to draw. Call it before long work, so that a wrong path costs nothing."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".png", ".svg", ".html"):
        raise InputError("cannot be drawn in this format; end it in .png, .svg or .html", path)
    return suffix
