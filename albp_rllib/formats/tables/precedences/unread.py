"""Refuses what is not read and looks like precedences."""

from collections.abc import Iterator
from dataclasses import replace

from albp_rllib.formats.choices import NO_CHOICES, Choices, ignoring, reading, refusal
from albp_rllib.formats.tables.cells.links import link_kind
from albp_rllib.formats.tables.cells.references import Ids
from albp_rllib.formats.tables.cells.sheet import is_untitled
from albp_rllib.formats.tables.headers.id_column import NAMING, is_unique
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.task_headers import LINKS
from albp_rllib.formats.tables.precedences import lookalikes
from albp_rllib.formats.tables.precedences.further_precedences import FurtherPrecedences
from albp_rllib.formats.tables.precedences.lookalikes import Cell
from albp_rllib.formats.tables.precedences.matrices import labels_of, matrix_in
from albp_rllib.formats.tables.precedences.network import Network
from albp_rllib.formats.tables.precedences.precedence_tables import (
    ABOVE_THE_HEADER,
    OtherSheet,
    bare_arcs,
    headed,
    is_sure,
    named_pairs,
)
from albp_rllib.formats.tables.sheets.task_table import Work
from albp_rllib.formats.words import has_stem, plain

Doubt = tuple[str, Choices, Choices]
"""A fault, the option that reads what it is about if one does, and the one that leaves it out."""


class Unread:
    def __init__(self, work: Work, further: FurtherPrecedences, choices: Choices) -> None:
        self._work, self._choices, self._table = work, choices, work.table
        self._further, self._known = further, further.ids

    def refuse_lookalikes(self, other_sheets: list[OtherSheet]) -> None:
        doubts = [*self._task_columns(), *self._rows_above(), *self._order_columns()]
        doubts += [
            d
            for other_sheet in other_sheets
            if other_sheet.name not in self._further.read
            for d in self._in_other_sheet(other_sheet)
        ]
        if doubts:
            reads, ignores = NO_CHOICES, NO_CHOICES
            for _, read, ignore in doubts:
                reads, ignores = reads | (ignore if read == NO_CHOICES else read), ignores | ignore
            raise refusal(map(_message, doubts), reads, ignores)

    @property
    def _has_precedences(self) -> bool:
        return any(
            predecessors for n in self._work.networks.values() for predecessors in n.after.values()
        )

    def _task_columns(self) -> Iterator[Doubt]:
        table = self._table
        known = (column for column in table.known if column.role not in LINKS)
        meant = {c.position for c in known if c.role not in NAMING or is_unique(table, c)}
        for position in (unused for unused in table.unused_positions() if unused not in meant):
            title, place = table.title(position), table.sheet.place()
            texts = [row.cell(position) for row in table.rows]
            header = "" if is_untitled(table.header.cell(position)) else title
            column = f"column {title!r}" if table.header.cell(position) else title
            if (kind := _other_kind(texts)) and self._has_precedences:
                fault = f"{place}{column} has a {kind} link, and only finish-to-start is planned"
                yield fault, NO_CHOICES, ignoring(title)
            roles, in_words = set(), False
            for product, steps in self._work.steps.items():
                network = self._work.networks[product]
                ids = self._known if len(self._work.steps) == 1 else network.ids
                cells = [
                    Cell(name, step.rows[0].cell(position), ids) for name, step in steps.items()
                ]
                roles.add(self._role(lookalikes.pairs_in(header, cells), network))
                in_words |= lookalikes.orders_in_words(cells)
            is_announced = lookalikes.says_precedences(title) and any(map(plain, texts))
            if roles - {None}:
                role = next(role for role in (*LINKS, "") if role in roles)
                read = reading(role, title) if role else NO_CHOICES
                yield f"{place}the cells of {column} name tasks", read, ignoring(title)
            elif in_words or (
                is_announced and has_stem(title, "precedence") and not self._has_precedences
            ):
                fault = f"{place}{column} speaks of precedences, and is no list of ids"
                yield fault, NO_CHOICES, ignoring(title)

    def _role(self, pairs: list[tuple[str, str]], network: Network) -> str | None:
        """The likelier role; "" if there is none, and None if the pairs add nothing."""
        pairs = [(task, self._further.aliases.get(other, other)) for task, other in pairs]
        if network.implies(pairs) or network.implies([(b, a) for a, b in pairs]):
            return None
        return self._direction(pairs) if lookalikes.is_acyclic(pairs) else ""

    def _direction(self, pairs: list[tuple[str, str]]) -> str:
        """The role of the second of each pair, if the tasks are mostly listed in their order."""
        place = {name: number for number, name in enumerate(self._known.ids)}
        backward = sum(place[other] < place[task] for task, other in pairs)
        return "after" if 2 * backward >= len(pairs) else "before"

    def _reading(
        self, other_sheet: OtherSheet, title: str, pairs: list[tuple[str, str]]
    ) -> Choices:
        if has_stem(other_sheet.name, "other_relation") or not lookalikes.is_acyclic(pairs):
            return NO_CHOICES
        if other_sheet.holds_tasks:
            return Choices(sheet=other_sheet.name)
        if title:
            return reading(self._direction(pairs), title)
        role = self._direction([(second, first) for first, second in pairs])
        return (
            reading(role, other_sheet.name)
            if bare_arcs(other_sheet.sheet, self._known)
            else NO_CHOICES
        )

    def _rows_above(self) -> Iterator[Doubt]:
        sheet = self._table.sheet
        above = replace(sheet, rows=[r for r in sheet.rows if r.number < self._table.header.number])
        if len(above.rows) > 2 and next(lookalikes.pair_columns(above, self._known), None):
            name = ABOVE_THE_HEADER
            if name not in self._choices.ignore:
                yield f"{sheet.place()}the {name} name pairs of tasks", NO_CHOICES, ignoring(name)

    def _order_columns(self) -> Iterator[Doubt]:
        table: Table | None = self._work.book.tables.get("orders")
        if table and (key := table.column("id")):
            ids = Ids("order", table.filled(key))
            for position in table.unused_positions():
                cells = [
                    Cell(row.cell(key.position), row.cell(position), ids) for row in table.rows
                ]
                if lookalikes.pairs_in(title := table.title(position), cells):
                    fault = f"{table.sheet.place()}the cells of column {title!r} name orders"
                    yield fault, reading("orders.after", title), ignoring(title)

    def _pairs_in_cells(self, other_sheet: OtherSheet) -> list[tuple[str, str]]:
        """The pairs that stand in one cell each, such as 1-2 or (1, 2)."""
        arcs = bare_arcs(other_sheet.sheet, self._known) or []
        is_one_column = all(sum(map(bool, arc.row.cells)) != 2 for arc in arcs)
        pairs = [pair for arc in arcs for pair in named_pairs(arc, self._known)]
        return pairs if is_one_column and len(pairs) >= len(arcs) else []

    def _in_other_sheet(self, other_sheet: OtherSheet) -> Iterator[Doubt]:
        place, ignore = other_sheet.place(), ignoring(other_sheet.name)
        if other_sheet.holds_tasks and self._has_precedences:
            return
        if (
            matrix := matrix_in(other_sheet.sheet, self._known, self._further.tasks)
        ) and matrix.cells:
            yield f"{place}this is a square matrix of tasks", NO_CHOICES, ignore
        elif len(labels_of(other_sheet.sheet)) == len(self._further.tasks) and not matrix:
            yield f"{place}this is a square matrix with a row for each task", NO_CHOICES, ignore
        elif titled_pairs := next(lookalikes.pair_columns(other_sheet.sheet, self._known), None):
            yield (
                f"{place}this lists pairs of tasks",
                self._reading(other_sheet, *titled_pairs),
                ignore,
            )
        elif pairs := self._pairs_in_cells(other_sheet):
            yield f"{place}this lists pairs of tasks", self._reading(other_sheet, "", pairs), ignore
        elif other_sheet.direction(self._choices) or (
            not self._has_precedences
            and other_sheet.sheet.rows
            and _announces(other_sheet, self._choices)
        ):
            fault = f"{place}this is headed as precedences, and names none of the tasks"
            yield fault, NO_CHOICES, ignore


def _other_kind(cells: list[str]) -> str | None:
    """The first kind of link other than finish-to-start, in a column of kinds such as FS and SS."""
    kinds = [link_kind(cell) for cell in dict.fromkeys(cells) if plain(cell)]
    return next((k for k in kinds if k != "finish-to-start"), None) if all(kinds) else None


def _announces(other_sheet: OtherSheet, choices: Choices) -> bool:
    listed = headed(other_sheet.sheet, choices)
    is_headed = listed and is_sure(listed, choices) and not other_sheet.holds_tasks
    return other_sheet.is_named_for_precedences or bool(is_headed)


def _message(doubt: Doubt) -> str:
    fault, read, ignore = doubt
    if read == NO_CHOICES:
        return f"{fault}; that cannot be read, so correct it, or plan without it by {ignore}"
    return f"{fault}, as precedences do; read it with {read}, or plan without it by {ignore}"
