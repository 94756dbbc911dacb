"""A dispatch list in the few words that fit a printed page or a terminal."""

from datetime import datetime, timedelta
from typing import NamedTuple

from albp_rllib.model.dates import Unit
from albp_rllib.model.wording import WEEKDAYS, Wording, readable_date
from albp_rllib.planning.lists.data import DispatchList, DispatchRow


class Entry(NamedTuple):
    """A cell: its main text, and the small print below that."""

    text: str = ""
    remark: str = ""


def marks_of(row: DispatchRow) -> list[str]:
    marks = {
        "running": row.running,
        "continued": row.continued,
        "continues": row.continues,
        "set-up only": row.setup_only,
    }
    return [mark for mark in marks if marks[mark]]


def crew_text(row: DispatchRow) -> str:
    return ", ".join(name if n == 1 else f"{n} × {name}" for name, n in row.crew.items())


def period_text(listed: DispatchList) -> str:
    """The list's period, such as "Mon 2027-03-01 22:00 to Tue 06:00"."""
    if listed.start_at is None or listed.end_at is None:
        return f"{listed.start} to {listed.end}"
    return f"{readable_date(listed.start_at)} to {_relative_date(listed.end_at, listed.start_at)}"


def columns_of(listed: DispatchList, unit: Unit | None) -> dict[str, list[Entry]]:
    """The list's cells by header, without the empty columns."""
    rows = [_entries(listed, row, Wording(None, unit)) for row in listed.rows]
    columns = {header: [row[header] for row in rows] for header in rows[0]}
    return {header: cells for header, cells in columns.items() if any(map(any, cells))}


def _entries(listed: DispatchList, row: DispatchRow, words: Wording) -> dict[str, Entry]:
    def moment(time: float | None, date: datetime | None) -> str:
        if date and listed.start_at:
            return _relative_date(date, listed.start_at)
        return "" if time is None else str(time)

    setup = Entry()
    if row.setup:
        change = f"{row.setup_from or 'none'} → {row.setup_to or 'none'}"
        begins = moment(row.setup_start, row.setup_start_at)
        setup = Entry(f"{words.worked(row.setup)} at {begins}", change)
    details = (f"{header}: {cell}" for header, cell in row.details.items() if cell is not None)
    is_operator = listed.kind == "operator"
    works_alone = is_operator and row.crew == {listed.id: 1}
    ending = [mark for mark in marks_of(row) if mark == "continues"]
    return {
        "Set-up": setup,
        "Start": Entry(
            moment(row.start, row.start_at), ", ".join(m for m in marks_of(row) if m not in ending)
        ),
        "End": Entry(moment(row.end, row.end_at), "".join(ending)),
        "Station": Entry(row.station * is_operator),
        "Load": Entry(str(row.load or "")),
        "Order": Entry(row.order or "", f"lot {row.lot}" if row.order else ""),
        "Item": Entry(row.item or ""),
        "Step": Entry(" ".join(filter(None, (row.step, row.name))), "; ".join(details)),
        "Qty": Entry(str(row.quantity or "")),
        "Crew": Entry("" if works_alone else crew_text(row)),
        "From": Entry(", ".join(row.comes_from)),
        "Next": Entry(", ".join(row.goes_to) or "finished" * bool(row.item)),
        "Due": Entry(moment(row.due, row.due_at), "late" * row.late),
    }


def _relative_date(moment: datetime, reference: datetime) -> str:
    """A moment as text, with only as much of its date as is needed beside the reference."""
    full, apart = readable_date(moment), abs(moment.date() - reference.date())
    time_of_day = full.rpartition(" ")[2]
    if apart > timedelta(days=3):
        return full
    return f"{WEEKDAYS[moment.weekday()]} {time_of_day}" if apart else time_of_day
