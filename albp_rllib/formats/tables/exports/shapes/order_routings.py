"""Operations that belong to production orders, so that each order has a routing of its own."""

from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.exports.export import Export
from albp_rllib.formats.tables.exports.shapes.job_quantities import require_times_per_piece
from albp_rllib.formats.tables.exports.shapes.routing_numbers import repeat_for
from albp_rllib.model.errors import InputError


def key_by_order(export: Export) -> None:
    table, orders = export.routings, export.tables.get("orders")
    if orders is None:
        return
    jobs = {*map(loosely, set(table.each("job")))}
    if jobs.isdisjoint(map(loosely, orders.each("id"))):
        _require_products(export)
        return
    if "orders" in export.found:
        if {*orders.each("quantity")} - {"", "1"}:
            require_times_per_piece(export, orders, orders.all("quantity")[0])
        _warn_of_jobs_without_order(export)
    items = dict(zip(map(loosely, table.each("job")), table.each("product"), strict=True))
    if orders.column("product"):
        items |= zip(map(loosely, orders.each("id")), orders.each("product"), strict=True)
    if any(items.values()) and not table.column("family"):
        table.put("family", [items.get(loosely(job), "") for job in table.each("job")])
    if bom := export.tables.get("bom"):
        names = {loosely(job): job for job in table.each("job")}
        repeat_for(
            bom, "parent", [(item, names[job]) for job, item in items.items() if job in names]
        )
    table.retire("product")
    table.rename("job", "product")
    orders.put("product", orders.each("id"))
    if orders.column("quantity") and not orders.column("lot"):
        orders.put("lot", orders.each("quantity"))


def _require_products(export: Export) -> None:
    """Require a product in routings and orders. The routings' job may be the orders' item."""
    table, orders = export.routings, export.tables["orders"]
    if table.column("product"):
        table.leave_out("job")
    table.rename("job", "product")
    for lacking in (lacking for lacking in (table, orders) if not lacking.column("product")):
        raise InputError(
            f"{lacking.sheet.place()}no column says which item a row is of, so the orders and the "
            f"routings do not meet; name it as in --column {lacking.role}.product=HEADER"
        )


def _warn_of_jobs_without_order(export: Export) -> None:
    table, orders = export.routings, export.tables["orders"]
    listed = (
        orders.grid.keys(column.position) for column in orders.understood if column.role == "id"
    )
    ordered = set[str]().union(*listed)
    strays = [row for row in table.rows if loosely(table.cell(row, "job")) not in ordered]
    export.warn_of(table, strays, "the orders do not list this job, so it is not planned")
