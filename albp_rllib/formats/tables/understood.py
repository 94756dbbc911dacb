"""How the tables of a file were understood, as choices that read next week's in the same way."""

from dataclasses import replace

from albp_rllib.formats.choices import Choices, ignoring
from albp_rllib.formats.option_roles import Role
from albp_rllib.formats.tables.exports.doubts import doubtful_positions
from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.files.containers import Container
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.task_headers import CHOSEN
from albp_rllib.formats.tables.headers.vocabulary import Column


def understood_choices(container: Container, choices: Choices, is_pinned: bool) -> Choices:
    """The choices to save in a mapping.

    With `is_pinned`, they fix the role of each table and column of an export. Otherwise they are
    the user's choices, with the headers that were read as required.
    """
    uses, mapped = container.uses(choices), replace(choices, mapping="the mapping")
    exported = {name: use.table for name, use in uses.items() if isinstance(use.table, ExportTable)}
    if is_pinned and exported and not any(table.grid.is_made for table in exported.values()):
        tables = tuple((use.kind, name) for name, use in uses.items())
        columns = (
            (_role(table, column), column.title)
            for table in exported.values()
            for column in table.understood
            if column.rank == CHOSEN or not (column.key or column.role in ("time_unit", "spans"))
        )
        outvoted = (
            f"{table.role}.{table.grid.titles[position]}"
            for table in exported.values()
            for position in doubtful_positions(table, mapped)
        )
        pinned = replace(mapped, sheet=None, tables=tables, columns=tuple(columns), required=())
        return pinned | ignoring(*outvoted)
    required = (
        (name, header)
        for name, (_, table) in uses.items()
        if table and not (name in exported and exported[name].grid.is_made)
        for column in (table.understood if isinstance(table, ExportTable) else table.columns)
        if not column.key and (header := table.header.cell(column.position))
    )
    return replace(mapped, required=tuple(dict.fromkeys(required)))


def _role(table: ExportTable, column: Column) -> str:
    unit = column.unit if column.unit != concepts_of(column.title).unit else None
    return str(Role(table.role, column.role, unit, column.key))
