"""The columns of an export that go back into the plan's tables."""

from collections.abc import Collection

from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.exports.parts.draft import Draft
from albp_rllib.formats.tables.sheets.planner_columns import shown_cells
from albp_rllib.model.lines.details import Details

_OF_A_JOB = ("job", "product", "step", "quantity", "due", "priority", "rank", "weight")


def details_of(draft: Draft) -> Details:
    export, orders = draft.export, {}
    if table := export.found.get("orders"):
        # The plan already has these columns, unless a shape has changed them.
        same = {column.position for column in table.columns if column.role in ("id", "product")}
        is_netted = _positions(table, ("open_quantity", "done_quantity"))
        same |= set() if is_netted else _positions(table, ("quantity",))
        titles = {
            p: t for p, t in table.grid.titles.items() if p not in same and table.grid.sample(p)
        }
        names = table.each("id")
        orders = {
            name: shown_cells(titles, row) for name, row in zip(names, table.rows, strict=True)
        }
    routings, has_orders = export.routings, "orders" in export.found
    shown = _positions(routings, ("operation", *(() if has_orders else _OF_A_JOB)))
    if any(
        stations.all("machines", "group")
        for stations in filter(None, [export.tables.get("stations")])
    ):
        shown |= _positions(routings, ("machine",))
    shown |= set(routings.without_role())
    shown -= {column.position for column in draft.work.table.all("name", *["step"] * has_orders)}
    titles = {position: routings.grid.titles[position] for position in sorted(shown)}
    steps = {
        (product, task["id"]): shown_cells(titles, rows[0]) for product, task, rows in draft.tasks()
    }
    return Details(orders, steps)


def _positions(table: ExportTable, roles: Collection[str]) -> set[int]:
    return {column.position for column in table.understood if column.role in roles}
