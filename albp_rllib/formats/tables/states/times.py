"""The times in a state's tables: numbers, dates, or days beside their times of day."""

from contextlib import suppress
from datetime import datetime, time, timedelta

from albp_rllib.formats.tables.cells.date_cells import date_cell_text, is_date, time_of_day
from albp_rllib.formats.tables.cells.moments import Moment, Moments, dates_of, find_swapped_dates
from albp_rllib.formats.tables.cells.quantities import BLANKS, Quantities
from albp_rllib.formats.tables.cells.sheet import Dated, Row, Unusable
from albp_rllib.formats.tables.exports.shapes.dates import NO_DATE, are_coded, decoded
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.model.lines.line import Line

_DAY, _BEFORE_THE_START, _HORIZON = timedelta(days=1), timedelta(days=14), timedelta(days=14)


class Times:
    def __init__(self, tables: list[Table], line: Line, now: Moment | None) -> None:
        self.quantities, self._dates = Quantities(tables, line.unit), dates_of(tables)
        self._moments = Moments(self.quantities, self._dates, line.start)
        self._clock, self._notes = line.clock, list[str]()
        columns = ((t, column) for t in tables for column in t.all(*t.vocabulary.dated))
        self._coded = {c for table, c in columns if line.clock and are_coded(table.filled(c))}
        for table in tables:
            find_swapped_dates(table)
        if self._dates.day_first is None and line.clock:
            latest = now if now is None or isinstance(now, datetime) else line.clock.date(now)
            self._settle_date_order(tables[0], line.clock.start, latest)

    @property
    def notes(self) -> list[str]:
        return [*self._notes, *self._moments.doubts.values()]

    def of(self, table: Table, row: Row, role: str, after: Moment | None = None) -> Moment | None:
        """The row's point in time. A bare time of day is on the row's date, or follows `after`."""
        moment, hours = table.get(row, role, self._moment), table.column(f"{role} time")
        if hours is None or not (cell := row.cell(hours.position)) or cell.casefold() in BLANKS:
            return moment
        if moment is None and table.column(role):
            return None
        day = moment or table.get(row, "date", self._moment) or after
        try:
            if not isinstance(day, datetime):
                shown = f"{cell.moment:%H:%M}" if isinstance(cell, Dated) else cell
                raise ValueError(f"{shown!r} has no day; write the date before it, or add a date")
            since = (
                timedelta(seconds=round(cell.number * 86400)) if isinstance(cell, Dated) else None
            )
            whole = datetime.combine(day, time()) + (time_of_day(cell) if since is None else since)
        except ValueError as error:
            table.fault(row, hours, str(error))
            return None
        is_overnight = moment is None and isinstance(after, datetime) and whole < after
        return whole + _DAY * is_overnight

    def _moment(self, cell: str, column: Column) -> Moment | None:
        if cell.casefold() in BLANKS or cell in NO_DATE:
            return None
        if self._clock is None and is_date(cell):
            raise ValueError(
                f"the date {date_cell_text(self._dates.required(cell))} needs a line with 'start' "
                "and 'unit'; give it those, or write the time as a number"
            )
        is_coded = column in self._coded and not isinstance(cell, Unusable)
        return self._moments.moment(decoded(cell) if is_coded else cell, column)

    def _settle_date_order(self, table: Table, start: datetime, now: datetime | None) -> None:
        """Read 3/1/2027 in the order that alone puts every date near the plan's start and now."""
        cells = {cell for cell in table.cells(*table.vocabulary.dated) if is_date(cell)}
        last, fitting = (now + _DAY if now else start + _HORIZON), {}
        for day_first in (True, False):
            self._dates.day_first = day_first
            with suppress(ValueError):
                dates = [*map(self._dates.required, cells)]
                fitting[day_first] = all(start - _BEFORE_THE_START <= day <= last for day in dates)
        orders = [day_first for day_first in fitting if fitting[day_first]]
        self._dates.day_first = orders[0] if len(orders) == 1 else None
        if len(orders) == 1 and any("." not in cell[:3] for cell in cells):
            first = "day" if orders[0] else "month"
            self._notes.append(f"dates are read with the {first} first, as only that fits the plan")
