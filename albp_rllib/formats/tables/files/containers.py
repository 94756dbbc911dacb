"""A workbook, a folder, a zip file or some files, as sheets by name."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from albp_rllib.formats.choices import Balancing, Choices
from albp_rllib.formats.json_text import parse_json
from albp_rllib.formats.notices import collecting_warnings, pass_on
from albp_rllib.formats.opened import opened_once
from albp_rllib.formats.tables.cells.sheet import Row, Sheet
from albp_rllib.formats.tables.files.csv_files import CsvFile
from albp_rllib.formats.tables.files.members import Member, is_zip_of_files, on_disk, zipped
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import Vocabulary
from albp_rllib.formats.text import ZIP_MARK, is_workbook, text_of
from albp_rllib.formats.words import has_stem
from albp_rllib.model.errors import InputError, repeated_ids

if TYPE_CHECKING:
    from albp_rllib.formats.tables.files.workbooks import Workbook

_TABLES = (".csv", ".tsv")
_OTHER_TABLES = (".txt", ".tab", ".dat", ".xlsx", ".xlsm", "")
_UNREADABLE = (".json", ".yaml", ".yml", ".xml", ".dot", ".gv", ".xls", ".ods")
"""Suffixes that are not read as tables, so such a file that is named for precedences is refused."""


class TableUse(NamedTuple):
    """What a reader made of a sheet or file, as far as it got."""

    kind: str
    table: Table | None = None


@dataclass(frozen=True)
class Container:
    words: dict[str, str]
    """For each sheet or file, the word that says what it holds."""
    load: Callable[[str, Vocabulary], Sheet]
    part: str = ""
    """What messages call one of them: "sheet", "file", or nothing for a single CSV file."""
    strangers: tuple[str, ...] = ()
    """Files that may not be tables of the line, and the sheets of the workbooks among them."""
    hidden: Collection[str] = ()
    _uses: dict[tuple[Choices, Balancing | None], dict[str, TableUse]] = field(default_factory=dict)

    def shown(self, names: str) -> str:
        return f"sheet {names}" if self.part == "sheet" else names

    def uses(self, choices: Choices) -> dict[str, TableUse]:
        """Each table's use, by name. A reader fills it in, and it outlasts a refusal."""
        return self._uses.setdefault((choices, choices.balancing), {})


def open_container(path: Path, other_files: tuple[str, ...] = ()) -> Container:
    """`other_files` are read with the first as if they shared a folder."""
    with opened_once() as opened:
        if (path, other_files) not in opened:
            opened[path, other_files] = _open(path, other_files)
        return opened[path, other_files]


def _open(path: Path, other_files: tuple[str, ...]) -> Container:
    if other_files:
        return _given_together([path, *map(Path, other_files)])
    if path.is_dir():
        return _files([on_disk(file) for file in sorted(path.glob("[!.~]*")) if file.is_file()])
    if is_zip_of_files(path):
        return _files(zipped(path))
    member = on_disk(path)
    if path.suffix.lower() in (".xlsx", ".xlsm") or is_workbook(path):
        if not (sheets := _workbook(member)):
            raise InputError(
                "the workbook is empty; `albp convert paper line.xlsx` writes a template"
            )
        words = {name: name for name in sheets}
        return Container(words, lambda name, _: sheets[name], "sheet", hidden=sheets.hidden)
    read = _csv_reader(member, "")
    return Container({path.name: "tasks"}, lambda _, vocabulary: read(vocabulary))


def _given_together(paths: list[Path]) -> Container:
    """Open files that were named one by one, each of which must be a readable table."""
    members = [on_disk(path) for path in paths]
    if faults := list(repeated_ids("the file name", (member.name for member in members))):
        raise InputError(faults)
    for member in members:
        if member.path.suffix.lower() not in (*_TABLES, *_OTHER_TABLES) or member.path.is_dir():
            fault = "of several files, each must be a CSV file or an .xlsx workbook; save it as one"
            raise InputError(fault, member.path)
        member.read()
    files = _files(members)
    words = {name: Path(name.partition("/")[0]).stem for name in files.strangers}
    return replace(files, words=files.words | words, strangers=())


def _files(members: Sequence[Member]) -> Container:
    by_name = {member.name: member for member in members}
    workbook = cache(lambda name: _workbook(by_name[name]))
    csv_reader = cache(lambda name: _csv_reader(by_name[name], name))

    def load(name: str, vocabulary: Vocabulary) -> Sheet:
        if "/" in name:
            file, _, sheet = name.partition("/")
            return replace(workbook(file)[sheet], label=name)
        if name.lower().endswith(".json") and isinstance(rows := _json(by_name[name]), list):
            lists = enumerate((row for row in rows if isinstance(row, list) and row), start=1)
            return Sheet(name, [Row(number, list(map(str, row))) for number, row in lists])
        return csv_reader(name)(vocabulary)

    def parts(member: Member) -> list[str]:
        with suppress(InputError):
            if member.read().startswith(ZIP_MARK):
                return [f"{member.name}/{sheet}" for sheet in workbook(member.name)]
        return [member.name]

    words = {
        member.name: member.path.stem for member in members if member.path.suffix.lower() in _TABLES
    }
    others = (
        member for member in members if member.name not in words and _may_hold_a_table(member)
    )
    return Container(
        words, load, "file", tuple(name for member in others for name in parts(member))
    )


def _csv_reader(member: Member, label: str) -> Callable[[Vocabulary], Sheet]:
    """A reader that repeats the encoding warning each time, since the first read is quiet."""
    with collecting_warnings() as warnings:
        file = CsvFile(text_of(member.read(), member.path), label)

    def read(vocabulary: Vocabulary) -> Sheet:
        pass_on(warnings)
        return file.sheet(vocabulary)

    return read


def _may_hold_a_table(member: Member) -> bool:
    suffix = member.path.suffix.lower()
    if suffix in _UNREADABLE and has_stem(member.path.stem, "precedence"):
        return True
    if suffix == ".json":
        with suppress(InputError):
            return isinstance(_json(member), list)
    return suffix in (*_OTHER_TABLES, ".xls", ".ods")


def _json(member: Member) -> object:
    return parse_json(text_of(member.read(), member.path))


def _workbook(member: Member) -> "Workbook":
    from albp_rllib.formats.tables.files.workbooks import Workbook

    return Workbook(member.read())
