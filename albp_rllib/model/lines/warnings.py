"""What is valid in a line, but perhaps not what its author meant."""

from collections.abc import Iterator
from datetime import datetime, time

from albp_rllib.model.dates import WholeDay
from albp_rllib.model.errors import suggestion
from albp_rllib.model.keys import components_of
from albp_rllib.model.lines.faults.plant import (
    named_families,
    placed_dates,
    placed_holders,
    placed_spans,
)
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.week import spans_by_weekday


def line_warnings(line: LineFields) -> Iterator[str]:
    families = {task.family for task in line.tasks if task.family}
    families |= {task.family or product.id for product in line.products for task in product.tasks}
    for station in line.stations:
        for name in named_families(station):
            if name not in families and name != station.family:
                fix = suggestion(name, sorted(families), "give it to a task, or remove it here")
                yield f"station {station.id!r}: setup: no task has the family {name!r}; {fix}"
        if station.setup and not families and not station.family:
            yield f"station {station.id!r}: has a set-up, and no task has a 'family'; give them one"
    yield from _limits_without_a_time(line)
    yield from _without_effect(line)
    yield from _transfers_into_loads(line)
    if clock := line.clock:
        midnight, moments = datetime.combine(clock.start, time()), list(placed_dates(line))
        for calendar in line.calendars:
            spans = (span for day in spans_by_weekday(calendar.week) for span in day)
            moments += [(f"calendar {calendar.id!r}", midnight + t) for s in spans for t in s]
        if place := next((place for place, moment in moments if not clock.is_exact(moment)), None):
            yield (
                f"{place}: dates are rounded to thousandths of the unit, {clock.unit}; use a "
                "smaller unit to keep them exact"
            )


def _limits_without_a_time(line: LineFields) -> Iterator[str]:
    limits: list[tuple[str, object]] = [
        (place, moment)
        for place, moment in placed_dates(line)
        if place.endswith(("due", "deadline", "horizon"))
    ]
    limits += [
        (f"{place}: closed", end) for place, h in placed_holders(line) for _, end in h.closed
    ]
    limits += [(f"{place}: overtime", b) for place, h in placed_spans(line) for _, b in h.overtime]
    if days := [(place, day) for place, day in limits if isinstance(day, WholeDay)]:
        place, day = days[0]
        others = f" ({len(days)} dates are like it)" * (len(days) > 1)
        yield (
            f"{place}: {day:%Y-%m-%d} has no time of day, so it means 00:00 as that day begins"
            f"{others}; add a time, as in {day:%Y-%m-%d} 16:00"
            + ", or give the line a 'due_time' (for tables, --due-time)"
            * place.endswith(("due", "deadline"))
        )


def _transfers_into_loads(line: LineFields) -> Iterator[str]:
    ovens = [station.id for station in line.stations if station.batch]
    for product in line.products if ovens else ():
        transferring = {task.id for task in product.tasks if task.transfer}
        for task in product.tasks:
            earlier = [name for name in task.after if name in transferring]
            able = [name for name in ovens if task.duration_on(name)]
            if earlier and able:
                yield (
                    f"product {product.id!r}: task {earlier[0]!r}: transfer: it lets a load on "
                    f"{able[0]!r} start before the whole lot is there; remove it if the load must "
                    "wait for all pieces"
                )


def _without_effect(line: LineFields) -> Iterator[str]:
    for place, holder in placed_holders(line):
        if holder.overtime and not holder.calendar:
            yield f"{place}: has overtime and no calendar, so it is open anyway; give it a calendar"
    for task in (task for task in line.tasks if task.transfer):
        yield f"task {task.id!r}: transfer: a one-off task is a lot of 1; move it to a product"
    components = components_of(line)
    stocked = [(f"product {p.id!r}: stock", p.id) for p in line.products if p.stock]
    stocked += [(f"order {o.id!r}: for_stock", o.product) for o in line.orders if o.for_stock]
    resources = {resource.id for resource in line.resources}
    for place, name in stocked:
        if name in resources:
            yield f"{place}: a need of {name!r} means the resource of that id; rename one"
        elif name not in components:
            yield (
                f"{place}: no task needs {name!r} as a component, and orders are made in full "
                "whatever is in stock; add it to a task's 'needs', or order less"
            )
