"""Reads a state from a table of actuals, or from a workbook that has more sheets beside it."""

from datetime import datetime
from pathlib import Path
from typing import Any

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.moments import Moment
from albp_rllib.formats.tables.cells.sheet import MAX_EXPORT_ROWS
from albp_rllib.formats.tables.files.containers import Container, open_container
from albp_rllib.formats.tables.headers.table import Table, find_header
from albp_rllib.formats.tables.states.entries import Entries
from albp_rllib.formats.tables.states.headers import ACTUALS, SHEET_NAMES, SHEET_ROLES, VOCABULARIES
from albp_rllib.formats.tables.states.line_names import LineNames
from albp_rllib.formats.tables.states.state_table import StateTable
from albp_rllib.formats.tables.states.times import Times
from albp_rllib.formats.words import plain
from albp_rllib.model.dates import as_given, time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line


def read_state_tables(path: Path, line: Line, now: Moment | None) -> dict[str, Any]:
    """The state's document. Without `now`, it holds at the latest time that is reported."""
    container, names = open_container(path), LineNames(line)
    tables: dict[str, Table] = {}
    for role, name in _sheets(container, path).items():
        sheet = container.load(name, VOCABULARIES[role]).whole(MAX_EXPORT_ROWS)
        tables[role] = StateTable(sheet, VOCABULARIES[role], names)
    times = Times([*tables.values()], line, now)
    entries = Entries(names, times)
    document = {role: getattr(entries, role)(table) for role, table in tables.items()}
    if faults := [fault for table in tables.values() for fault in table.faults]:
        raise InputError(faults)
    for table in tables.values():
        for note in (*table.notes, *table.unused_columns(lambda _: None)):
            warn(path, note)
    for note in times.notes:
        warn(path, note)
    if now is None:
        now = _latest(document.get("actuals", []), line)
        basis = (
            "the latest time that is reported" if now else "the start, as no later time is reported"
        )
        shown = as_given(now or line.start or 0)
        warn(path, f"the state is taken to hold at {shown}, {basis}; give --now for another")
    return document | {"now": now}


def _sheets(container: Container, path: Path) -> dict[str, str]:
    """The sheets by role, actuals first. If none is named for those, the first that fits is."""
    if not container.part:
        return {"actuals": path.name}
    by_role: dict[str, str] = {}
    for name, word in container.words.items():
        if (role := SHEET_ROLES.get(plain(word))) and by_role.setdefault(role, name) != name:
            both = f"{container.shown(repr(by_role[role]))} and {name!r} both hold {role!r}"
            raise InputError(f"{both}; put their rows together, or rename one")
    others = [name for name in container.words if name not in by_role.values()]
    shown = sorted(others, key=container.hidden.__contains__)
    if "actuals" not in by_role:
        fitting = [name for name in shown if has_actuals(container, name)]
        if fitting or not by_role:
            by_role["actuals"] = (fitting or shown)[0]
    for name in container.words:
        if name not in by_role.values():
            fix = f"those that are read are named {', '.join(SHEET_NAMES)}"
            warn(path, f"{container.shown(repr(name))} is not used; {fix}")
        elif name in container.hidden:
            warn(
                path,
                f"{container.shown(repr(name))} is hidden, and is read; delete it if it is old",
            )
    return {role: by_role[role] for role in SHEET_NAMES if role in by_role}


def has_actuals(container: Container, name: str) -> bool:
    columns = find_header(container.load(name, ACTUALS).rows, ACTUALS)[1]
    return not ACTUALS.missing(columns) and any(
        column.role in ("end", "good") for column in columns
    )


def _latest(actuals: list[dict[str, Any]], line: Line) -> float | datetime:
    moments = (row[key] for row in actuals for key in ("start", "end") if key in row)
    return max((0, *moments), key=lambda moment: time_of(moment, line.clock))
