"""A workbook, a folder of files or one file, as sheets by name."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from albp_rllib.formats.json_text import read_json
from albp_rllib.formats.tables.cells.sheet import Row, Sheet
from albp_rllib.formats.tables.files.csv_files import read_csv
from albp_rllib.formats.tables.headers.vocabulary import Vocabulary
from albp_rllib.formats.text import is_workbook
from albp_rllib.formats.words import has_stem
from albp_rllib.model.errors import InputError

if TYPE_CHECKING:
    from albp_rllib.formats.tables.files.workbooks import Workbook

_TABLES = (".csv", ".tsv")
_OTHER_TABLES = (".txt", ".tab", ".dat", ".xlsx", ".xlsm", "")
_UNREADABLE = (".json", ".yaml", ".yml", ".xml", ".dot", ".gv", ".xls", ".ods")
"""These are not read, so one that is named for precedences is refused."""


class Container(NamedTuple):
    words: dict[str, str]
    """For each sheet or file, the word that says what it holds."""
    load: Callable[[str, Vocabulary], Sheet]
    part: str = ""
    """What one of them is called."""
    strangers: tuple[str, ...] = ()
    """Files that may be anything. They are looked at for precedences alone."""
    hidden: Collection[str] = ()

    def shown(self, names: str) -> str:
        return f"sheet {names}" if self.part == "sheet" else names


def open_container(path: Path) -> Container:
    if path.is_dir():
        return _folder(path)
    if path.suffix.lower() in (".xlsx", ".xlsm") or is_workbook(path):
        sheets = _workbook(path)
        if not sheets:
            raise InputError(
                "the workbook is empty; `albp convert paper line.xlsx` writes a template"
            )
        words = {name: name for name in sheets}
        return Container(words, lambda name, _: sheets[name], "sheet", hidden=sheets.hidden)
    return Container({path.name: "tasks"}, lambda _, vocabulary: read_csv(path, vocabulary))


def _folder(path: Path) -> Container:
    @cache
    def workbook(name: str) -> "Workbook":
        return _workbook(path / name)

    def load(name: str, vocabulary: Vocabulary) -> Sheet:
        if "/" in name:
            file, _, sheet = name.partition("/")
            return replace(workbook(file)[sheet], label=name)
        if name.lower().endswith(".json") and isinstance(rows := read_json(path / name), list):
            lists = enumerate((row for row in rows if isinstance(row, list) and row), start=1)
            return Sheet(name, [Row(number, list(map(str, row))) for number, row in lists])
        return read_csv(path / name, vocabulary, name)

    def parts(file: Path) -> list[str]:
        with suppress(InputError):
            if is_workbook(file):
                return [f"{file.name}/{sheet}" for sheet in workbook(file.name)]
        return [file.name]

    files = sorted(f for f in path.glob("[!.~]*") if f.is_file())
    words = {file.name: file.stem for file in files if file.suffix.lower() in _TABLES}
    others = (file for file in files if file.name not in words and _may_hold_precedences(file))
    return Container(words, load, "file", tuple(name for file in others for name in parts(file)))


def _may_hold_precedences(file: Path) -> bool:
    if (suffix := file.suffix.lower()) in _UNREADABLE and has_stem(file.stem, "precedence"):
        return True
    if suffix == ".json":
        with suppress(InputError):
            return isinstance(read_json(file), list)
    return suffix in _OTHER_TABLES


def _workbook(path: Path) -> "Workbook":
    from albp_rllib.formats.tables.files.workbooks import Workbook

    return Workbook(path)
