"""Precedences apart from the tasks: a list of pairs, or of tasks with their predecessors."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from albp_rllib.formats.choices import Choices, ignoring, named, reading, refusal
from albp_rllib.formats.tables.cells.links import link_kind, named_in
from albp_rllib.formats.tables.cells.references import Ids
from albp_rllib.formats.tables.cells.sheet import Row, Sheet, title_of
from albp_rllib.formats.tables.headers.table import find_header
from albp_rllib.formats.tables.headers.task_headers import CHOSEN, DOUBTFUL, LINKS, TASKS, unit_in
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.precedences.lookalikes import Cell, pairs_in
from albp_rllib.formats.words import has_stem, has_word, is_word, plain, tokens, words

BESIDE_THE_TASKS, ABOVE_THE_HEADER = "the tasks", "rows above the header"
"""What the options call these parts of the tasks' own sheet."""

_HEADER_ROWS, _WIDEST = 12, 60
_CLEAR_MAJORITY = 0.8
_PAIR = re.compile(r"[(\[]?([\w.]+) ?(?:->|→|[-,; ]) ?([\w.]+)[)\]]?")


class Arc(NamedTuple):
    """A precedence as written: two cells, each of which names one or more tasks."""

    row: Row
    before: str
    later: str
    kind: str = ""
    lag: str = ""
    lag_unit: str | None = None
    product: str = ""


class OtherSheet(NamedTuple):
    """A sheet or a file beside the tasks, or the unused part of their sheet."""

    name: str
    sheet: Sheet

    def place(self, *parts: str) -> str:
        return self.sheet.place(*parts)

    def direction(self, choices: Choices) -> str | None:
        """The role, "after" or "before", that the user gave the whole sheet."""
        names = self.name, self.name.rpartition(".")[0]
        roles = (role for role, header in choices.columns if named(header, names))
        return next((role for role in roles if role in LINKS), None)

    @property
    def is_named_for_precedences(self) -> bool:
        return has_stem(self.name, "precedence") and not has_stem(self.name, "other_relation")

    @property
    def holds_tasks(self) -> bool:
        """Whether it is a table of tasks by itself, as that of another line is."""
        columns = find_header(self.sheet.rows, TASKS)[1]
        return not TASKS.missing(columns) and not self.is_named_for_precedences


class Headed(NamedTuple):
    """What the header of a list of precedences says."""

    header: Row
    rows: list[Row]
    firsts: list[int]
    seconds: list[int]


def headed(sheet: Sheet, choices: Choices) -> Headed | None:
    """The list under the first row that names predecessors or successors, or a from and a to."""
    vocabulary = TASKS.choosing(choices)
    for place, header in enumerate(sheet.rows[:_HEADER_ROWS]):
        cells = list(enumerate(header.cells[:_WIDEST]))
        firsts, seconds = (
            [i for i, c in cells if _is_from_or_to(c, end)] for end in ("from", "to")
        )
        if not (firsts and seconds):
            columns = [column for cell in cells if (column := vocabulary.column(*cell))]
            firsts, seconds = _ends(header, [c for c in columns if c.role in LINKS])
        if (firsts or seconds) and sum(bool(cell) for _, cell in cells) > 1:
            rows = [row for row in sheet.rows[place + 1 :] if row.cells != header.cells]
            return Headed(header, rows, firsts, seconds)
    return None


def _is_from_or_to(title: str, end: str) -> bool:
    """Whether the title is such as From, or To task. Start and End are times instead."""
    rest = [word for word in tokens(title) if not any(word in words(t) for t in ("task", "id"))]
    text = "".join(rest)
    return text in words(end) and not is_word(title, "none")


def _ends(header: Row, links: list[Column]) -> tuple[list[int], list[int]]:
    firsts, seconds = ([c.position for c in links if c.role == role] for role in LINKS)
    # Side by side, Before heads the earlier tasks and After the later ones.
    if len(links) == 2 and all(c.rank != CHOSEN and is_word(c.title, "order_word") for c in links):
        return seconds, firsts
    for ends in (firsts, seconds):
        while ends and ends[-1] + 1 < _WIDEST and not header.cell(ends[-1] + 1):
            ends.append(ends[-1] + 1)
    return firsts, seconds


def headed_arcs(
    other_sheet: OtherSheet, table: Headed, ids: Ids, choices: Choices
) -> list[Arc] | None:
    """The arcs of a list with a header, or None if its cells do not name tasks."""
    ends = {*table.firsts, *table.seconds}
    rest = [i for i in range(min(_WIDEST, len(table.header.cells))) if i not in ends]
    is_paired = all(
        any(named_in(row.cell(i), ids) != [] for i in positions if row.cell(i))
        for row in table.rows
        for positions in (table.firsts, table.seconds)
    )
    key = None if is_paired else _key(table, rest, ids)
    if key is None and not (table.firsts and table.seconds):
        return None
    pairs = [(first, second) for first in table.firsts for second in table.seconds]
    if key is not None:
        pairs = [(first, key) for first in table.firsts] + [(key, i) for i in table.seconds]
    filled = [
        (r, r.cell(a), r.cell(b)) for r in table.rows for a, b in pairs if r.cell(a) and r.cell(b)
    ]
    if not any(named_in(a, ids) and named_in(b, ids) for _, a, b in filled):
        return None
    rest = [position for position in rest if position != key]
    kind, lag, product = _further_columns(other_sheet, table, rest, choices)
    if key is not None:
        _refuse_further_links(other_sheet, table, key, {*rest} - {kind, lag, product}, ids)
    unit = unit_in(table.header.cell(lag))
    return [Arc(r, a, b, r.cell(kind), r.cell(lag), unit, r.cell(product)) for r, a, b in filled]


def _refuse_further_links(
    other_sheet: OtherSheet, table: Headed, key: int, positions: set[int], ids: Ids
) -> None:
    rows = [(names[0], row) for row in table.rows if (names := named_in(row.cell(key), ids))]
    for position in sorted(positions):
        title = title_of(table.header, position)
        if pairs_in(title, [Cell(task, row.cell(position), ids) for task, row in rows]):
            options = reading("after", title), ignoring(title)
            raise refusal(
                f"{other_sheet.place()}the cells of {title!r} name tasks too; read them with "
                f"{options[0]}, or plan without them by {options[1]}",
                *options,
            )


def _key(table: Headed, positions: list[int], ids: Ids) -> int | None:
    """The column of the tasks whose predecessors are listed."""

    def standing(position: int) -> tuple[bool, bool, bool]:
        column = TASKS.column(position, table.header.cell(position))
        cells = [cell for row in table.rows if (cell := row.cell(position))]
        fits = 2 * sum(bool(named_in(cell, ids)) for cell in cells) > len(cells)
        return fits, bool(column and column.subject), bool(column and column.role != "duration")

    best = max(positions, key=standing, default=None)
    return best if best is not None and standing(best)[0] else None


def _further_columns(
    other_sheet: OtherSheet, table: Headed, positions: list[int], choices: Choices
) -> tuple[int, int, int]:
    """The positions of the kind of link, lag and product; beyond the row's end if absent."""
    kind = lag = product = 2**20
    for position in positions:
        title = table.header.cell(position)
        cells = [cell for row in table.rows if plain(cell := row.cell(position))]
        column = TASKS.choosing(choices).column(position, title)
        if not cells:
            continue
        if has_word(title, "lag") or (column and column.role == "lag"):
            lag = position
        elif any(map(link_kind, cells)) or is_word(title, "link_kind"):
            kind = position
        elif column and column.subject == "part":
            product = position
        elif (
            table.firsts
            and table.seconds
            and (column.role == "duration" if column else all(cell[0].isdigit() for cell in cells))
        ):
            options = reading("lag", title), ignoring(title)
            raise refusal(
                f"{other_sheet.place()}the pairs have a number under {title!r}; read it as the "
                f"wait between the tasks with {options[0]}, leave it out with {options[1]}, or if "
                f"these are no precedences use {ignoring(other_sheet.name)}",
                *options,
            )
    return kind, lag, product


def bare_arcs(sheet: Sheet, ids: Ids) -> list[Arc] | None:
    """The arcs of a sheet whose rows have two tasks each and nothing else, under any header."""
    pairs = [(row, _parts(row)) for row in sheet.rows]
    while pairs and not any(named_in(cell, ids) for cell in pairs[0][1][:_WIDEST]):
        del pairs[0]
    pairs = [(row, cells) for row, cells in pairs if cells != ["-1", "-1"] and cells[1:]]
    if not pairs or any(len(cells) > 2 for _, cells in pairs):
        return None
    return [Arc(row, *cells) for row, cells in pairs]


def _parts(row: Row) -> list[str]:
    """The row's cells, or the two ends of 1-2, (1, 2) or 1 -> 2."""
    cells = [cell for cell in row.cells if cell and cell not in ("->", "→")]
    ends = _PAIR.fullmatch(cells[0]) if len(cells) == 1 else None
    return list(ends.groups()) if ends else cells


def split_off(sheet: Sheet, below: int, choices: Choices) -> tuple[Sheet, list[OtherSheet]]:
    """Split the sheet at a second header of From and To, after the first `below` rows."""
    for place, row in enumerate(sheet.rows[below:], start=below):
        is_worded = sum(map(bool, row.cells)) < 5 and not re.search(r"\d", "".join(row.cells))
        listed = headed(replace(sheet, rows=[row]), choices) if is_worded else None
        if listed and listed.firsts and listed.seconds:
            other_sheet = OtherSheet(f"row {row.number}", replace(sheet, rows=sheet.rows[place:]))
            return replace(sheet, rows=sheet.rows[:place]), [other_sheet]
    return sheet, []


def oriented(other_sheet: OtherSheet, arcs: list[Arc], ids: Ids, choices: Choices) -> list[Arc]:
    """The arcs in the direction that the user gave, or else that the tasks' order suggests."""
    if not (role := other_sheet.direction(choices)):
        place = {name: number for number, name in enumerate(ids.ids)}
        forward = [place[a] < place[b] for arc in arcs for a, b in named_pairs(arc, ids)]
        if max(forward.count(True), forward.count(False)) < _CLEAR_MAJORITY * len(forward):
            options = [reading(link_role, other_sheet.name) for link_role in LINKS]
            raise refusal(
                f"{other_sheet.place()}nothing says which of two tasks comes first; if it is the "
                f"one on the left, give {options[0]}, and otherwise {options[1]}",
                *options,
            )
        role = "after" if 2 * sum(forward) >= len(forward) else "before"
    return arcs if role == "after" else [a._replace(before=a.later, later=a.before) for a in arcs]


def named_pairs(arc: Arc, ids: Ids) -> Iterator[tuple[str, str]]:
    for before in named_in(arc.before, ids) or []:
        yield from ((before, later) for later in named_in(arc.later, ids) or [])


def is_sure(table: Headed, choices: Choices) -> bool:
    """Whether the header alone says that these are precedences."""
    titles = (table.header.cell(i) for i in (*table.firsts, *table.seconds))
    columns = (TASKS.choosing(choices).column(0, title) for title in titles)
    return any(column and column.role in LINKS and column.rank < DOUBTFUL for column in columns)
