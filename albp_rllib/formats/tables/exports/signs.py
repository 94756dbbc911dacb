"""Tells an export from a file that the reader of our own layout and of task lists reads whole.

What that reader has read rightly must keep its meaning. So a file is an export only if it has
something that matters, and that the other reader would pass over.
"""

from albp_rllib.formats.choices import named
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.exports.columns import is_ignored
from albp_rllib.formats.tables.exports.doubts import (
    is_empty,
    looks_like,
    matters,
    refers_to_the_plant,
)
from albp_rllib.formats.tables.exports.export import Export, ExportTable
from albp_rllib.formats.tables.exports.grids import overlap
from albp_rllib.formats.tables.exports.shapes.first_row_only import has_loose_tasks
from albp_rllib.formats.tables.exports.shapes.steps import is_routing
from albp_rllib.formats.tables.headers.factory_headers import FACTORY_TASKS
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.task_headers import CHOSEN
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.sheets.line_sheets import LineTables
from albp_rllib.formats.tables.sheets.own_layout import has_our_tasks
from albp_rllib.formats.words import EXPORT, is_word

_ONLY_NAMING = {
    *("id", "name", "operation", "step", "job", "product", "line", "kind", "owner", "routing"),
    *("bom", "level", "crew", "family", "time_unit", "lag", "pausable", "after", "before"),
}
_ONLY_SIMULATED = {"variation", "mtbf", "mttr"}
_OF_A_TASK_LIST = ("setup", "quantity", "rate", "wait")


def has_more_than(export: Export, own_tables: LineTables) -> bool:
    """Whether the export has something that the same file lacks when read in our own layout."""
    read = {table.sheet.label: table for table in own_tables.by_kind.values()}
    tables = export.found.values()
    if export.routings.sheet.label != own_tables.tasks.sheet.label and not is_plant(export):
        return False
    if any(t.role in ("downtime", "bom") and t.rows and t.sheet.label not in read for t in tables):
        return True
    if _has_choices_for_other_tables(export):
        return True
    if own_tables.settings.text("format") or (
        export.choices.balancing and "orders" not in export.found
    ):
        return False
    times = {column.position for column in own_tables.tasks.all("duration")}
    others = export.routings.all("setup", "wait", "due", "release")
    if export.routings.column("duration") and any(column.position in times for column in others):
        return True
    if not is_plant(export):
        return any(
            column.role in _OF_A_TASK_LIST
            for column in _passed_over(export, export.routings, own_tables.tasks)
        )
    if export.has_lost_tables:
        return True
    for table in tables:
        other = read.get(table.sheet.label)
        is_whole_table = other is None and table.role not in ("stations", "items") and table.rows
        if (
            is_whole_table
            or _passed_over(export, table, other)
            or _has_doubtful_columns(export, table, other)
        ):
            return True
    products = export.routings.each("product")
    has_gaps = "orders" in export.found and any(products) and not all(products)
    return (has_gaps and not has_loose_tasks(export.routings)) or _has_doubtful_tables(export)


def may_be_an_export(export: Export) -> bool:
    """Whether to try it as one, once the other reader has refused it."""
    routings = export.routings
    is_ours = {"id", "product"} <= {*routings.header.cells} and not routings.column("machine")
    if has_our_tasks(routings.header) or (is_ours and not routings.column("setup")):
        return False
    if routings.grid.is_made or (is_plant(export) and len(export.found) > 1):
        return True
    if routings.column("setup") and routings.column("duration") and not export.choices.balancing:
        return True
    needed = routings.all("product", "job", "machine", "duration", "rate", "setup")
    return is_plant(export) and any(not FACTORY_TASKS.column(0, column.title) for column in needed)


def is_plant(export: Export) -> bool:
    """Whether it has routings that put jobs or products on machines, and not a list of tasks."""
    routings = export.routings
    has_machines = bool(routings.all("machine")) or "links" in export.found
    has_orders = "orders" in export.found
    if routings.all("after", "before") and not (has_orders or routings.all("step")):
        return False
    if has_machines:
        return is_routing(export)
    orders = export.found.get("orders")
    names = [
        {*map(loosely, table.each("product"))} - {""} for table in filter(None, (routings, orders))
    ]
    return has_orders and overlap(*names) > 0


def _has_choices_for_other_tables(export: Export) -> bool:
    """Whether `--column` names a column outside the tasks, which only an export's reader takes."""
    titles = export.routings.grid.titles.values()
    columns = (column for table in export.found.values() for column in table.understood)
    return any(column.rank == CHOSEN and not named(column.title, titles) for column in columns)


def _passed_over(export: Export, table: ExportTable, other: Table | None) -> list[Column]:
    used = {column.position for column in other.columns} if other else set()
    unread = (column for column in table.columns if column.position not in used)
    return [column for column in unread if _changes_the_plan(export, table, column, other)]


def _changes_the_plan(
    export: Export, table: ExportTable, column: Column, other: Table | None
) -> bool:
    cells = {*map(loosely, set(table.filled(column)))}
    if column.role in _ONLY_NAMING | _ONLY_SIMULATED or is_empty(table.grid, column.position):
        return False
    if column.role == "status":
        return any(is_word(cell, EXPORT + "finished") for cell in cells)
    if column.role in ("priority", "weight", "rank"):
        return len(cells) > 1 and bool(table.column("due"))
    if column.role in ("quantity", "base_quantity", "machines", "capacity", "efficiency"):
        return not cells <= {"1", *["100", "100%"] * (column.role == "efficiency")}
    if column.role == "machine":
        return not FACTORY_TASKS.column(0, column.title)
    if column.role in ("stock", "lead_time"):
        return "bom" in export.found
    if column.role == "duration" and other:
        # The other reader has chosen among several times.
        return False
    return column.role != "rate" or not table.column("duration")


def _has_doubtful_columns(export: Export, table: ExportTable, other: Table | None) -> bool:
    """Whether an unread column of the routings or orders looks as if it matters.

    The routings' dates may be those of an earlier plan, and a list of machines may say anything.
    """
    if other is None or table.role not in ("routings", "orders"):
        return False
    looks = ("time", "quantity", *["date"] * (table.role == "orders" and not table.column("due")))
    return any(
        looks_like(table.grid, position) in looks
        for position in set(table.without_role()) & set(other.unused_positions())
        if not is_ignored(table.grid, table.role, table.title(position), export.choices)
    )


def _has_doubtful_tables(export: Export) -> bool:
    grids = (grid for grid in export.others if matters(grid, export) and not grid.is_doubtful)
    return any(
        grid.named_role != "routings" and (grid.named_role or refers_to_the_plant(grid, export))
        for grid in grids
    )
