"""Times as rates, for a base quantity, in several parts, or with their unit in another column."""

from collections.abc import Iterator
from contextlib import suppress

from albp_rllib.formats.tables.cells.quantities import BLANKS, Quantities, cell_unit
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Doubt, Export, ExportTable, number_cell
from albp_rllib.formats.tables.exports.shapes.order_lines import without_zeros
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.model.dates import SECONDS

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
"""Three decimals may change a time by this share before a smaller unit is taken."""


def settle_times(export: Export) -> None:
    table = export.routings
    if table.column("duration"):
        table.leave_out("rate")
    if table.column("transfer"):
        table.put("transfer", without_zeros(table, "transfer"))
    _take_units_from_cells(export, table)
    stated = export.unit or _stated_unit(table)
    _give_bare_numbers_a_unit(export, stated)
    for role in ("setup", "wait"):
        if table.all(role)[1:]:
            totals = [
                sum(_time(export, row, own, stated) or 0 for own in table.all(role))
                for row in table.rows
            ]
            table.put(
                role,
                map(number_cell, totals),
                " + ".join(own.title for own in table.all(role)),
                stated,
            )
    if table.all("rate", "base_quantity", "quantity"):
        _times_per_piece(export, table, stated)
    if table.column("setup") and not table.keyed("duration") and not table.all("duration")[1:]:
        cells = zip(table.each("duration"), table.each("setup"), strict=True)
        table.put(
            "duration",
            [
                own if own.casefold() not in ("", *BLANKS) else "0" * bool(setup)
                for own, setup in cells
            ],
        )
    export.unit = export.unit or _fine_enough(export, table, stated)


def _take_units_from_cells(export: Export, table: ExportTable) -> None:
    """A column of units holds for the time that it names, or else for those left of it."""
    units = sorted(table.all("time_unit"))
    for column in table.all("duration", "setup", "wait") if units else ():
        subject = concepts_of(column.title).found & {"setup", "run", "wait"}
        named = [own for own in units if concepts_of(own.title).found & subject]
        general = [own for own in units if not concepts_of(own.title).has("setup", "run", "wait")]
        following = [own for own in general if own.position > column.position]
        for unit in (named or following or general)[:1]:
            cells = [_with_unit(export, table, row, column, unit) for row in table.rows]
            others = [own for own in table.all(column.role) if own != column]
            table.put(column.role, cells, column.title)
            table.columns += others
    table.retire("time_unit")


def _with_unit(export: Export, table: ExportTable, row: Row, column: Column, unit: Column) -> str:
    value, word = table.read(row, column, export.quantities.number), row.cell(unit.position)
    if value and not cell_unit(word):
        table.fault(row, unit, f"{word[:40]!r} is not a unit of time; write s, min or h")
    return number_cell(value, cell_unit(word))


def _stated_unit(table: ExportTable) -> str | None:
    rates = [own.unit for own in table.all("rate") if own.unit]
    units = [unit for unit in (Quantities([table]).stated_unit, *rates) if unit]
    has_clocks = any(cell.count(":") == 2 for cell in table.cells("duration", "setup"))
    return min(units, key=SECONDS.__getitem__, default="minutes" if has_clocks else None)


def _give_bare_numbers_a_unit(export: Export, stated: str | None) -> None:
    """They keep it if a smaller one is then taken for the line."""
    routings = export.routings
    for role, table in export.tables.items():
        roles = (*_OF_A_STEP, "release", "due", "deadline") if role == "routings" else _OF_OTHERS
        for place, column in enumerate(table.columns):
            if column.unit or column.note or role == "calendars":
                continue
            if column.role == "lead_time" and stated:
                table.columns[place] = column._replace(unit="days")
                export.assumptions += [f"{column.title!r} counts days"] * bool(table.filled(column))
            elif column.role in roles and column.role != "rate":
                table.columns[place] = column._replace(unit=stated)
    for column in (own for own in routings.all("rate") if not own.unit):
        answers = [
            (f"if it is pieces {per}", routings.option(f"rate({unit})", column))
            for per, unit in (("an hour", "hours"), ("a minute", "minutes"))
        ]
        fault = f"the rate has no unit; give {answers[0][1]} {answers[0][0]}, or another unit"
        export.doubts.append(Doubt(routings.about(column) + fault, answers=answers))


def _time(export: Export, row: Row, column: Column, unit: str | None) -> float | None:
    def read(cell: str, own: Column) -> float | None:
        if unit is None or cell.casefold() in BLANKS:
            return export.quantities.number(cell)
        return export.quantities.converted(cell, own, unit)

    return export.routings.read(row, column, read)


def _times_per_piece(export: Export, table: ExportTable, unit: str | None) -> None:
    """A step with a quantity of its own takes the time of all its pieces."""

    def time(row: Row, column: Column) -> float | None:
        if column.role == "duration":
            each = _time(export, row, column, unit)
        elif rate := export.number(table, row, "rate"):
            each = SECONDS[column.unit or "hours"] / SECONDS[unit or "hours"] / rate
        else:
            return None
        quantity = export.number(table, row, "quantity")
        pieces = (1 if quantity is None else quantity) / (
            export.number(table, row, "base_quantity") or 1
        )
        return None if each is None else each * pieces

    if table.column("rate"):
        # A rate of 0 says that the machine cannot make it.
        table.keep(lambda row: export.number(table, row, "rate") or table.cell(row, "setup"))
    columns, made = [own for own in table.columns if own.role in ("duration", "rate")], []
    for column in columns:
        table.put(
            "per piece", [number_cell(time(row, column)) for row in table.rows], column.title, unit
        )
        made.append(table.columns.pop()._replace(role="duration", key=column.key))
    table.columns = [own for own in table.columns if own not in columns] + made
    table.retire("base_quantity", "quantity")


def _fine_enough(export: Export, table: ExportTable, stated: str | None) -> str | None:
    """The error of a time for one piece is multiplied by the lot."""
    if stated is None:
        return None
    seconds = set(_seconds(export, table))
    stations = export.tables.get("stations")
    is_scaled = bool(stations and stations.column("efficiency"))
    for unit in reversed([own for own in SECONDS if SECONDS[own] <= SECONDS[stated]]):
        times = (own / SECONDS[unit] for own in seconds)
        is_exact = all(abs(own - round(own, 3)) <= _MOST_ERROR * abs(own) for own in times)
        if is_exact and not (is_scaled and unit in ("hours", "days")):
            return unit
    return "seconds"


def _seconds(export: Export, table: ExportTable) -> Iterator[float]:
    for column in (own for own in table.columns if own.role in ("duration", "setup")):
        for cell in table.filled(column):
            with suppress(ValueError):
                yield export.quantities.converted(cell, column, "seconds")
