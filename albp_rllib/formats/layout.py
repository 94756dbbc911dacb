"""Which parts of a written JSON or YAML document take more than one row."""

from typing import Any

_LONG_KEYS = {"products": "tasks", "calendars": "week", "stations": "setup"}


def is_table(value: Any) -> bool:
    """Whether the value is a list of entries, which are written one per row."""
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def long_key(section: str, item: Any) -> str | None:
    """The entry's key, if any, whose value is written with a row for each of its parts."""
    key = _LONG_KEYS.get(section)
    value = item.get(key) if isinstance(item, dict) else None
    return key if value and isinstance(value, list | dict) else None
