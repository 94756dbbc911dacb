"""Times as rates, for a base quantity, or in several parts."""

from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Export, ExportTable, number_cell
from albp_rllib.formats.tables.exports.shapes import units
from albp_rllib.formats.tables.exports.shapes.order_lines import without_zeros
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.model.dates import SECONDS


def settle_times(export: Export) -> None:
    table = export.routings
    if table.column("duration"):
        table.leave_out("rate")
    if table.column("transfer"):
        table.put("transfer", without_zeros(table, "transfer"))
    units.take_units_from_cells(export, table)
    stated = export.unit or units.stated_unit(table)
    units.give_bare_numbers_a_unit(export, stated)
    for role in ("setup", "wait"):
        if table.all(role)[1:]:
            totals = [
                sum(_time(export, row, part, stated) or 0 for part in table.all(role))
                for row in table.rows
            ]
            table.put(
                role,
                map(number_cell, totals),
                " + ".join(part.title for part in table.all(role)),
                stated,
            )
    if table.all("rate", "base_quantity", "quantity"):
        _times_per_piece(export, table, stated)
    if table.column("setup") and not table.keyed("duration") and not table.all("duration")[1:]:
        cells = zip(table.each("duration"), table.each("setup"), strict=True)
        table.put(
            "duration",
            [
                duration if duration.casefold() not in ("", *BLANKS) else "0" * bool(setup)
                for duration, setup in cells
            ],
        )
    export.unit = export.unit or units.fine_enough(export, table, stated)


def _time(export: Export, row: Row, column: Column, unit: str | None) -> float | None:
    def read(cell: str, cell_column: Column) -> float | None:
        if unit is None or cell.casefold() in BLANKS:
            return export.quantities.number(cell)
        return export.quantities.converted(cell, cell_column, unit)

    return export.routings.read(row, column, read)


def _times_per_piece(export: Export, table: ExportTable, unit: str | None) -> None:
    """Convert rates and base quantities to times per piece, multiplied by any step's quantity."""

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
    columns, made = [c for c in table.columns if c.role in ("duration", "rate")], []
    for column in columns:
        table.put(
            "per piece", [number_cell(time(row, column)) for row in table.rows], column.title, unit
        )
        made.append(table.columns.pop()._replace(role="duration", key=column.key))
    table.columns = [c for c in table.columns if c not in columns] + made
    table.retire("base_quantity", "quantity")
