"""Which optional keys a line uses.

Each method or shortcut lists the keys that it supports, so any new key switches it off.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from pydantic import BaseModel

PLAIN = frozenset(
    {
        *("name", "resources", "resource.kind", "station.capacity"),
        *("tasks", "task.name", "task.after", "task.needs"),
    }
)
"""The keys for work on stations with tools and parts, where nothing depends on the time."""
VERSION_1 = PLAIN | {"horizon", "station.buffer", "station.closed", "task.release", "task.deadline"}
NOTATION = frozenset(
    {"start", "unit", "products", "orders", "order.quantity", "order.lot", "task.family"}
)
"""Other ways to write the same tasks and times, which constrain nothing by themselves."""

REPORTS = "state.actuals"
"""A pseudo-key, set when actuals or stock counts have resized the expanded line's lots."""
EXPANDED = frozenset(
    {
        *("task.fixed", "task.components", "product.lot", "product.stock"),
        *("order.for_stock", "order.after", "due_time", REPORTS),
    }
)
"""The keys of version 3 that expansion reduces to tasks, precedences and times."""
SINCE_VERSION_3 = (EXPANDED - {REPORTS}) | {
    *("calendar.overtime", "station.overtime", "resource.overtime", "resource.staffing"),
    *("resource.lead_time", "resource.skills", "setup.never", "objective.late_orders"),
    *("task.transfer", "station.batch"),
}
UNCERTAINTY = frozenset({"variation", "task.variation", "station.breakdowns"})
"""Keys of version 3 that only simulations read. An expanded line does not list them."""

_WORDS = {
    "calendars": "calendars",
    "calendar.overtime": "overtime",
    "objective.late_orders": "a cost of late orders",
    "resource.lead_time": "lead times",
    "resource.overtime": "overtime",
    "resource.skills": "skills",
    "resource.staffing": "staffing by shift",
    "setup.never": "forbidden changeovers",
    "station.batch": "batch stations",
    "station.overtime": "overtime",
    "task.components": "components",
    "task.fixed": "times per lot",
    "task.transfer": "transfer lots",
    "order.after": "orders after orders",
    "objective": "an objective",
    "resource.calendar": "calendars",
    "resource.closed": "closed spans of resources",
    "resource.deliveries": "deliveries",
    "station.calendar": "calendars",
    "station.family": "set-ups",
    "station.setup": "set-ups",
    "station.transport": "transport",
    "task.lag": "lags",
    "task.pausable": "pausable tasks",
    "task.due": "due dates",
    "task.weight": "weights",
    "order.due": "due dates",
    "order.weight": "weights",
}


def keys_used(line: Any) -> frozenset[str]:
    """The keys that differ from their default anywhere, such as "horizon" or "task.release"."""
    tasks = [*line.tasks, *(task for product in line.products for task in product.tasks)]
    parts = {"task.": tasks, "station.": line.stations, "resource.": line.resources}
    parts |= {"order.": line.orders, "": [line]}
    parts |= {"calendar.": line.calendars, "product.": line.products}
    used = {prefix + key for prefix, items in parts.items() for key in _non_default_keys(items)}
    within_values = {
        "task.components": "task.needs" in used and components_of(line),
        "setup.never": any(station.forbids_changes for station in line.stations),
        "objective.late_orders": line.objective and line.objective.late_orders,
    }
    used |= {key for key, is_used in within_values.items() if is_used}
    return frozenset(used - {"calendar.holidays"})


def components_of(line: Any) -> set[str]:
    """The products that a task needs. A resource of the same id is meant rather than a product."""
    if not line.products:
        return set()
    tasks = [*line.tasks, *(task for product in line.products for task in product.tasks)]
    needed = set().union(*(task.needs for task in tasks)) - {
        resource.id for resource in line.resources
    }
    return needed.intersection(product.id for product in line.products)


def in_words(keys: Iterable[str]) -> str:
    """Describe keys, as in "calendars (station.calendar), lags (task.lag)"."""
    named = {_WORDS.get(key, key): key for key in sorted(keys)}
    return ", ".join(words if words == key else f"{words} ({key})" for words, key in named.items())


def _non_default_keys(items: Sequence[BaseModel]) -> list[str]:
    if not items:
        return []
    defaults = _defaults(type(items[0]))
    named = set().union(*(item.__pydantic_fields_set__ for item in items)) & defaults.keys()
    return [key for key in named if any(getattr(item, key) != defaults[key] for item in items)]


@cache
def _defaults(model: type[BaseModel]) -> dict[str, Any]:
    fields = model.model_fields.items()
    return {key: f.default for key, f in fields if not f.is_required() and key != "format"}
