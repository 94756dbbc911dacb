"""The columns of the task table that restrict a balance, and those that look as if they should."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from albp_rllib.formats.choices import Balancing, ignoring, reading
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.headers.routing_columns import spelling, tidy
from albp_rllib.formats.tables.headers.task_headers import topics_of
from albp_rllib.formats.tables.headers.vocabulary import WITH_NOTE, Column
from albp_rllib.formats.tables.sheets.book import Item
from albp_rllib.formats.tables.sheets.task_table import Work
from albp_rllib.formats.words import has_word, is_word, plain
from albp_rllib.model.lines.balance_rules import parse_places

_MACHINE = "kind of machine"
_SIDES = {"left": "L", "right": "R", "either": "E"}
_NAMED_PLACE = re.compile(r"(?i)\b(?:s|st|ws|station|workstation) ?(?=\d)")
_MEANINGS = {
    "side": "keep each task to its side",
    "station": "keep each task to these stations",
    "together": "put the tasks with one label at one station",
    "apart": "keep the tasks with one label at different stations",
}


class RestrictionColumns:
    def __init__(self, work: Work, balancing: Balancing) -> None:
        self._work, self._table, self._balancing = work, work.table, balancing
        self._spellings: dict[tuple[str, str], str] = {}
        self._parsers: dict[str, Callable[[str, Column], Any]] = {
            "side": lambda cell, _: side_of(cell),
            "station": lambda cell, _: _places(cell),
            **dict.fromkeys(("together", "apart", _MACHINE), self._labels),
        }
        for role in self._parsers:
            if not self._table.all(role) and (position := self._headed(role)) is not None:
                self._table.columns.append(Column(position, self._table.title(position), role))
        self._flags = {
            column.role
            for column in self._table.all("together", "apart")
            if all(is_word(c, "yes") or is_word(c, "no") for c in self._cells(column.position))
        }

    def add_to(self, tasks: dict[str | None, list[Item]]) -> None:
        """Give each task the keys of its restrictions. A summary row cannot have any."""
        for product, steps in self._work.steps.items():
            by_id = {task["id"]: task for task in tasks[product]}
            for name, step in steps.items():
                for row, column in (
                    (r, c) for r in step.rows for c in self._table.all(*self._parsers)
                ):
                    if row.cell(column.position).casefold() in BLANKS:
                        continue
                    key = "machine" if column.role == _MACHINE else column.role
                    value = self._table.read(row, column, self._parsers[column.role])
                    if value and name not in by_id:
                        fault = "a summary row cannot have this; move it to the tasks under it"
                        self._table.fault(row, column, fault)
                    elif value:
                        earlier = by_id[name].get(key)
                        by_id[name][key] = earlier + value if isinstance(earlier, list) else value

    def unused(self) -> Iterator[str]:
        """Warnings about columns that may be restrictions, each with the option that reads it."""
        for position in self._table.unused_positions():
            title = self._table.title(position)
            if self._cells(position) and (advice := self._advice(title, self._cells(position))):
                self._table.claim(position)
                yield f"{self._table.sheet.place()}column {title[:60]!r} is not used; {advice}"

    def _cells(self, position: int) -> list[str]:
        cells = (row.cell(position) for row in self._table.rows)
        return [cell for cell in cells if cell and cell.casefold() not in BLANKS]

    def _headed(self, role: str) -> int | None:
        """The position of the column whose header and cells say that it has the role."""
        table = self._table
        positions = [
            i for i in table.unused_positions() if self._is(role, table.title(i), self._cells(i))
        ]
        return min(positions, key=lambda i: "kind" not in topics_of(table.title(i)), default=None)

    def _is(self, role: str, title: str, cells: list[str]) -> bool:
        if role == _MACHINE:
            return self._balancing.limits_machines and _names_machines(title)
        title = noted[1] if (noted := WITH_NOTE.fullmatch(title)) else title
        if role == "side":
            return is_word(title, role) and any(_reads(side_of, cell) for cell in cells)
        if role != "station":
            return is_word(title, role)
        places = [_reads(parse_places, cell) for cell in cells]
        # One station in every row is the current balance, unless the header is exactly the key.
        is_balance = len(cells) == len(self._table.rows) and all(len(p or ()) < 2 for p in places)
        return is_word(title, role) and any(places) and (title == role or not is_balance)

    def _advice(self, title: str, cells: list[str]) -> str | None:
        topics = topics_of(title)
        if "machine" in topics and "time" not in topics:
            is_found = _names_machines(title) and not self._table.all(_MACHINE)
            option = "--machines N" + f" {reading('machine', title)}" * (not is_found)
            return f"to allow at most N kinds of machine at a station, give {option}"
        if has_word(title, "crew"):
            return (
                "a task has one operator, and --parallel K lets operators take turns at a station; "
                f"if the column is a remark, give {ignoring(title)}"
            )
        is_sided = all(_reads(side_of, cell) for cell in cells) and len({*map(plain, cells)}) > 1
        signs = {
            "side": has_word(title, "side") or is_sided,
            "station": "station" in topics or has_word(title, "zone"),
            "together": has_word(title, "together_hint") or has_word(title, "zone"),
            "apart": has_word(title, "apart_hint"),
        }
        options = [
            f"to {_MEANINGS[r]}, give {reading(r, title)}" for r, has in signs.items() if has
        ]
        if not options and all(re.fullmatch(r"[\d.,]+", cell) for cell in cells):
            is_time = "time" in topics or "model" in plain(title) or self._balancing.models
            options += ["if it has a model's times, name it in --models"] * bool(is_time)
        return "; ".join(options) or None

    def _labels(self, cell: str, column: Column) -> list[str]:
        """The cell's labels. Those that differ only in letter case or in zeros are the same."""
        if column.role in self._flags:
            return [column.title] if is_word(cell, "yes") else []
        parts = [tidy(part.strip()) for part in re.split(r"[,;|+\n]", cell) if part.strip()]
        return [self._spellings.setdefault((column.role, spelling(part)), part) for part in parts]


def _names_machines(title: str) -> bool:
    topics = set(topics_of(title))
    return "machine" in topics and topics <= {"machine", "kind", "id", "name", "number", "filler"}


def side_of(cell: str) -> str:
    for topic, side in _SIDES.items():
        if is_word(cell, topic):
            return side
    raise ValueError(f"{cell[:40]!r} is not a side; write L, R, or E for either")


def _places(cell: str) -> list[int]:
    return [] if is_word(cell, "either") else parse_places(_NAMED_PLACE.sub("", loosely(cell)))


def _reads(parse: Callable[[str], Any], cell: str) -> Any:
    try:
        return parse(cell)
    except ValueError:
        return None
