"""Gathers a history from tables, state documents and states."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from albp_rllib.formats.documents import read_state
from albp_rllib.formats.tables.states.history import Booking, History, read_history
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.faults.plant import moment_faults
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.state import State

File = str | os.PathLike[str]
Sources = File | State | Sequence[File | State]


def history_of(actuals: Sources, down: File | Sequence[File] | None, line: Line) -> History:
    tables, bookings = list[Path](), list[Booking]()
    for source in [actuals] if isinstance(actuals, str | os.PathLike | State) else actuals:
        if isinstance(source, State):
            bookings += _bookings(source, "state", line)
        elif (path := _path(source)).suffix.lower() in (".json", ".yaml", ".yml"):
            bookings += _bookings(read_state(path), str(path), line)
        else:
            tables.append(path)
    outages = [down] if isinstance(down, str | os.PathLike) else down or ()
    history = read_history(tables, [*map(_path, outages)], line)
    return history._replace(bookings=[*bookings, *history.bookings])


def _path(file: File) -> Path:
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"calibrate: {file!r:.60} is no file; give the path of a table")
    return Path(os.path.expanduser(file))


def _bookings(state: State, source: str, line: Line) -> Iterator[Booking]:
    for number, row in enumerate(state.actuals, 1):
        place = f"{source}, row {number}"
        if faults := [
            f for at in (row.start, row.end) for f in moment_faults(place, at, line.clock)
        ]:
            raise InputError(faults)
        yield Booking(
            place,
            order=row.order,
            lot=str(row.lot) if row.order else None,
            product=None,
            task=row.id or row.task,
            station=row.station,
            start=row.start,
            end=row.end,
            good=row.good,
            scrap=row.scrap,
            units_in=row.units_in,
            crew=tuple(row.crew),
        )
