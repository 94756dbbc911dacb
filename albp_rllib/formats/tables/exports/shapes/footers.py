"""Totals, and the remarks and signatures under a table."""

from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Export, ExportTable
from albp_rllib.formats.tables.sheets.totals import says_total

_SUBSTANCE = {
    "routings": ("machine", "step", "operation", "component"),
    "orders": ("product", "id"),
    "bom": ("component", "parent"),
    "deliveries": ("item", "date"),
}
_LONGEST_FOOTER = 20


def drop_footers(export: Export) -> None:
    for role, table in export.tables.items():
        # In a list of tasks, the sums tell a total from a task of that name.
        if role != "routings" or table.column("machine"):
            export.warn_of(table, _drop(table), "taken as a total or a note, and left out")


def _drop(table: ExportTable) -> list[Row]:
    footer = {row.number for row in _footer(table)}
    # Rows with every cell filled are skipped as no totals, but a total of MTBFs may be such a row.
    positions = [] if table.column("mtbf") else [column.position for column in table.columns]
    doubtful = (row for row in table.rows if not (positions[2:] and all(map(row.cell, positions))))
    footer |= {row.number for row in doubtful if _is_total(table, row)}
    return table.keep(lambda row: row.number not in footer)


def _is_total(table: ExportTable, row: Row) -> bool:
    """Whether the row is a total. A subtotal keeps its key, and a customer may be called Total."""
    first = next(cell for cell in row.cells if cell)
    is_bare = not any(table.cell(row, role) for role in _SUBSTANCE.get(table.role, ("id",)))
    return says_total(row) if is_bare else not first[0].isdigit() and says_total(Row(0, [first]))


def _footer(table: ExportTable) -> list[Row]:
    """The last rows, as far as each is a total, a lone cell, or a label such as Signed:."""
    footer: list[Row] = []
    if table.role not in _SUBSTANCE:
        return footer
    for row in reversed(table.rows[1:][-_LONGEST_FOOTER:]):
        cells = [cell for cell in row.cells if cell]
        is_note = len(cells) == 1 or any(cell.endswith(":") or "___" in cell for cell in cells)
        if not (is_note or _is_total(table, row)):
            break
        footer.append(row)
    is_lone_key = len(table.columns) < 3 and not any(_is_total(table, row) for row in footer)
    return [] if is_lone_key else footer
