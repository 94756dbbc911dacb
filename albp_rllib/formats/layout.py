"""Which parts of a written JSON or YAML document take more than one row."""

from typing import Any

_LONG_KEYS = {"products": "tasks", "calendars": "week", "stations": "setup"}


def is_table(value: Any) -> bool:
    """A list of entries, which get a row each."""
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def long_key(section: str, item: Any) -> str | None:
    """The key of an entry whose value gets a row for each of its parts, if it has one."""
    key = _LONG_KEYS.get(section)
    value = item.get(key) if isinstance(item, dict) else None
    return key if value and isinstance(value, list | dict) else None
