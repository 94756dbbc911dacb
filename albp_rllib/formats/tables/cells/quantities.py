"""Numbers and times as people type them: 2,5 and 1 200 and 12 s and 1:30."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from albp_rllib.formats.tables.cells.sheet import Numeric
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import UNITS, Column
from albp_rllib.formats.words import plain, words
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.fields import exact_number
from albp_rllib.model.limits import MAX_NUMBER

BLANKS = {"-", "--", "–", "—", "none", "n/a", "na", "nil", "null"}

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(r"\d{1,9}(:[0-5]\d){1,2}([.,]\d{1,3})?", re.ASCII)
_WITH_UNIT = re.compile(r"([-+]?[\d.,][\d.,'’ ]*?) ?([^\W\d]+)\.?\?? ?")
_LAG = re.compile(r"\+ ?([\d.,]+ ?[^\W\d]+)")
_CELL_UNITS = UNITS | {
    word: unit
    for unit in (*SECONDS, "elapsed days", "weeks", "months", "TMU")
    for word in words(f"cell_{unit}")
}
_FIXED = ("seconds", "minutes", "hours")
"""Units of fixed length, unlike a working day or week."""
_TIME_ROLES = (
    *("duration", "fixed", "release", "deadline", "lag", "soft due"),
    *("setup", "transport", "lead time", "wait", "mtbf", "mttr"),
)
_UNIT_NOTE = re.compile(r"(?:in )?(\w+)(?:(?: per)? (?:unit|piece|pc|pcs|each))?")
_NUMBER_ROLES = (
    *("duration", "release", "deadline", "needs", "buffer", "stock", "start", "end", "lag"),
    *("soft due", "due", "weight", "setup", "transport", "time", "amount", "makespan", "tardiness"),
    *("fixed", "wait", "rate", "quantity", "component_quantity", "efficiency", "scrap"),
    *("mtbf", "mttr", "variation"),
)
_LONGEST = 60
_MOST_ROUNDING = 0.05
"""The largest relative error that rounding a time to three decimals may cause."""
_CLOCKS = {"0:00": "the last part of 0:00", "0:00:00": "seconds"}


class Quantities:
    """Reads the numbers of one file, which must agree on their decimal mark.

    Times are converted to the line's `unit`. Where it has none, seconds, minutes and hours are
    converted to the smallest of them that the file has, and other times must all be in one unit.
    """

    def __init__(
        self, tables: Iterable[Table], unit: str | None = None, largest: float = MAX_NUMBER
    ) -> None:
        tables, self.unit, self._largest = list(tables), unit, largest
        marks = {mark for table in tables for mark in _decimal_marks(table)}
        if not marks and all(table.sheet.delimiter != ";" for table in tables):
            marks = {"?"}
        self._mark = marks.pop() if len(marks) == 1 else None
        self._forms: dict[str, str] = {}
        self._bare_time: str | None = None
        units = {unit for table in tables for unit in _units_in(table)}
        self._smallest = next((fixed for fixed in _FIXED if fixed in units), None)
        self.stated_unit = self._smallest or ("days" if "days" in units else None)
        """The smallest unit that a header or a cell names."""
        self._has_one_unit = len(units - {None}) == 1
        self.rounded: str | None = None
        """The first time that was rounded."""
        self._whole_numbers: dict[str, float | None] = {}
        """Times already read that name no unit. A long table repeats a few of them."""

    @property
    def found_unit(self) -> str | None:
        """The unit of the times that have been read."""
        return self.unit or next((_CLOCKS.get(form, form) for form in self._forms), None)

    def lag(self, text: str | None, unit: str | None = None) -> float | None:
        """The lag of a link, such as the 4h of 1FS+4h."""
        return self.time(text.removeprefix("+"), Column(0, "", "lag", None, unit)) if text else None

    def amount(self, cell: str, _: Column | None = None) -> float | None:
        if cell.casefold() in BLANKS:
            return None
        return exact_number(self._number(cell))

    def count(self, cell: str, _: Column | None = None) -> float | None:
        if (value := self.amount(cell)) is not None and (value < 1 or value % 1):
            raise ValueError(f"{cell!r} is not a count; write a whole number, 1 or more")
        return value

    def time(self, cell: str, column: Column) -> float | None:
        """The cell's time. One such as 1:30 counts in its last part, so it is 90."""
        if not cell.isdigit() or column.unit or column.note or _format_unit(cell):
            return self._time(cell, column)
        if (time := self._whole_numbers.get(cell)) is None:
            time = self._whole_numbers[cell] = self._time(cell, column)
        return time

    def _time(self, cell: str, column: Column) -> float | None:
        if cell.casefold() in BLANKS or cell.casefold() in ("inf", "∞"):
            return None
        if self.unit:
            return self._rounded(self.converted(cell, column, self.unit), cell, self.unit)
        form, value = self._form_and_value(cell, column.unit)
        unit = form or column.unit
        if unit in _FIXED and self._smallest and SECONDS[self._smallest] < SECONDS[unit]:
            value, unit = round(value * SECONDS[unit] / SECONDS[self._smallest], 9), self._smallest
        if value:
            # A number format is given to a whole column, as a header's unit is.
            is_typed = form is not None and not (_format_unit(cell) and self._has_one_unit)
            self._require_one_form(unit, is_typed, cell)
        return self._rounded(value, cell, unit)

    def number(self, cell: str, _: Column | None = None) -> float | None:
        """The cell's number, with its sign and all its decimals."""
        return None if cell.casefold() in BLANKS else self._number(cell)

    def _rounded(self, value: float, cell: str, unit: str | None) -> float:
        if (error := abs(value - round(value, 3))) > 1e-9 * max(1, value / 1000):
            if error > _MOST_ROUNDING * abs(value):
                raise ValueError(
                    f"{cell!r} comes to {f'{value:.6g} {unit or str()}'.strip()}, which three "
                    "decimals cannot hold; count in a smaller unit, as by --unit seconds"
                )
            self.rounded = self.rounded or cell
        return exact_number(round(value, 3) if error else value, self._largest)

    def converted(self, cell: str, column: Column, unit: str) -> float:
        """The time in this unit, with all its decimals."""
        headed = _unit_of(column)
        if not _CLOCK.fullmatch(cell):
            form, value = self._form_and_value(cell, None)
            if form and form not in SECONDS:
                raise ValueError(f"{cell!r} has no fixed length in {unit}; write it in those")
            seconds = SECONDS[form or headed or unit]
        elif cell.count(":") == 2 or headed in ("seconds", "hours"):
            value = self._form_and_value(cell, None)[1]
            seconds = 60 if cell.count(":") == 1 and headed == "hours" else 1
        else:
            raise ValueError(
                f"{cell!r} may be hours and minutes, or minutes and seconds; write a number of "
                f"{unit}, or all three parts as in 1:30:00"
            )
        return value if seconds == SECONDS[unit] else value * seconds / SECONDS[unit]

    def _form_and_value(self, cell: str, unit: str | None) -> tuple[str | None, float]:
        if _CLOCK.fullmatch(cell):
            if unit not in (None, "seconds"):
                raise ValueError(f"{cell!r} is unclear in a column of {unit}; write a plain number")
            parts = [float(part) for part in reversed(cell.replace(",", ".").split(":"))]
            form = unit or ("0:00" if len(parts) == 2 else "0:00:00")
            return form, sum(part * 60**place for place, part in enumerate(parts))
        if typed := _typed(cell):
            least = typed[-1][1]
            sizes = [
                SECONDS[part_unit] / SECONDS[least] if part_unit != least else 1
                for _, part_unit in typed
            ]
            values = (self._number(text.strip()) for text, _ in typed)
            return least, sum(size * value for size, value in zip(sizes, values, strict=True))
        return _format_unit(cell), self._number(cell)

    def _require_one_form(self, form: str | None, is_typed: bool, cell: str) -> None:
        """Raise if the file mixes forms of time, so that their units are unclear.

        Beside 1:30, a bare 2 could be minutes or seconds, unless its header gives a unit.
        """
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
            # If the file has no other decimals, only a point is taken as a decimal mark.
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


def _typed(cell: str) -> list[tuple[str, str]]:
    """The numbers and units of 3 hrs or of 1h 30m."""
    text = cell[:_LONGEST].removeprefix("PT")
    parts = _WITH_UNIT.findall(text)
    typed = [(number, _CELL_UNITS.get(plain(word), "")) for number, word in parts]
    units = [unit for _, unit in typed]
    is_whole = bool(typed) and all(units) and not _WITH_UNIT.sub("", text)
    is_falling = units == [unit for unit in reversed(_FIXED) if unit in units]
    return typed if is_whole and (len(typed) == 1 or is_falling) else []


def cell_unit(cell: str) -> str | None:
    """The unit that a cell such as MIN or Std names."""
    unit = _CELL_UNITS.get(plain(cell[:_LONGEST]))
    return unit if unit in SECONDS else None


def _format_unit(cell: str) -> str | None:
    """The unit that a number format such as 0 "min" or 0 "s/pc" shows."""
    if not (isinstance(cell, Numeric) and cell.unit):
        return None
    return _CELL_UNITS.get(plain(cell.unit).partition(" ")[0])


def _units_in(table: Table) -> Iterator[str | None]:
    timed = [column for column in table.columns if column.role in _TIME_ROLES]
    yield from (column.unit for column in timed if column.unit and table.is_used(column))
    lags = (lag for cell in table.cells("after", "before") for lag in _LAG.findall(cell))
    for cell in (*table.cells(*_TIME_ROLES), *lags):
        if not cell[-1].isdigit() and re.search("[1-9]", cell):
            yield from (unit for _, unit in _typed(cell))
        elif isinstance(cell, Numeric) and cell.unit:
            yield _format_unit(cell)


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
        if not cell.isdigit()
        for mark in ".,"
        if mark in cell[:_LONGEST] and not isinstance(cell, Numeric)
        if _PLAIN.fullmatch(cell[:_LONGEST]) and not _AMBIGUOUS.fullmatch(cell)
    }
