"""Converts an export's reshaped tables for the readers of our own layout."""

from dataclasses import replace

from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.exports.columns import is_ignored, task_choices
from albp_rllib.formats.tables.exports.export import Export, ExportTable
from albp_rllib.formats.tables.exports.shapes.order_lines import without_zeros
from albp_rllib.formats.tables.exports.shapes.steps import is_routing
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.factory_headers import FACTORY, FACTORY_TASKS
from albp_rllib.formats.tables.headers.id_column import NAMING
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.task_columns import TaskTable
from albp_rllib.formats.tables.headers.task_headers import CHOSEN, LINKS, OUTLINE
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.precedences.precedence_tables import OtherSheet
from albp_rllib.formats.tables.sheets.line_settings import Settings, given_settings, settings_sheets
from albp_rllib.formats.tables.sheets.line_sheets import LineTables, references_in

_ROLES = {
    "routings": {"setup": "fixed", "due": "soft due"},
    "orders": {"for_stock": "for stock"},
}
_READ_LATER = {
    "routings": ("operation", "skill", "crew"),
    "stations": ("calendar",),
}
_KINDS = {"deliveries": "purchases"}
"""Deliveries are renamed and read with the materials, as our own reader would need resources."""
_OF_A_LIST = ("operation", "name", "step", "job", "machine", "routing")


def settings_of(export: Export) -> Settings:
    vocabulary, grid = FACTORY["line"], export.own_layout.get("line")
    sheets = settings_sheets(grid.sheet, vocabulary) if grid else []
    # An export may have what needs a later version than its table `line` names.
    given = given_settings(export.path, export.choices) | {"format": "albp-line/3"}
    return Settings([Table(sheet, vocabulary) for sheet in sheets], given)


def line_tables_of(export: Export, settings: Settings) -> LineTables:
    others = [OtherSheet(grid.name, grid.sheet) for grid in export.others]
    tasks = _task_table(
        export, [c for other in others for c in references_in(other, task_choices(export.choices))]
    )
    tables: dict[str, Table] = {"tasks": tasks}
    for role, table in export.tables.items():
        if role not in ("routings", "lots"):
            tables[_KINDS.get(role, role)] = _handed(export, table, role)
    if (items := export.tables.get("lots") or export.tables.get("items")) and items.column("lot"):
        items.put("lot", without_zeros(items, "lot"))
        made = {*map(loosely, export.routings.each("product"))}
        rows = {loosely(name): row for name, row in zip(items.each("id"), items.rows, strict=True)}
        tables["products"] = items.part(
            {"id": "id", "lot": "lot"}, [rows[key] for key in rows if key in made]
        )
    if grid := export.own_layout.get("resources"):
        tables["resources"] = Table(grid.sheet, FACTORY["resources"])
    settings.given["unit"] = export.unit
    return LineTables(tasks, tables, settings, others, {}, [], is_factory=True)


def _handed(export: Export, table: ExportTable, role: str) -> Table:
    """The table with the roles of our own layout. It shares the faults and notes of `table`."""
    roles = {
        column.role: _ROLES.get(role, {}).get(column.role, column.role) for column in table.columns
    }
    part = table.part(
        {old: new for old, new in roles.items() if old not in _READ_LATER.get(role, ())}, table.rows
    )
    part.faults, part.notes = table.faults, table.notes
    _claim_what_is_settled(export, table, part)
    return part


def _task_table(export: Export, referred: list[str]) -> TaskTable:
    table, roles = export.routings, _ROLES["routings"]
    columns = [c._replace(role=roles.get(c.role, c.role)) for c in table.columns]
    if is_routing(export):
        columns = [c._replace(rank=CHOSEN) for c in _with_a_name(columns)]
    else:
        columns = _of_a_list(export, columns)
    columns = [c for c in columns if c.role not in _READ_LATER["routings"]]
    sheet = replace(table.sheet, rows=[table.header, *table.rows]).whole()
    tasks = TaskTable(sheet, FACTORY_TASKS, referred, (0, columns))
    tasks.notes, tasks.is_quiet = table.notes, True
    _claim_what_is_settled(export, table, tasks)
    for column in tasks.columns if not is_routing(export) else ():
        if column.position in table.without_role() or column.role == "id":
            table.read_as(column.position, column.role)
    return tasks


def _claim_what_is_settled(export: Export, table: ExportTable, handed: Table) -> None:
    """Mark the columns that are accounted for. The others may still be refused as precedences."""

    def is_open(position: int) -> bool:
        title = table.title(position)
        is_remark = concepts_of(title).has("remark", "id", "name") or position in table.harmless
        return not (is_remark or is_ignored(table.grid, table.role, title, export.choices))

    width = max(len(table.header.cells), len(table.grid.titles))
    handed.claim(*{*range(width)} - {*filter(is_open, table.without_role())})


def _with_a_name(columns: list[Column]) -> list[Column]:
    """The columns, with an operation's code as the step's name if there is no other name."""
    taken = {column.position for column in columns if column.role in ("step", "id")}
    codes = [
        column for column in columns if column.role == "operation" and column.position not in taken
    ]
    has_name = any(column.role == "name" for column in columns)
    return columns + [column._replace(role="name") for column in codes[: 0 if has_name else 1]]


def _of_a_list(export: Export, columns: list[Column]) -> list[Column]:
    """The columns for a plain task list, whose reader finds the ids and judges a Machine column."""
    table = export.routings
    unchosen = (*_OF_A_LIST, *["product"] * ("orders" not in export.tables))
    kept = [c for c in columns if c.role not in unchosen or c.rank == CHOSEN]
    kept = [c._replace(rank=CHOSEN) if c.role == "duration" else c for c in kept]
    taken = {c.position for c in kept}
    for position, title in table.grid.titles.items():
        if position in taken or is_ignored(table.grid, "routings", title, export.choices):
            continue
        column = FACTORY_TASKS.without("product").column(position, table.header.cell(position))
        if column and column.role in (*NAMING, *LINKS, *OUTLINE, "machine"):
            kept.append(column)
    return kept
