"""Tells the tables of a plant from a task list that merely has a column such as Product or Lag.

Version 1 passed over such columns and sheets with a warning, and those files must keep their
meaning. So the words of version 2 count only in a file that shows a clear sign of it.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from albp_rllib.formats.choices import BALANCING_ROLES, reading
from albp_rllib.formats.tables.cells.date_cells import is_date
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.cells.sheet import Row, Sheet, filled_cells
from albp_rllib.formats.tables.headers.factory_headers import BREAKDOWN_EVERY, FACTORY, TRANSFER_LOT
from albp_rllib.formats.tables.headers.plant_headers import OBJECTIVE_KEYS, PLANT
from albp_rllib.formats.tables.headers.table import find_header
from albp_rllib.formats.tables.headers.task_headers import DOUBTFUL
from albp_rllib.formats.tables.headers.vocabulary import UNITS, Column, Vocabulary
from albp_rllib.formats.tables.sheets.line_settings import settings_sheets
from albp_rllib.formats.words import is_word, plain

_DECLARE = "put albp-line/2 under 'format' in the table 'line'"
_DATED = "add a table 'calendars', and 'start' and 'unit' to the table 'line'"
_COLUMN_ADVICE = {
    "product": "to make its tasks to order, add a table 'orders' with id, product and quantity",
    "family": "for set-ups, give the tasks a 'family', and the stations a 'setup' or 'setups'",
    "machine": "to schedule each task on its own machine, give --column machine=HEADER",
    "weight": "it counts beside a column 'soft due'",
    "start": "to use it, give a date there, and the line a 'unit'",
    "calendar": f"to use it, {_DATED}",
}
_COLUMN_ADVICE["setup"] = _COLUMN_ADVICE["family"]
TABLE_ADVICE = {
    "orders": "give it the columns id and product, and the tasks a column 'product' to match",
    "calendars": "give it the columns id, days and spans, and the stations a column 'calendar'",
    "setups": "give it the columns station, from, to and time, and the tasks a column 'family'",
    "deliveries": "give it the columns resource, time and amount, and list its resources in the "
    "table 'resources'; dates need 'start' and 'unit' in the table 'line'",
}
_TIMES_THAT_COUNT = {"tasks": "lag", "stations": "transport", "resources": "closed"}


class _Filled(NamedTuple):
    column: Column
    rows: list[Row]

    @property
    def cells(self) -> list[str]:
        cells = filled_cells(self.rows, self.column.position)
        return [cell for cell in cells if cell.casefold() not in BLANKS]


class Signs:
    def __init__(self, sheets: Mapping[str, Sheet], vocabularies: Mapping[str, Vocabulary]) -> None:
        self._columns: dict[str, list[_Filled]] = {kind: [] for kind in FACTORY}
        for kind, whole in sheets.items():
            for sheet in settings_sheets(whole, vocabularies[kind]) if kind == "line" else [whole]:
                position, columns = find_header(sheet.rows, vocabularies[kind])
                rows = sheet.rows[position + 1 :]
                self._columns[kind] += [_Filled(column, rows) for column in columns]

    def has(self, kind: str, *roles: str) -> bool:
        """Whether the table has a column for any of these roles."""
        return any(filled.column.role in roles for filled in self._columns[kind])

    def fits(self, kind: str) -> bool:
        """Whether the table has the header that its name promises."""
        if PLANT[kind].missing([filled.column for filled in self._columns[kind]]):
            return False
        needed = {"calendars": ("spans", "from"), "setups": ("from", "time")}.get(kind)
        return not needed or self.has(kind, *needed)

    @property
    def is_plant(self) -> bool:
        return self._declares_a_plant() or self._has_matching_parts() or self._has_exact_key()

    @property
    def is_factory(self) -> bool:
        """Whether it names version 3, or fills a column that can mean nothing else."""
        late_orders = (
            filled for filled in self._columns["line"] if filled.column.role == "late_orders"
        )
        stations = self._columns["stations"]
        # Without a duration beside it, a time per lot is read as the task's duration.
        columns = (filled.column for filled in self._columns["tasks"])
        has_duration = any(
            column.role == "duration" and column.rank < DOUBTFUL for column in columns
        )
        return bool(
            "albp-line/3" in self._cells("line", "format")
            or (has_duration and _are_times(self._cells("tasks", "fixed")))
            or (self._has_title(TRANSFER_LOT) and _are_times(self._cells("tasks", "transfer")))
            or any(
                filled.cells and BREAKDOWN_EVERY in plain(filled.column.title)
                for filled in stations
            )
            or any("=" in cell for cell in self._cells("resources", "staffing"))
            or any(
                filled.cells and filled.column.title.startswith("objective")
                for filled in late_orders
            )
        )

    def _declares_a_plant(self) -> bool:
        is_declared = "albp-line/2" in self._cells("line", "format")
        return is_declared or self.has("tasks", "soft due") or self._has_title("pausable")

    def _has_matching_parts(self) -> bool:
        has_unit = any(plain(cell) in UNITS for cell in self._cells("line", "unit"))
        has_setups = self.fits("setups") or _are_times(self._cells("stations", "setup"))
        has_calendar = self.has("stations", "calendar") or self.has("resources", "calendar")
        products = self._names("tasks", "product") & self._names("orders", "product")
        delivered = self._names("resources", "id") & self._names("deliveries", "resource")
        undated = not any(map(is_date, self._cells("deliveries", "time")))
        return any(
            (
                has_unit and any(map(is_date, self._cells("line", "start"))),
                self.fits("orders") and products,
                self.fits("calendars") and has_calendar,
                has_setups and self._cells("tasks", "family"),
                self.fits("deliveries") and delivered and undated,
            )
        )

    def _has_exact_key(self) -> bool:
        """Whether a header is spelled exactly as the document's key, over cells that fit it."""
        times = (
            filled.column.title.partition(":")[0] == role and _are_times(filled.cells)
            for kind, role in _TIMES_THAT_COUNT.items()
            for filled in self._columns[kind]
        )
        settings = (
            any(plain(cell) in UNITS for cell in filled.cells)
            if filled.column.title == "unit"
            else filled.column.title.startswith(("objective", "tardiness"))
            and _are_times(filled.cells)
            for filled in self._columns["line"]
        )
        return any(times) or any(settings)

    def _has_title(self, title: str) -> bool:
        return any(plain(filled.column.title) == title for filled in self._columns["tasks"])

    def _cells(self, kind: str, role: str) -> list[str]:
        columns = (filled for filled in self._columns[kind] if filled.column.role == role)
        return [cell for filled in columns for cell in filled.cells]

    def _names(self, kind: str, role: str) -> set[str]:
        return set(map(loosely, self._cells(kind, role)))


def column_advice(kind: str, title: str) -> str | None:
    """How to get an unread column read, if it belongs to a later version or to a balance."""
    if kind == "tasks" and any(is_word(title, role) for role in BALANCING_ROLES):
        return "only `albp balance` keeps to it"
    column = PLANT[kind].column(0, title) if kind in PLANT else None
    if column is None and FACTORY[kind].column(0, title):
        return "to use it, put albp-line/3 under 'format' in the table 'line'"
    if column is None or kind in TABLE_ADVICE:
        return None
    if column.role == "lag":
        return f"to use it, give {reading('lag', title)}, or head it exactly 'lag'"
    if column.role in ("unit", "pausable", _TIMES_THAT_COUNT.get(kind)):
        return f"to use it, head it exactly {column.role!r}, or {_DECLARE}"
    if kind == "line" and column.role in OBJECTIVE_KEYS:
        return f"if it is a weight in the cost, head it 'objective:{column.role}'"
    return _COLUMN_ADVICE.get(column.role)


def _are_times(cells: list[str]) -> bool:
    return any(is_date(cell) or re.match(r"(.*[=:] ?)?\d", cell[:300]) for cell in cells)
