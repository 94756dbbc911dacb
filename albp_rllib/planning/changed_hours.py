"""Changes when the stations and the people of a line's document work."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import count
from typing import Any

from albp_rllib.formats.what_if_changes import Absence, Breakdown, Overtime
from albp_rllib.model.dates import parse_date
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.fields import Document, Id
from albp_rllib.model.lines.line import Line

Data = dict[str, Any]
_LONGEST_ABSENCE = timedelta(days=366)


class Shift(Document):
    days: str
    span: str
    calendar: Id | None = None


def item_named(items: Iterable[Data], kind: str, name: str, source: str) -> Data:
    by_id = {item["id"]: item for item in items}
    if name not in by_id:
        fix = suggestion(name, by_id) if by_id else "the line has none"
        raise InputError(f"unknown {kind} {name!r}; {fix}", source)
    return by_id[name]


def add_shift(document: Data, shift: Shift) -> None:
    if not (calendars := document.get("calendars")):
        raise InputError("the line has no calendars, so it is always open; add no shift", "shift")
    if shift.calendar is not None:
        calendars = [item_named(calendars, "calendar", shift.calendar, "shift")]
    for calendar in calendars:
        # An entry without spans says that its days are closed, which the shift would contradict.
        week = {days: spans for days, spans in calendar["week"].items() if spans}
        calendar["week"] = week | {shift.days: [*week.get(shift.days, ()), shift.span]}


def add_breakdown(document: Data, breakdown: Breakdown) -> None:
    station = item_named(document["stations"], "station", breakdown.station, "breakdown")
    station.setdefault("closed", []).append([breakdown.start, breakdown.end])


def add_overtime(document: Data, line: Line, overtime: Overtime) -> None:
    """Add overtime for stations and the crews they may need: of a staffing, the first shift."""
    span = [overtime.start, overtime.end]
    for name in overtime.stations:
        station = item_named(document["stations"], "station", name, "overtime")
        if "calendar" in station:
            station.setdefault("overtime", []).append(span)
    needed = set(_needed_on(line, overtime.stations))
    for crew in document.get("resources", ()):
        if needed.isdisjoint([crew["id"], *crew.get("skills", ())]):
            continue
        if "calendar" in crew:
            crew.setdefault("overtime", []).append(span)
        elif shift := next(
            (name for name, people in crew.get("staffing", {}).items() if people), None
        ):
            calendar = _set_apart(document, crew, shift, crew["staffing"][shift])
            calendar["overtime"] = [*calendar.get("overtime", ()), span]


def add_absence(document: Data, absence: Absence) -> None:
    crews = (
        resource for resource in document.get("resources", ()) if resource.get("kind") == "reusable"
    )
    crew = item_named(crews, "operator", absence.operator, "absence")
    first, last = absence.first_day, absence.last_day or absence.first_day
    if not timedelta() <= last - first < _LONGEST_ABSENCE:
        fault = f"it lasts from {first} to {last}; end it on its first day, or within a year of it"
        raise InputError(fault, f"absence of {absence.operator!r}")
    days = [first + timedelta(days=passed) for passed in range((last - first).days + 1)]
    if "staffing" not in crew and absence.count == crew["stock"]:
        span = [datetime.combine(first, time()), f"{last}T24:00"]
        crew.setdefault("closed", []).append(span)
        return
    _as_staffing(document, crew)
    shifts = [name for name, people in crew["staffing"].items() if people >= absence.count]
    shifts = [name for name in shifts if absence.calendar in (None, name)]
    if not shifts:
        there = ", ".join(f"{people} in {name!r}" for name, people in crew["staffing"].items())
        fault = f"{absence.count} cannot be absent, as it has {there}; give a lower count"
        raise InputError(fault, f"absence of {absence.operator!r}")
    calendar = _set_apart(document, crew, shifts[0], absence.count)
    calendar["holidays"] = sorted({*calendar.get("holidays", ()), *map(str, days)})
    calendar["overtime"] = [
        span for span in calendar.get("overtime", ()) if not _begins_on(span[0], days)
    ]


def _needed_on(line: Line, stations: list[str]) -> Iterator[str]:
    for task in (*line.tasks, *(task for product in line.products for task in product.tasks)):
        if any(task.duration_on(station) is not None for station in stations):
            yield from task.needs


def _begins_on(start: float | str | datetime, days: list[date]) -> bool:
    return not isinstance(start, int | float) and parse_date(start).date() in days


def _as_staffing(document: Data, crew: Data) -> None:
    """Give the crew a staffing, the only form in which its count can change with time."""
    if "staffing" in crew:
        return
    always = {"id": "always", "week": {"mon-sun": ["00:00-24:00"]}}
    calendars, name = document.setdefault("calendars", []), crew.pop("calendar", None)
    calendar = always if name is None else item_named(calendars, "calendar", name, "absence")
    if name is None or "overtime" in crew:
        calendar = _add_copy(document, calendar, crew["id"])
        calendar["overtime"] = [*calendar.get("overtime", ()), *crew.pop("overtime", ())]
    crew["staffing"] = {calendar["id"]: crew.pop("stock")}


def _set_apart(document: Data, crew: Data, shift: str, people: float) -> Data:
    """Move some people of a shift to a copy of its calendar, and return the copy for editing."""
    calendar = item_named(document["calendars"], "calendar", shift, "staffing")
    calendar = _add_copy(document, calendar, crew["id"])
    staffing = crew["staffing"] | {shift: crew["staffing"][shift] - people, calendar["id"]: people}
    crew["staffing"] = {name: headcount for name, headcount in staffing.items() if headcount}
    return calendar


def _add_copy(document: Data, calendar: Data, owner: str) -> Data:
    taken = {other["id"] for other in document["calendars"]}
    name = next(
        candidate for number in count(1) if (candidate := f"{owner[:60]} {number}") not in taken
    )
    document["calendars"].append(copy := calendar | {"id": name})
    return copy
