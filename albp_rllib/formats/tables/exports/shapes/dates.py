"""Dates as systems store them: as 20270301, as a count of days, or apart from their time of day."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from albp_rllib.formats.tables.cells.date_cells import (
    Dates,
    date_cell_text,
    is_date,
    is_time_of_day,
    serial_date,
    time_of_day,
)
from albp_rllib.formats.tables.exports.export import DATED, Export, ExportTable
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.vocabulary import Column

NO_DATE = ("00000000", "00.00.0000", "0000-00-00")


def settle_dates(export: Export) -> None:
    tables = [t for role, t in export.tables.items() if role in DATED and role != "calendars"]
    cells = (cell for table in tables for cell in table.cells(*table.vocabulary.dated))
    dates = Dates(set(cells))
    for table in tables:
        for column in table.all(*table.vocabulary.dated):
            if column.unit is None and are_coded(table.filled(column)):
                table.put(column.role, map(decoded, table.each(column.role)))
        _join_times_of_day(table, dates)


def are_coded(cells: list[str]) -> bool:
    """Whether all numbers are coded dates. Among smaller ones, 46392 is a time from the start."""
    undated = [cell for cell in cells if not is_date(cell) or cell in NO_DATE]
    return bool(undated) and all(decoded(cell) != cell for cell in undated)


def decoded(cell: str) -> str:
    if cell in NO_DATE:
        return ""
    if re.fullmatch(r"20\d\d[01]\d[0-3]\d", cell):
        return f"{cell[:4]}-{cell[4:6]}-{cell[6:]}"
    moment = serial_date(cell)
    is_likely = moment is not None and 2020 <= moment.year <= 2050
    return date_cell_text(moment).removesuffix(" 00:00") if moment and is_likely else cell


def _join_times_of_day(table: ExportTable, dates: Dates) -> None:
    """Join days and times in separate columns: Due date and Due time, or Date, From and To."""
    for column in table.all("from", "to", "due", "release", "date"):
        if not (filled := table.filled(column)) or not (partner := _partner(table, column, filled)):
            continue
        days, hours = (column, partner) if is_date(filled[0]) else (partner, column)
        moments = [
            _at(dates, row.cell(days.position), row.cell(hours.position)) for row in table.rows
        ]
        if column.role == "to" and days.role == "date":
            moments = [
                _after(dates, end, start)
                for end, start in zip(moments, table.each("from"), strict=True)
            ]
        table.put(column.role, moments)


def _partner(table: ExportTable, column: Column, filled: list[str]) -> Column | None:
    """The column with the times of day for this column's days, or the other way round."""
    has_days = all(map(is_date, filled))
    if not (has_days or all(map(is_time_of_day, filled))):
        return None
    subject = concepts_of(column.title).found - {"date", "time"}
    for position in table.without_role():
        is_half = is_time_of_day if has_days else is_date
        is_alike = concepts_of(table.title(position)).found - {"date", "time"} == subject
        if is_alike and all(map(is_half, table.grid.sample(position))):
            return table.read_as(position, column.role)
    return None if has_days else table.column("date") if column.role != "date" else None


def _at(dates: Dates, day: str, hour: str) -> str:
    """Join a day and a time of day. A faulty cell is kept, for its reader to report."""
    if not hour:
        return day
    try:
        midnight = datetime.combine(dates.required(day), datetime.min.time())
    except ValueError:
        return day or hour
    with suppress(ValueError, OverflowError):
        return date_cell_text(midnight + time_of_day(hour))
    return hour


def _after(dates: Dates, end: str, start: str) -> str:
    """The end, moved to the next day if it is not after the start, as from 22:00 to 06:00."""
    with suppress(ValueError, OverflowError):
        if dates.required(end) <= dates.required(start) and " " in end:
            return date_cell_text(dates.required(end) + timedelta(days=1))
    return end
