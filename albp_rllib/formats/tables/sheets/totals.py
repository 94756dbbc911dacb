"""Rows among the tasks that are not tasks: totals, the figures under them, and headings."""

from collections.abc import Iterator
from functools import cached_property

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.links import named_in
from albp_rllib.formats.tables.cells.quantities import Quantities
from albp_rllib.formats.tables.cells.references import Ids
from albp_rllib.formats.tables.cells.sheet import Row, rows_in_words
from albp_rllib.formats.tables.headers.task_columns import TaskTable
from albp_rllib.formats.tables.headers.task_headers import LINKS, topics_of
from albp_rllib.formats.tables.sheets.book import Book
from albp_rllib.formats.words import has_word, is_word, plain

_ROUNDING = 0.02
"""The relative error that a sum of rounded times may have."""


def says_total(row: Row) -> bool:
    return any(_is_total_label(cell) for cell in row.cells[:9] if cell and not cell.isdigit())


def may_pass_for_no_task(*labels: str | None) -> bool:
    """Whether a row with this id and name could be dropped, unless it says what it follows."""
    texts = (label.partition("(")[0] for label in labels if label)
    return any(has_word(text, "total") or is_word(text, "footer") for text in texts)


def drop_totals(book: Book, table: TaskTable) -> None:
    kinds = dict(_Rows(book, table).kinds())
    table.rows = [row for row in table.rows if row.number not in kinds]
    for kind in dict.fromkeys(kinds.values()):
        rows = rows_in_words([number for number, row_kind in kinds.items() if row_kind == kind])
        warn(book.path, f"{table.sheet.place(rows)}taken as {kind}, not as a task")


def _is_total_label(cell: str) -> bool:
    return has_word(cell, "total") and "total" in (topics := topics_of(cell)) and None not in topics


class _Rows:
    def __init__(self, book: Book, table: TaskTable) -> None:
        self._book, self._table = book, table
        self._time = (table.all("duration") or table.keyed("duration") or table.all("machine"))[0]
        self._key = table.column("id") or table.column("step") or table.columns[0]
        self._links, self._machines = table.all(*LINKS), table.all("machine")
        self._product = table.column("product")
        self._read = Quantities([table], book.unit).time

    def kinds(self) -> Iterator[tuple[int, str]]:
        rows, whole, part, is_below = self._table.rows, 0.0, 0.0, False
        last_task = next((i for i in reversed(range(len(rows))) if not self._is_figure(rows[i])), 0)
        for place, row in enumerate(rows):
            if self._begins_the_footer(place, whole):
                yield row.number, "a total"
                yield from ((below.number, "a figure of the line") for below in rows[place + 1 :])
                return
            time, name = self._time_of(row), row.cell(self._key.position)
            is_sum = any(total and abs((time or 0) - total) <= 1e-3 for total in (whole, part))
            if not self._stands_alone(row):
                is_below = False
            elif place > 1 and self._is_total(row, time, is_sum, (whole, part)):
                yield row.number, "a total"
                part, is_below = 0.0, True
                continue
            elif place > last_task or (is_below and not self._has_tasks(place)):
                yield row.number, "a figure of the line"
                continue
            elif not any(row.cell(c.position) for c in self._table.columns if c.role != "name") or (
                time == 0 and not name and not self._table.cell(row, "name")
            ):
                yield row.number, "a heading or a note"
                continue
            elif is_word(name, "total") and place == len(rows) - 1:
                fix = "if it is a total, correct it or delete the row"
                where = self._table.sheet.place(f"row {row.number}")
                warn(self._book.path, f"{where}{name!r} is not the sum, so it is a task; {fix}")
            whole, part = whole + (time or 0), part + (time or 0)

    def _begins_the_footer(self, place: int, whole: float) -> bool:
        """Whether the row says Total, has the sum, and has no task under it. It may hold more."""
        row = self._table.rows[place]
        is_sum = whole > 0 and abs((self._time_of(row) or 0) - whole) <= 1e-3
        if place < 2 or not is_sum or not says_total(row):
            return False
        is_linked = any(named_in(cell, self._ids) for cell in self._links_in(row))
        is_named = row.cell(self._key.position) in self._named
        return not (is_linked or is_named or self._has_tasks(place + 1))

    def _links_in(self, row: Row) -> list[str]:
        return [cell for column in self._links if (cell := row.cell(column.position))]

    def _is_total(
        self, row: Row, time: float | None, is_sum: bool, sums: tuple[float, ...]
    ) -> bool:
        name, is_last = row.cell(self._key.position), row is self._table.rows[-1]
        if not name:
            others = sum(map(bool, row.cells)) > 1
            return says_total(row) or (is_sum and (is_last or not others))
        if not (says_total(row) or (is_sum and has_word(name, "total"))):
            return False
        is_near = time is None or any(abs(time - total) <= _ROUNDING * total for total in sums)
        is_labelled = has_word(name, "total")
        return (is_near if is_labelled else is_sum and is_last) and name not in self._named

    def _is_figure(self, row: Row) -> bool:
        """Whether the row gives a figure of the line, such as the takt time or the demand."""
        label = next(cell for cell in row.cells if cell).partition("(")[0]
        return is_word(label, "footer") and self._stands_alone(row) and label not in self._named

    def _has_tasks(self, place: int) -> bool:
        """Whether any row from there on has an id and a time."""
        below = (row for row in self._table.rows[place : place + 50] if not self._is_figure(row))
        return any(row.cell(self._key.position) and self._time_of(row) for row in below)

    def _stands_alone(self, row: Row) -> bool:
        if any(plain(row.cell(column.position)) for column in (*self._links, *self._machines)):
            return False
        product = self._product
        return not (product and row.cell(product.position) and row.cell(self._key.position))

    @cached_property
    def _named(self) -> set[str]:
        """The tasks that others are linked to."""
        cells = self._table.cells(*LINKS)
        return {name for cell in cells for name in named_in(cell, self._ids) or []}

    @cached_property
    def _ids(self) -> Ids:
        return Ids("task", self._table.filled(self._key))

    def _time_of(self, row: Row) -> float | None:
        try:
            return self._read(cell, self._time) if (cell := row.cell(self._time.position)) else None
        except ValueError:
            return None
