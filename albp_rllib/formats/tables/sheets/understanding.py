"""How the tables were read, in one line."""

from albp_rllib.formats.tables.sheets.book import Item
from albp_rllib.formats.tables.sheets.task_table import Work

_ROLES = {"soft due": "due", "deadline": "hard deadline", "outline_level": "outline level"}
_MOST_TITLES = 4


def understanding(work: Work, tasks: dict[str | None, list[Item]], read: dict[str, str]) -> str:
    """Sum up what was read. `read` has the other sheets with precedences, and an example each."""
    every = [task for product_tasks in tasks.values() for task in product_tasks]
    precedences = sum(len(task.get("after", ())) for task in every)
    counts = f"{counted(len(every), 'task')} and {counted(precedences, 'precedence')}"
    if work.orders:
        counts += f" for {counted(len(work.orders), 'order')}"
    if summaries := sum(map(len, work.summaries.values())):
        counts += f", without {counted(summaries, 'summary row')}"
    titles: dict[str, list[str]] = {}
    for column in work.table.columns:
        if work.table.is_used(column):
            titles.setdefault(_ROLES.get(column.role, column.role), []).append(column.title)
    columns = [f"{role} = {some_titles(role_titles)}" for role, role_titles in titles.items()]
    columns += [f"precedences from {n!r}" + f" (as {e})" * bool(e) for n, e in read.items() if e]
    unit = work.book.quantities.found_unit
    times = f"times in {unit}" if unit else "times without a unit"
    return f"{work.table.sheet.place()}read {counts}; {', '.join(columns)}; {times}"


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def some_titles(titles: list[str]) -> str:
    shown = " + ".join(repr(title[:40]) for title in titles[:_MOST_TITLES])
    return shown + f" + {len(titles) - _MOST_TITLES} more" * (len(titles) > _MOST_TITLES)
