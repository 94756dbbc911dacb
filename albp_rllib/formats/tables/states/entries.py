"""The rows of a state's tables, as the entries of its document."""

import re
from collections import defaultdict
from typing import Any

from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import names_in
from albp_rllib.formats.tables.cells.sheet import Numeric, Row
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.sheets.book import given
from albp_rllib.formats.tables.states.line_names import LineNames
from albp_rllib.formats.tables.states.times import Times
from albp_rllib.model.fields import LONGEST_ID
from albp_rllib.model.limits import MAX_NUMBER, MAX_TASKS
from albp_rllib.model.states.state import Actual

Entry = dict[str, Any]

# Pieces are whole, so 1,200 is no decimal. 8,000 may be, as some systems write three places.
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,](?!000)\d{3}", re.ASCII)


class Entries:
    def __init__(self, names: LineNames, times: Times) -> None:
        self._names, self._times = names, times

    def actuals(self, table: Table) -> list[Entry]:
        self._drop_batch_numbers(table)
        settle_date_columns(table)
        if table.rows and not table.all("end", "end time"):
            fault = "no column is headed 'end', so every row with units left counts as running"
            table.notes.append(f"{table.sheet.place()}{fault}; add one if that is wrong")
        return [self._actual(table, row) for row in table.rows]

    def down(self, table: Table) -> list[Entry]:
        return [
            {"station": self._station(table, row), "until": self._times.of(table, row, "until")}
            for row in table.rows
        ]

    def stock(self, table: Table) -> dict[str, float]:
        """The total stock of each item. An inventory may have a row for each location."""
        counts: dict[str, float] = defaultdict(float)
        for row in table.rows:
            table.require(row, "item")
            table.require(row, "stock")
            name = self._name(table, row, "item")
            if (count := table.get(row, "stock", self._times.quantities.amount)) is not None:
                counts[str(name)] = round(counts[str(name)] + count, 3)
        return dict(counts)

    def pinned(self, table: Table) -> list[Entry]:
        pins = []
        for row in table.rows:
            before, task = len(table.faults), self._task(table, row)
            if len(table.faults) == before:
                name = Actual(**task).task_id
                if self._names.tasks.place(name) is None:
                    fault = f"the line has no task {name!r}; correct the row, or delete it"
                    table.fault(row, table.column("task") or table.column("id"), fault)
                start = self._times.of(table, row, "start")
                pins.append(given(id=name, station=self._station(table, row), start=start))
        return pins

    def _actual(self, table: Table, row: Row) -> Entry:
        start = self._times.of(table, row, "start")
        counts = {
            role: table.get(row, role, self._pieces) for role in ("good", "scrap", "units_in")
        }
        return self._task(table, row) | given(
            station=self._name(table, row, "station"),
            start=start,
            end=self._times.of(table, row, "end", after=start),
            crew=table.get(row, "crew", self._crew) or None,
            **counts,
        )

    def _task(self, table: Table, row: Row) -> Entry:
        names, order, cell = self._names, self._name(table, row, "order"), table.cell(row, "task")
        whole = next(
            (text for text in (cell, table.cell(row, "id")) if names.tasks.place(text)), None
        )
        if whole and (not order or whole.startswith(f"{order}/")):
            return {"id": str(whole)}
        if order and table.column("task"):
            table.require(row, "task")
            product = self._name(table, row, "product")
            step = table.get(row, "task", lambda cell, _: names.step(order, product, _short(cell)))
            return given(order=order, task=step, lot=table.get(row, "lot", self._lot))
        role = "id" if table.cell(row, "id") or not table.column("task") else "task"
        table.require(row, role)
        name = table.get(row, role, lambda cell, _: names.ids["id"].match(cell) or _short(cell))
        if name and name.casefold() in BLANKS and names.tasks.place(name) is None:
            table.fault(
                row, table.column(role), f"{name!r} is no task; name one, or delete the row"
            )
        elif name and names.tasks.place(name) is None and names.fits("task", name):
            fix = "fill in its order" if table.column("order") else "add a column 'order'"
            table.fault(row, table.column(role), f"{name!r} is a step of any order; {fix}")
        return {"id": name}

    def _name(self, table: Table, row: Row, role: str) -> str | None:
        return table.get(row, role, lambda cell, _: self._names.known(role, _short(cell)))

    def _station(self, table: Table, row: Row) -> str | None:
        table.require(row, "station")
        return table.get(row, "station", lambda cell, _: self._names.ids["station"].one(cell))

    def _crew(self, cell: str, _: Column) -> list[str]:
        whole = self._names.ids["crew"].match(cell)
        known = (self._names.known("crew", _short(name)) for name in names_in(cell))
        return [whole] if whole else [name for name in known if name]

    def _lot(self, cell: str, _: Column) -> float | None:
        return self._times.quantities.count(cell)

    def _pieces(self, cell: str, column: Column) -> float | None:
        """A count of pieces. Some systems write the minus of a reversal after the number."""
        is_reversal = cell.endswith("-") and cell[:1].isdigit()
        if not isinstance(cell, Numeric) and _THOUSANDS.fullmatch(cell):
            return int(re.sub("[.,]", "", cell))
        count = self._times.quantities.number(f"-{cell[:-1]}" if is_reversal else cell)
        least = 0 if column.role == "units_in" else -MAX_NUMBER
        if count is not None and (count % 1 or not least <= count <= MAX_NUMBER):
            raise ValueError(f"{cell!r} is not a number of pieces; write a whole number such as 8")
        return count

    def _drop_batch_numbers(self, table: Table) -> None:
        """Ignore a column Lot or Batch that holds numbers for tracing, such as L-2027-114."""
        if (column := table.column("lot")) and all(
            lot.number == 1 for lot in self._names.tasks.roots
        ):
            cells = [cell for cell in table.filled(column) if any(map(str.isdigit, cell))]
            if cells and not any(_may_count_lots(cell) for cell in cells):
                table.columns.remove(column)


def settle_date_columns(table: Table) -> None:
    """Read a column Date as the day of the times of day or, if there are no times, as the end."""
    if not table.all("start", "start time", "end", "end time"):
        # The one date of a booking is when its work was over.
        table.columns = [c._replace(role=c.role.replace("date", "end")) for c in table.columns]
    elif not table.all("start time", "end time"):
        table.columns = [column for column in table.columns if column.role != "date"]
    table.columns = [column for column in table.columns if column.role != "date time"]


def _may_count_lots(cell: str) -> bool:
    number = cell.removesuffix(".0")
    return number.isdecimal() and len(number) < 10 and int(number) <= MAX_TASKS


def _short(cell: str) -> str:
    if len(cell) > LONGEST_ID:
        raise ValueError(f"{cell[:40]!r}... is too long for an id; shorten it")
    return cell
