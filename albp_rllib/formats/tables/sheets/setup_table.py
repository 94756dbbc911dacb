"""The table `setups`: a row for each change of family, or a matrix with a row for each `from`."""

from functools import partial

from albp_rllib.formats.tables.cells.references import Ids, label
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import UNITS, Column
from albp_rllib.formats.tables.sheets.book import EMPTY_MAP, Book
from albp_rllib.formats.words import plain
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.lines.part_values import ANY_FAMILY, FORBIDDEN

Time = float | str
Setup = Time | dict[str, dict[str, Time]]


def setup_time(book: Book, cell: str, column: Column) -> Time | None:
    return FORBIDDEN if cell.casefold() == FORBIDDEN else book.quantities.time(cell, column)


def claim_matrix_columns(table: Table) -> None:
    """Read a table without `to` and `time` as a matrix, whose other headers are target families."""
    claimed = [c._replace(role="time") if c.key else c for c in table.columns]
    if table.column("from") and not table.column("to") and not table.column("time"):
        known = {column.position for column in claimed}
        titles = ((i, title) for i, title in enumerate(table.header.cells) if title)
        claimed += [Column(i, title, "time", str(title)) for i, title in titles if i not in known]
    # A column that is headed Minutes names its unit too.
    table.columns = [
        c if c.key else c._replace(unit=c.unit or UNITS.get(plain(c.title))) for c in claimed
    ]
    if not any(column.role == "time" for column in table.columns):
        raise InputError(
            f"{table.sheet.place(f'row {table.header.number}')}no column is headed 'time'; the "
            f"row has {listing(filter(None, table.header.cells))}, so rename a column"
        )


def read_setups(book: Book, stations: Ids, plain_times: dict[str, Setup]) -> dict[str, Setup]:
    """The set-ups by station. A single time, here or in `plain_times`, is the station's default."""
    if (table := book.tables.get("setups")) is None:
        return plain_times
    setups, time = _Setups(table, plain_times), partial(setup_time, book)
    matrix = {str(label(str(c.key)) or c.key): c for c in table.keyed("time")}
    for row in table.rows:
        table.require(row, "station")
        before, after = (table.get(row, role, label) for role in ("from", "to"))
        times: dict[str | None, Time | None] = {
            family: table.read(row, column, time) for family, column in matrix.items()
        }
        if (column := table.column("time")) and row.cell(column.position) != EMPTY_MAP:
            if not matrix:
                table.require(row, "time")
            times[after] = table.read(row, column, time)
        for station in table.get(row, "station", lambda cell, _: stations.several(cell)) or []:
            setups.add(row, station, before, {k: t for k, t in times.items() if t is not None})
    return setups.by_station()


class _Setups:
    def __init__(self, table: Table, plain_times: dict[str, Setup]) -> None:
        self.table, self.plain_times = table, dict(plain_times)
        self.maps: dict[str, dict[str, dict[str, Time]]] = {}
        self.places = {
            (station, ANY_FAMILY, ANY_FAMILY): "the table 'stations'"
            for station, time in plain_times.items()
            if time
        }

    def add(
        self, row: Row, station: str, before: str | None, times: dict[str | None, Time]
    ) -> None:
        if before is not None:
            self.maps.setdefault(station, {}).setdefault(before, {})
        for after, time in times.items():
            change = (station, before or ANY_FAMILY, after or ANY_FAMILY)
            if change in self.places:
                fault = (
                    f"the set-up of {station!r} from {change[1]!r} to {change[2]!r} is also in "
                    f"{self.places[change]}; keep one"
                )
                self.table.fault(row, None, fault)
            self.places[change] = f"row {row.number}"
            if before is None and after is None:
                self.plain_times[station] = time
            else:
                self.maps.setdefault(station, {}).setdefault(change[1], {})[change[2]] = time

    def by_station(self) -> dict[str, Setup]:
        for station, times in self.maps.items():
            if (time := self.plain_times.get(station)) and not isinstance(time, dict):
                times.setdefault(ANY_FAMILY, {})[ANY_FAMILY] = time
        return self.plain_times | self.maps
