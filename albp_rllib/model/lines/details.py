"""Extra columns of a planner's order and step tables, which no plan depends on."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

AnyLine = TypeVar("AnyLine")
Cells = dict[str, str | int | float | None]
"""A row's cells, by the headers of the planner's table."""


class Details(NamedTuple):
    """Extra cells that are copied into a plan's tables, and are no part of the line's document."""

    orders: Mapping[str, Cells]
    steps: Mapping[tuple[str | None, str], Cells]
    """By the product, or None for a one-off task, and the task's id."""


def details_of(line: object) -> Details | None:
    try:
        return object.__getattribute__(line, "_details")
    except AttributeError:
        return None


def with_details(line: AnyLine, details: Details | None) -> AnyLine:
    """Attach details in place. Use it only on a line that has just been made."""
    object.__setattr__(line, "_details", details)
    return line
