"""What a planner's tables say of orders and steps, beside what a plan depends on."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

AnyLine = TypeVar("AnyLine")
Cells = dict[str, str | int | float | None]
"""By the header that the planner's table has."""


class Details(NamedTuple):
    """They go back into the tables of a plan, and are no part of the line's document."""

    orders: Mapping[str, Cells]
    steps: Mapping[tuple[str | None, str], Cells]
    """By the product, or None for a one-off task, and the task's id."""


def details_of(line: object) -> Details | None:
    try:
        return object.__getattribute__(line, "_details")
    except AttributeError:
        return None


def with_details(line: AnyLine, details: Details | None) -> AnyLine:
    """This changes the line in place, so it is only for one that has just been made."""
    object.__setattr__(line, "_details", details)
    return line
