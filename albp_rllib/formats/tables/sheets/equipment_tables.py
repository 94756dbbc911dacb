"""The tables `stations`, `resources` and `deliveries`."""

from typing import Any

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import Ids, label, names_in
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.sheets.book import EMPTY_MAP, Book, Item, given, merged
from albp_rllib.formats.tables.sheets.setup_table import Setup, read_setups, setup_time
from albp_rllib.formats.tables.sheets.uncertainty import read_breakdowns
from albp_rllib.model.errors import InputError, listing, suggestion

_KINDS = ("consumable", "reusable")


def read_stations(book: Book, named_by_tasks: list[str]) -> list[Item]:
    if "stations" in book.tables:
        stations = _listed_stations(book)
    else:
        stations = [{"id": name} for name in named_by_tasks]
    ids = Ids("station", (station["id"] for station in stations))
    setups = read_setups(book, ids, {s["id"]: s["setup"] for s in stations if "setup" in s})
    return [station | given(setup=setups.get(station["id"])) for station in stations]


def _listed_stations(book: Book) -> list[Item]:
    def setup(cell: str, column: Column) -> Setup | None:
        return {} if cell == EMPTY_MAP else setup_time(book, cell, column)

    table, ids, amount = book.tables["stations"], book.ids["stations"], book.quantities.amount
    buffers = book.keyed(table, "buffer", "resources")
    destinations = book.keyed(table, "transport", "stations")
    return [
        given(
            id=name,
            capacity=table.get(row, "capacity", amount),
            batch=table.get(row, "batch", book.quantities.count),
            breakdowns=read_breakdowns(book, table, row),
            buffer=table.values(row, buffers, amount),
            **_hours(book, table, row),
            family=table.get(row, "family", label),
            setup=table.get(row, "setup", setup),
            transport=merged(
                *book.times(table, row, "transport", ids, destinations),
                (other for other in ids.ids if other != name),
            ),
        )
        for name, row in book.named["stations"].items()
    ]


def read_resources(book: Book, total_needs: dict[str, float]) -> list[Item]:
    deliveries = _deliveries(book)
    if (table := book.tables.get("resources")) is None:
        if total_needs:
            fix = "add a table 'resources' with id, kind and stock to limit it"
            warn(book.path, f"{listing(total_needs)} has no stock, so there is enough; {fix}")
        return [{"id": name, "stock": total} for name, total in total_needs.items()]
    for row in (row for row in table.rows if not table.text(row, "staffing")):
        table.require(row, "stock")

    def staffing(cell: str, column: Column) -> dict[str, float] | None:
        is_blank = cell.casefold() in BLANKS
        return None if is_blank else book.pairs(cell, column, book.ids["calendars"], "count")

    return [
        given(
            id=name,
            kind=table.get(row, "kind", _kind),
            stock=table.get(row, "stock", book.quantities.amount),
            **_hours(book, table, row),
            deliveries=deliveries.get(name),
            staffing=table.get(row, "staffing", staffing),
            skills=table.get(row, "skills", lambda cell, _: _skills_in(cell)),
            lead_time=table.get(row, "lead time", book.quantities.time),
        )
        for name, row in book.named["resources"].items()
    ]


def _skills_in(cell: str) -> list[str]:
    return [] if cell.casefold() in BLANKS else names_in(cell)


def named_skills(book: Book) -> list[str]:
    table = book.tables.get("resources")
    cells = table.cells("skills") if table else ()
    return [skill for cell in cells for skill in _skills_in(cell)]


def _deliveries(book: Book) -> dict[str | None, list[list[Any]]]:
    if (table := book.tables.get("deliveries")) is None or not table.rows:
        return {}
    if "resources" not in book.ids:
        raise InputError(
            f"{table.sheet.place()}deliveries add to a stock, and none is given; add a table "
            "'resources' with id and stock"
        )
    deliveries: dict[str | None, list[list[Any]]] = {}
    for row in table.rows:
        for role in table.vocabulary.required:
            table.require(row, role)
        name = table.get(row, "resource", lambda cell, _: book.ids["resources"].one(cell))
        time = table.get(row, "time", book.moments.moment)
        amount = table.get(row, "amount", book.quantities.amount)
        deliveries.setdefault(name, []).append([time, amount])
    return deliveries


def _hours(book: Book, table: Table, row: Row) -> Item:
    return {
        "closed": table.get(row, "closed", book.moments.spans),
        "overtime": table.get(row, "overtime", book.moments.spans),
        "calendar": table.get(row, "calendar", lambda c, _: book.ids["calendars"].optional(c)),
    }


def _kind(cell: str, _: Column) -> str:
    if cell.lower() not in _KINDS:
        raise ValueError(f"unknown kind {cell[:40]!r}; {suggestion(cell.lower(), _KINDS)}")
    return cell.lower()
