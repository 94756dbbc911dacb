"""A work centre with several machines becomes that many stations, each with its downtime."""

from copy import deepcopy

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.references import Ids, UnknownIdError, loosely
from albp_rllib.formats.tables.cells.sheet import Numeric, Row
from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.exports.parts.closures import closed_spans
from albp_rllib.formats.tables.exports.parts.draft import Draft
from albp_rllib.formats.tables.exports.shapes.setups import known_machines
from albp_rllib.formats.tables.sheets.book import Item
from albp_rllib.model.limits import MAX_STATIONS
from albp_rllib.model.lines.part_values import ANY_FAMILY

Members = dict[str, list[str]]
"""For each name that a table may use, the stations that it stands for."""
_LARGEST_SHARE = 3
"""The largest efficiency that is read as a share, and not in percent."""


def add_work_centres(draft: Draft) -> None:
    stations = draft.document.get("stations", [])
    members: Members = {station["id"]: [station["id"]] for station in stations}
    if table := draft.export.tables.get("stations"):
        members = _split(draft, table)
    _add_downtime(draft, members)
    _drop_unused_families(draft)


def _split(draft: Draft, table: ExportTable) -> Members:
    rows, ids = draft.book.named["stations"], draft.book.ids["stations"]
    centres = {station["id"]: station for station in draft.section("stations")}
    members: Members = {name: [] for name in centres}
    stations, speeds = list[Item](), dict[str, float]()
    # Row 0 is a group of machines, which is no station itself.
    for name, row in ((name, row) for name, row in rows.items() if row.number):
        count, group = _count(draft, table, row), ids.match(table.cell(row, "group"))
        names = [name] if count == 1 else [f"{name}-{number + 1}" for number in range(count)]
        of_group = {"setup": centres[group]["setup"]} if group and "setup" in centres[group] else {}
        stations += (deepcopy(of_group | centres[name]) | {"id": machine} for machine in names)
        speeds |= dict.fromkeys(
            names, table.get(row, "efficiency", lambda cell, _: _speed(draft, cell)) or 1
        )
        for owner in {name, group or name}:
            members[owner] += names
    for station in stations:
        if isinstance(times := station.get("transport"), dict):
            station["transport"] = _spread(times, members, {})
    for _, task, task_rows in draft.tasks():
        for key in ("duration", "fixed"):
            if isinstance(times := task.get(key), dict):
                task[key] = _spread(times, members, speeds if key == "duration" else {})
                if not task[key]:
                    fault = (
                        f"{next(iter(times), '')!r} has no machines; give it one in the stations"
                    )
                    draft.export.routings.fault(task_rows[0], None, fault)
    draft.document["stations"] = stations
    aliases = {table.cell(row, "name"): members[name] for name, row in rows.items()}
    return aliases | {station["id"]: [station["id"]] for station in stations} | members


def _count(draft: Draft, table: ExportTable, row: Row) -> int:
    count = table.get(row, "machines", draft.book.quantities.amount)
    if count is not None and (count % 1 or count > MAX_STATIONS):
        fault = f"{count} is not a number of machines; write a whole one up to {MAX_STATIONS:,}"
        table.fault(row, table.column("machines"), fault)
        return 1
    return 1 if count is None else int(count)


def _speed(draft: Draft, cell: str) -> float | None:
    """An efficiency as a share: 0.85, 85 and 85% are the same."""
    is_percent = "%" in cell and not isinstance(cell, Numeric)
    value = draft.export.quantities.number(cell.rstrip("% ") if is_percent else cell)
    if value is not None and value <= 0:
        raise ValueError(f"{cell!r} is not an efficiency; write one such as 85%")
    return value and value / (100 if is_percent or value > _LARGEST_SHARE else 1)


def _spread(
    times: dict[str, float], members: Members, speeds: dict[str, float]
) -> dict[str, float]:
    pairs = (
        (station, time) for name, time in times.items() for station in members.get(name, [name])
    )
    return {station: round(time / speeds.get(station, 1), 3) for station, time in pairs}


def _add_downtime(draft: Draft, members: Members) -> None:
    if (table := draft.export.tables.get("downtime")) is None:
        return
    stations = {station["id"]: station for station in draft.document.get("stations", [])}
    ids, idle = Ids("machine", filter(None, members)), known_machines(draft.export)

    def named(cell: str, _: object) -> list[str]:
        if name := ids.match(cell):
            return [name]
        try:
            return [] if loosely(cell) in idle else ids.several(cell)
        except UnknownIdError as error:
            if "stations" in draft.export.tables:
                raise
            # Without a list of machines, it may be one that no routing has.
            warn(draft.export.path, f"{table.sheet.place()}its downtime is left out: {error}")
            return []

    for row in table.rows:
        table.require(row, "id")
        spans = closed_spans(draft, table, row, is_needed=True)
        for station in {
            member for name in table.get(row, "id", named) or [] for member in members[name]
        }:
            stations[station]["closed"] = [*stations[station].get("closed", []), *spans]


def _drop_unused_families(draft: Draft) -> None:
    """Drop the set-up times of families that no order needs.

    An export has the changeovers of all products, and the line would warn of the unused ones.
    """
    routings = draft.export.found["routings"]
    columns = [
        column for column in routings.understood if column.role in ("product", "job", "family")
    ]
    known = set[str]().union(*(routings.grid.keys(column.position) for column in columns))
    if items := draft.export.found.get("items"):
        known = known.union(
            *(items.grid.keys(c.position) for c in items.understood if c.role == "family")
        )
    families = {task.get("family") or product for product, task, _ in draft.tasks()}
    ids = Ids("family", filter(None, families))

    def kept(station: Item, times: Item) -> Item:
        spelt = {
            (name if name == ANY_FAMILY else ids.match(name) or name): t
            for name, t in times.items()
        }
        used = families | {station.get("family")}
        return {
            name: time for name, time in spelt.items() if name in used or loosely(name) not in known
        }

    for station in draft.document.get("stations", []):
        if isinstance(table := station.get("setup"), dict):
            station["setup"] = {
                name: kept(station, row) for name, row in kept(station, table).items()
            }
