"""Assigns roles to the columns of an export's table: by option, by header, and by their ids."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from albp_rllib.formats.choices import Choices, named
from albp_rllib.formats.export_roles import PATTERNS, roles_of
from albp_rllib.formats.option_roles import Role, is_of_tasks
from albp_rllib.formats.tables.cells.quantities import cell_unit
from albp_rllib.formats.tables.exports.grids import Grid, overlap
from albp_rllib.formats.tables.headers.concepts import UNKNOWN, concepts_of
from albp_rllib.formats.tables.headers.factory_headers import FACTORY, FACTORY_TASKS
from albp_rllib.formats.tables.headers.task_headers import CHOSEN, DOUBTFUL, topics_of
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.words import plain

Keys = Mapping[str, set[str]]
"""By role, the ids that the column is expected to hold, judging by the other tables."""

_ONLY_OVER_NUMBERS = {"setup", "wait", "transfer", "lot", "crew", "machines", "batch", "weight"}
"""Roles that need a numeric column, since headers such as Batch may also stand over names."""
_ADDING_UP = ("wait", "skills")
_AS_IN_OUR_LAYOUT = {
    "routings": {"after", "before", "lag", "pausable", "soft due", "variation"},
    "orders": {"after", "for stock"},
    "stations": {"closed", "overtime", "transport", "family", "mtbf", "mttr"},
    "calendars": {"spans", "overtime"},
    "setups": set[str](),
}
_WITH_A_QUANTITY = ("orders", "bom", "deliveries")
_SAYING_NOTHING = {UNKNOWN, "id", "name", "standard", "kind", "group"}
_OUR_ROLES = {"soft due": "due", "fixed": "setup", "for stock": "for_stock"}
_LEAST_OVERLAP = 0.6


def columns_of(grid: Grid, table: str, choices: Choices, keys: Keys) -> list[Column]:
    columns = list(_chosen(grid, table, choices))
    chosen_roles = {column.role for column in columns}
    free = [
        position
        for position, title in grid.titles.items()
        if not is_ignored(grid, table, title, choices)
        and all(column.position != position for column in columns)
    ]

    def take(column: Column) -> None:
        free.remove(column.position)
        columns.append(column)

    for position in list(free):
        if (standard := _as_in_our_layout(grid, table, position)) and (
            standard.key or standard.role not in chosen_roles
        ):
            take(standard)
    for role, pattern in PATTERNS[table]:
        is_taken = any(column.role == role and not column.key for column in columns)
        if not pattern or role in chosen_roles or (is_taken and role not in _ADDING_UP):
            continue
        fitting = [place for place in free if _fits(grid, place, role, pattern)]
        fitting.sort(key=lambda place: not grid.sample(place))
        if keys.get(role) and not (role in _ADDING_UP and (fitting or is_taken)):
            fitting = _by_keys(grid, table, role, free, keys[role]) or fitting
        for position in fitting if role in _ADDING_UP else fitting[:1]:
            take(_column(grid, position, role))
    if table in _WITH_A_QUANTITY and not any("quantity" in c.role for c in columns):
        # Unknown words in the header do not matter if it is the only quantity.
        likely = [
            place for place in free if _fits(grid, place, "quantity", f"quantity | {UNKNOWN}")
        ]
        for position in likely if len(likely) == 1 else ():
            take(_column(grid, position, "quantity"))
    if table == "routings":
        for column in list(_of_routings(grid, free)):
            take(column)
    return sorted(columns, key=lambda column: (_is_alternative(column.title), column.position))


def is_ignored(grid: Grid, table: str, title: str, choices: Choices) -> bool:
    names = (title, *(f"{prefix}.{title}" for prefix in (table, grid.name, grid.word)))
    return bool(choices.ignore) and any(named(name, choices.ignore) for name in names)


def task_choices(choices: Choices) -> Choices:
    """The choices without the roles that the reader of task lists does not know."""
    return replace(choices, columns=tuple(pair for pair in choices.columns if is_of_tasks(pair[0])))


def applies(role: Role, table: str) -> bool:
    is_known = role.name in roles_of(table) or (role.name, table) == ("station", "routings")
    return role.table in (None, table) and is_known


def _chosen(grid: Grid, table: str, choices: Choices) -> Iterator[Column]:
    vocabulary = FACTORY_TASKS.choosing(task_choices(choices))
    for position, title in grid.titles.items() if choices.columns else ():
        if table == "routings":
            for column in vocabulary.chosen(position, title):
                yield column._replace(
                    role=_OUR_ROLES.get(column.role, column.role),
                    unit=concepts_of(title).unit or column.unit,
                )
        for text, header in choices.columns:
            is_done = table == "routings" and is_of_tasks(text)
            if not is_done and named(title, [header]) and applies(role := Role.of(text), table):
                unit = role.unit or concepts_of(title).unit
                key = role.key or (title if role.name == "needs" else None)
                yield Column(position, title, role.name, key, unit, CHOSEN)


def _as_in_our_layout(grid: Grid, table: str, position: int) -> Column | None:
    if table not in _AS_IN_OUR_LAYOUT:
        return None
    column = FACTORY.get(table, FACTORY_TASKS).column(position, grid.header.cell(position))
    if column and column.role == "deadline" and named("soft due", grid.header.cells):
        return column
    if column is None or not (column.key or column.role in _AS_IN_OUR_LAYOUT[table]):
        return None
    # Hours and Shifts may be counts, where our layout has spans.
    is_count = column.role == "spans" and grid.has_numbers(position)
    # Variation may name a product's variant, and Repair may be a yes or no.
    worded = column.role in ("variation", "mttr") and any(map(plain, grid.sample(position)))
    is_name = worded and not any(re.match(r"[-.,]?\d", cell) for cell in grid.sample(position))
    if is_count or is_name or column.rank >= DOUBTFUL:
        return None
    if column.role in ("mtbf", "mttr"):
        # Over a routing's time, Std may mean standard. Here it can only mean hours.
        return column._replace(unit=column.unit or cell_unit(column.note or ""))
    return column._replace(role=_OUR_ROLES.get(column.role, column.role))


def _fits(grid: Grid, position: int, role: str, pattern: str) -> bool:
    if not concepts_of(grid.header.cell(position)).fits(pattern):
        return False
    may_name = role == "quantity" and concepts_of(grid.header.cell(position)).has("demand", "piece")
    is_measure = (role in _ONLY_OVER_NUMBERS or may_name) and bool(grid.sample(position))
    return not is_measure or grid.has_numbers(position) or "=" in grid.sample(position)[0]


def _by_keys(grid: Grid, table: str, role: str, free: list[int], keys: set[str]) -> list[int]:
    """The column that names most of the keys, unless its header says that it is something else."""
    patterns = [
        pattern for other_role, pattern in PATTERNS[table] if other_role == role and pattern
    ]
    ranks, standings = {}, list[tuple[float, int, int]]()
    for position in free:
        concepts = concepts_of(grid.header.cell(position))
        rank = next(
            (n for n, pattern in enumerate(patterns) if concepts.fits(pattern)), len(patterns)
        )
        if rank < len(patterns) or concepts.found <= _SAYING_NOTHING:
            ranks[position] = rank
    for position, rank in sorted(ranks.items(), key=lambda pair: pair[1]):
        if standings and min(standings)[0] == -1:
            break
        concepts = concepts_of(grid.header.cell(position))
        # Small numbers match by chance.
        is_telling = not all(re.fullmatch(r"[\d.,]{1,3}", cell) for cell in grid.sample(position))
        is_telling |= concepts.found == {"id"} and role == "machine" and grid.keys(position) <= keys
        share = overlap(grid.keys(position), keys)
        if (share > 0) if rank < len(patterns) else (is_telling and share >= _LEAST_OVERLAP):
            standings.append((-round(share, 1), rank, position))
    return [min(standings)[2]] if standings else []


def _of_routings(grid: Grid, free: list[int]) -> Iterator[Column]:
    """Alternative machines with their times, and columns that give each row's unit of time."""
    for position in free:
        title, cells = grid.header.cell(position), grid.sample(position)
        column = FACTORY_TASKS.column(position, title)
        if column and column.role in ("machine", "duration") and "alternative" in topics_of(title):
            yield column._replace(rank=0)
        elif cells and all(map(cell_unit, cells)) and concepts_of(title).has("uom", "piece"):
            yield _column(grid, position, "time_unit")


def _is_alternative(title: str) -> bool:
    return "alternative" in topics_of(title)


def _column(grid: Grid, position: int, role: str) -> Column:
    title = grid.titles[position]
    return Column(position, title, role, None, concepts_of(title).unit)
