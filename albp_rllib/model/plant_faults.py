"""Faults in a line's dates, calendars, orders and set-ups."""

from collections.abc import Iterator
from datetime import datetime
from functools import cache, reduce

from albp_rllib.model.dates import WallClock, as_given, time_of
from albp_rllib.model.errors import listing, repeated_ids, unknown_ids
from albp_rllib.model.fields import LONGEST_ID, from_milli, to_milli
from albp_rllib.model.hours import ALWAYS, OpenHours, hours_reader
from albp_rllib.model.limits import MAX_NUMBER, MAX_ORDERED_LINKS, MAX_TABLE_CELLS, MAX_TASKS
from albp_rllib.model.line_fields import LineFields
from albp_rllib.model.parts import ANY_FAMILY, Order, Resource, Station, Task

_EARLIEST_START, _LATEST_START = 1000, 9000


def placed_tasks(line: LineFields) -> Iterator[tuple[str, Task]]:
    """Every task as it was written, with the words that say where."""
    yield from ((f"task {task.id!r}", task) for task in line.tasks)
    for product in line.products:
        yield from ((f"product {product.id!r}: task {task.id!r}", task) for task in product.tasks)


def largest_lots(line: LineFields) -> Iterator[tuple[str, Task, int]]:
    """Every task that is to be done, with the size of its largest lot."""
    yield from ((f"task {task.id!r}", task, 1) for task in line.tasks)
    largest: dict[str, tuple[int, str]] = {}
    for order in line.orders:
        lot = (min(order.lot, order.quantity), order.id)
        largest[order.product] = max(largest.get(order.product, lot), lot, key=lambda lot: lot[0])
    for product in (product for product in line.products if product.id in largest):
        size, name = largest[product.id]
        which = f" in a lot of {size} (order {name!r})" if size > 1 else ""
        for task in product.tasks:
            yield f"product {product.id!r}: task {task.id!r}{which}", task, size


def ordered_ids(line: LineFields) -> list[str]:
    products = {product.id: product.tasks for product in line.products}
    return [
        f"{order.id}/{lot}/{task.id}"
        for order in line.orders
        if order.product in products
        for lot in range(1, order.lots + 1)
        for task in products[order.product]
    ]


def order_size_faults(line: LineFields) -> Iterator[str]:
    """These come first, so that no huge order is ever expanded."""
    tasks = {product.id: len(product.tasks) for product in line.products}
    links = {p.id: sum(len(task.after) for task in p.tasks) for p in line.products}
    for what, each, limit in (("tasks", tasks, MAX_TASKS), ("links", links, MAX_ORDERED_LINKS)):
        sizes = [(order.lots * each.get(order.product, 0), order) for order in line.orders]
        if (total := sum(size for size, _ in sizes)) > limit:
            size, order = max(sizes, key=lambda pair: pair[0])
            yield (
                f"order {order.id!r}: {order.quantity:,} units in lots of {order.lot:,} make "
                f"{size:,} of the orders' {total:,} {what}, and the limit is {limit:,}; raise "
                "'lot', or plan fewer units at once"
            )
            return


def order_faults(line: LineFields) -> Iterator[str]:
    products = {product.id: product for product in line.products}
    if not line.tasks and not line.orders:
        yield "there is no work: 'tasks' is missing or empty; add a task, or an order of a product"
    for order in line.orders:
        yield from unknown_ids(f"order {order.id!r}", "product", [order.product], products)
        if order.product in products:
            yield from _long_ids(order, products[order.product].tasks)
    for product in line.products:
        for task in (task for task in product.tasks if task.due is not None or task.weight != 1):
            yield (
                f"product {product.id!r}: task {task.id!r}: only an order or a one-off task has "
                "'due' and 'weight'; move them to the orders"
            )
    for place, task, size in largest_lots(line) if line.orders else ():
        own = task.duration.values() if isinstance(task.duration, dict) else [task.duration]
        if size * max(own, default=0) > MAX_NUMBER:
            yield f"{place}: takes more than {MAX_NUMBER:,}; use smaller lots or a larger unit"


def _long_ids(order: Order, tasks: list[Task]) -> Iterator[str]:
    longest = f"{order.id}/{order.lots}/{max((task.id for task in tasks), key=len)}"
    if len(longest) > LONGEST_ID:
        yield (
            f"order {order.id!r}: the id {longest!r} of one of its tasks has over {LONGEST_ID} "
            "characters; shorten the order's id or the task's"
        )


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
    given = f"{place}: {as_given(moment)}"
    if clock is None:
        yield f"{given} is a date; add 'start' and 'unit' to the line, or write a number"
    elif abs(clock.time(moment)) > MAX_NUMBER:
        yield f"{given} is over {MAX_NUMBER:,} {clock.unit} from the start; correct or remove it"
    elif moment < clock.start and place.endswith(("deadline", "horizon", "now")):
        yield f"{given} is before the start, {as_given(clock.start)}; correct one of the two"


def placed_dates(line: LineFields) -> Iterator[tuple[str, datetime]]:
    if isinstance(line.horizon, datetime):
        yield "horizon", line.horizon
    dated: list[tuple[str, Task | Order]] = [(f"order {o.id!r}", o) for o in line.orders]
    for place, item in (*placed_tasks(line), *dated):
        for key in ("release", "deadline", "due"):
            if isinstance(moment := getattr(item, key), datetime):
                yield f"{place}: {key}", moment
    for place, holder in placed_holders(line):
        for key in ("closed", "deliveries"):
            moments = (moment for pair in getattr(holder, key, ()) for moment in pair)
            yield from ((f"{place}: {key}", m) for m in moments if isinstance(m, datetime))


def placed_holders(line: LineFields) -> Iterator[tuple[str, Station | Resource]]:
    yield from ((f"station {station.id!r}", station) for station in line.stations)
    yield from ((f"resource {resource.id!r}", resource) for resource in line.resources)


def hours_faults(line: LineFields) -> Iterator[str]:
    """Call this once the dates are known to be valid."""
    calendars = dict.fromkeys(calendar.id for calendar in line.calendars)
    yield from repeated_ids("calendar", (calendar.id for calendar in line.calendars))
    for place, holder in placed_holders(line):
        if holder.calendar is not None:
            yield from unknown_ids(place, "calendar", [holder.calendar], calendars)
        for start, end in holder.closed:
            if end is not None and time_of(end, line.clock) <= time_of(start, line.clock):
                yield (
                    f"{place}: closed: [{as_given(start)}, {as_given(end)}] does not end after it "
                    "starts; write [start, end], with null for never"
                )
    if calendars:
        yield from _tasks_without_a_span(line)


def _tasks_without_a_span(line: LineFields) -> Iterator[str]:
    read, calendars = hours_reader(line.clock), {c.id: c for c in line.calendars}
    crews = {r.id: r.calendar for r in line.resources if r.kind == "reusable" and r.calendar}

    @cache
    def longest(names: frozenset[str | None]) -> int:
        own = (read(calendars[name], ()) for name in names if name in calendars)
        return reduce(OpenHours.shared_with, own, ALWAYS).longest

    for place, task, size in largest_lots(line):
        needed = [name for name, amount in task.needs.items() if amount and name in crews]
        tried = []
        for station in line.stations:
            if (duration := task.duration_on(station.id)) is not None:
                span = longest(frozenset([station.calendar, *map(crews.get, needed)]))
                work = size * to_milli(duration)
                if work <= span or (task.pausable and span):
                    break
                tried.append((work - span, not span, work, span, station.id))
        else:
            if tried:
                *_, work, span, name = min(tried, key=lambda option: (option[1], option[0]))
                yield _no_span(place, from_milli(work), from_milli(span), [name, *needed])


def _no_span(place: str, work: float, span: float, holders: list[str]) -> str:
    if not span:
        return f"{place}: {listing(holders)} are never open together; change a calendar"
    return (
        f"{place}: takes {work} without a break, and the longest open span of {listing(holders)} "
        f"is {span}; set pausable: true, use smaller lots, or lengthen a span"
    )


def equipment_faults(line: LineFields) -> Iterator[str]:
    for resource in line.resources:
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


def named_families(station: Station) -> dict[str, None]:
    table = station.setup if isinstance(station.setup, dict) else {}
    names = (name for before, row in table.items() for name in (before, *row))
    return dict.fromkeys(name for name in names if name != ANY_FAMILY)
