"""A bill of materials that lists its operations and its components in one table."""

from albp_rllib.formats.tables.exports.export import Export
from albp_rllib.formats.words import plain

_ROLES = {"product": "parent", "component": "component", "base_quantity": "base_quantity"}


def split_off_components(export: Export) -> None:
    table = export.routings
    quantity = table.column("quantity")
    has_component_amounts = bool(table.column("component_quantity"))
    # It is the quantity that the bill is written for, and not one to be made.
    if quantity and (plain(quantity.title) == "product qty" or has_component_amounts):
        table.reread("quantity", "base_quantity")
    if not table.column("component"):
        return
    if "bom" in export.tables or not table.column("product"):
        table.leave_out("component", "component_quantity", "component_step", is_harmless=False)
        return
    # Odoo writes two lists side by side, whose rows have nothing to do with each other.
    step = (
        "component_step"
        if has_component_amounts and "/" in table.all("component")[0].title
        else "step"
    )
    step = "component_step" if table.column("component_step") else step
    roles = _ROLES | {
        "component_quantity" if has_component_amounts else "quantity": "quantity",
        step: "step",
    }
    export.tables["bom"] = table.part(roles, [r for r in table.rows if table.cell(r, "component")])
    table.keep(lambda row: any(table.cell(row, role) for role in ("machine", "duration", "setup")))
    table.retire("component", "component_quantity", "component_step", "quantity")
