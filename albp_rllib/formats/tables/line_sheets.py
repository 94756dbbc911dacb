"""Finds the tables of a line in a workbook, a folder of CSV files or one file."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.csv_files import read_csv
from albp_rllib.formats.tables.headers import LINE, RESOURCES, STATIONS, TASKS, plain
from albp_rllib.formats.tables.line_settings import settings_sheets
from albp_rllib.formats.tables.plant_headers import PLANT
from albp_rllib.formats.tables.plant_signs import TABLE_ADVICE, Signs
from albp_rllib.formats.tables.sheet import Sheet
from albp_rllib.formats.tables.table import Table, find_header
from albp_rllib.model.errors import InputError, listing

_VERSION_1 = {"tasks": TASKS, "stations": STATIONS, "resources": RESOURCES, "line": LINE}
_KINDS = {word: kind for kind in _VERSION_1 for word in (kind, kind.removesuffix("s"))}
_PLANT_KINDS = {
    word: kind
    for kind, words in {
        "orders": "orders, order, order book",
        "calendars": "calendars, calendar",
        "setups": "setups, setup, set ups, set up, changeovers",
        "deliveries": "deliveries, delivery",
    }.items()
    for word in words.split(", ")
}


class LineTables(NamedTuple):
    by_kind: dict[str, Table]
    """There is always `tasks`."""
    settings: list[Table]
    """The table `line`, which may come in parts."""


class _Container(NamedTuple):
    words: dict[str, str]
    """For each sheet or file, the word that says what it holds."""
    names: dict[str, str]
    """By kind, those that hold the tables of version 1."""
    load: Callable[[str, str], Sheet]
    """Takes a name and a kind."""
    unused: str = ""
    """The warning, with a gap for the names and one for the advice."""


def line_tables(path: Path) -> LineTables:
    container = _container(path)
    sheets = {kind: container.load(name, kind) for kind, name in container.names.items()}
    others = {n: word for n, word in container.words.items() if n not in container.names.values()}
    extras, doubts = _plant_sheets(container, others)
    signs = Signs(sheets | {kind: sheet for kind, (_, sheet) in extras.items()})
    is_plant = signs.is_plant
    if is_plant and doubts:
        raise InputError(doubts)
    for kind, (name, sheet) in extras.items():
        del others[name]
        if is_plant and _is_meant(kind, signs):
            sheets[kind] = sheet
        else:
            advice = f"to use it, {TABLE_ADVICE[kind]}"
            warn(path, container.unused.format(repr(name), advice))
    if others:
        warn(path, container.unused.format(listing(others), f"those read are {', '.join(PLANT)}"))
    vocabularies = dict(PLANT if is_plant else _VERSION_1)
    idle = ["product"] * ("orders" not in sheets) + ["weight"] * (
        not signs.has("tasks", "soft due")
    )
    vocabularies["tasks"] = vocabularies["tasks"].without(*idle)
    line = sheets.pop("line", None)
    parts = [] if line is None else settings_sheets(line) if is_plant else [line]
    return LineTables(
        {kind: Table(sheet, vocabularies[kind]) for kind, sheet in sheets.items()},
        [Table(sheet, vocabularies["line"]) for sheet in parts],
    )


def _is_meant(kind: str, signs: Signs) -> bool:
    """In a plant, a table with a faulty header is an error, unless nothing could refer to it."""
    return signs.has("tasks", "product") if kind == "orders" else True


def _plant_sheets(
    container: _Container, words: dict[str, str]
) -> tuple[dict[str, tuple[str, Sheet]], list[str]]:
    """Each kind's name and sheet, and the faults that count only if the file is a plant."""
    found: dict[str, tuple[str, Sheet]] = {}
    faults = []
    for name, word in words.items():
        if (kind := _PLANT_KINDS.get(plain(word))) in found:
            faults.append(f"{found[kind][0]!r} and {name!r} both hold the {kind}; keep one")
        elif kind:
            try:
                found[kind] = name, container.load(name, kind)
            except InputError as error:
                faults += [f if f.startswith(name) else f"{name}: {f}" for f in error.faults]
    return found, faults


def _container(path: Path) -> _Container:
    if path.is_dir():
        return _folder(path)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _workbook(path)
    return _Container({}, {"tasks": path.name}, lambda *_: read_csv(path, TASKS))


def _by_kind(names: Iterable[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, word in names:
        if (kind := _KINDS.get(plain(word))) and found.setdefault(kind, name) != name:
            raise InputError(f"{found[kind]!r} and {name!r} both hold the {kind}; keep one")
    return found


def _folder(path: Path) -> _Container:
    def load(name: str, kind: str) -> Sheet:
        return read_csv(path / name, PLANT[kind], name)

    files = sorted(f for f in path.glob("[!.]*") if f.suffix.lower() in (".csv", ".tsv"))
    words = {file.name: file.stem for file in files}
    if "tasks" not in (names := _by_kind(words.items())):
        raise InputError("the folder has no tasks.csv; add one, or name a file")
    return _Container(words, names, load, "{} is not used; {}")


def _workbook(path: Path) -> _Container:
    from albp_rllib.formats.tables.workbooks import read_workbook

    sheets = read_workbook(path)
    if not sheets:
        raise InputError("the workbook is empty; `albp convert paper line.xlsx` writes a template")
    words = {name: name for name in sheets}
    names = _by_kind(words.items())
    if "tasks" not in names:
        name = _only_task_sheet(sheets)
        names = {kind: other for kind, other in names.items() if other != name} | {"tasks": name}
    return _Container(words, names, lambda name, _: sheets[name], "sheet {} is not used; {}")


def _only_task_sheet(sheets: dict[str, Sheet]) -> str:
    likely = [n for n, s in sheets.items() if not TASKS.missing(find_header(s.rows, TASKS)[1])]
    likely = [name for name in likely if plain(name) not in _PLANT_KINDS] or likely
    if len(candidates := likely or list(sheets)) > 1:
        raise InputError(
            f"the tasks may be on any of the sheets {listing(candidates)}; name the right one "
            "'tasks'"
        )
    return candidates[0]
