"""The largest line that is accepted."""

from typing import Any

MAX_TASKS = 20_000
MAX_STATIONS = 2_000
MAX_RESOURCES = 2_000
MAX_TABLE_CELLS = 5_000_000
MAX_ORDERED_LINKS = 1_000_000
MAX_CANDIDATES = 62
"""The most people who could fill one task's skills, since a crew is a bit mask in one integer."""
MAX_NUMBER = 10**9
MAX_INSTANT = 1000 * MAX_NUMBER
"""The latest time in a schedule, whose summed durations may exceed `MAX_NUMBER`."""

NEVER = 2**60
"""Infinity: no deadline, no buffer limit, or a station that does not come back."""


def size_faults(tasks: int, stations: int, resources: int = 0) -> list[str]:
    sizes = [
        ("tasks", tasks, MAX_TASKS),
        ("stations", stations, MAX_STATIONS),
        ("resources", resources, MAX_RESOURCES),
        ("tasks x stations", tasks * stations, MAX_TABLE_CELLS),
        ("tasks x resources", tasks * resources, MAX_TABLE_CELLS),
    ]
    return [
        f"the line has {size:,} {what} and the limit is {limit:,}; split it into smaller lines"
        for what, size, limit in sizes
        if size > limit
    ]


def document_size_faults(document: dict[str, Any]) -> list[str]:
    """Size faults of a line that is not validated yet, so that a huge one is refused at once."""
    sections = (document.get(key) for key in ("tasks", "stations", "resources"))
    return size_faults(*(len(items) if isinstance(items, list) else 0 for items in sections))
