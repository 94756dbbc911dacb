"""Faults in how the parts of a line fit together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from albp_rllib.model.errors import repeated_ids, suggestion, unknown_ids
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.limits import size_faults
from albp_rllib.model.lines.faults.changeovers import changeover_faults
from albp_rllib.model.lines.faults.hours import hours_faults
from albp_rllib.model.lines.faults.orders import (
    SizedTask,
    circles,
    component_size_faults,
    largest_lots,
    order_faults,
    order_size_faults,
)
from albp_rllib.model.lines.faults.plant import date_faults, equipment_faults, placed_tasks
from albp_rllib.model.lines.faults.shortages import Shortage
from albp_rllib.model.lines.faults.skills import skill_faults
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.lots import Lots, lots_of
from albp_rllib.model.lines.parts import Station, Task, can_be_milestone

MOST_CYCLES_LISTED = 20


def line_faults(line: LineFields) -> list[str]:
    if cannot_expand := [*order_size_faults(line), *circles(line)]:
        return cannot_expand
    lots = lots_of(line)
    ordered = [lot.prefix + task.id for lot in lots.lots for task in lot.product.tasks]
    if too_large := [*component_size_faults(lots)] or size_faults(
        len(line.tasks) + len(ordered), len(line.stations), len(line.resources)
    ):
        return too_large
    largest = list(largest_lots(line, lots))
    named = [*repeated_ids("order", (order.id for order in line.orders))]
    for product in line.products:
        named += repeated_ids(f"product {product.id!r}: task", (t.id for t in product.tasks))
    return [
        *named,
        *repeated_ids("task", [*(task.id for task in line.tasks), *([] if named else ordered)]),
        *repeated_ids("station", (station.id for station in line.stations)),
        *repeated_ids("resource", (resource.id for resource in line.resources)),
        *repeated_ids("product", (product.id for product in line.products)),
        *_unknown_references(line),
        *_links("", line.tasks, ordered),
        *(f for p in line.products for f in _links(f"product {p.id!r}: ", p.tasks)),
        *order_faults(line, lots, largest),
        *(of_skills := [*skill_faults(line)]),
        *([*date_faults(line)] or hours_faults(line, [] if of_skills else largest)),
        *([*equipment_faults(line)] or changeover_faults(line, lots)),
        *_short_stock(line, lots),
        *_tasks_without_station(line, largest),
        *_lots_too_large(line, largest),
    ]


def _unknown_references(line: LineFields) -> Iterator[str]:
    stations = dict.fromkeys(station.id for station in line.stations)
    resources = dict.fromkeys(r.id for r in line.resources)
    for station in line.stations:
        place = f"station {station.id!r}"
        yield from unknown_ids(f"{place}: buffer", "resource", station.buffer, resources)
        if isinstance(station.transport, dict):
            yield from unknown_ids(f"{place}: transport", "station", station.transport, stations)
    needed = resources | dict.fromkeys(product.id for product in line.products)
    needed |= (
        skills := dict.fromkeys(skill for resource in line.resources for skill in resource.skills)
    )
    for place, task in placed_tasks(line):
        if task.needs and not skills:
            yield from unknown_ids(f"{place}: needs", "resource", task.needs, needed)
        for name in (name for name in task.needs if skills and name not in needed):
            fix = suggestion(name, needed, "give a resource that skill, or add it as a resource")
            yield f"{place}: needs: {name!r} is no resource, and nobody has that skill; {fix}"
        for key, times in (("duration", task.duration), ("fixed", task.fixed)):
            if times == {}:
                yield f"{place}: {key} names no station; name one that can do it"
            elif isinstance(times, dict):
                yield from unknown_ids(f"{place}: {key}", "station", times, stations)
        if isinstance(task.fixed, dict) and isinstance(task.duration, dict):
            for name in (s for s in task.fixed if s in stations and s not in task.duration):
                yield (
                    f"{place}: fixed: station {name!r} has no time in 'duration'; give it one "
                    "there, which may be 0, or remove it here"
                )


def _links(where: str, tasks: list[Task], others: Sequence[str] = ()) -> Iterator[str]:
    """Check precedences and lags.

    A product's tasks follow only tasks of that product. A one-off task may follow those of orders
    too.
    """
    known = dict.fromkeys([*(task.id for task in tasks), *others])
    for task in tasks:
        yield from unknown_ids(f"{where}task {task.id!r}: after", "task", task.after, known)
        for name in sorted(task.lag.keys() - task.after) if isinstance(task.lag, dict) else ():
            yield (
                f"{where}task {task.id!r}: lag: {name!r} is not one of its predecessors; add it "
                "to 'after', or remove it here"
            )
    yield from (where + fault for fault in _cycles(tasks))


def _cycles(tasks: list[Task]) -> Iterator[str]:
    predecessors: dict[str, list[str]] = {}
    for task in tasks:
        predecessors.setdefault(task.id, []).extend(task.after)
    # Most files list each task after its predecessors, which is quicker to see.
    place = {name: number for number, name in enumerate(predecessors)}
    if all(place.get(before, -1) < place[name] for name in place for before in predecessors[name]):
        return
    for _ in range(MOST_CYCLES_LISTED):
        try:
            TopologicalSorter(predecessors).prepare()
            return
        except CycleError as error:
            cycle = error.args[1]
        yield (
            f"precedence cycle: {' -> '.join(map(repr, cycle))}; remove one of these links from "
            "'after'"
        )
        predecessors[cycle[1]] = [name for name in predecessors[cycle[1]] if name != cycle[0]]


def _short_stock(line: LineFields, lots: Lots) -> Iterator[str]:
    """Check that stocks cover the needs.

    What can be bought is never short, and a staffing is checked with the open hours.
    """
    resources = {r.id: r for r in line.resources if r.lead_time is None and not r.staffing}
    supply = {
        r.id: to_milli(r.stock) + sum(to_milli(amount) for _, amount in r.deliveries)
        for r in line.resources
    }
    units: Counter[str] = Counter()
    for lot in lots.lots:
        units[lot.product.id] += lot.size
    work = [(task, 1) for task in line.tasks]
    work += [(task, units[product.id]) for product in line.products for task in product.tasks]
    consumed: Counter[str] = Counter()
    for (place, _), (task, count) in zip(placed_tasks(line), work, strict=True):
        for name, amount in task.needs.items() if count else ():
            resource = resources.get(name)
            if resource is None or (resource.kind == "reusable" and can_be_milestone(task)):
                continue
            if amount > resource.stock and not resource.deliveries:
                yield (
                    f"{place}: needs {amount} of {name!r}, whose stock is {resource.stock}; "
                    "raise the stock or lower the need"
                )
            elif resource.kind == "consumable":
                consumed[name] += count * to_milli(amount)
    for name, total in consumed.items():
        if total > supply[name]:
            yield Shortage.of(line, lots, resources[name], total, supply[name])


def _tasks_without_station(line: LineFields, largest: list[SizedTask]) -> Iterator[str]:
    if not any(station.buffer for station in line.stations):
        return
    consumables = {resource.id for resource in line.resources if resource.kind == "consumable"}
    for place, task, size in largest:
        if task.needs and not can_be_milestone(task):
            needs = {
                name: from_milli(to_milli(amount) * (size if name in consumables else 1))
                for name, amount in task.needs.items()
            }
            able = [s for s in line.stations if task.duration_on(s.id) is not None]
            if able and all(_overflow(needs, station) for station in able):
                reasons = ", ".join(str(_overflow(needs, station)) for station in able[:5])
                yield (
                    f"{place}: its needs fit no station's buffer ({reasons}); raise a buffer or "
                    "lower the need"
                )


def _lots_too_large(line: LineFields, largest: list[SizedTask]) -> Iterator[str]:
    if not any(station.batch for station in line.stations):
        return
    for place, task, size in largest:
        able = [s for s in line.stations if task.duration_on(s.id) is not None]
        too_small = [station for station in able if size > (station.batch or size)]
        if able and too_small == able and not can_be_milestone(task):
            widest = max(able, key=lambda station: station.batch or 0)
            fix = f"set 'lot' to at most {widest.batch}"
            if "(for " in place:
                fix = "lower the 'lot' of that order, or make it in orders with for_stock: true"
            yield (
                f"{place}: the lot is larger than the batch of station {widest.id!r}, which is "
                f"{widest.batch}; {fix}"
            )


def _overflow(needs: dict[str, float], station: Station) -> str | None:
    for name, amount in needs.items():
        if amount > station.buffer.get(name, amount):
            return f"needs {amount} of {name!r} and {station.id!r} holds {station.buffer[name]}"
    return None
