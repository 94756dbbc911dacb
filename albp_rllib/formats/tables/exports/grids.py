"""A sheet or file of an export, before it is known what it holds."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from albp_rllib.formats.choices import Choices, named
from albp_rllib.formats.export_roles import NAMES
from albp_rllib.formats.notices import quietly
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.cells.sheet import Row, Sheet, title_of
from albp_rllib.formats.tables.files.containers import Container
from albp_rllib.formats.tables.headers.concepts import UNKNOWN, concepts_of
from albp_rllib.formats.tables.headers.table import HEADER_ROWS_SEARCHED
from albp_rllib.formats.tables.headers.task_columns import likely_header
from albp_rllib.formats.tables.headers.vocabulary import Column, Vocabulary
from albp_rllib.formats.tables.sheets.own_layout import is_result, refuse_schedule
from albp_rllib.formats.words import plain
from albp_rllib.model.errors import InputError

_MOST_COLUMNS, _SAMPLE = 2000, 200
_LIST_MARK = re.compile("[,;|]")
_NUMBER = re.compile(r"[-+]?[\d.,:'’ ]*\d[\d.,: ]*(?:[^\W\d]{0,8}|%|[eE][-+]?\d+)")


class _AnyKnownHeader(Vocabulary):
    """A vocabulary of all known words, used only to detect the delimiter of a CSV file."""

    def column(self, position: int, title: str) -> Column | None:
        return Column(position, title, "") if _is_known(title) else None

    def missing(self, columns: list[Column]) -> list[str]:
        return [] if columns[1:] else ["header"]


ANY_HEADER = _AnyKnownHeader({}, ())


@dataclass(eq=False)
class Grid:
    name: str
    word: str
    """The part of its name that may say what it holds."""
    sheet: Sheet
    header_position: int
    is_doubtful: bool = False
    """Whether it is a hidden sheet or a stray file of the folder. Any other table is preferred."""
    is_made: bool = False
    """Whether it was made from a matrix, and is no table of the file."""

    def __post_init__(self) -> None:
        self.header = self.sheet.rows[self.header_position]
        self.rows = self.sheet.rows[self.header_position + 1 :]
        self.units = self.rows.pop(0) if self.rows[1:] and has_units(self.rows[0]) else Row(0, [])
        """A row under the header that gives the columns' units."""
        width = min(_MOST_COLUMNS, max(len(row.cells) for row in (self.header, *self.rows)))
        self.titles = {position: title_of(self.header, position) for position in range(width)}
        self._samples: dict[int, list[str]] = {}
        self._keys: dict[int, set[str]] = {}

    @cached_property
    def named_role(self) -> str | None:
        """The role that its name suggests."""
        return role_named(self.word)

    def sample(self, position: int) -> list[str]:
        """The column's first cells that are not blank."""
        if position not in self._samples:
            cells = (cell for row in self.rows if (cell := row.cell(position)))
            filled = (cell for cell in cells if cell.casefold() not in BLANKS)
            self._samples[position] = list(islice(filled, _SAMPLE))
        return self._samples[position]

    def keys(self, position: int) -> set[str]:
        """All ids that the column's cells may name, normalised for comparison."""
        if position not in self._keys:
            self._keys[position] = keys_in({row.cell(position) for row in self.rows})
        return self._keys[position]

    def has_numbers(self, position: int) -> bool:
        cells = self.sample(position)
        return 2 * sum(bool(_NUMBER.fullmatch(cell[:60])) for cell in cells) > len(cells)

    def is_called(self, names: Iterable[str]) -> bool:
        return _is_called(self.name, self.word, list(names))


def has_units(row: Row) -> bool:
    """Whether the row gives the columns' units. Its first cell must be blank or a unit too."""
    cells = [cell for cell in row.cells if plain(cell)]
    is_unit = [
        concepts_of(cell.strip("()[]")).fits("piece/time/uom/rate | piece") for cell in cells
    ]
    has_words_only = not any(re.search(r"\d", cell) or len(cell) > 12 for cell in cells)
    return any(is_unit) and has_words_only and (all(is_unit) or not plain(row.cell(0)))


def role_named(word: str) -> str | None:
    concepts = concepts_of(word).found
    fitting = (
        role
        for role, pattern in NAMES
        if all(concepts & {*group.split("/")} for group in pattern.split())
    )
    return "line" if plain(word) == "line" else next(fitting, None)


def keys_in(cells: Iterable[str]) -> set[str]:
    return {loosely(name) for cell in cells for name in names_listed(cell) if name}


def names_listed(cell: str) -> list[str]:
    """The names in a cell. A comma may be part of a name, so such a cell also counts whole."""
    if not _LIST_MARK.search(cell):
        return [cell]
    parts = [part.strip(" []'") for part in _LIST_MARK.split(cell)]
    return parts if ";" in cell or "|" in cell else [cell, *parts]


def overlap(first: set[str], second: set[str]) -> float:
    """The share of the smaller set that the other has too."""
    return len(first & second) / max(1, min(len(first), len(second)))


def grids_of(container: Container, choices: Choices) -> tuple[list[Grid], dict[str, InputError]]:
    """The grids that are not ignored, and by name the error of each table that cannot be read."""
    grids, unreadable = [], {}
    for name, word in _names(container):
        if container.part and _is_called(name, word, [*choices.ignore]):
            continue
        try:
            with quietly():
                sheet = container.load(name, ANY_HEADER)
        except InputError as error:
            unreadable[name] = error
            continue
        if not container.part:
            refuse_schedule(sheet, choices)
        if sheet.rows and not (container.part and is_result(name, sheet)):
            is_doubtful = name in container.hidden or name in container.strangers
            grids.append(Grid(name, word, sheet, _header(sheet.rows, choices), is_doubtful))
    return grids, unreadable


def _names(container: Container) -> Iterator[tuple[str, str]]:
    """Each table's name, and the word that says what it holds.

    For a workbook among other files that is the sheet's name, unless it is one such as Sheet1.
    """
    for name in (*container.words, *container.strangers):
        file, _, sheet = name.partition("/") if container.part == "file" else (name, "", "")
        word = container.words.get(name, Path(file).stem) if container.part else Path(name).stem
        yield name, sheet if _is_known(sheet) else word


def _is_called(name: str, word: str, names: list[str]) -> bool:
    file = name.partition("/")[0]
    return any(named(alias, names) for alias in (name, word, file, Path(file).stem))


def _header(rows: list[Row], choices: Choices) -> int:
    chosen = [header for _, header in choices.columns]

    def known(row: Row) -> int:
        cells = [cell for cell in row.cells[:200] if cell]
        count = sum(_is_known(cell) or bool(chosen and named(cell, chosen)) for cell in cells)
        return count if count > 2 or 2 <= count >= len(cells) / 2 else 0

    counts = [known(row) for row in rows[:HEADER_ROWS_SEARCHED]]
    worded = likely_header(rows[:HEADER_ROWS_SEARCHED])
    return counts.index(max(counts)) if any(counts) else worded or 0


def _is_known(title: str) -> bool:
    concepts = concepts_of(title).found if len(title) > 1 or not title.isascii() else frozenset()
    return bool(concepts) and concepts.isdisjoint((UNKNOWN, "digit"))
