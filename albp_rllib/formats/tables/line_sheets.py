"""Finds the tables of a line in a workbook, a folder of CSV files or one file."""

from collections.abc import Iterable
from pathlib import Path

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.csv_files import read_csv
from albp_rllib.formats.tables.headers import LINE, RESOURCES, STATIONS, TASKS, plain
from albp_rllib.formats.tables.sheet import Sheet
from albp_rllib.formats.tables.table import Table, find_header
from albp_rllib.model.errors import InputError, listing

_VOCABULARIES = {"tasks": TASKS, "stations": STATIONS, "resources": RESOURCES, "line": LINE}


def line_tables(path: Path) -> dict[str, Table]:
    """By their kind. There is always `tasks`."""
    if path.is_dir():
        sheets = _folder(path)
    elif path.suffix.lower() in (".xlsx", ".xlsm"):
        sheets = _workbook(path)
    else:
        sheets = {"tasks": read_csv(path, TASKS)}
    return {kind: Table(sheet, _VOCABULARIES[kind]) for kind, sheet in sheets.items()}


def _by_kind(names: Iterable[tuple[str, str]]) -> dict[str, str]:
    """`names` pairs each sheet or file with the word that says what it holds."""
    found: dict[str, str] = {}
    for name, word in names:
        for kind in _VOCABULARIES:
            if (
                plain(word) in (kind, kind.removesuffix("s"))
                and found.setdefault(kind, name) != name
            ):
                raise InputError(f"{found[kind]!r} and {name!r} both hold the {kind}; keep one")
    return found


def _folder(path: Path) -> dict[str, Sheet]:
    files = sorted(f for f in path.glob("[!.]*") if f.suffix.lower() in (".csv", ".tsv"))
    names = _by_kind((file.name, file.stem) for file in files)
    if "tasks" not in names:
        raise InputError("the folder has no tasks.csv; add one, or name a file")
    if unused := [file.name for file in files if file.name not in names.values()]:
        warn(path, f"{listing(unused)} not used; the tables read are {', '.join(_VOCABULARIES)}")
    return {kind: read_csv(path / name, _VOCABULARIES[kind], name) for kind, name in names.items()}


def _workbook(path: Path) -> dict[str, Sheet]:
    from albp_rllib.formats.tables.workbooks import read_workbook

    sheets = read_workbook(path)
    if not sheets:
        raise InputError("the workbook is empty; `albp convert paper line.xlsx` writes a template")
    names = _by_kind((name, name) for name in sheets)
    if "tasks" not in names:
        name = _only_task_sheet(sheets)
        names = {kind: other for kind, other in names.items() if other != name} | {"tasks": name}
    if unused := [name for name in sheets if name not in names.values()]:
        known = ", ".join(_VOCABULARIES)
        warn(path, f"sheet {listing(unused)} is not used; the sheets read are {known}")
    return {kind: sheets[name] for kind, name in names.items()}


def _only_task_sheet(sheets: dict[str, Sheet]) -> str:
    likely = [n for n, s in sheets.items() if not TASKS.missing(find_header(s.rows, TASKS)[1])]
    if len(candidates := likely or list(sheets)) > 1:
        raise InputError(
            f"the tasks may be on any of the sheets {listing(candidates)}; name the right one "
            "'tasks'"
        )
    return candidates[0]
