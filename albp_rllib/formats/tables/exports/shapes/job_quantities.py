"""A quantity in the routing itself, which makes each job an order."""

from albp_rllib.formats.choices import ignoring
from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Doubt, Export, ExportTable
from albp_rllib.formats.tables.exports.shapes.steps import is_routing
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.task_headers import CHOSEN
from albp_rllib.formats.tables.headers.vocabulary import Column

_OF_THE_ORDER = ("quantity", "lot", "due", "deadline", "release", "weight", "rank", "priority")


def settle_quantities(export: Export) -> None:
    table, orders = export.routings, export.tables.get("orders")
    if {*map(loosely, table.each("quantity"))} <= {"", "1"}:
        table.retire("quantity")
    if orders is None:
        _jobs_without_orders(export, table)
    elif (
        table.column("quantity") and table.column("job") and orders.all("quantity", "open_quantity")
    ):
        table.leave_out("quantity")
    elif (quantity := table.column("quantity")) and not table.column("job"):
        options = table.option("base_quantity", quantity), ignoring(f"routings.{quantity.title}")
        fault = (
            f"the orders have the quantities, so this may be the number of pieces that the times "
            f"are for; read it so by {options[0]}, or leave it out by {options[1]}"
        )
        export.doubts.append(Doubt(table.about(quantity) + fault, options[1]))
        table.retire("quantity")
    if orders and table.column("lot") and table.column("product") and _has_one_lot_each(table):
        sized = [row for row in table.rows if table.cell(row, "lot")]
        export.tables["lots"] = table.part({"product": "id", "lot": "lot"}, sized)
        table.retire("lot")
    elif table.column("lot"):
        table.leave_out("lot", is_harmless=False)


def _has_one_lot_each(table: ExportTable) -> bool:
    """Whether each product has one lot size. One that varies by step is rather a machine's load."""
    pairs = set(zip(table.each("product"), table.each("lot"), strict=True))
    return len(pairs) == len({product for product, _ in pairs})


def require_times_per_piece(export: Export, table: ExportTable, quantity: Column) -> None:
    """Ask whether a plain Time beside a job's quantity is for one piece or for all."""
    routings = export.routings
    times = [concepts_of(column.title) for column in routings.columns if column.role == "duration"]
    is_clear = routings.all("setup", "rate") or any(t.has("run", "piece", "cycle") for t in times)
    if not is_clear and quantity.rank != CHOSEN:
        each, whole = table.option("quantity", quantity), ignoring(f"{table.role}.{quantity.title}")
        fault = (
            f"the times may be for one piece or for all; if they are for one, give {each}, and "
            f"otherwise {whole}"
        )
        answers = [("if the times are for one piece", each), ("if they are for all", whole)]
        export.doubts.append(Doubt(table.about(quantity) + fault, answers=answers))


def _jobs_without_orders(export: Export, table: ExportTable) -> None:
    if is_routing(export) and not table.column("job"):
        table.rename("product", "job")
        if not table.column("quantity"):
            fix = "give the table of orders with it, to plan those"
            warn(export.path, f"there are no orders, so each item is made once; {fix}")
            table.retire("base_quantity")
    if not (quantity := table.column("quantity")):
        table.retire("product")
        return
    require_times_per_piece(export, table, quantity)
    first_rows: dict[str, Row] = {}
    for job, row in zip(table.each("job"), table.rows, strict=True):
        first_rows.setdefault(job, row)
    roles = [role for role in _OF_THE_ORDER if table.column(role)]
    is_of_the_job = all(
        table.cell(row, role) in ("", table.cell(first_rows[table.cell(row, "job")], role))
        for row in table.rows
        for role in roles
    )
    if is_routing(export) and is_of_the_job and not table.all("after", "before"):
        carried = {role: role for role in (*roles, "product")} | {"job": "id"}
        export.tables["orders"] = table.part(carried, [*first_rows.values()])
        table.retire(*roles)
    else:
        # `settle_times` multiplies each step's time by its own quantity.
        table.retire("product")
