"""Refuses an export in which something that matters has no role."""

from collections.abc import Iterator

from albp_rllib.formats.choices import NO_CHOICES, Choices, ignoring, named, refusal, taking
from albp_rllib.formats.export_roles import PATTERNS, roles_of
from albp_rllib.formats.option_roles import Role
from albp_rllib.formats.tables.cells.date_cells import is_date
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.cells.sheet import is_untitled
from albp_rllib.formats.tables.exports.columns import applies, columns_of, is_ignored
from albp_rllib.formats.tables.exports.export import Doubt, Export, ExportTable
from albp_rllib.formats.tables.exports.grids import Grid, overlap
from albp_rllib.formats.tables.exports.table_roles import REQUIRED, lacking
from albp_rllib.formats.tables.headers.concepts import MEASURES, concepts_of
from albp_rllib.formats.tables.headers.task_headers import CHOSEN
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.precedences.precedence_tables import OtherSheet, headed, is_sure
from albp_rllib.formats.words import plain
from albp_rllib.model.errors import InputError, listing, suggestion

_LOOKS = {
    "date": ("date", "due", "deadline", "release", "arrival", "start", "end"),
    "time": ("time", "setup", "wait", "lead", "run", "cycle"),
    "quantity": (*MEASURES, "open", "done", "efficiency", "transfer", "base"),
    "constraint": (
        *("limit", "skill", "calendar", "downtime", "holiday", "absence", "available"),
        *("alternative", "after", "before", "family", "component", "machine"),
    ),
}
_ROLES = {
    "date": "due release deadline date from to holidays",
    "time": "duration setup wait time lead_time",
    "quantity": "quantity open_quantity done_quantity base_quantity lot transfer rate stock "
    "machines batch count efficiency scrap",
}
"""By what a column looks like, the roles that it may have."""
_WITH_NUMBERS_THAT_COUNT = ("routings", "links", "orders", "bom", "stations", "setups")
_NO_MEASURES = (
    *("remark", "id", "name", "order", "item", "material", "purchase", "routing", "bom", "line"),
    *("position", "level", "kind", "group", "status", "priority", "task", "step"),
)
_FEW_ROWS = 5
_NOTHING = {"0", "no", "false", "0:00", "00:00", "00:00:00", "0,0", "0,00", "0,000"}


def looks_like(grid: Grid, position: int) -> str | None:
    """What the header or the cells suggest: "date", "time", "quantity", "constraint" or None."""
    title, cells = grid.header.cell(position), grid.sample(position)
    concepts = concepts_of(title)
    if concepts.has("remark", "uom") or is_empty(grid, position):
        return None
    if 2 * sum(map(is_date, cells)) > len(cells):
        return "date"
    is_a_name = concepts.has("id", "name", "kind", "group") and not concepts.has("limit", "count")
    for look, signs in () if is_a_name else _LOOKS.items():
        if concepts.has(*signs):
            return look
    return None


def is_empty(grid: Grid, position: int) -> bool:
    """Whether no row has anything in the column but a 0 or a no."""
    if any(loosely(cell) not in _NOTHING for cell in grid.sample(position)):
        return False
    return all(loosely(cell) in _NOTHING for row in grid.rows if plain(cell := row.cell(position)))


def refuse_doubts(export: Export) -> None:
    doubts = [*_table_doubts(export), *export.doubts]
    doubts[:0] = (
        d for table in export.found.values() for d in _column_doubts(table, export.choices)
    )
    if doubts:
        error = refusal([doubt.fault for doubt in doubts])
        without = NO_CHOICES
        for doubt in (doubt for doubt in doubts if not doubt.answers):
            without |= doubt.without
        questions = [doubt.answers for doubt in doubts if doubt.answers]
        if without != NO_CHOICES:
            error.answers = [("to plan without what has no role", without)]
        elif len(doubts) == len(questions):
            error.answers = questions[0]
        raise error


def require_choices_found(export: Export) -> None:
    choices = export.choices
    for text, header in choices.columns:
        role = Role.of(text)
        tables = [table for name, table in export.found.items() if applies(role, name)]
        holders = [table for table in tables if named(header, table.grid.titles.values())]
        if holders[1:]:
            options = " or ".join(f"{table.role}.{text}={header}" for table in holders)
            raise InputError(f"--column {text}={header}: several tables have it; write {options}")
        is_elsewhere = role.name in ("after", "before", "lag") and role.table is None
        if not (holders or is_elsewhere):
            titles = [title for table in tables for title in table.grid.header.cells if title]
            raise _missing_column_error(
                choices, text, header, titles, tables[0].grid if role.table and tables else None
            )


def _missing_column_error(
    choices: Choices, role: str, header: str, titles: list[str], grid: Grid | None
) -> InputError:
    fix = suggestion(header, titles, "choose one of those")
    if choices.mapping and grid:
        return InputError(
            f"{grid.sheet.place()}the column {header!r} is gone, which {choices.mapping} reads as "
            f"{role}; the table has {listing(titles, 40)}, so correct the mapping or give "
            f"--column {role}=HEADER"
        )
    if not titles:
        table = Role.of(role).table or "table with that role"
        return InputError(f"--column {role}={header}: no {table} was found; name it with --table")
    return InputError(
        f"--column {role}={header}: there is no such column among {listing(titles, 40)}; {fix}"
    )


def _column_doubts(table: ExportTable, choices: Choices) -> Iterator[Doubt]:
    grid = table.grid
    for position in doubtful_positions(table, choices):
        title = grid.titles[position]
        look = looks_like(grid, position) or "number that counts"
        column = Column(position, title, "")
        roles = roles_of(table.role)
        roles = [
            candidate for candidate in _ROLES.get(look, "").split() if candidate in roles
        ] or roles
        use = f"{table.option('ROLE', column)} with one of {', '.join(roles)} as ROLE"
        if (role := _likely_role(table, title)) and any(c.role == role for c in table.understood):
            use = f"{table.option(role, column)}"
        without = ignoring(f"{table.role}.{title}")
        fault = f"it looks like a {look}, and has no role; read it by {use}, or leave it out by"
        yield Doubt(f"{table.about(column)}{fault} {without}", without)


def doubtful_positions(table: ExportTable, choices: Choices) -> Iterator[int]:
    """The positions of the columns that have no role and look as if they matter.

    A column that lost its role to the user's choice is exempt, except under a mapping: that lists
    such columns, so any other is new.
    """
    grid = table.grid
    chosen = {
        column.role for column in table.understood if column.rank == CHOSEN and not choices.mapping
    }
    for position in table.without_role():
        title = grid.titles[position]
        if position in table.harmless or is_ignored(grid, table.role, title, choices):
            continue
        if _likely_role(table, title) not in chosen and (
            looks_like(grid, position) or _is_unknown_number(table, position)
        ):
            yield position


def _is_unknown_number(table: ExportTable, position: int) -> bool:
    """Whether the column has unexplained numbers that may matter.

    One that is constant over many rows is taken for a code, unless the orders lack a quantity.
    """
    grid = table.grid
    if table.role not in _WITH_NUMBERS_THAT_COUNT or not _has_bare_numbers(grid, position):
        return False
    lacks_a_quantity = table.role == "orders" and not table.column("quantity")
    return lacks_a_quantity or len(grid.rows) < _FEW_ROWS or len(grid.keys(position)) > 1


def _has_bare_numbers(grid: Grid, position: int) -> bool:
    """Whether the column has numbers that no header explains, other than a data frame's index."""
    title = grid.header.cell(position)
    is_named = concepts_of(title).has(*_NO_MEASURES) or (is_untitled(title) and not position)
    return not is_named and grid.has_numbers(position) and not is_empty(grid, position)


def _likely_role(table: ExportTable, title: str) -> str | None:
    fitting = (
        role
        for role, pattern in PATTERNS[table.role]
        if pattern and concepts_of(title).fits(pattern)
    )
    return next(fitting, None)


def refers_to_the_plant(grid: Grid, export: Export) -> bool:
    """Whether a column names the routings' machines, products or jobs."""
    routings = export.found["routings"]
    named = (
        column for column in routings.understood if column.role in ("machine", "product", "job")
    )
    keys = [routings.grid.keys(column.position) for column in named]
    worded = (position for position in grid.titles if not grid.has_numbers(position))
    return any(overlap(grid.keys(position), ids) > 0.5 for position in worded for ids in keys)


def matters(grid: Grid, export: Export) -> bool:
    """Whether a table without a role looks like part of the plant. Precedences are read apart."""
    other = OtherSheet(grid.name, grid.sheet)
    listed = headed(grid.sheet, NO_CHOICES)
    if not grid.rows or other.is_named_for_precedences or (listed and is_sure(listed, NO_CHOICES)):
        return False
    if not grid.named_role and (concepts_of(grid.word).has("remark") or len(grid.titles) < 2):
        return False
    is_promised = grid.named_role not in (None, "items", "stations", "skills")
    if is_promised or any(looks_like(grid, position) for position in grid.titles):
        return True
    has_numbers = any(_has_bare_numbers(grid, position) for position in grid.titles)
    return has_numbers and refers_to_the_plant(grid, export)


def _table_doubts(export: Export) -> Iterator[Doubt]:
    for grid in (grid for grid in export.others if matters(grid, export)):
        role, without = grid.named_role, ignoring(grid.name)
        use = f"{taking('ROLE', grid.name)} with one of {', '.join(REQUIRED)} as ROLE"
        if role in export.found:
            fault = (
                f"it looks like the {role}, which are read from {export.found[role].grid.name!r}"
            )
            use = f"{taking(role, grid.name)} in their place"
        elif role in REQUIRED:
            missing = lacking(role, columns_of(grid, role, export.choices, {}))
            fault = f"it looks like the {role}, and "
            fault += (
                f"has no column for {missing!r}" if missing else "names nothing of the routings"
            )
            use = f"{taking(role, grid.name)}" + f" --column {role}.{missing}=HEADER" * bool(
                missing
            )
        else:
            looks = ((looks_like(grid, position), title) for position, title in grid.titles.items())
            signs = (f"{title!r} looks like a {look}" for look, title in looks if look)
            fault = f"it has no role, and {next(signs, 'it has numbers for items or machines')}"
        yield Doubt(
            f"{grid.sheet.place()}{fault}; read it by {use}, or leave it out by {without}", without
        )
