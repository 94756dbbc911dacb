"""An export of everything that the plant makes, which is cut down to what the orders need."""

from collections import defaultdict

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.references import loosely, unquoted
from albp_rllib.formats.tables.exports.export import Export, ExportTable
from albp_rllib.formats.words import EXPORT, is_word
from albp_rllib.model.errors import listing

_ROWS_FOR_A_SUGGESTION = 200
_MARKS = " .,;:*'"


def keep_used_rows(export: Export) -> None:
    routings, orders, bom = export.routings, export.tables.get("orders"), export.tables.get("bom")
    if orders is None:
        if bom:
            fix = "give the table of orders with it"
            warn(export.path, f"{bom.sheet.place()}no order needs the components; {fix}")
            del export.tables["bom"]
        return
    made = _keys(routings, "product")
    _drop_bought_items(export, orders, set(made))
    # In our own layout, columns such as needs:housing name the components.
    in_columns = {loosely(str(column.key)) for column in routings.keyed("needs")}
    kept = {*map(loosely, export.choices.keep_products)}
    used = _needed(set(_keys(orders, "product")) | in_columns | kept, bom)
    _warn_of_strays(export, set(made), used)
    # A row without a product is a one-off task. If no row is used, keep some to suggest an id.
    rows = [row for row, key in zip(routings.rows, made, strict=True) if key in used or not key]
    routings.rows = rows or routings.rows[:_ROWS_FOR_A_SUGGESTION]
    for name, role in (("bom", "parent"), ("items", "id"), ("stock", "id"), ("deliveries", "item")):
        if (table := export.tables.get(name)) and (
            name == "bom" or "resources" not in export.own_layout
        ):
            before, keys = table.rows, _keys(table, role)
            table.rows = [row for row, key in zip(before, keys, strict=True) if key in used]
            if before and not table.rows and name in ("bom", "deliveries"):
                fault = "it names no item that the orders need, so it changes nothing"
                warn(export.path, f"{table.sheet.place()}{fault}")
    spellings = dict(
        zip(_keys(routings, "product")[::-1], routings.each("product")[::-1], strict=True)
    )
    if len(spellings) < len(set(routings.each("product"))):
        routings.put("product", [spellings[key] for key in _keys(routings, "product")])
    _require_one_version(routings, "routing", "product", "step")
    if bom:
        _require_one_version(bom, "bom", "parent", "component")


def _keys(table: ExportTable, role: str) -> list[str]:
    cells = table.each(role)
    spelt = {cell: loosely(unquoted(cell)) for cell in set(cells)}
    return [spelt[cell] for cell in cells]


def _warn_of_strays(export: Export, made: set[str], used: set[str]) -> None:
    """Warn of ids that may be mistyped, since their rows would be dropped silently."""
    tables, known = export.tables, set(made)
    for name, role in (("items", "id"), ("stock", "id"), ("bom", "component")):
        known |= set(_keys(tables[name], role) if name in tables else ())
    for name, role in (("bom", "parent"), ("deliveries", "item")):
        if (table := tables.get(name)) and "resources" not in export.own_layout:
            pairs = zip(table.rows, _keys(table, role), strict=True)
            strays = [row for row, key in pairs if key not in known and key not in used]
            export.warn_of(table, strays, f"no other table has this {role}, so it is left out")
    alike = {key.strip(_MARKS) for key in used}
    if slips := sorted(key for key in made - used if key.strip(_MARKS) in alike):
        fix = "if they are the same, spell them alike"
        fault = f"{listing(slips)} has no order, and an item of nearly that name has; {fix}"
        warn(export.path, export.routings.sheet.place() + fault)


def _needed(ordered: set[str], bom: ExportTable | None) -> set[str]:
    components = defaultdict(list)
    for parent, component in (
        zip(_keys(bom, "parent"), _keys(bom, "component"), strict=True) if bom else ()
    ):
        components[parent].append(component)
    needed, waiting = set(ordered), list(ordered)
    while waiting:
        new = set(components[waiting.pop()]) - needed
        needed |= new
        waiting += new
    return needed


def _drop_bought_items(export: Export, orders: ExportTable, made: set[str]) -> None:
    """Drop the order lines for goods that are bought and have no routing."""
    if (items := export.tables.get("items")) is None:
        return
    kinds = {kind for kind in set(items.each("kind")) if is_word(kind, EXPORT + "bought")}
    pairs = zip(_keys(items, "id"), items.each("kind"), strict=True)
    bought = {key for key, kind in pairs if kind in kinds} - made
    traded = orders.keep(lambda row: loosely(orders.cell(row, "product")) not in bought)
    export.warn_of(orders, traded, "the item is bought and has no routing, so it is not planned")


def _require_one_version(table: ExportTable, version: str, item: str, part: str) -> None:
    """Refuse two routings or bills of one item. They would pass for alternatives, or add up."""
    versions: dict[tuple[str, str], str] = {}
    for row in table.rows if table.column(version) else ():
        name, current = table.cell(row, item), table.cell(row, version)
        if (first := versions.setdefault((name, table.cell(row, part)), current)) != current:
            fault = (
                f"{name!r} has both {listing([first, current])}; export only the one that is used"
            )
            table.fault(row, table.column(version), fault)
    table.retire(version)
