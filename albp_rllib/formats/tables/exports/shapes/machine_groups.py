"""A list of machines with their work centres, and a Capacity that may mean several things."""

from albp_rllib.formats.choices import ignoring
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Doubt, Export, ExportTable
from albp_rllib.formats.tables.exports.grids import keys_in
from albp_rllib.formats.tables.exports.shapes.order_lines import without_zeros
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.task_headers import CHOSEN

MOST_MACHINES_UNASKED = 6
"""The largest Capacity that is read as machines. More may be hours a day, or pieces a load."""


def settle_stations(export: Export) -> None:
    if (table := export.tables.get("stations")) is None:
        return
    if not table.rows:
        del export.tables["stations"]
        return
    if not table.column("group"):
        _find_groups(table, keys_in(set(export.routings.cells("machine"))))
    if table.column("batch"):
        table.put("batch", without_zeros(table, "batch"))
    _settle_capacity(export, table)
    listed = {*map(loosely, table.each("id"))}
    groups = {loosely(name): name for name in table.each("group") if name}
    position = table.all("id")[0].position
    # The routings may name a group, so it is a station until its machines take its place.
    for name in (name for key, name in groups.items() if key not in listed):
        table.rows.append(Row(0, [*[""] * position, name]))


def _find_groups(table: ExportTable, named: set[str]) -> None:
    key, grid = table.all("id")[0], table.grid
    names = [column.position for column in table.all("name")]
    others = [
        place for place in table.without_role() if not concepts_of(grid.titles[place]).has("remark")
    ]
    if len(set(table.each("id"))) < len(table.rows):
        for position in (*names, *others):
            if len({row.cell(position) for row in table.rows} - {""}) == len(table.rows):
                table.retire("id", "name")
                table.columns += [
                    table.read_as(key.position, "group"),
                    table.read_as(position, "id"),
                ]
                return
    unlisted = named - grid.keys(key.position)
    for position in [place for place in (*names, *others) if grid.keys(place) & unlisted][:1]:
        table.columns.append(table.read_as(position, "group"))


def _settle_capacity(export: Export, table: ExportTable) -> None:
    column = table.column("capacity")
    is_ours = "id" in table.header.cells and "capacity" in table.header.cells
    if column is None or column.rank == CHOSEN or is_ours:
        return
    counts = [export.number(table, row, "capacity") or 1 for row in table.rows]
    if max(counts, default=1) == 1:
        table.leave_out("capacity")
    elif max(counts) <= MOST_MACHINES_UNASKED and not table.column("machines"):
        table.columns.remove(column)
        table.understood.remove(column)
        table.columns.append(column := column._replace(role="machines"))
        table.understood.append(column)
    else:
        answers = [
            ("if it counts machines", table.option("machines", column)),
            ("if it is the pieces of one load", table.option("batch", column)),
            ("if it is neither", ignoring(f"stations.{column.title}")),
        ]
        choices = "; ".join(f"{meaning}, give {options}" for meaning, options in answers)
        fault = f"{table.about(column)}a capacity may mean several things; {choices}"
        export.doubts.append(Doubt(fault, answers=answers))
        table.retire("capacity")
