"""Builds a line from its tables."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from albp_rllib.formats.notices import warn
from albp_rllib.formats.source import Source
from albp_rllib.formats.tables.book import Book, Item, given
from albp_rllib.formats.tables.calendar_table import read_calendars
from albp_rllib.formats.tables.equipment_tables import read_resources, read_stations
from albp_rllib.formats.tables.headers import plain
from albp_rllib.formats.tables.line_settings import Settings
from albp_rllib.formats.tables.line_sheets import line_tables
from albp_rllib.formats.tables.plant_headers import OBJECTIVE_KEYS
from albp_rllib.formats.tables.plant_signs import column_advice
from albp_rllib.formats.tables.setup_table import claim_matrix_columns
from albp_rllib.formats.tables.task_table import Work
from albp_rllib.model.errors import InputError, listing


def read_line_tables(path: Path) -> Source:
    tables, settings = line_tables(path)
    if "setups" in tables:
        claim_matrix_columns(tables["setups"])
    for kind, table in (*tables.items(), *(("line", table) for table in settings)):
        for message in [] if table.faults else table.unused_columns(partial(column_advice, kind)):
            warn(path, message)
    book = Book(path, tables, Settings(settings))
    document = _document(book)
    if faults := book.faults():
        raise InputError(faults)
    for message in (*book.moments.doubts.values(), *_strays(document)):
        warn(path, message)
    return Source(document, has_stations="stations" in document)


def _document(book: Book) -> Item:
    work = Work(book)
    calendars = read_calendars(book)
    sections = {
        "calendars": calendars,
        "resources": read_resources(book, work.total_needs()),
        "stations": read_stations(book, list(work.durations)),
        "products": [{"id": name, "tasks": tasks} for name, tasks in work.products.items()],
        "orders": work.orders,
        "tasks": work.tasks,
    }
    return _heading(book) | {key: items for key, items in sections.items() if items}


def _strays(document: Item) -> Iterator[str]:
    """A slip in the name of a product or calendar takes its row out of the one that was meant."""
    ordered = {order["product"] for order in document.get("orders", [])}
    alike = set(map(plain, ordered))
    idle = (p["id"] for p in document.get("products", []) if p["id"] not in ordered)
    if products := [name for name in idle if plain(name) in alike]:
        yield (
            f"product {listing(products)} has no order, and one with nearly that name has; if "
            "they are the same, spell them alike"
        )
    followed = {h.get("calendar") for k in ("stations", "resources") for h in document.get(k, [])}
    if calendars := [c["id"] for c in document.get("calendars", []) if c["id"] not in followed]:
        yield (
            f"nothing follows the calendar {listing(calendars)}; name it in the column 'calendar' "
            "of a station or resource, or check its spelling"
        )


def _heading(book: Book) -> Item:
    settings = book.settings
    weights = given(**{key: settings.get(key, book.quantities.amount) for key in OBJECTIVE_KEYS})
    return given(
        format=settings.text("format"),
        name=settings.text("name"),
        start=book.start,
        unit=book.unit,
        horizon=settings.get("horizon", book.moments.moment),
        objective=weights or None,
    )
