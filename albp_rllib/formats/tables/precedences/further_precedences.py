"""Adds the precedences that are not in a column of the tasks."""

from collections.abc import Iterator
from dataclasses import replace

from albp_rllib.formats.choices import NO_CHOICES, Choices
from albp_rllib.formats.tables.cells.links import (
    link_kind,
    named_in,
    read_links,
    require_plain_link,
)
from albp_rllib.formats.tables.cells.references import Ids, loosely
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.precedences.matrices import matrix_in
from albp_rllib.formats.tables.precedences.network import Network
from albp_rllib.formats.tables.precedences.precedence_tables import (
    BESIDE_THE_TASKS,
    Arc,
    OtherSheet,
    bare_arcs,
    headed,
    headed_arcs,
    is_sure,
    oriented,
)
from albp_rllib.formats.tables.sheets.task_table import Work
from albp_rllib.formats.words import has_stem, plain
from albp_rllib.model.errors import InputError


class FurtherPrecedences:
    def __init__(self, work: Work, choices: Choices) -> None:
        self._work, self._choices, self._table = work, choices, work.table
        self._ids = Ids(
            "task", (name for network in work.networks.values() for name in network.ids.ids)
        )
        self.tasks = [name for network in work.networks.values() for name in network.after]
        self.aliases = self._by_name()
        self.ids = Ids("task", [*self._ids.ids, *self.aliases])
        """The ids and names by which another table may refer to a task."""
        self.read: dict[str, str] = {}
        """The sheets and files whose precedences were added, each with one of them in words."""

    def add(self, other_sheets: list[OtherSheet]) -> None:
        for other_sheet in other_sheets:
            if other_sheet.is_named_for_precedences:
                other_sheet.sheet.whole()
            if (arcs := self._arcs(other_sheet)) is not None:
                self._add(other_sheet, arcs)

    def add_those_beside_the_tasks(self) -> None:
        """Add a matrix, or the columns From and To, from the sheet of the tasks."""
        table, key = self._table, self._table.column("id")
        kept = {*table.unused_positions(), *([key.position] if key else [])}
        rows = [
            Row(row.number, [cell if i in kept else "" for i, cell in enumerate(row.cells)])
            for row in table.sheet.rows
            if row.number >= table.header.number
        ]
        other_sheet = OtherSheet(BESIDE_THE_TASKS, replace(table.sheet, rows=rows))
        if not key or len(kept) < 3 or table.column("product"):
            return
        listed = headed(other_sheet.sheet, NO_CHOICES)
        if listed and listed.firsts and listed.seconds and listed.header is rows[0]:
            listed = listed._replace(
                header=Row(0, []), rows=[r for r in listed.rows if any(r.cells)]
            )
            if arcs := headed_arcs(other_sheet, listed, self.ids, NO_CHOICES):
                self._add(other_sheet, arcs)
                table.claim(*listed.firsts, *listed.seconds)
        elif (matrix := matrix_in(other_sheet.sheet, self.ids, self.tasks)) and matrix.cells:
            titles = [cell for cell in rows[0].cells if cell and named_in(cell, self.ids)]
            if (arcs := matrix.arcs()) is None:
                return
            self._add(other_sheet, oriented(other_sheet, arcs, self.ids, self._choices))
            table.claim(*map(rows[0].cells.index, titles))

    def _by_name(self) -> dict[str, str]:
        """The tasks' ids by their names, where those are unique. Other tables may use either."""
        named: dict[str, list[str]] = {}
        for steps in self._work.steps.values() if self._table.column("name") else ():
            for task, step in steps.items():
                named.setdefault(self._table.text(step.rows[0], "name") or "", []).append(task)
        taken = set(map(loosely, self._ids.ids))
        free = (name for name, tasks in named.items() if len(tasks) == 1 and plain(name))
        return {name: named[name][0] for name in free if loosely(name) not in taken}

    def _arcs(self, other_sheet: OtherSheet) -> list[Arc] | None:
        choices, ids, is_chosen = self._choices, self.ids, other_sheet.direction(self._choices)
        if not is_chosen and (
            has_stem(other_sheet.name, "other_relation") or other_sheet.holds_tasks
        ):
            return None
        listed = headed(other_sheet.sheet, choices)
        if matrix := matrix_in(other_sheet.sheet, ids, self.tasks):
            if (arcs := matrix.arcs()) is None or (matrix.rows_come_first and not is_chosen):
                return arcs
            return oriented(other_sheet, arcs, ids, choices)
        if listed and (arcs := headed_arcs(other_sheet, listed, ids, choices)) is not None:
            return arcs
        if listed and not listed.rows and is_sure(listed, choices):
            return []
        if (is_chosen or other_sheet.is_named_for_precedences) and (
            arcs := bare_arcs(other_sheet.sheet, ids)
        ):
            return oriented(other_sheet, arcs, ids, choices)
        return None

    def _add(self, other_sheet: OtherSheet, arcs: list[Arc]) -> None:
        other_sheet.sheet.whole()
        faults, self.read[other_sheet.name] = [], ""
        for arc in arcs:
            try:
                for before, later in self._linked(arc):
                    self.read[other_sheet.name] = (
                        self.read[other_sheet.name] or f"{before} before {later}"
                    )
            except ValueError as error:
                faults.append(other_sheet.place(f"row {arc.row.number}") + str(error))
        if faults:
            raise InputError(list(dict.fromkeys(faults))[:50])

    def _linked(self, arc: Arc) -> Iterator[tuple[str, str]]:
        kind = link_kind(arc.kind)
        if plain(arc.kind) and not kind:
            raise ValueError(
                f"{arc.kind[:40]!r} is not a kind of link; write FS, or leave it blank"
            )
        firsts, seconds = (read_links(cell, self.ids) for cell in (arc.before, arc.later))
        for first, second in ((a, b) for a in firsts for b in seconds):
            before, later = (self.aliases.get(link.task, link.task) for link in (first, second))
            require_plain_link(f"{before} to {later}", before, kind, arc.lag)
            lag = self._work.book.quantities.lag(arc.lag or first.lag or second.lag, arc.lag_unit)
            self._network(before, later, arc.product).link(before, later, lag)
            yield before, later

    def _network(self, before: str, later: str, product: str) -> Network:
        networks = self._work.networks
        candidates = [networks[product]] if product in networks else networks.values()
        fits = [network for network in candidates if {before, later} <= network.ids.ids.keys()]
        if len(fits) != 1:
            raise ValueError(
                f"{len(fits)} products have both {before!r} and {later!r}; add a column 'product'"
            )
        return fits[0]
