"""Dispatch lists as plain data."""

from datetime import datetime
from typing import Any, Literal, NamedTuple

from albp_rllib.model.dates import Unit, date_text

Period = Literal["day", "shift", "plan"]
LIST_SUFFIXES = (".html", ".xlsx", ".csv", ".json")


class DispatchRow(NamedTuple):
    """One task on a dispatch list. Times are in the line's unit."""

    task: str
    """The task's id in the schedule."""
    name: str | None
    """The task's name, if it has one."""
    order: str | None
    """The order that it belongs to."""
    lot: int | None
    """The number of its lot in that order."""
    item: str | None
    """The product that it makes, which may be a component of the order's product."""
    step: str
    """Its id in the item's routing; for a one-off task, its own id."""
    quantity: int | None
    """The units in its lot."""
    station: str
    """The station that does it."""
    crew: dict[str, float]
    """The operators that it takes, with the count of each."""
    load: int | None
    """On a batch station, the tasks of one load share this number."""
    setup: float | None
    """The time of the set-up before it. In a load, only the first task has one."""
    setup_from: str | None
    """The family that the set-up changes from, if the station had one."""
    setup_to: str | None
    """The family that the set-up changes to."""
    setup_start: float | None
    """When the set-up must begin at the latest; now, if it has begun."""
    start: float
    """When the task starts. A running one has the state's time."""
    end: float
    """When the task ends, after any pauses."""
    due: float | None
    """When its order is due."""
    late: bool
    """Whether the plan ends its order after that."""
    comes_from: list[str]
    """The stations of its predecessors and its components."""
    goes_to: list[str]
    """The stations that get its parts next."""
    details: dict[str, str | int | float | None]
    """The planner's own columns for its step and its order, by header."""
    setup_start_at: datetime | None
    """On a line with dates, the date of `setup_start`."""
    start_at: datetime | None
    """On a line with dates, the date of `start`."""
    end_at: datetime | None
    """On a line with dates, the date of `end`."""
    due_at: datetime | None
    """On a line with dates, the date of `due`."""
    running: bool
    """Whether the state lists it as running."""
    continued: bool = False
    """Whether it started in an earlier period."""
    continues: bool = False
    """Whether it ends in a later period."""
    setup_only: bool = False
    """Whether only its set-up falls into this period."""


class DispatchList(NamedTuple):
    """The work of one station or one operator in one period."""

    kind: Literal["station", "operator"]
    """Whose list it is."""
    id: str
    """The id of the station, or of the operator's resource."""
    start: float
    """When the period begins, in the line's unit."""
    end: float
    """When the period ends."""
    start_at: datetime | None
    """On a line with dates, the date of `start`."""
    end_at: datetime | None
    """On a line with dates, the date of `end`."""
    rows: list[DispatchRow]
    """The tasks, in the order of their starts."""


class DispatchLists(NamedTuple):
    """The dispatch lists of a schedule."""

    line: str
    """The line's name."""
    unit: Unit | None
    """The line's unit of time."""
    per: Period
    """What each list covers. On a line without dates it is the whole plan."""
    lists: list[DispatchList]
    """The stations' lists and then the operators', each by period. None of them is empty."""

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `albp lists --json` prints, with dates as text."""
        lists = [_plain(each) | {"rows": [*map(_plain, each.rows)]} for each in self.lists]
        return {"format": "albp-lists/1", **self._asdict(), "lists": lists}


def _plain(record: DispatchList | DispatchRow) -> dict[str, Any]:
    fields = record._asdict().items()
    return {key: date_text(v) if isinstance(v, datetime) else v for key, v in fields}
