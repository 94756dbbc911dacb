"""Operations that belong to an owner of the type `routing`, as frePPLe has them."""

from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Export, ExportTable, number_cell
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.words import plain

_TIMED, _OWNERS = ("fixed time", "time per"), ("routing", "alternate", "split")


def flatten_sub_operations(export: Export) -> None:
    table = export.routings
    kinds = {plain(cell).removeprefix("operation ") for cell in set(table.each("kind"))} - {""}
    if not (table.column("owner") or (kinds and kinds <= {*_TIMED, *_OWNERS})):
        table.leave_out("kind")
        return
    key = "name" if table.column("name") else "operation"
    by_name = {table.cell(row, key): row for row in table.rows}
    owners = {cell for cell in table.each("owner") if cell}
    if not (owners & by_name.keys() or kinds & {*_TIMED}):
        table.leave_out("kind", "owner")
        return
    _refuse_alternatives(table)
    items = {
        name: table.cell(row, "product")
        or table.cell(by_name.get(table.cell(row, "owner"), row), "product")
        for name, row in by_name.items()
    }
    table.keep(lambda row: table.cell(row, key) not in owners)
    table.put("product", [items[name] for name in table.each(key)])
    places = [export.number(table, row, "priority") or 0 for row in table.rows]
    table.rows = [
        row for _, row in sorted(zip(places, table.rows, strict=True), key=lambda pair: pair[0])
    ]
    table.rename(key, "operation")
    for column in table.all("priority"):
        table.read_as(column.position, "sequence")
    table.retire("priority", "owner", "kind")
    _fixed_durations(table)
    if (bom := export.tables.get("bom")) and bom.column("step"):
        _materials(export, bom, items, owners)


def _refuse_alternatives(table: ExportTable) -> None:
    made: dict[str, Row] = {}
    for row in table.rows:
        item, kind = table.cell(row, "product"), plain(table.cell(row, "kind"))
        is_second = item and not table.cell(row, "owner") and made.setdefault(item, row) is not row
        if is_second or kind.endswith(_OWNERS[1:]):
            fault = "an item has one routing here, and this is an alternative; delete all but one"
            table.fault(row, None, fault)


def _fixed_durations(table: ExportTable) -> None:
    """Read Duration as the time per lot, as frePPLe does. Duration per unit is that per piece."""
    plain_times = [
        place for place in table.grid.titles if concepts_of(table.title(place)).fits("time |")
    ]
    for position in plain_times[:1]:
        table.columns = [column for column in table.columns if column.position != position]
        unit = concepts_of(table.title(position)).unit
        table.columns.append(table.read_as(position, "setup")._replace(unit=unit))


def _materials(export: Export, bom: ExportTable, items: dict[str, str], owners: set[str]) -> None:
    """Link the materials to their steps, keeping those consumed, whose quantities are negative."""
    if not bom.column("component"):
        bom.reread("parent", "component")
    if any((export.number(bom, row, "quantity") or 0) < 0 for row in bom.rows):
        bom.keep(lambda row: (export.number(bom, row, "quantity") or 0) < 0)
        bom.put(
            "quantity", [number_cell(-(export.number(bom, r, "quantity") or 0)) for r in bom.rows]
        )
    if not bom.column("parent"):
        for row in (row for row in bom.rows if bom.cell(row, "step") not in items):
            bom.fault(
                row, bom.column("step"), f"unknown operation {bom.cell(row, 'step')!r}; add it"
            )
        bom.put("parent", [items.get(name, "") for name in bom.each("step")])
    bom.put("step", ["" if name in owners else name for name in bom.each("step")])
