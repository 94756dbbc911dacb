"""A line in a few figures and tables, by which its owner can see that it was read rightly."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

from albp_rllib.model.balancing.paced import shortest_duration
from albp_rllib.model.fields import Document, from_milli, to_milli
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.wording import Wording, readable_date

MOST_ROWS = 200


def facts_of(line: Line, has_stations: bool) -> list[tuple[str, object]]:
    words, tasks = Wording.of(line), expand(line).tasks
    work = from_milli(sum(to_milli(shortest_duration(task)) for task in tasks))
    facts = {
        "Orders": len(line.orders),
        "Products": len(line.products),
        "Tasks": len(tasks),
        "Precedences": sum(len(task.after) for task in tasks),
        "Work": words.worked(work),
        "Stations": len(line.stations) * has_stations,
        "Resources": len(line.resources),
        "Calendars": len(line.calendars),
        "Start": words.moment(0),
        "Variation": line.variation,
    }
    return [(name, value) for name, value in facts.items() if value or name == "Precedences"]


def tables_of(line: Line, has_stations: bool) -> list[dict[str, Any]]:
    """The line's parts as tables. Each has a column for every key that one of its items uses."""
    tasks = [{"product": p.id} | dict(task) for p in line.products for task in p.tasks]
    parts: dict[str, Sequence[Any]] = {
        "Orders": line.orders,
        "Tasks": [*tasks, *line.tasks],
        "Stations": line.stations * has_stations,
        "Resources": line.resources,
        "Calendars": line.calendars,
    }
    return [_table(title, items) for title, items in parts.items() if items]


def _table(title: str, items: Sequence[Any]) -> dict[str, Any]:
    rows = [{key: _text(value) for key, value in dict(item).items()} for item in items[:MOST_ROWS]]
    keys = [key for row in rows for key in row]
    blanks = {key: ("", "1" if key == "weight" else "0") for key in keys}
    if "variation" in blanks:
        blanks["variation"] = ("", "")  # A task's 0 overrides the line's.
    used = [key for key in blanks if any(row.get(key, "") not in blanks[key] for row in rows)]
    cells = [[row.get(key, "") for key in used] for row in rows]
    return {"title": title, "count": len(items), "headers": used, "rows": cells}


def _text(value: Any) -> str:
    if isinstance(value, datetime):
        return readable_date(value)
    if isinstance(value, dict | Document):
        return _listed(f"{key}: {_nested(item)}" for key, item in dict(value).items())
    if isinstance(value, list | tuple):
        return _listed(map(_nested, value))
    return "" if value is None or value is False else "yes" if value is True else str(value)


def _nested(value: Any) -> str:
    return f"({_text(value)})" if isinstance(value, dict | list | tuple) else _text(value)


def _listed(texts: Iterable[str], most: int = 12) -> str:
    first = list(islice(texts, most + 1))
    return ", ".join(first[:most] + ["…"] * (len(first) > most))
