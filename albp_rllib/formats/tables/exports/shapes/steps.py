"""Which of a routing's numbers, codes and descriptions is the step, its id, and its name."""

from collections import Counter

from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.exports.export import Export, ExportTable
from albp_rllib.formats.tables.exports.grids import keys_in
from albp_rllib.formats.tables.headers.routing_columns import is_numbered, tidy
from albp_rllib.formats.tables.headers.task_headers import CHOSEN


def settle_steps(export: Export) -> None:
    table = export.routings
    is_bare = not table.all("step", "operation", "name", "id", "machine")
    if (
        is_bare
        and table.all("product", "job")
        and "orders" in export.tables
        and "links" not in export.tables
    ):
        _number_rows(table)
    if not is_routing(export):
        return
    operation = table.column("operation")
    if operation and not all(table.each("operation")) and table.all("step", "name"):
        # It is the id of the whole routing, and stands on the first row.
        table.leave_out("operation")
    if not table.column("step"):
        _choose_step(table)
    if table.all("after", "before") and table.column("operation") and not table.column("id"):
        linked = keys_in(table.cells("after", "before"))
        counts = [len(linked & {*map(loosely, table.each(role))}) for role in ("operation", "step")]
        if counts[0] > counts[1]:
            table.columns.append(table.all("operation")[0]._replace(role="id"))


def is_routing(export: Export) -> bool:
    """Whether its rows are the steps of jobs or products, and not a list of tasks."""
    table = export.routings
    if not table.all("product", "job", "routing"):
        return False
    if table.column("machine") or "links" in export.tables:
        return True
    is_ours = "id" in table.header.cells or bool(table.all("after", "before"))
    return bool(table.all("step", "operation")) and not is_ours


def _number_rows(table: ExportTable) -> None:
    """Make each row a step, for products that are listed with nothing but their times."""
    rows = Counter[str]()
    numbers = []
    for owner in table.each(table.all("product", "job")[0].role):
        rows[owner] += 1
        numbers.append(str(rows[owner]))
    table.put("step", numbers)


def _choose_step(table: ExportTable) -> None:
    """Choose the column of the step: a number wins over a code, and that over a description."""
    named = table.all("operation") + table.all("name")
    sample = table.rows[:200]
    numbered = [c for c in named if is_numbered([tidy(row.cell(c.position)) for row in sample])]
    for column in (numbered or named)[:1]:
        table.columns.append(column._replace(role="step"))
        table.read_as(column.position, "step")
        if column.role == "name" and column.rank != CHOSEN:
            table.columns.remove(column)
