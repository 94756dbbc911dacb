"""Numbers and times as people type them: 2,5 and 1 200 and 12 s and 1:30."""

import re
import unicodedata
from collections.abc import Iterable

from albp_rllib.formats.tables.headers import UNITS, Column, plain
from albp_rllib.formats.tables.sheet import Numeric
from albp_rllib.formats.tables.table import Table
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.fields import exact_number

BLANKS = {"-", "--", "–", "—", "none", "n/a", "na", "nil", "null"}

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(r"\d{1,9}(:[0-5]\d){1,2}([.,]\d{1,3})?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d)\s*([A-Za-z]+)\.?")
_UNIT_NOTE = re.compile(r"(?:in )?(\w+)(?:(?: per)? (?:unit|piece|pc|pcs|each))?")
_NUMBER_ROLES = (
    *("duration", "release", "deadline", "needs", "buffer", "stock", "start", "end", "lag"),
    *("soft due", "due", "weight", "setup", "transport", "time", "amount", "makespan", "tardiness"),
)
_LONGEST = 60


class Quantities:
    """Reads the numbers of one file, which must agree on their decimal mark.

    Times are converted to the line's `unit`. Where it has none, they must all be in the same one.
    """

    def __init__(self, tables: Iterable[Table], unit: str | None = None) -> None:
        tables, self.unit = list(tables), unit
        marks = {mark for table in tables for mark in _decimal_marks(table)}
        if not marks and all(table.sheet.delimiter != ";" for table in tables):
            marks = {"?"}
        self._mark = marks.pop() if len(marks) == 1 else None
        self._forms: dict[str, str] = {}
        self._bare_time: str | None = None

    def amount(self, cell: str, _: Column | None = None) -> float | None:
        if cell.casefold() in BLANKS:
            return None
        return exact_number(self._number(cell))

    def count(self, cell: str, _: Column | None = None) -> float | None:
        if (value := self.amount(cell)) is not None and (value < 1 or value % 1):
            raise ValueError(f"{cell!r} is not a count; write a whole number, 1 or more")
        return value

    def time(self, cell: str, column: Column) -> float | None:
        """A time such as 1:30 counts in its last part, so it is 90."""
        if cell.casefold() in BLANKS or cell.casefold() in ("inf", "∞"):
            return None
        if self.unit:
            return self._converted(cell, column, self.unit)
        form, value = self._form_and_value(cell, column.unit)
        if value:
            self._require_one_form(form or column.unit, form is not None, cell)
        return exact_number(value)

    def _converted(self, cell: str, column: Column, unit: str) -> float:
        headed = _unit_of(column)
        if not _CLOCK.fullmatch(cell):
            form, value = self._form_and_value(cell, None)
            seconds = SECONDS[form or headed or unit]
        elif cell.count(":") == 2 or headed in ("seconds", "hours"):
            value = self._form_and_value(cell, None)[1]
            seconds = 60 if cell.count(":") == 1 and headed == "hours" else 1
        else:
            raise ValueError(
                f"{cell!r} may be hours and minutes, or minutes and seconds; write a number of "
                f"{unit}, or all three parts as in 1:30:00"
            )
        if seconds == SECONDS[unit]:
            return exact_number(value)
        value = value * seconds / SECONDS[unit]
        if abs(value - round(value, 3)) > 1e-9 * max(1, value / 1000):
            raise ValueError(
                f"{cell!r} comes to {value:.6g} {unit}, which has more than three decimals; "
                "give the line a smaller unit"
            )
        return exact_number(round(value, 3))

    def _form_and_value(self, cell: str, unit: str | None) -> tuple[str | None, float]:
        if _CLOCK.fullmatch(cell):
            if unit not in (None, "seconds"):
                raise ValueError(f"{cell!r} is unclear in a column of {unit}; write a plain number")
            parts = [float(part) for part in reversed(cell.replace(",", ".").split(":"))]
            form = unit or ("0:00" if len(parts) == 2 else "0:00:00")
            return form, sum(part * 60**place for place, part in enumerate(parts))
        if (typed := _WITH_UNIT.fullmatch(cell[:_LONGEST])) and typed[2].lower() in UNITS:
            return UNITS[typed[2].lower()], self._number(typed[1])
        return None, self._number(cell)

    def _require_one_form(self, form: str | None, is_typed: bool, cell: str) -> None:
        """Beside 1:30, a bare 2 could be minutes or seconds. Under a header's unit it is clear."""
        if form is None:
            self._bare_time = self._bare_time or cell
            clash = next((text for text in self._forms.values() if text), None)
        else:
            others = [text or other for other, text in self._forms.items() if other != form]
            clash = others[0] if others else self._bare_time if is_typed else None
            if clash is None and (is_typed or form not in self._forms):
                self._forms[form] = cell if is_typed else ""
        if clash is not None:
            raise ValueError(
                f"{cell!r} and {clash!r} may be in different units; write every time in one unit, "
                "or head the column as in 'Time (s)'"
            )

    def _number(self, cell: str) -> float:
        text = unicodedata.normalize("NFKC", cell).removeprefix("'").replace("−", "-")
        if isinstance(cell, Numeric):
            text = cell
        elif ambiguous := _AMBIGUOUS.fullmatch(text):
            # With no other decimal in sight, only a point is taken at its word.
            if self._mark is None or (self._mark, ambiguous[1]) == ("?", ","):
                whole = text.replace(ambiguous[1], "")
                raise ValueError(
                    f"{cell!r} may be {whole} or a decimal; write {whole}, or {text}0 for a decimal"
                )
            if self._mark not in (ambiguous[1], "?"):
                text = text.replace(ambiguous[1], "")
        elif grouped := _GROUPED.fullmatch(text[:_LONGEST]):
            text = text.replace(grouped[1], "")
        if len(text) > _LONGEST or not _PLAIN.fullmatch(text):
            raise ValueError(f"{cell[:40]!r} is not a number; write one such as 4 or 2.5")
        value = float(text.replace(",", "."))
        return int(value) if value.is_integer() else value


def _unit_of(column: Column) -> str | None:
    if column.unit or not column.note:
        return column.unit
    if (noted := _UNIT_NOTE.fullmatch(plain(column.note))) and noted[1] in UNITS:
        return UNITS[noted[1]]
    raise ValueError(
        f"{column.note!r} in the header is not a known unit; write s, min, h or d there, or "
        "remove the brackets to count in the line's unit"
    )


def _decimal_marks(table: Table) -> set[str]:
    return {
        mark
        for cell in table.cells(*_NUMBER_ROLES)
        for mark in ".,"
        if mark in cell[:_LONGEST] and not isinstance(cell, Numeric)
        if _PLAIN.fullmatch(cell[:_LONGEST]) and not _AMBIGUOUS.fullmatch(cell)
    }
