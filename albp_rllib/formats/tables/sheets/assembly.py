"""Builds a line from its tables."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.notices import warn
from albp_rllib.formats.source import Source
from albp_rllib.formats.tables.files.csv_files import has_header
from albp_rllib.formats.tables.headers.plant_headers import OBJECTIVE_KEYS
from albp_rllib.formats.tables.headers.plant_signs import column_advice
from albp_rllib.formats.tables.headers.task_headers import TASKS
from albp_rllib.formats.tables.precedences.further_precedences import FurtherPrecedences
from albp_rllib.formats.tables.precedences.unread import Unread
from albp_rllib.formats.tables.sheets.book import Book, Item, given
from albp_rllib.formats.tables.sheets.calendar_table import clock_time, read_calendars
from albp_rllib.formats.tables.sheets.equipment_tables import read_resources, read_stations
from albp_rllib.formats.tables.sheets.line_sheets import LineTables
from albp_rllib.formats.tables.sheets.planner_columns import details_of_orders
from albp_rllib.formats.tables.sheets.restriction_columns import RestrictionColumns
from albp_rllib.formats.tables.sheets.setup_table import claim_matrix_columns
from albp_rllib.formats.tables.sheets.task_table import Work
from albp_rllib.formats.tables.sheets.uncertainty import read_variation
from albp_rllib.formats.tables.sheets.understanding import understanding
from albp_rllib.formats.text import read_text_quietly
from albp_rllib.formats.words import has_stem, plain
from albp_rllib.model.errors import InputError, listing


def source_of(
    path: Path,
    line_tables: LineTables,
    choices: Choices,
    complete: Callable[[Work, Item], None] | None = None,
) -> Source:
    """Build the line's document. `complete` adds to it what other tables say."""
    if "setups" in line_tables.by_kind:
        claim_matrix_columns(line_tables.by_kind["setups"])
    book = Book(path, line_tables.by_kind, line_tables.settings, line_tables.is_factory)
    work = Work(book, line_tables.tasks)
    restrictions = RestrictionColumns(work, choices.balancing) if choices.balancing else None
    further = FurtherPrecedences(work, choices)
    if not book.faults():
        further.add_those_beside_the_tasks()
        further.add(line_tables.other_sheets)
        Unread(work, further, choices).refuse_lookalikes(line_tables.other_sheets)
    for message in (
        *(restrictions.unused() if restrictions else ()),
        *_unused(line_tables, further),
    ):
        warn(path, message)
    tasks = {product: work.tasks(product) for product in work.networks}
    if restrictions:
        restrictions.add_to(tasks)
    document = _document(work, tasks)
    if complete and not book.faults():
        complete(work, document)
    if faults := book.faults():
        raise InputError(faults)
    for message in (
        *_notes(line_tables, further),
        *book.moments.doubts.values(),
        *_unused_id_warnings(document),
    ):
        warn(path, message)
    if book.quantities.rounded:
        warn(path, f"times such as {book.quantities.rounded} are rounded to three decimals")
    if not any(task.get("after") for product_tasks in tasks.values() for task in product_tasks):
        _warn_of_precedence_files(path)
    summary = understanding(work, tasks, further.read)
    return Source(
        document,
        has_stations="stations" in document,
        understanding=summary,
        details=details_of_orders(book.tables.get("orders")),
    )


def _unused(line_tables: LineTables, further: FurtherPrecedences) -> Iterator[str]:
    yield from (message for name, message in line_tables.unused.items() if name not in further.read)
    for kind, table in (
        *line_tables.by_kind.items(),
        *(("line", part) for part in line_tables.settings.tables),
    ):
        yield from (
            []
            if table.faults or table.is_quiet
            else table.unused_columns(partial(column_advice, kind))
        )


def _notes(line_tables: LineTables, further: FurtherPrecedences) -> Iterator[str]:
    yield from line_tables.notes
    for table in (*line_tables.by_kind.values(), *line_tables.settings.tables):
        yield from table.notes
    for name, sheet in line_tables.other_sheets:
        is_read = name in further.read and sheet.label != line_tables.tasks.sheet.label
        yield from sheet.notes if is_read else ()


def _warn_of_precedence_files(path: Path) -> None:
    """Warn if a file beside the one that was given may hold the missing precedences."""
    if path.suffix.lower() in (".csv", ".tsv") and path.is_file():
        for other in sorted(path.parent.glob("*.[ct]sv")):
            if other != path and has_stem(other.stem, "precedence") and not _holds_tasks(other):
                fix = f"if {other.name!r} has the precedences, name the folder in place of the file"
                warn(path, f"no task follows another; {fix}")


def _holds_tasks(path: Path) -> bool:
    with suppress(InputError):
        return has_header(read_text_quietly(path), TASKS)
    return False


def _document(work: Work, tasks: dict[str | None, list[Item]]) -> Item:
    book = work.book
    calendars = read_calendars(book)
    named = [*work.durations, *work.machines.names.values(), *work.fixed]
    sections = {
        "calendars": calendars,
        "resources": read_resources(book, work.total_needs(tasks)),
        "stations": read_stations(book, [*dict.fromkeys(named)]),
        "products": [
            {"id": name, "tasks": product_tasks} | work.products.get(name, {})
            for name, product_tasks in tasks.items()
            if name
        ],
        "orders": work.orders,
        "tasks": tasks[None],
    }
    return _heading(book) | {key: items for key, items in sections.items() if items}


def _unused_id_warnings(document: Item) -> Iterator[str]:
    """Warnings about unused products and calendars, whose names may be mistyped."""
    ordered = {order["product"] for order in document.get("orders", [])}
    alike = set(map(plain, ordered))
    idle = (p["id"] for p in document.get("products", []) if p["id"] not in ordered)
    if products := [name for name in idle if plain(name) in alike]:
        yield (
            f"product {listing(products)} has no order, and one with nearly that name has; if "
            "they are the same, spell them alike"
        )
    followed = {h.get("calendar") for k in ("stations", "resources") for h in document.get(k, [])}
    followed |= {
        name for resource in document.get("resources", []) for name in resource.get("staffing", ())
    }
    if calendars := [c["id"] for c in document.get("calendars", []) if c["id"] not in followed]:
        yield (
            f"nothing follows the calendar {listing(calendars)}; name it in the column 'calendar' "
            "of a station or resource, or check its spelling"
        )


def _heading(book: Book) -> Item:
    settings, keys = book.settings, (*OBJECTIVE_KEYS, "late_orders")
    weights = given(**{key: settings.get(key, book.quantities.amount) for key in keys})
    return given(
        format=settings.text("format"),
        name=settings.text("name"),
        start=book.start,
        unit=book.unit,
        due_time=settings.get("due time", clock_time),
        horizon=settings.get("horizon", book.moments.moment),
        objective=weights or None,
        variation=settings.get("variation", partial(read_variation, book)),
    )
