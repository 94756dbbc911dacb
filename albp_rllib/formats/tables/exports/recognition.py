"""Gives each sheet or file its role: by option, by name, and by what its keys refer to."""

import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from albp_rllib.formats.choices import Choices, ignoring, refusal, taking
from albp_rllib.formats.tables.exports.columns import columns_of
from albp_rllib.formats.tables.exports.export import Export, ExportTable, UnreadExportError
from albp_rllib.formats.tables.exports.grids import Grid, keys_in, overlap
from albp_rllib.formats.tables.exports.table_roles import (
    KEYS,
    MAY_BE_NAMED_AS,
    OFFERS,
    REQUIRED,
    SIGNS,
    lacking,
    routing_score,
)
from albp_rllib.formats.tables.headers.factory_headers import FACTORY
from albp_rllib.formats.tables.headers.table import find_header
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.words import plain
from albp_rllib.model.errors import InputError, listing, suggestion


class Recognition:
    def __init__(self, grids: list[Grid], choices: Choices) -> None:
        self._choices, self._free = choices, sorted(grids, key=lambda grid: grid.is_doubtful)
        self._keys: dict[str, set[str]] = defaultdict(set)
        """By kind, such as "machines", the ids that the tables so far have."""
        self._found: dict[str, tuple[Grid, list[Column]]] = {}
        asked = dict(choices.tables)
        if choices.sheet is not None and len(grids) > 1:
            asked.setdefault("routings", choices.sheet)
        self._asked = {role: self._called(role, name, grids) for role, name in asked.items()}
        self._free = [grid for grid in self._free if grid not in self._asked.values()]

    def export(self, path: Path) -> Export:
        """Give the grids their roles. Raises InputError if none holds routings."""
        own_layout = self._own_layout()
        self._find_routings()
        for role in REQUIRED:
            if role in self._asked and role not in self._found:
                self._take(role, self._asked[role], must_fit=True)
            else:
                self._first(role, self._is_named)
        for role in SIGNS:
            self._first(role, self._shows)
        tables = {role: ExportTable(g, role, columns) for role, (g, columns) in self._found.items()}
        return Export(path, self._choices, tables, self._free, own_layout)

    def _called(self, role: str, name: str, grids: list[Grid]) -> Grid:
        """The grid of this name. Under a mapping, the date in the name may differ."""
        matching = [grid for grid in grids if grid.name == name]
        matching = matching or [grid for grid in grids if grid.is_called([name])]
        if not matching and self._choices.mapping:
            free = [grid for grid in grids if grid.name not in dict(self._choices.tables).values()]
            matching = [
                grid for grid in free if is_same_but_for_dates(grid.name, name) or not grids[1:]
            ]
        if len(matching) == 1:
            return matching[0]
        names = [grid.name for grid in matching or grids]
        asked = (
            f"--table {role}={name}: there is {'more than one' if matching else 'no'} such table"
        )
        if self._choices.mapping and not matching:
            asked = f"{self._choices.mapping} takes the {role} from {name!r}, which is gone"
        fix = suggestion(name, names, "choose one of those")
        raise InputError(f"{asked}; there are {listing(names, 40)}; {fix}")

    def _own_layout(self) -> dict[str, Grid]:
        by_role: dict[str, Grid] = {
            role: self._asked[role] for role in ("line", "resources") if role in self._asked
        }
        for grid in list(self._free):
            columns = find_header(grid.sheet.rows, FACTORY["resources"])[1]
            has_stock = not FACTORY["resources"].missing(columns)
            is_resources = (
                plain(grid.word) == "resources" and has_stock and "id" in grid.header.cells
            )
            role = "resources" if is_resources else "line" if plain(grid.word) == "line" else None
            if role and role not in by_role and len(self._free) + len(self._asked) > 1:
                by_role[role] = grid
                self._free.remove(grid)
        return by_role

    def _find_routings(self) -> None:
        for grid in (*self._free, *self._asked.values()):
            role = next((r for r, asked in self._asked.items() if asked is grid), grid.named_role)
            if role == "orders":
                self._offer("ordered", grid, self._columns(grid, role), "product")
            elif role == "stations":
                self._offer("listed", grid, self._columns(grid, role), "id")
        self._take("routings", self._asked.get("routings") or self._best_routings())
        roles = {column.role for column in self._found["routings"][1]}
        if (
            roles.isdisjoint(("product", "job", "routing", "owner"))
            and "routings" not in self._asked
        ):
            self._find_steps_of_links()
        if "links" in self._asked:
            self._take("links", self._asked["links"], must_fit=True)
        elif "machine" not in roles:
            self._first("links", self._shows)
        timed = [c for r in ("routings", "links") for c in self._found.get(r, (None, []))[1]]
        if lacking("routings", timed):
            raise self._misfit("routings", self._found["routings"][0], lacking("routings", timed))

    def _best_routings(self) -> Grid:
        scores = {grid: routing_score(grid, self._columns(grid, "routings")) for grid in self._free}
        best = [grid for grid in scores if scores[grid] == max(scores.values())]
        if not best:
            raise InputError(
                "no table is left for the routings; name one with --table routings=NAME"
            )
        if best[1:]:
            options = [taking("routings", grid.name) for grid in best]
            raise refusal(
                f"the routings may be any of {listing((grid.name for grid in best), 40)}; choose "
                f"one as in {options[0]}"
            )
        return best[0]

    def _find_steps_of_links(self) -> None:
        """Find the table of steps, if the one with the machines and times only links to it."""
        links, columns = self._found["routings"]
        named = (links.keys(c.position) for c in columns if c.role in ("operation", "name"))
        operations = set[str]().union(*named)
        for grid in self._free:
            positions = {c.role: c.position for c in self._columns(grid, "routings")}
            shares = (
                overlap(grid.keys(positions[r]), operations)
                for r in ("operation", "name")
                if r in positions
            )
            if positions.keys() & {"product", "job"} and max(shares, default=0) > 0.5:
                self._take("routings", grid)
                self._take("links", links)
                return

    def _first(self, role: str, is_meant: Callable[[Grid, str, list[Column]], bool]) -> None:
        if role in self._found or role in self._asked or (role == "links" and self._has_machines):
            return
        for grid in self._free:
            columns = self._columns(grid, role)
            if (
                not lacking(role, columns)
                and is_meant(grid, role, columns)
                and self._agrees(grid, role, columns)
            ):
                self._take(role, grid)
                return

    @property
    def _has_machines(self) -> bool:
        return any(column.role == "machine" for column in self._found["routings"][1])

    def _is_named(self, grid: Grid, role: str, _: list[Column]) -> bool:
        """Whether its name gives it the role. A second list of items may hold the stock."""
        return grid.named_role == role or (role, grid.named_role) == ("stock", "items")

    def _agrees(self, grid: Grid, role: str, columns: list[Column]) -> bool:
        """Whether a table of stations names a known machine, as Resources may list people."""
        must_refer = role == "stations" and bool(self._keys["machines"])
        return not must_refer or self._share(grid, role, columns) > 0

    def _shows(self, grid: Grid, role: str, columns: list[Column]) -> bool:
        """Whether its keys and columns show the role, although its name does not."""
        if grid.named_role not in (None, "routings", "links", *MAY_BE_NAMED_AS.get(role, ())):
            return False
        if role == "stations" and not self._lists_the_machines(grid, columns):
            return False
        return (
            SIGNS[role](grid, {c.role: c for c in columns})
            and self._share(grid, role, columns) > 0.5
        )

    def _lists_the_machines(self, grid: Grid, columns: list[Column]) -> bool:
        listed = set[str]().union(
            *(grid.keys(column.position) for column in columns if column.role == "id")
        )
        return self._keys["machines"] <= listed

    def _share(self, grid: Grid, role: str, columns: list[Column]) -> float:
        shares = (
            overlap(grid.keys(column.position), self._keys[KEYS[role][column.role]])
            for column in columns
            if column.role in KEYS.get(role, ())
        )
        return max(shares, default=0)

    def _columns(self, grid: Grid, role: str) -> list[Column]:
        keys = {column_role: self._keys[kind] for column_role, kind in KEYS.get(role, {}).items()}
        return columns_of(grid, role, self._choices, keys)

    def _take(self, role: str, grid: Grid, must_fit: bool = False) -> None:
        columns = self._columns(grid, role)
        if must_fit and (missing := lacking(role, columns)):
            raise self._misfit(role, grid, missing)
        self._found[role] = grid, columns
        self._free = [other for other in self._free if other is not grid]
        for column_role, kinds in OFFERS.get(role, {}).items():
            # Only a table of links refers to operations, and they may be very many.
            if kinds != "operations" or not self._has_machines:
                for kind in kinds.split():
                    self._offer(kind, grid, columns, column_role)
        by_station = (str(c.key) for c in columns if c.key and c.role in ("duration", "setup"))
        self._keys["machines"] |= keys_in(by_station) if role == "routings" else set()

    def _offer(self, kind: str, grid: Grid, columns: list[Column], role: str) -> None:
        for column in (column for column in columns if column.role == role):
            self._keys[kind] |= grid.keys(column.position)

    def _misfit(self, role: str, grid: Grid, missing: str) -> InputError:
        titles = listing((cell[:40] for cell in grid.header.cells if cell), 40)
        # Beside orders, our own layout's advice on a list of tasks would mislead.
        is_export = (
            grid.named_role == "routings"
            and "tasks" not in plain(grid.word)
            and self._keys["ordered"]
        )
        return (UnreadExportError if is_export else InputError)(
            f"{grid.sheet.place(f'row {grid.header.number}')}as the {role}, it has no column for "
            f"{missing!r}; the row has {titles}, so name the right one as in --column "
            f"{role}.{missing}=HEADER" + f", or give {ignoring(grid.name)}" * (role != "routings")
        )


def is_same_but_for_dates(first: str, second: str) -> bool:
    return re.sub(r"\d+", "", plain(first)).split() == re.sub(r"\d+", "", plain(second)).split()
