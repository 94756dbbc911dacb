"""A parent that is given on its first row only, as Odoo, ERPNext and pivot tables write it."""

from albp_rllib.formats.tables.exports.export import Export, ExportTable

_PARENTS = {
    "routings": (("product", "job", "routing"), ("quantity", "base_quantity")),
    "links": (("operation",), ()),
    "bom": (("parent", "bom"), ("base_quantity",)),
    "orders": (("id",), ("due", "release", "deadline", "priority", "rank", "weight", "status")),
    "calendars": (("id",), ()),
}
"""By table, the roles that name the parent, and those that belong to it."""
_CHILDREN = {
    "routings": ("machine", "step", "duration", "setup", "rate", "component"),
    "bom": ("component", "step", "quantity"),
}


def fill_down(export: Export) -> None:
    for role, (keys, attributes) in _PARENTS.items():
        table = export.tables.get(role)
        if table is None or (role == "routings" and has_loose_tasks(table)):
            continue
        if present := [key for key in keys if table.column(key)]:
            is_first = list(map(any, zip(*map(table.each, present), strict=True)))
            if not all(is_first):
                for filled_role in (
                    filled_role
                    for filled_role in (*present, *attributes)
                    if table.column(filled_role)
                ):
                    table.put(filled_role, _filled(table.each(filled_role), is_first))
                _drop_headings(table)


def has_loose_tasks(table: ExportTable) -> bool:
    """Whether a row without a product is a one-off task, or has an owner as in frePPLe."""
    is_ours = {"id", "product"} <= {*table.header.cells} or bool(table.all("after", "before"))
    return bool(table.column("owner")) or (is_ours and not table.column("machine"))


def _filled(cells: list[str], is_first: list[bool]) -> list[str]:
    filled, last = [], ""
    for cell, begins in zip(cells, is_first, strict=True):
        last = cell if begins else last
        filled.append(cell or last)
    return filled


def _drop_headings(table: ExportTable) -> None:
    """Drop the rows that hold nothing but the parent."""
    if roles := _CHILDREN.get(table.role):
        positions = [c.position for c in table.columns if c.role in roles]
        table.keep(lambda row: any(map(row.cell, positions)))
