"""The calendars that stations and operators follow, and the holidays of all."""

from datetime import date, datetime, time, timedelta

from albp_rllib.formats.choices import ignoring
from albp_rllib.formats.tables.cells.references import Ids
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.exports.parts.closures import Span, closed_spans
from albp_rllib.formats.tables.exports.parts.draft import Draft
from albp_rllib.formats.tables.sheets.book import Item
from albp_rllib.model.errors import InputError

_LONGEST_HOLIDAYS = 366


def add_working_hours(draft: Draft) -> None:
    stations, table = draft.document.get("stations", []), draft.export.tables.get("stations")
    calendars, operators = draft.book.ids["calendars"], draft.export.tables.get("operators")
    for hours in filter(None, map(draft.export.tables.get, ("calendars", "holidays"))):
        if hours.rows and not stations:
            raise InputError(
                f"{hours.sheet.place()}no station is named that could keep to it; name the "
                f"routings' machines by --column routings.machine=HEADER, or give "
                f"{ignoring(hours.grid.name)}"
            )
    if table and table.column("calendar"):
        rows = draft.book.named["stations"]
        names = [calendar_of(draft, table, rows[station["id"]]) for station in stations]
    elif any(calendars.match(station["id"]) for station in stations):
        names = [calendars.match(station["id"]) for station in stations]
    elif calendars.ids and not (operators and operators.column("calendar")):
        names = [_joined(draft, [*calendars.ids])] * len(stations)
        draft.export.assumptions.append(f"every station works the hours of {names[0]!r}")
    else:
        names = [None] * len(stations)
    for station, name in zip(stations, names, strict=True):
        station |= {"calendar": name} if name else {}


def add_holidays(draft: Draft) -> None:
    if (table := draft.export.tables.get("holidays")) is None:
        return
    spans = [span for row in table.rows for span in closed_spans(draft, table, row, is_needed=True)]
    days = [day for span in spans for day in _whole_days(span)]
    for calendar in draft.document.get("calendars", []):
        calendar["holidays"] = [*calendar["holidays"], *days]
    partial = [span for span in spans if not _whole_days(span)]
    for station in draft.document.get("stations", []):
        station["closed"] = [
            *station.get("closed", []),
            *(partial if "calendar" in station else spans),
        ]


def _whole_days(span: Span) -> list[date]:
    """The span's whole days. Empty for a partial or long one, which closes stations instead."""
    start, end = span
    if not (isinstance(start, datetime) and isinstance(end, datetime)):
        return []
    if start.time() != time() or end.time() != time() or (end - start).days > _LONGEST_HOLIDAYS:
        return []
    return [start.date() + timedelta(days=day) for day in range((end - start).days)]


def calendar_of(draft: Draft, table: ExportTable, row: Row) -> str | None:
    """The row's calendar. Several shifts in one cell are joined into one calendar."""
    ids: Ids = draft.book.ids["calendars"]

    def read(cell: str, _: object) -> list[str]:
        return [name] if (name := ids.match(cell)) else ids.several(cell.replace("+", ";"))

    return _joined(draft, names) if (names := table.get(row, "calendar", read)) else None


def _joined(draft: Draft, names: list[str]) -> str:
    calendars = {calendar["id"]: calendar for calendar in draft.section("calendars")}
    if (name := " + ".join(names)[:200]) not in calendars:
        parts = [calendars[part_name] for part_name in names]
        joined: Item = {
            "id": name,
            "week": {},
            "overtime": [s for c in parts for s in c.get("overtime", [])],
        }
        joined["holidays"] = sorted({day for calendar in parts for day in calendar["holidays"]})
        for days, spans in (entry for calendar in parts for entry in calendar["week"].items()):
            joined["week"].setdefault(days, []).extend(spans)
        draft.section("calendars").append(joined)
    return name


def drop_idle_calendars(draft: Draft) -> None:
    """Drop the calendars that nothing follows, such as the shifts that were joined into one."""
    holders = [*draft.document.get("stations", []), *draft.document.get("resources", [])]
    followed = {
        name for holder in holders for name in (holder.get("calendar"), *holder.get("staffing", ()))
    }
    calendars = draft.section("calendars")
    calendars[:] = [calendar for calendar in calendars if calendar["id"] in followed]
