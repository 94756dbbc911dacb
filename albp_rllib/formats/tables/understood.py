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
    """Unless the roles are pinned, the user's choices stay, and what was read must be there."""
    uses, mapped = container.uses(choices), replace(choices, mapping="the mapping")
    exported = {name: use.table for name, use in uses.items() if isinstance(use.table, ExportTable)}
    if is_pinned and exported and not any(own.grid.is_made for own in exported.values()):
        tables = tuple((use.kind, name) for name, use in uses.items())
        columns = (
            (_role(own, column), column.title)
            for own in exported.values()
            for column in own.understood
            if column.rank == CHOSEN or not (column.key or column.role in ("time_unit", "spans"))
        )
        outvoted = (
            f"{own.role}.{own.grid.titles[position]}"
            for own in exported.values()
            for position in doubtful_positions(own, mapped)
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
