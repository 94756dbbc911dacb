"""Finds the tables of a line in a workbook, a folder of CSV files or one file."""

from pathlib import Path
from typing import NamedTuple

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.tables.files.containers import Container, TableUse
from albp_rllib.formats.tables.headers.factory_headers import FACTORY, FACTORY_TASKS
from albp_rllib.formats.tables.headers.plant_headers import PLANT, PLANT_TASKS
from albp_rllib.formats.tables.headers.plant_signs import TABLE_ADVICE, Signs
from albp_rllib.formats.tables.headers.table import Table, find_header
from albp_rllib.formats.tables.headers.task_columns import TaskTable
from albp_rllib.formats.tables.headers.task_headers import TASKS
from albp_rllib.formats.tables.headers.vocabulary import LINE, RESOURCES, STATIONS
from albp_rllib.formats.tables.precedences.matrices import labels_of
from albp_rllib.formats.tables.precedences.precedence_tables import OtherSheet, headed, split_off
from albp_rllib.formats.tables.sheets.finder import Finder
from albp_rllib.formats.tables.sheets.line_settings import Settings, given_settings, settings_sheets
from albp_rllib.formats.tables.sheets.own_layout import (
    deleted_sheets,
    refuse_result_workbook,
    refuse_schedule,
)
from albp_rllib.formats.words import has_stem, plain
from albp_rllib.model.errors import InputError

_VERSION_1 = {"tasks": TASKS, "stations": STATIONS, "resources": RESOURCES, "line": LINE}


class LineTables(NamedTuple):
    tasks: TaskTable
    by_kind: dict[str, Table]
    """All tables, including the tasks."""
    settings: Settings
    other_sheets: list[OtherSheet]
    unused: dict[str, str]
    """By name, the warning for each of `other_sheets` that turns out not to be read."""
    notes: list[str]
    is_factory: bool
    """Whether the words of version 3 count."""


def line_tables(path: Path, container: Container, choices: Choices) -> LineTables:
    finder, uses = Finder(container, choices), container.uses(choices)
    if finder.container.part == "sheet" and "summary" in finder.words:
        refuse_result_workbook(finder.container.load("summary", TASKS), choices)
    names = finder.names()
    uses |= {name: TableUse(kind) for kind, name in names.items()}
    sheets = {kind: finder.load(name, kind) for kind, name in names.items()}
    refuse_schedule(sheets["tasks"], choices)
    others = {n: word for n, word in finder.words.items() if n not in names.values()}
    extras, doubts = finder.plant_sheets(others)
    all_sheets = sheets | {kind: sheet for kind, (_, sheet) in extras.items()}
    signs = Signs(all_sheets, finder.vocabularies)
    is_factory = Signs(all_sheets, finder.factory_vocabularies).is_factory
    is_plant = is_factory or signs.is_plant or bool(choices.start or choices.unit)
    if is_plant and doubts:
        raise InputError(doubts)
    advice = dict.fromkeys(others, f"those read are {', '.join(PLANT)} and precedences")
    for kind, (name, sheet) in extras.items():
        advice[name] = f"to use it, {TABLE_ADVICE[kind]}"
        if is_plant and _is_meant(kind, signs):
            sheets[kind], names[kind] = sheet, name
            del advice[name]
    for name in [name for name, word in others.items() if plain(word) == "products"][:1]:
        advice[name] = "to use it, put albp-line/3 under 'format' in the table 'line'"
        if is_factory:
            sheets["products"], names["products"] = finder.load(name, "products"), name
            del advice[name]
    other_sheets = finder.other_sheets(advice)
    finder.require_choices_found(path)
    vocabularies = FACTORY if is_factory else PLANT if is_plant else _VERSION_1
    idle = ["product"] * ("orders" not in sheets) + ["weight"] * (
        not signs.has("tasks", "soft due")
    )
    vocabulary = FACTORY_TASKS if is_factory else PLANT_TASKS if is_plant else TASKS
    vocabulary = vocabulary.without(*idle).choosing(choices)
    header = find_header(sheets["tasks"].rows, vocabulary)[0]
    sheets["tasks"], below = split_off(sheets["tasks"], header + 2, choices)
    other_sheets += below
    referred = [
        cell for other_sheet in other_sheets for cell in references_in(other_sheet, choices)
    ]
    tasks = TaskTable(sheets.pop("tasks"), vocabulary, referred)
    notes = finder.notes
    if finder.container.part == "sheet":
        notes += deleted_sheets({k: s for k, (_, s) in extras.items()} | sheets, tasks, choices)
    line = sheets.pop("line", None)
    parts = [] if line is None else [line]
    if line is not None and is_plant:
        parts = settings_sheets(line, vocabularies["line"])
    uses[names["tasks"]] = TableUse("tasks", tasks)
    by_kind = {"tasks": tasks} | {kind: Table(s, vocabularies[kind]) for kind, s in sheets.items()}
    uses |= {names[kind]: TableUse(kind, table) for kind, table in by_kind.items()}
    return LineTables(
        tasks,
        by_kind,
        Settings(
            [Table(part, vocabularies["line"]) for part in parts], given_settings(path, choices)
        ),
        other_sheets,
        {n: f"{finder.container.shown(repr(n))} is not used; {fix}" for n, fix in advice.items()},
        notes,
        is_factory,
    )


def _is_meant(kind: str, signs: Signs) -> bool:
    """Whether a plant's sheet of this kind must be read. Orders need tasks with products."""
    return signs.has("tasks", "product") if kind == "orders" else True


def references_in(other_sheet: OtherSheet, choices: Choices) -> list[str]:
    """The cells that must name tasks if the sheet is what it says."""
    if has_stem(other_sheet.name, "other_relation"):
        return []
    if labels := labels_of(other_sheet.sheet):
        return labels
    if other_sheet.holds_tasks:
        return []
    if listed := headed(other_sheet.sheet, choices):
        ends = (*listed.firsts, *listed.seconds)
        return [cell for row in listed.rows for i in ends if (cell := row.cell(i))]
    if other_sheet.is_named_for_precedences or other_sheet.direction(choices):
        return [cell for row in other_sheet.sheet.rows for cell in row.cells[:2] if cell]
    return []
