"""A line's document while the tables of an export are added to it."""

from collections.abc import Iterator
from typing import NamedTuple

from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Export
from albp_rllib.formats.tables.sheets.book import Book, Item
from albp_rllib.formats.tables.sheets.task_table import Work


class Draft(NamedTuple):
    export: Export
    work: Work
    document: Item

    @property
    def book(self) -> Book:
        return self.work.book

    def tasks(self) -> Iterator[tuple[str | None, Item, list[Row]]]:
        """Each task, with its product and its rows in the routings."""
        owners = [(entry["id"], entry["tasks"]) for entry in self.document.get("products", [])]
        for product, tasks in (*owners, (None, self.document.get("tasks", []))):
            for task in tasks:
                yield product, task, self.work.steps[product][task["id"]].rows

    def section(self, key: str) -> list[Item]:
        items: list[Item] = self.document.setdefault(key, [])
        return items


def machines_of(task: Item) -> list[str]:
    """The machines that can do the task. Empty if any can."""
    maps = (times for key in ("duration", "fixed") if isinstance(times := task.get(key), dict))
    return list(next(maps, ()))
