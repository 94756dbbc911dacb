"""Faults in a line's dates, stations and resources."""

from collections.abc import Iterator
from datetime import datetime

from albp_rllib.model.dates import WallClock, as_given
from albp_rllib.model.errors import listing
from albp_rllib.model.limits import MAX_NUMBER, MAX_TABLE_CELLS
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.part_values import ANY_FAMILY
from albp_rllib.model.lines.parts import Calendar, Order, Resource, Station, Task

_EARLIEST_START, _LATEST_START = 1000, 9000


def placed_tasks(line: LineFields) -> Iterator[tuple[str, Task]]:
    """Every task as it was written, with its location for messages."""
    yield from ((f"task {task.id!r}", task) for task in line.tasks)
    for product in line.products:
        yield from ((f"product {product.id!r}: task {task.id!r}", task) for task in product.tasks)


def date_faults(line: LineFields) -> Iterator[str]:
    if line.start and not _EARLIEST_START <= line.start.year <= _LATEST_START:
        yield f"start: the year {line.start.year} is out of range; give the day the plan begins"
    if line.start and not line.unit:
        yield "'start' needs a 'unit'; add one of seconds, minutes, hours and days"
    if line.calendars and not line.start:
        names = listing(calendar.id for calendar in line.calendars)
        yield f"calendar {names} needs to know the weekday; add 'start' and 'unit' to the line"
    if not line.start or line.unit:
        for place, moment in placed_dates(line):
            yield from moment_faults(place, moment, line.clock)


def moment_faults(place: str, moment: object, clock: WallClock | None) -> Iterator[str]:
    if not isinstance(moment, datetime):
        return
    stated = f"{place}: {as_given(moment)}"
    if clock is None:
        yield f"{stated} is a date; add 'start' and 'unit' to the line, or write a number"
    elif abs(clock.time(moment)) > MAX_NUMBER:
        yield f"{stated} is over {MAX_NUMBER:,} {clock.unit} from the start; correct or remove it"
    elif moment < clock.start and place.endswith(("deadline", "horizon", "now")):
        yield f"{stated} is before the start, {as_given(clock.start)}; correct one of the two"


def placed_dates(line: LineFields) -> Iterator[tuple[str, datetime]]:
    if isinstance(line.horizon, datetime):
        yield "horizon", line.horizon
    dated: list[tuple[str, Task | Order]] = [(f"order {o.id!r}", o) for o in line.orders]
    for place, item in (*placed_tasks(line), *dated):
        for key in ("release", "deadline", "due"):
            if isinstance(moment := getattr(item, key), datetime):
                yield f"{place}: {key}", moment
    for place, holder in placed_spans(line):
        for key in ("closed", "deliveries", "overtime"):
            moments = (moment for pair in getattr(holder, key, ()) for moment in pair)
            yield from ((f"{place}: {key}", m) for m in moments if isinstance(m, datetime))


def placed_holders(line: LineFields) -> Iterator[tuple[str, Station | Resource]]:
    yield from ((f"station {station.id!r}", station) for station in line.stations)
    yield from ((f"resource {resource.id!r}", resource) for resource in line.resources)


def placed_spans(line: LineFields) -> Iterator[tuple[str, Calendar | Station | Resource]]:
    """The calendars, stations and resources, which can have dated spans, with their locations."""
    yield from ((f"calendar {calendar.id!r}", calendar) for calendar in line.calendars)
    yield from placed_holders(line)


def equipment_faults(line: LineFields) -> Iterator[str]:
    for resource in line.resources:
        yield from (f"resource {resource.id!r}: {fault}" for fault in _misfits(resource))
        if resource.kind == "consumable" and (resource.calendar or resource.closed):
            yield (
                f"resource {resource.id!r}: a consumable has no 'calendar' or 'closed'; set kind: "
                "reusable, or give 'deliveries' instead"
            )
        if resource.kind == "reusable" and resource.deliveries:
            yield (
                f"resource {resource.id!r}: a reusable resource has no 'deliveries'; set kind: "
                "consumable, or give 'closed' spans instead"
            )
    for station in line.stations:
        if station.batch and station.capacity > 1:
            yield (
                f"station {station.id!r}: has a batch and a capacity of {station.capacity}, and it "
                "works on one load at a time; remove 'capacity', or list each chamber as a station"
            )
        if station.setup and station.capacity > 1:
            yield (
                f"station {station.id!r}: has a set-up and a capacity of {station.capacity}, and "
                "set-ups need a capacity of 1; list each slot as a station of its own"
            )
    if sum(len(named_families(station)) ** 2 for station in line.stations) > MAX_TABLE_CELLS:
        yield (
            f"the set-up tables span over {MAX_TABLE_CELLS:,} pairs of families, which is the "
            "limit; give alike products one 'family'"
        )


def _misfits(resource: Resource) -> Iterator[str]:
    if resource.kind == "consumable" and (resource.staffing or resource.overtime):
        yield "a consumable has no 'staffing' or 'overtime'; set kind: reusable"
    if resource.kind == "reusable" and resource.lead_time is not None:
        yield "a reusable resource has no 'lead_time'; set kind: consumable, or remove it"
    if resource.staffing and (resource.stock or resource.calendar):
        yield "'staffing' takes the place of 'stock' and 'calendar'; remove those, or it"
    if resource.staffing and resource.overtime:
        yield (
            "its 'overtime' does not say how many come; move it to a calendar of its 'staffing', "
            "whose count then holds"
        )


def named_families(station: Station) -> dict[str, None]:
    table = station.setup if isinstance(station.setup, dict) else {}
    names = (name for before, row in table.items() for name in (before, *row))
    return dict.fromkeys(name for name in names if name != ANY_FAMILY)
