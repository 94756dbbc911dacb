"""Reads past actuals and outages. Unlike a state's, their orders need not be in the line."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from albp_rllib.formats.notices import faults_of, warn
from albp_rllib.formats.tables.cells.moments import Moment
from albp_rllib.formats.tables.cells.references import label
from albp_rllib.formats.tables.cells.sheet import MAX_EXPORT_ROWS, Row
from albp_rllib.formats.tables.files.containers import Container, open_container
from albp_rllib.formats.tables.headers.table import Table, find_header
from albp_rllib.formats.tables.headers.vocabulary import Vocabulary
from albp_rllib.formats.tables.states.entries import Entries, settle_date_columns
from albp_rllib.formats.tables.states.headers import ACTUALS, OUTAGES, SHEET_ROLES
from albp_rllib.formats.tables.states.line_names import LineNames
from albp_rllib.formats.tables.states.reading import has_actuals
from albp_rllib.formats.tables.states.state_table import StateTable
from albp_rllib.formats.tables.states.times import Times
from albp_rllib.formats.words import plain
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line


class Booking(NamedTuple):
    """A row of actuals. Names are the line's ids where it has any like them."""

    place: str
    """The file and the row, for messages."""
    order: str | None
    lot: str | None
    product: str | None
    task: str | None
    """A step, or a task's whole id in a schedule."""
    station: str | None
    start: Moment | None
    end: Moment | None
    good: int | None
    scrap: int
    units_in: int | None
    crew: tuple[str, ...]


class Outage(NamedTuple):
    place: str
    station: str | None
    start: Moment | None
    end: Moment | None


class History(NamedTuple):
    bookings: list[Booking]
    outages: list[Outage] | None
    """None if there is no table of outages. An empty table says that nothing failed."""


def read_history(actuals: Sequence[Path], down: Sequence[Path], line: Line) -> History:
    """Read all files together, so that a day above 12 in one settles the order of dates in all."""
    names, tables = LineNames(line), list[tuple[Path, Table]]()
    for path, vocabulary in (*((p, ACTUALS) for p in actuals), *((p, OUTAGES) for p in down)):
        with faults_of(path):
            tables += ((path, t) for t in _tables(path, vocabulary, names))
    if not tables:
        return History([], None)
    with faults_of(tables[0][0]):
        times = Times([table for _, table in tables], line, None)
    entries, bookings, outages = _PastEntries(names, times), list[Booking](), list[Outage]()
    for path, table in tables:
        with faults_of(path):
            source = ", ".join(filter(None, (str(path), table.sheet.label)))
            if table.vocabulary is ACTUALS:
                bookings += entries.bookings(table, source)
            else:
                outages += entries.outages(table, source)
            if table.faults:
                raise InputError(table.faults)
        for note in (*table.notes, *table.unused_columns(lambda _: None)):
            warn(path, note)
    for note in times.notes:
        warn(tables[0][0], note)
    has_outages = any(table.vocabulary is OUTAGES for _, table in tables)
    return History(bookings, outages if has_outages else None)


def _tables(path: Path, wanted: Vocabulary, names: LineNames) -> Iterator[Table]:
    container = open_container(path)
    if not container.words:
        raise InputError("there is no CSV file in it; name the files")
    vocabularies = {name: _vocabulary(container, name, wanted) for name in container.words}
    if wanted not in vocabularies.values():
        # Reading the first as what was asked for says which column it lacks.
        vocabularies[next(iter(vocabularies))] = wanted
    for name in (*vocabularies, *container.strangers):
        if vocabulary := vocabularies.get(name):
            sheet = container.load(name, vocabulary).whole(MAX_EXPORT_ROWS)
            yield StateTable(sheet, vocabulary, names)
        else:
            fix = "actuals need a step and an end, and a table 'down' needs station, from and until"
            fix = "name that file itself" if name in container.strangers else fix
            warn(path, f"{container.shown(repr(name))} is not used; {fix}")


def _vocabulary(container: Container, name: str, wanted: Vocabulary) -> Vocabulary | None:
    """The vocabulary to read a sheet with, if any. Several may hold actuals, as one per month."""
    if not container.part:
        return wanted
    role = SHEET_ROLES.get(plain(container.words[name]))
    if role in (None, "actuals") and has_actuals(container, name):
        return ACTUALS if wanted is ACTUALS else None
    if role != "down" and wanted is not OUTAGES:
        return None
    columns = find_header(container.load(name, OUTAGES).rows, OUTAGES)[1]
    return None if OUTAGES.missing(columns) else OUTAGES


class _PastEntries(Entries):
    def bookings(self, table: Table, source: str) -> list[Booking]:
        settle_date_columns(table)
        for role in ("start", "end"):
            if not table.all(role, f"{role} time"):
                raise InputError(
                    f"{table.sheet.place(f'row {table.header.number}')}no column is headed "
                    f"{role!r}, so the rows do not say how long they took; rename one, or add it"
                )
        return [self._booking(table, row, f"{source}, row {row.number}") for row in table.rows]

    def outages(self, table: Table, source: str) -> Iterator[Outage]:
        for row in table.rows:
            start = self._times.of(table, row, "from")
            end = self._times.of(table, row, "until", after=start)
            station = self._name(table, row, "station")
            yield Outage(f"{source}, row {row.number}", station, start, end)

    def _booking(self, table: Table, row: Row, place: str) -> Booking:
        start = self._times.of(table, row, "start")
        counts = (table.get(row, role, self._pieces) for role in ("good", "scrap", "units_in"))
        good, scrap, units_in = (None if count is None else int(count) for count in counts)
        return Booking(
            place,
            order=self._name(table, row, "order"),
            lot=table.get(row, "lot", label),
            product=self._name(table, row, "product"),
            task=table.get(row, "task", label) or table.get(row, "id", label),
            station=self._name(table, row, "station"),
            start=start,
            end=self._times.of(table, row, "end", after=start),
            good=good,
            scrap=scrap or 0,
            units_in=units_in,
            crew=tuple(table.get(row, "crew", self._crew) or ()),
        )
