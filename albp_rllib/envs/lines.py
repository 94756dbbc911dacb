"""The lines that an env's episodes are played on."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.generators.books import Books
from albp_rllib.model.lines.line import Line

Draw = Callable[[np.random.Generator], Line]
Lines = str | os.PathLike[str] | Line | Draw
"""What `read_line` takes, a `Line`, a family's name, or a function that draws a line."""

MOST_DRAWN_STATIONS = 64


def line_source(line: Lines, vary: bool, **reading: Any) -> tuple[Draw, int]:
    """A function that draws an episode's line, and the most stations that such a line has."""
    if isinstance(line, str) and line in FAMILIES and not os.path.isfile(line):
        line = FAMILIES[line]
    if isinstance(line, str | os.PathLike):
        line = read_line(line, **reading)
    elif not (isinstance(line, Line) or callable(line)):
        raise InputError(
            f"line: a {type(line).__name__} is no line; give a path, a name, a function from a "
            "NumPy generator to a Line, or a Line such as Line.from_dict(data)"
        )
    elif read_options := [name for name, value in reading.items() if value is not None]:
        raise InputError(
            f"{read_options[0]} says how to read a file, and line is none; leave it out"
        )
    if not isinstance(line, Line):
        return line, MOST_DRAWN_STATIONS
    if vary and not line.orders:
        raise InputError(
            f"vary: line {line.name!r} has no orders to draw others like; leave it out"
        )
    return Books(line).draw if vary else lambda _: line, len(line.stations)
