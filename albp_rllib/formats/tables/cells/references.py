"""Matches what a cell refers to with the ids that exist, as a spreadsheet leaves them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.sheet import Numeric, Trimmed, trimmed
from albp_rllib.model.errors import listing, suggestion

QUOTED = r'"(?:[^"]|"")+"'

_ITEM = re.compile(r'"((?:[^"]|"")+)"|([^,;\n\s][^,;\n]*)')
_NUMBER = re.compile(r"0*(\d+?)(?:\.0*|(\.\d*[1-9])0*)?", re.ASCII)


class UnknownIdError(ValueError):
    """Takes the `Ids` and the word. The slow search for a similar id waits until it is shown."""

    def __str__(self) -> str:
        return str(self.args[0].unknown(self.args[1]))


class Ids:
    def __init__(self, kind: str, ids: Iterable[str]) -> None:
        self.kind, self.ids = kind, dict.fromkeys(ids)

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for name in self.ids:
            alike[loosely(name)].append(name)
        return alike

    def match(self, word: str) -> str | None:
        """The id as typed, or else the only one that differs in letter case or in zeros."""
        if word in self.ids and not isinstance(word, Numeric):
            return str(word)
        alike = self._alike.get(loosely(word), [])
        # A number in a workbook has lost its zeros, so 1.1 may have been typed as 1.10.
        if word in self.ids and not ("." in word and alike[1:]):
            return str(word)
        if len(alike) > 1:
            raise ValueError(f"{word!r} may be {listing(alike)}; type it exactly, as text")
        return alike[0] if alike else None

    def one(self, word: str) -> str:
        if (name := self.match(word)) is not None:
            return name
        raise UnknownIdError(self, word)

    def unknown(self, word: str) -> str:
        fix = suggestion(word, self.ids, f"add that {self.kind}, or remove it here")
        if isinstance(word, Numeric) and "." in word:
            fix = "if the spreadsheet made a decimal of a list such as 1,2, type it as 1; 2"
        elif re.fullmatch(r"\d+ ?[-–] ?\d+", word):
            fix = "list each one, apart by commas"
        return f"unknown {self.kind} {word[:60]!r}; {fix}"

    def optional(self, cell: str) -> str | None:
        return None if cell.casefold() in BLANKS and not self.match(cell) else self.one(cell)

    def several(self, cell: str) -> list[str]:
        """The ids in a list separated by commas, semicolons or spaces. An id may be quoted."""
        if cell.casefold() in (*BLANKS, "0") and cell not in self.ids and not self.match(cell):
            return []
        if isinstance(cell, Numeric):
            return [self.one(cell)]
        if not cell.startswith('"') and re.search("[,;]", cell) and cell in self.ids:
            return self._whole(cell, re.split(r"\s*[,;]\s*", cell))
        names = []
        for in_quotes, item in _ITEM.findall(cell):
            if in_quotes:
                names.append(self.one(in_quotes.replace('""', '"')))
            elif len(words := item.split()) > 1 and self.match(item.strip()):
                names += self._whole(item.strip(), words)
            else:
                known = len(words) == 1 or any(map(self.match, words))
                names += [self.one(word) for word in (words if known else [item.strip()])]
        return names

    def _whole(self, text: str, parts: list[str]) -> list[str]:
        if all(part in self.ids for part in parts):
            raise ValueError(
                f"{text!r} may be one {self.kind} or {len(parts)}; put double quotes around each id"
            )
        return [self.one(text)]


class WrittenIds:
    """Restores a line's ids from a plan's cells, which have lost outer and unusual spaces."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = set(ids)
        self._by_cell = {_as_in_a_cell(name): name for name in sorted(self._ids)}

    def restored(self, cell: str, _: object = None) -> str:
        typed = cell.typed if isinstance(cell, Trimmed) else cell
        exact = (str(name) for name in (typed, cell) if name in self._ids)
        return next(exact, None) or self._by_cell.get(_as_in_a_cell(cell), str(cell))


def _as_in_a_cell(name: str) -> str:
    return " ".join(trimmed(name).split())


def join_ids(names: Iterable[str]) -> str:
    """The text that `Ids.several` reads as these ids."""
    return "; ".join(quoted(name) if re.search(r'[\s,;"]', name) else name for name in names)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if re.fullmatch(QUOTED, text) else text


def label(cell: str, _: object = None) -> str | None:
    """A free-form name, such as a family. None for a dash, unless that is in quotes."""
    return None if cell.casefold() in BLANKS else str(unquoted(cell))


def label_text(name: str | None) -> str | None:
    """The text that `label` reads as this name."""
    return quoted(name) if name and label(name) != name else name


def loosely(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
    if not name[:1].isdigit():
        return " ".join(name.casefold().split())
    if re.fullmatch(r"\d(\.\d{1,9})?E\+0\d", name):
        name = f"{float(name):f}"
    if number := _NUMBER.fullmatch(name[:200]):
        return number[1] + (number[2] or "")
    return " ".join(name.casefold().split())


def names_in(cell: str) -> list[str]:
    """Split a list at commas and semicolons, for when there are no known ids to match."""
    items = _ITEM.findall(cell)
    return [name for quotes, item in items if (name := quotes.replace('""', '"') or item.strip())]
