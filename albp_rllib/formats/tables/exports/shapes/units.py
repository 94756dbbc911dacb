"""The units of an export's times: in headers, in a column of their own, or left out."""

import re
from collections.abc import Iterator
from contextlib import suppress

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.tables.cells.quantities import Quantities, cell_unit
from albp_rllib.formats.tables.cells.sheet import Numeric, Row
from albp_rllib.formats.tables.exports.export import Doubt, Export, ExportTable, number_cell
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.factory_headers import BREAKDOWN_EVERY, REPAIR
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.errors import listing

_OF_A_STEP = ("duration", "setup", "wait", "lag", "rate")
_OF_OTHERS = (
    "setup",
    "transport",
    "time",
    "duration",
    "release",
    "due",
    "deadline",
    "from",
    "to",
    "date",
    "closed",
)
_MOST_ERROR = 1e-4
"""The relative error of rounding to three decimals above which a smaller unit is taken."""


def take_units_from_cells(export: Export, table: ExportTable) -> None:
    """Apply each column of units to the time that it names, or else to those left of it."""
    units = sorted(table.all("time_unit"))
    for column in table.all("duration", "setup", "wait") if units else ():
        subject = concepts_of(column.title).found & {"setup", "run", "wait"}
        named = [c for c in units if concepts_of(c.title).found & subject]
        general = [c for c in units if not concepts_of(c.title).has("setup", "run", "wait")]
        following = [c for c in general if c.position > column.position]
        for unit in (named or following or general)[:1]:
            cells = [_with_unit(export, table, row, column, unit) for row in table.rows]
            others = [c for c in table.all(column.role) if c != column]
            table.put(column.role, cells, column.title)
            table.columns += others
    table.retire("time_unit")


def _with_unit(export: Export, table: ExportTable, row: Row, column: Column, unit: Column) -> str:
    value, word = table.read(row, column, export.quantities.number), row.cell(unit.position)
    if value and not cell_unit(word):
        table.fault(row, unit, f"{word[:40]!r} is not a unit of time; write s, min or h")
    return number_cell(value, cell_unit(word))


def stated_unit(table: ExportTable) -> str | None:
    rates = [rate.unit for rate in table.all("rate") if rate.unit]
    units = [unit for unit in (Quantities([table]).stated_unit, *rates) if unit]
    has_clocks = any(cell.count(":") == 2 for cell in table.cells("duration", "setup"))
    return min(units, key=SECONDS.__getitem__, default="minutes" if has_clocks else None)


def give_bare_numbers_a_unit(export: Export, stated: str | None) -> None:
    """Give the stated unit to columns without one, which keep it if the line gets a smaller."""
    routings, bare = export.routings, list[tuple[ExportTable, Column]]()
    units = {c.unit for c in routings.columns if c.role in ("duration", "setup")} - {None}
    for role, table in export.tables.items():
        roles = (*_OF_A_STEP, "release", "due", "deadline") if role == "routings" else _OF_OTHERS
        for place, column in enumerate(table.columns):
            if column.unit or column.note or role == "calendars":
                continue
            if column.role == "lead_time" and stated:
                table.columns[place] = column._replace(unit="days")
                export.assumptions += [f"{column.title!r} counts days"] * table.is_used(column)
            elif column.role in roles and column.role != "rate":
                table.columns[place] = column._replace(unit=stated)
                counts = column.role in ("duration", "setup", "wait", "time") or len(units) > 1
                bare += [(table, column)] * (counts and _has_bare_numbers(table, column))
    if stated and bare and not export.unit:
        if len(units) == 1:
            export.assumptions.append(f"{listing(c.title for _, c in bare)} counts {stated} too")
        else:
            answers = [
                (f"if it counts {option}", Choices(unit=option)) for option in ("minutes", "hours")
            ]
            fault = (
                "it has no unit, and the other times do not settle it; give --unit minutes or hours"
            )
            export.doubts.append(Doubt(bare[0][0].about(bare[0][1]) + fault, answers=answers))
    _ask_for_the_unit_of_rates(export, routings)
    if stations := export.tables.get("stations"):
        _ask_for_the_unit_of_breakdowns(export, stations, export.unit or stated)


def _has_bare_numbers(table: ExportTable, column: Column) -> bool:
    cells = (cell for cell in table.filled(column) if not (isinstance(cell, Numeric) and cell.unit))
    return any(re.fullmatch(r"[\d.,]*[1-9][\d.,]*", cell[:60]) for cell in cells)


def _ask_for_the_unit_of_rates(export: Export, routings: ExportTable) -> None:
    for column in (rate for rate in routings.all("rate") if not rate.unit):
        answers = [
            (f"if it is pieces {per}", routings.option(f"rate({unit})", column))
            for per, unit in (("an hour", "hours"), ("a minute", "minutes"))
        ]
        fault = f"the rate has no unit; give {answers[0][1]} {answers[0][0]}, or another unit"
        export.doubts.append(Doubt(routings.about(column) + fault, answers=answers))


def _ask_for_the_unit_of_breakdowns(export: Export, table: ExportTable, unit: str | None) -> None:
    """Ask for the unit if only the breakdowns or only the routings have one.

    An MTBF often counts hours where the routings count minutes, so neither implies the other.
    """
    for column in table.all("mtbf", "mttr"):
        if column.unit and not unit:
            answers = [
                (f"if they count {option}", Choices(unit=option)) for option in ("minutes", "hours")
            ]
            fault = "it has a unit, and the routings' times have none; give --unit for those"
        elif unit and not column.unit and column.title not in (BREAKDOWN_EVERY, REPAIR):
            answers = [
                (f"if it counts {option}", table.option(f"{column.role}({option})", column))
                for option in ("hours", "minutes")
            ]
            fault = f"the time has no unit; give {answers[0][1]} {answers[0][0]}, or another unit"
        else:
            continue
        if _has_bare_numbers(table, column):
            export.doubts.append(Doubt(table.about(column) + fault, answers=answers))


def fine_enough(export: Export, table: ExportTable, stated: str | None) -> str | None:
    """The largest unit, up to `stated`, in which three decimals hold the times almost exactly.

    The rounding error of a time per piece is multiplied by the lot size.
    """
    if stated is None:
        return None
    seconds = set(_seconds(export, table))
    stations = export.tables.get("stations")
    is_scaled = bool(stations and stations.column("efficiency"))
    for unit in reversed([name for name in SECONDS if SECONDS[name] <= SECONDS[stated]]):
        times = (time / SECONDS[unit] for time in seconds)
        is_exact = all(abs(time - round(time, 3)) <= _MOST_ERROR * abs(time) for time in times)
        if is_exact and not (is_scaled and unit in ("hours", "days")):
            return unit
    return "seconds"


def _seconds(export: Export, table: ExportTable) -> Iterator[float]:
    for column in (timed for timed in table.columns if timed.role in ("duration", "setup")):
        for cell in table.filled(column):
            with suppress(ValueError):
                yield export.quantities.converted(cell, column, "seconds")
