"""What is left of the tables once the tasks are read: more precedences, or nothing like them."""

from collections.abc import Iterator
from dataclasses import replace

from albp_rllib.formats.choices import NO_CHOICES, Choices, ignoring, reading, refusal
from albp_rllib.formats.tables import lookalikes
from albp_rllib.formats.tables.links import link_kind, named_in, read_links, require_plain_link
from albp_rllib.formats.tables.lookalikes import Cell
from albp_rllib.formats.tables.matrices import matrix_in
from albp_rllib.formats.tables.network import Network
from albp_rllib.formats.tables.precedence_tables import (
    Arc,
    Aside,
    bare_arcs,
    headed,
    headed_arcs,
    is_sure,
    oriented,
)
from albp_rllib.formats.tables.references import Ids
from albp_rllib.formats.tables.sheet import Row
from albp_rllib.formats.tables.table import Table, find_header
from albp_rllib.formats.tables.task_headers import LINKS, TASKS
from albp_rllib.formats.tables.task_table import Work
from albp_rllib.formats.words import has_stem, plain
from albp_rllib.model.errors import InputError

Doubt = tuple[str, Choices, Choices]
"""A fault, the option that reads what it is about if one does, and the one that leaves it out."""


class Unread:
    def __init__(self, work: Work, choices: Choices) -> None:
        self._work, self._choices, self._table = work, choices, work.table
        self._ids = Ids("task", (name for own in work.networks.values() for name in own.ids.ids))
        self._tasks = [name for own in work.networks.values() for name in own.after]
        self._aliases = self._by_name()
        self._known = Ids("task", [*self._ids.ids, *self._aliases])
        self.read: dict[str, str] = {}
        """The sheets and files whose precedences were added, each with one of them in words."""

    def add_precedences(self, asides: list[Aside]) -> None:
        for aside in asides:
            if (arcs := self._arcs(aside)) is not None:
                self._add(aside, arcs)

    def add_those_beside_the_tasks(self) -> None:
        """A matrix, or the columns From and To, on the sheet of the tasks."""
        table, key = self._table, self._table.column("id")
        kept = {*table.unused_positions(), *([key.position] if key else [])}
        rows = [
            Row(row.number, [cell if i in kept else "" for i, cell in enumerate(row.cells)])
            for row in (table.header, *table.rows)
        ]
        aside = Aside("the tasks", replace(table.sheet, rows=rows))
        if not key or len(kept) < 3 or table.column("product"):
            return
        listed = headed(aside.sheet, NO_CHOICES)
        if listed and listed.firsts and listed.seconds and listed.header is rows[0]:
            listed = listed._replace(
                header=Row(0, []), rows=[r for r in listed.rows if any(r.cells)]
            )
            if arcs := headed_arcs(aside, listed, self._known, NO_CHOICES):
                self._add(aside, arcs)
                table.claim(*listed.firsts, *listed.seconds)
        elif (matrix := matrix_in(aside.sheet, self._known, self._tasks)) and matrix.cells:
            titles = [cell for cell in rows[0].cells if cell and named_in(cell, self._known)]
            if (arcs := matrix.arcs()) is None:
                return
            self._add(aside, oriented(aside, arcs, self._known, self._choices))
            table.claim(*map(rows[0].cells.index, titles))

    def refuse_lookalikes(self, asides: list[Aside]) -> None:
        doubts = [*self._task_columns(), *self._rows_above(), *self._order_columns()]
        doubts += [d for aside in asides if aside.name not in self.read for d in self._aside(aside)]
        if doubts:
            reads, ignores = NO_CHOICES, NO_CHOICES
            for _, read, ignore in doubts:
                reads, ignores = reads | (ignore if read == NO_CHOICES else read), ignores | ignore
            raise refusal(map(_message, doubts), reads, ignores)

    def _by_name(self) -> dict[str, str]:
        """Elsewhere a task may go by its name, if no other has it."""
        named: dict[str, list[str]] = {}
        for steps in self._work.steps.values() if self._table.column("name") else ():
            for task, step in steps.items():
                named.setdefault(self._table.text(step.rows[0], "name") or "", []).append(task)
        free = (name for name, own in named.items() if len(own) == 1 and plain(name))
        return {name: named[name][0] for name in free if named_in(name, self._ids) is None}

    def _arcs(self, aside: Aside) -> list[Arc] | None:
        choices, ids, is_chosen = self._choices, self._known, aside.direction(self._choices)
        if not is_chosen and (has_stem(aside.name, "other_relation") or _holds_tasks(aside)):
            return None
        listed = headed(aside.sheet, choices)
        if matrix := matrix_in(aside.sheet, ids, self._tasks):
            if (arcs := matrix.arcs()) is None or (matrix.rows_come_first and not is_chosen):
                return arcs
            return oriented(aside, arcs, ids, choices)
        if listed and (arcs := headed_arcs(aside, listed, ids, choices)) is not None:
            return arcs
        if listed and not listed.rows and is_sure(listed, choices):
            return []
        if (is_chosen or aside.is_named_for_precedences) and (arcs := bare_arcs(aside.sheet, ids)):
            return oriented(aside, arcs, ids, choices)
        return None

    def _add(self, aside: Aside, arcs: list[Arc]) -> None:
        faults, self.read[aside.name] = [], ""
        for arc in arcs:
            try:
                for before, later in self._linked(arc):
                    self.read[aside.name] = self.read[aside.name] or f"{before} before {later}"
            except ValueError as error:
                faults.append(aside.sheet.place(f"row {arc.row.number}") + str(error))
        if faults:
            raise InputError(list(dict.fromkeys(faults))[:50])

    def _linked(self, arc: Arc) -> Iterator[tuple[str, str]]:
        kind = link_kind(arc.kind)
        if plain(arc.kind) and not kind:
            raise ValueError(
                f"{arc.kind[:40]!r} is not a kind of link; write FS, or leave it blank"
            )
        firsts, seconds = (read_links(cell, self._known) for cell in (arc.before, arc.later))
        for first, second in ((a, b) for a in firsts for b in seconds):
            before, later = (self._aliases.get(own.task, own.task) for own in (first, second))
            require_plain_link(f"{before} to {later}", before, kind, arc.lag)
            lag = self._work.book.quantities.lag(arc.lag or first.lag or second.lag, arc.lag_unit)
            self._network(before, later, arc.product).link(before, later, lag)
            yield before, later

    def _network(self, before: str, later: str, product: str) -> Network:
        networks = self._work.networks
        own = [networks[product]] if product in networks else networks.values()
        found = [network for network in own if {before, later} <= network.ids.ids.keys()]
        if len(found) != 1:
            raise ValueError(
                f"{len(found)} products have both {before!r} and {later!r}; add a column 'product'"
            )
        return found[0]

    @property
    def _has_precedences(self) -> bool:
        return any(own for n in self._work.networks.values() for own in n.after.values())

    def _task_columns(self) -> Iterator[Doubt]:
        table = self._table
        meant = {column.position for column in table.known if column.role not in LINKS}
        for position in (own for own in table.unused_positions() if own not in meant):
            title, place = table.title(position), table.sheet.place()
            texts = [row.cell(position) for row in table.rows]
            if position == 0 and texts == [str(number) for number in range(len(texts))]:
                continue  # A data frame's index looks like a chain.
            roles, in_words = set(), False
            for product, steps in self._work.steps.items():
                network = self._work.networks[product]
                ids = self._known if len(self._work.steps) == 1 else network.ids
                cells = [
                    Cell(name, step.rows[0].cell(position), ids) for name, step in steps.items()
                ]
                roles.add(self._role(lookalikes.pairs_in(title, cells), network))
                in_words |= lookalikes.orders_in_words(cells)
            is_announced = lookalikes.says_precedences(title) and any(map(plain, texts))
            if roles - {None}:
                role = next(role for role in (*LINKS, "") if role in roles)
                read = reading(role, title) if role else NO_CHOICES
                yield f"{place}the cells of column {title!r} name tasks", read, ignoring(title)
            elif in_words or (
                is_announced and has_stem(title, "precedence") and not self._has_precedences
            ):
                fault = f"{place}column {title!r} speaks of precedences, and is no list of ids"
                yield fault, NO_CHOICES, ignoring(title)

    def _role(self, pairs: list[tuple[str, str]], network: Network) -> str | None:
        """The likelier role; "" if there is none, and None if the pairs add nothing."""
        pairs = [(own, self._aliases.get(other, other)) for own, other in pairs]
        if network.implies(pairs) or network.implies([(b, a) for a, b in pairs]):
            return None
        return self._direction(pairs) if lookalikes.is_acyclic(pairs) else ""

    def _direction(self, pairs: list[tuple[str, str]]) -> str:
        """The role of the second of each pair, if the tasks are mostly listed in their order."""
        place = {name: number for number, name in enumerate(self._known.ids)}
        backward = sum(place[other] < place[own] for own, other in pairs)
        return "after" if 2 * backward >= len(pairs) else "before"

    def _reading(self, aside: Aside, title: str, pairs: list[tuple[str, str]]) -> Choices:
        if has_stem(aside.name, "other_relation") or not lookalikes.is_acyclic(pairs):
            return NO_CHOICES
        if _holds_tasks(aside):
            return Choices(sheet=aside.name)
        if title:
            return reading(self._direction(pairs), title)
        role = self._direction([(second, first) for first, second in pairs])
        return reading(role, aside.name) if bare_arcs(aside.sheet, self._known) else NO_CHOICES

    def _rows_above(self) -> Iterator[Doubt]:
        sheet = self._table.sheet
        above = replace(sheet, rows=[r for r in sheet.rows if r.number < self._table.header.number])
        if len(above.rows) > 2 and next(lookalikes.pair_columns(above, self._known), None):
            name = "rows above the header"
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
                    fault = (
                        f"{table.sheet.place()}the cells of column {title!r} name orders, and "
                        "one order cannot wait for another"
                    )
                    yield fault, NO_CHOICES, ignoring(title)

    def _aside(self, aside: Aside) -> Iterator[Doubt]:
        place, ignore = aside.sheet.place(), ignoring(aside.name)
        if _holds_tasks(aside) and self._has_precedences:
            return
        if (matrix := matrix_in(aside.sheet, self._known, self._tasks)) and matrix.cells:
            yield f"{place}this is a square matrix of tasks", NO_CHOICES, ignore
        elif found := next(lookalikes.pair_columns(aside.sheet, self._known), None):
            yield f"{place}this lists pairs of tasks", self._reading(aside, *found), ignore
        elif aside.direction(self._choices) or (
            not self._has_precedences and aside.sheet.rows[1:] and _announces(aside, self._choices)
        ):
            fault = f"{place}this is headed as precedences, and names none of the tasks"
            yield fault, NO_CHOICES, ignore


def _holds_tasks(aside: Aside) -> bool:
    """Whether it is a table of tasks by itself, as that of another line is."""
    columns = find_header(aside.sheet.rows, TASKS)[1]
    return not TASKS.missing(columns) and not aside.is_named_for_precedences


def _announces(aside: Aside, choices: Choices) -> bool:
    listed = headed(aside.sheet, choices)
    is_headed = listed and is_sure(listed, choices) and not _holds_tasks(aside)
    return aside.is_named_for_precedences or bool(is_headed)


def _message(doubt: Doubt) -> str:
    fault, read, ignore = doubt
    if read == NO_CHOICES:
        return f"{fault}; give the tasks a column of predecessors, or plan without it by {ignore}"
    return f"{fault}, as precedences do; read it with {read}, or plan without it by {ignore}"
