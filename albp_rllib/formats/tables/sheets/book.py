"""What the readers of a line's tables share: its ids, and how its numbers and dates are written."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.moments import Moments, dates_of, find_swapped_dates
from albp_rllib.formats.tables.cells.quantities import BLANKS, Quantities
from albp_rllib.formats.tables.cells.references import QUOTED, Ids, loosely, quoted, unquoted
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import UNITS, WITH_NOTE, Column
from albp_rllib.formats.tables.sheets.line_settings import Settings
from albp_rllib.formats.words import is_word, plain
from albp_rllib.model.errors import InputError

Item = dict[str, Any]
Times = float | dict[str, float]

EMPTY_MAP = "{}"

_PAIR = re.compile(rf'\s*({QUOTED}|[^"=;\n]{{1,400}}?)\s*[=:]\s*([^=;\n]+?)\s*(?:[;\n]|,(?!\d)|$)')


class Book:
    def __init__(
        self, path: Path, tables: dict[str, Table], settings: Settings, is_factory: bool = False
    ) -> None:
        self.path, self.tables, self.settings, self.is_factory = path, tables, settings, is_factory
        every = [*tables.values(), *settings.tables]
        dates = dates_of(every)
        for table in tables.values():
            find_swapped_dates(table)
        self.start, self.unit = settings.get("start", dates.required), settings.unit()
        if faults := settings.faults():
            # Every date and time would be a fault too.
            raise InputError(faults)
        if self.start and not self.unit:
            self.unit = Quantities(every).stated_unit
            if not self.unit:
                raise InputError(
                    "'start' needs a 'unit', and no header has one; give --unit minutes, hours or "
                    "seconds, or add it to the table 'line'"
                )
        self.quantities = Quantities(every, self.unit)
        self.moments = Moments(self.quantities, dates, self.start)
        for kind, role in (("stations", "capacity"), ("resources", "stock")):
            if kind in tables and _ends_with_a_total(tables[kind], role):
                self.drop_last_row(tables[kind], f"a {kind[:-1]}")
        self.named = {
            k: t.named_rows() for k, t in tables.items() if k in ("stations", "resources")
        }
        self.ids = {kind: Ids(kind[:-1], rows) for kind, rows in self.named.items()}

    def faults(self) -> list[str]:
        return [f for table in self.tables.values() for f in table.faults] + self.settings.faults()

    def drop_last_row(self, table: Table, kind: str) -> None:
        place = table.sheet.place(f"row {table.rows.pop().number}")
        warn(self.path, f"{place}taken as a total, not as {kind}")

    def keyed(
        self, table: Table, role: str, kind: str, also: Iterable[str] = ()
    ) -> dict[str, Column]:
        """Columns such as duration:w1, by the id of their station or resource, or one of `also`."""
        columns: dict[str, Column] = {}
        if ids := self.ids.get(kind):
            ids = Ids(ids.kind, dict.fromkeys([*ids.ids, *also]))
        for column in table.keyed(role):
            try:
                if self.unit and not (ids and ids.match(str(column.key))):
                    column = _with_last_unit(column)
                name = ids.one(str(column.key)) if ids else str(column.key)
                if columns.setdefault(name, column) is not column:
                    raise ValueError(f"{name!r} has two columns; delete one")
            except ValueError as error:
                table.fault(table.header, column, str(error))
        return columns

    def times(
        self, table: Table, row: Row, role: str, ids: Ids, columns: dict[str, Column]
    ) -> tuple[float | None, dict[str, float] | None]:
        """The row's one time for all, and its times by id: as a=5; b=8, or in `columns`."""
        cell = table.get(row, role, lambda cell, column: self._times(cell, column, ids))
        by_id = table.values(row, columns, self.quantities.time)
        if not isinstance(cell, dict):
            return cell, by_id or None
        for name in by_id.keys() & cell.keys():
            table.fault(row, columns[name], f"{name!r} has a {role} twice; keep one")
        return None, cell | by_id

    def _times(self, cell: str, column: Column, ids: Ids) -> Times | None:
        if cell == EMPTY_MAP:
            return {}
        if clock := re.fullmatch(r"(\d+):([\d:.,]+)", cell):
            if ids.match(clock[1]):
                raise ValueError(
                    f"{cell!r} may be a time, or one for {ids.kind} {clock[1]!r}; write a plain "
                    f"number, or {clock[1]}={clock[2]}"
                )
        elif re.search("[=:]", cell):
            return self.pairs(cell, column, ids)
        return self.quantities.time(cell, column)

    def pairs(self, cell: str, column: Column, ids: Ids, what: str = "time") -> dict[str, float]:
        """Parse a cell such as a=5; b=8. Each number is a "time" or a "count"."""
        number = self.quantities.time if what == "time" else self.quantities.amount
        text, position, by_id = cell.removeprefix("{").removesuffix("}"), 0, dict[str, float]()
        while position < len(text):
            if not (pair := _PAIR.match(text, position)):
                raise ValueError(
                    f"{text[position:][:40]!r} is not a {ids.kind} and a {what}; write a=5; b=8"
                )
            if (name := ids.one(unquoted(pair[1]))) in by_id:
                raise ValueError(f"{name!r} has two {what}s; keep one")
            by_id[name], position = number(pair[2], column) or 0, pair.end()
        return by_id


def merged(
    default: float | None, by_id: dict[str, float] | None, ids: Iterable[str]
) -> Times | None:
    """The times by id, with `default` for the rest of `ids`. Without any, just `default`."""
    if by_id is None:
        return default
    return dict.fromkeys(ids, default) | by_id if default else by_id


def times_text(times: dict[str, float]) -> str:
    """The text that `Book.times` reads as these."""
    names = (name if re.fullmatch(r"[\w./-]+", name) else quoted(name) for name in times)
    return "; ".join(f"{n}={t}" for n, t in zip(names, times.values(), strict=True)) or EMPTY_MAP


def truth(cell: str, _: Column) -> bool:
    is_yes = cell in ("✓", "✔") or is_word(cell, "yes")
    if not (is_yes or is_word(cell, "no") or cell.casefold() in BLANKS):
        raise ValueError(f"{cell[:40]!r} is neither yes nor no; write one of those")
    return is_yes


def given(**values: Any) -> Item:
    return {key: value for key, value in values.items() if value is not None}


def _ends_with_a_total(table: Table, role: str) -> bool:
    key, column = table.column("id"), table.column(role)
    if not (key and column and table.rows[2:]):
        return False
    *amounts, total = (loosely(row.cell(column.position)[:30] or "0") for row in table.rows)
    is_sum = all(map(str.isdecimal, amounts)) and str(sum(map(int, amounts))) == total
    last = table.rows[-1]
    words = (last.cell(c.position) for c in table.columns if c.role in ("kind", "closed"))
    return is_sum and is_word(last.cell(key.position), "total") and not any(map(plain, words))


def _with_last_unit(column: Column) -> Column:
    """Split the unit off a key such as duration:w1 (s), where it is no part of the station's id."""
    noted = WITH_NOTE.fullmatch(str(column.key))
    if noted and plain(noted[2]) in UNITS:
        return column._replace(key=noted[1].strip(), unit=UNITS[plain(noted[2])])
    return column
