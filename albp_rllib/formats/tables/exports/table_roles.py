"""For each role of a table: the columns it needs, the ids it refers to, and how to recognise it."""

from collections.abc import Callable, Mapping

from albp_rllib.formats.tables.exports.grids import Grid
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.vocabulary import Column

Columns = Mapping[str, Column]

_QUANTITY = "quantity/open_quantity"
REQUIRED = {
    "routings": "duration/setup/rate",
    "links": "machine operation/step/product",
    "bom": "component/parent parent/step/level/bom",
    "stations": "id",
    "items": "id",
    "orders": "product/id",
    "stock": "id stock",
    "deliveries": f"item date {_QUANTITY}",
    "downtime": "id from/date",
    "operators": "id/skills",
    "skills": "id",
    "absences": "id from/date",
    "calendars": "from/spans",
    "holidays": "date/from",
    "setups": "time/from",
}
"""By table, the columns it needs. In the order of search, as a table's keys help find the next."""

OFFERS = {
    "routings": {
        "product": "products items families",
        "job": "jobs families",
        "routing": "products",
        "machine": "machines skills",
        "skill": "skills",
        "family": "families",
        **dict.fromkeys(("operation", "name", "step"), "operations"),
    },
    "links": {"machine": "machines skills", "skill": "skills"},
    "bom": {"component": "items components", "parent": "items"},
    "stations": {"id": "machines", "name": "machines", "calendar": "calendars", "skill": "skills"},
    "items": {"id": "items products", "family": "families"},
    "operators": {"id": "operators", "name": "operators", "calendar": "calendars"},
}
"""By table and column, the kinds of id that other tables may refer to."""
KEYS = {
    "routings": {"product": "ordered", "machine": "listed"},
    "links": {"operation": "operations", "step": "operations", "product": "products"},
    "bom": {"parent": "products"},
    "stations": {"id": "machines"},
    "orders": {"product": "products", "id": "jobs"},
    "items": {"id": "items"},
    "stock": {"id": "items"},
    "deliveries": {"item": "components"},
    "downtime": {"id": "machines"},
    "operators": {"skills": "skills"},
    "skills": {"id": "operators"},
    "absences": {"id": "operators"},
    "calendars": {"id": "calendars"},
    "setups": {"station": "machines", "from": "families", "to": "families"},
}
"""By table and column, the kind of id that it refers to."""


MAY_BE_NAMED_AS = {
    "links": ("stations", "skills", "setups"),
    "bom": ("items",),
    "stations": ("calendars",),
    "orders": ("items", "stations"),
    "items": ("stock",),
    "operators": ("stations", "skills", "calendars"),
    "skills": ("operators",),
    "downtime": ("stations", "calendars"),
}
"""By role, the other roles that its name may suggest, as Resources does for a list of people."""


def lacking(table: str, columns: list[Column]) -> str:
    """The first role that the table needs and has no column for, if any."""
    roles = {column.role for column in columns}
    groups = (group.split("/") for group in REQUIRED[table].split())
    return next((group[0] for group in groups if roles.isdisjoint(group)), "")


def routing_score(grid: Grid, columns: list[Column]) -> int:
    roles = {column.role for column in columns if grid.sample(column.position)}
    points = {
        8: bool(roles & {"duration", "setup", "rate"}),
        4: grid.named_role == "routings",
        3: "machine" in roles,
        2: bool(roles & {"step", "operation"}),
        1: bool(roles & {"product", "job", "routing"}),
        -5: grid.named_role not in (None, "routings", "links"),
        -3: grid.is_doubtful,
    }
    return sum(worth for worth, holds in points.items() if holds)


def _speaks_of(grid: Grid, *concepts: str) -> bool:
    return any(concepts_of(title).has(*concepts) for title in grid.header.cells)


def _lists_each_once(grid: Grid, column: Column) -> bool:
    cells = grid.sample(column.position)
    return len(set(cells)) == len(cells)


def _has(*roles: str) -> Callable[[Grid, Columns], bool]:
    return lambda _, columns: not columns.keys().isdisjoint(roles)


SIGNS: dict[str, Callable[[Grid, Columns], bool]] = {
    "links": _has("operation", "step", "product"),
    "bom": lambda grid, columns: "component" in columns and _speaks_of(grid, "component", "parent"),
    "setups": lambda _, columns: (
        columns.keys() >= {"from", "to", "time"} and not _are_dates(columns["from"])
    ),
    "downtime": lambda grid, columns: (
        bool(columns.keys() & {"to", "duration"})
        and not _speaks_of(grid, "order", "item", "task", "available", "calendar", "weekday")
        and _speaks_of(grid, "downtime", "remark")
    ),
    "stations": lambda grid, columns: (
        _lists_each_once(grid, columns["id"]) and not _speaks_of(grid, "operator")
    ),
    "orders": lambda grid, columns: (
        _has("quantity", "open_quantity", "due")(grid, columns)
        and not _speaks_of(grid, "stock", "purchase")
    ),
    "deliveries": _has("date"),
    "items": lambda grid, columns: _lists_each_once(grid, columns["id"]) and len(columns) > 1,
    "stock": _has("stock"),
    "operators": lambda grid, columns: (
        columns.keys() >= {"id", "skills"} and _speaks_of(grid, "operator", "skill", "calendar")
    ),
    "skills": _has("skills"),
    "calendars": _has("id"),
}
"""By role, the test for a table whose name says nothing. Its keys must match other tables too."""


def _are_dates(column: Column) -> bool:
    return concepts_of(column.title).has("date", "time")
