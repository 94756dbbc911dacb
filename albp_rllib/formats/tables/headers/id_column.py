"""Chooses the id among columns such as No. and Task: the one that the precedences refer to."""

from collections.abc import Sequence

from albp_rllib.formats.choices import reading, refusal
from albp_rllib.formats.tables.cells.links import named_in
from albp_rllib.formats.tables.cells.references import Ids
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.task_headers import CHOSEN, TITLE
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.words import plain

NAMING = ("id", "id or name", "name")
_MOST_CANDIDATES, _MOST_CELLS = 8, 2000


def choose_id(
    table: Table, columns: list[Column], referred: Sequence[str]
) -> tuple[Column, list[Column]]:
    """The id column, and the name column if any. `referred` has the cells that name tasks."""
    candidates = sorted((c for c in columns if c.role in (*NAMING, "wbs")), key=_preference)
    chosen = [column for column in candidates if column.role == "id" and column.rank == CHOSEN]
    likely = chosen or candidates[:_MOST_CANDIDATES]
    if not table.column_in(columns, "product"):
        likely = [column for column in likely if is_unique(table, column)] or likely
    key = _best_fitting(table, likely, list(dict.fromkeys(referred))[:_MOST_CELLS])
    twins = [c for c in likely if c != key and plain(c.title) == plain(key.title)]
    if twins and table.filled(twins[0]) != table.filled(key):
        raise refusal(
            f"{table.sheet.place(f'row {table.header.number}')}the columns {key.title!r} and "
            f"{twins[0].title!r} both give 'id'; delete or rename one"
        )
    # A name is a caption, so of two the first will do and the other is reported as unused.
    names = [c for c in candidates if c != key and c.role in NAMING[1:] and not _is_of_a_group(c)]
    names.sort(key=lambda column: (column.rank, column.role != "name"))
    return key._replace(role="id"), [column._replace(role="name") for column in names[:1]]


def is_unique(table: Table, column: Column) -> bool:
    cells = table.filled(column)
    return len(set(cells)) == len(cells) > len(table.rows) / 2


def fits(table: Table, key: Column, column: Column) -> bool:
    """Whether the column's cells mostly name tasks other than that of their row."""
    ids = Ids("task", table.filled(key))
    rows = [row for row in table.rows[:_MOST_CELLS] if row.cell(column.position)]
    named = [(row.cell(key.position), named_in(row.cell(column.position), ids)) for row in rows]
    good = sum(names is not None and task not in names for task, names in named)
    return any(names for _, names in named) and good >= 0.8 * len(named)


def _preference(column: Column) -> tuple[int, bool, int]:
    order = (*NAMING, "wbs").index(column.role)
    return int(column.rank > TITLE), _is_of_a_group(column), order


def _is_of_a_group(column: Column) -> bool:
    """Whether it is a column such as Batch or Sequence, a last resort for the id or name."""
    return column.rank > TITLE and column.subject in ("job", "part", "step")


def _best_fitting(table: Table, candidates: list[Column], referred: list[str]) -> Column:
    if len(candidates) == 1 or not referred:
        return candidates[0]
    readings = [_rows_named(table, column, referred) for column in candidates]
    counts = [sum(map(bool, rows)) for rows in readings]
    best = [place for place, count in enumerate(counts) if count == max(counts)]
    best = [place for place in best if not _is_of_a_group(candidates[place])] or best
    is_our_layout = table.header.cells[candidates[0].position :][:2] == ["id", "name"]
    if is_our_layout and best[0] == 0 and {"release", "deadline"} <= {*table.header.cells}:
        return candidates[0]
    if rival := next((place for place in best if readings[place] != readings[best[0]]), None):
        titles = candidates[best[0]].title, candidates[rival].title
        options = [reading("id", title) for title in titles]
        raise refusal(
            f"{table.sheet.place(f'row {table.header.number}')}the precedences fit both "
            f"{titles[0]!r} and {titles[1]!r} as the id, and mean other tasks in each; choose "
            f"with {options[0]} or {options[1]}",
            *reversed(options),
        )
    return candidates[best[0]]


def _rows_named(table: Table, column: Column, referred: list[str]) -> list[list[int]]:
    row_of = {cell: row.number for row in table.rows if (cell := row.cell(column.position))}
    ids = Ids("task", row_of)
    return [[row_of[name] for name in named_in(cell, ids) or []] for cell in referred]
