"""A workbook's cell as text: what it shows, given its value and its style."""

import datetime
import re
from typing import Any, NamedTuple

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel, to_excel
from openpyxl.utils.escape import unescape

from albp_rllib.formats.tables.cells.sheet import Dated, Numeric, Trimmed, Unusable

_LITERAL = r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]'
"""The parts of a number format that are no placeholders. The groups have the text that is shown."""
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]")
_ELAPSED_UNITS = {"h": ("hours", 24), "m": ("minutes", 1440), "s": ("seconds", 86400)}
_SECONDS_A_DAY = 86400


class Style(NamedTuple):
    number_format: str
    indent: int
    placeholders: str
    """Placeholders of the format's first section, in lower case: yyyy-mm-dd or [h]:mm."""
    word: str | None
    """The text that the format shows with a number."""
    is_date: bool

    @classmethod
    def of(cls, number_format: str, indent: int) -> "Style":
        first = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', number_format[:255])[0]
        word = "".join(a + b for a, b in re.findall(_LITERAL, first)).strip()
        kept = re.sub(_LITERAL, lambda part: part[0] * bool(_ELAPSED.match(part[0].lower())), first)
        return cls(number_format, indent, kept.lower().strip(), word or None, is_date_format(first))


def shown(value: Any, style: Style, epoch: datetime.datetime, indent: int = 0) -> str:
    """The cell's value as text. `indent` is that of its row."""
    if isinstance(value, str):
        return Trimmed.of(_unescaped(value), indent + style.indent)
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        # The Strict format stores dates and times as such, and not as counts of days.
        value = to_excel(value, epoch)
        style = style if style.is_date else Style.of("yyyy-mm-dd" if value >= 1 else "h:mm", 0)
    if not style.is_date:
        return _number(value, style, epoch)
    try:
        return _date_or_time(value, style, epoch)
    except (OverflowError, ValueError):
        return Unusable(f"{value:.15g} is formatted as a date, and is none; format it as a number")


def _unescaped(text: str) -> str:
    """Decode escapes such as _x000D_. Two of them may make one character."""
    if "_x" not in text:
        return text
    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _number(value: float, style: Style, epoch: datetime.datetime) -> str:
    """The number with the zeros that a format such as 000 or 0.00 adds, as an id may need them."""
    cell = Numeric(f"{value:.15g}")
    if zeros := re.fullmatch(r"(0+)(?:\.(0+))?", style.number_format):
        padded = f"{value:0{len(style.number_format)}.{len(zeros[2] or '')}f}"
        cell = Numeric(padded) if float(padded) == value else cell
    if style.word or epoch != cell.epoch:
        cell.unit, cell.epoch = style.word, epoch
    return cell


def _date_or_time(days: float, style: Style, epoch: datetime.datetime) -> str:
    if alone := re.fullmatch(rf"{_ELAPSED.pattern}(\.0+)?", style.placeholders):
        unit, count = _ELAPSED_UNITS[alone[1][0]]
        cell = Numeric(f"{round(days * count, 9):.15g}")
        cell.unit = unit
        return cell
    shows_day = bool(re.search("[dy]|mmm", style.placeholders))
    if 0 <= days < 1 or _ELAPSED.search(style.placeholders):
        return _clock(days * _SECONDS_A_DAY, style.placeholders)
    return Dated.of(from_excel(days, epoch), days, shows_day, "h" in style.placeholders)


def _clock(total_seconds: float, placeholders: str) -> str:
    """A time as it was typed, such as 1:30, which a spreadsheet stores as a time of day."""
    minutes, seconds = divmod(round(total_seconds, 3), 60)
    hours, rest = divmod(int(minutes), 60)
    last = f"{seconds:06.3f}".rstrip("0").rstrip(".")
    if "h" not in placeholders:
        return f"{int(minutes)}:{last}"
    return f"{hours}:{rest:02}" + (f":{last}" if "s" in placeholders or seconds else "")
