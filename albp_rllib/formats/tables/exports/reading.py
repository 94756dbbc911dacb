"""Builds a line from the tables of an export."""

from dataclasses import replace
from pathlib import Path

from albp_rllib.formats.choices import Choices, ignoring, named
from albp_rllib.formats.notices import warn
from albp_rllib.formats.source import Source
from albp_rllib.formats.tables.cells.date_cells import is_date
from albp_rllib.formats.tables.cells.sheet import MAX_EXPORT_ROWS, DamagedWorkbookError
from albp_rllib.formats.tables.exports.columns import is_ignored, task_choices
from albp_rllib.formats.tables.exports.details import details_of
from albp_rllib.formats.tables.exports.doubts import refuse_doubts, require_choices_found
from albp_rllib.formats.tables.exports.export import Doubt, Export
from albp_rllib.formats.tables.exports.grids import ANY_HEADER, grids_of, role_named
from albp_rllib.formats.tables.exports.handing_over import line_tables_of, settings_of
from albp_rllib.formats.tables.exports.matrices import routings_from_matrices
from albp_rllib.formats.tables.exports.parts import (
    materials,
    operators,
    pauses,
    work_centres,
    working_hours,
)
from albp_rllib.formats.tables.exports.parts.draft import Draft
from albp_rllib.formats.tables.exports.recognition import Recognition
from albp_rllib.formats.tables.exports.shapes import SHAPES
from albp_rllib.formats.tables.exports.shapes.steps import is_routing
from albp_rllib.formats.tables.exports.summary import summary
from albp_rllib.formats.tables.files.containers import Container, TableUse
from albp_rllib.formats.tables.sheets.assembly import source_of
from albp_rllib.formats.tables.sheets.book import Item
from albp_rllib.formats.tables.sheets.task_table import Work
from albp_rllib.model.errors import InputError

_PARTS = (
    working_hours.add_working_hours,
    materials.add_materials,
    operators.add_operators,
    work_centres.add_work_centres,
    working_hours.add_holidays,
    working_hours.drop_idle_calendars,
)


def recognise(path: Path, container: Container, choices: Choices) -> Export:
    """Give the container's tables their roles. Raises InputError if none holds routings."""
    grids, unreadable = grids_of(container, choices)
    try:
        export = Recognition(grids, choices).export(path)
    except InputError:
        # For a balance, such columns are the times of models.
        if choices.balancing or not (reshaped := routings_from_matrices(grids)):
            raise
        export = Recognition(reshaped[0], choices).export(path)
        export.assumptions.append(reshaped[1])
    for name, error in unreadable.items():
        if isinstance(error, DamagedWorkbookError):
            raise error
        if name in container.words or name.lower().endswith((".xls", ".ods", ".xlsx")):
            fault = f"{name}: {error.faults[0]}, or leave it out by {ignoring(name)}"
            export.doubts.append(Doubt(fault, ignoring(name)))
            export.has_lost_tables |= role_named(Path(name).stem) not in (None, "routings")
    return export


def read_export(export: Export, container: Container) -> Source:
    uses = container.uses(export.choices)
    uses.clear()
    uses |= {table.grid.name: TableUse(role, table) for role, table in export.found.items()}
    uses |= {grid.name: TableUse(role) for role, grid in export.own_layout.items()}
    for table in export.found.values():
        table.sheet.whole(MAX_EXPORT_ROWS)
        container.load(table.grid.name, ANY_HEADER)  # Loading issues the file's warnings.
        if table.grid.name in container.hidden:
            fix = f"give {ignoring(table.grid.name)} to leave it out"
            warn(export.path, f"{table.sheet.place()}it is hidden, and is read; {fix}")
    require_choices_found(export)
    settings = settings_of(export)
    export.unit = settings.unit()
    has_unit = export.unit is not None
    _refuse_faults(export, settings.faults())
    for shape in SHAPES:
        shape(export)
    _require_clock(export, has_start=settings.get("start", lambda cell, _: cell) is not None)
    _require_machines(export)
    _refuse_faults(export)
    refuse_doubts(export)
    _warn_of_idle_ignores(export, container)
    drafts: list[Draft] = []

    def complete(work: Work, document: Item) -> None:
        drafts.append(draft := Draft(export, work, document))
        for add in _PARTS:
            add(draft)
        _refuse_faults(export, work.book.faults())
        pauses.add_pauses(draft)
        if export.unit and not has_unit:
            work.book.quantities.rounded = None  # The unit was chosen so that it does not matter.

    line_tables = line_tables_of(export, settings)
    source = source_of(export.path, line_tables, task_choices(export.choices), complete)
    return replace(source, understanding=summary(drafts[0]), details=details_of(drafts[0]))


def _refuse_faults(export: Export, other_faults: list[str] | None = None) -> None:
    tables = (*export.found.values(), *export.tables.values())
    if faults := dict.fromkeys(
        [*(other_faults or ()), *(f for table in tables for f in table.faults)]
    ):
        raise InputError(faults)


def _require_clock(export: Export, has_start: bool) -> None:
    dated = (
        table
        for role, table in export.tables.items()
        if (role == "calendars" and table.rows)
        or any(map(is_date, table.cells(*table.vocabulary.dated)))
    )
    table = next(dated, None)
    if table and not has_start:
        fix = "give the moment at which the plan begins, as in --start 2027-03-01T06:00"
        export.doubts.append(Doubt(f"{table.sheet.place()}it goes by the calendar, so {fix}"))
    if export.unit is None and (has_start or table):
        answers = [
            (f"if they are {unit}", Choices(unit=unit)) for unit in ("minutes", "hours", "seconds")
        ]
        fault = "no header says what the times count in; give --unit minutes, hours or seconds"
        export.doubts.append(Doubt(export.routings.sheet.place() + fault, answers=answers))


def _require_machines(export: Export) -> None:
    """Refuse routings that name no machines, as every step could then be done on every station."""
    routings, stations = export.routings, export.tables.get("stations")
    is_placed = any(column.key or column.role == "machine" for column in routings.columns)
    if stations and stations.rows[1:] and is_routing(export) and not is_placed:
        fault = (
            "no column says on which machine a step is done; name it by --column "
            f"routings.machine=HEADER, or give {ignoring(stations.grid.name)} --stations N if any "
            "will do"
        )
        export.doubts.append(Doubt(routings.sheet.place() + fault))


def _warn_of_idle_ignores(export: Export, container: Container) -> None:
    """Warn of each --ignore that matches nothing, unless a mapping for many exports is in use."""
    files = [*container.words, *container.strangers]
    names = [
        *files,
        *container.words.values(),
        *(Path(file.partition("/")[0]).stem for file in files),
    ]
    names += (file.partition("/")[0] for file in files)
    for name in () if export.choices.mapping else export.choices.ignore:
        option = ignoring(name)
        tables = export.found.values()
        is_column = any(
            is_ignored(t.grid, t.role, title, option)
            for t in tables
            for title in t.grid.titles.values()
        )
        if not (is_column or named(name, names)):
            warn(
                export.path,
                f"--ignore {name}: there is no such column, sheet or file; check its spelling",
            )
