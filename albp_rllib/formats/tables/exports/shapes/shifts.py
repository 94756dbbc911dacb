"""Shifts with their days in another language, as numbers, as columns of marks, or not given."""

import re
from contextlib import suppress

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.date_cells import is_date
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Export, ExportTable
from albp_rllib.formats.tables.headers.plant_headers import days_key
from albp_rllib.formats.words import EXPORT, by_language, is_word, plain

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = re.compile(r"[^\W_]+\.?")
_RANGE = re.compile(r"(?i)\s+(?:bis|a|au|à|al|tot|t/m)\s+|至|到")


def settle_calendars(export: Export) -> None:
    if (table := export.tables.get("calendars")) is None:
        return
    if not table.column("id"):
        table.put("id", ["shifts"] * len(table.rows))
    if marked := _marked_days(table):
        table.put(
            "days", [",".join(d for p, d in marked.items() if _is_marked(r, p)) for r in table.rows]
        )
        table.keep(lambda row: table.cell(row, "days"))
    elif table.column("days"):
        days = [cell for cell in table.each("days") if cell and not is_date(cell)]
        english = dict(zip(days, _in_english(days) or days, strict=True))
        table.put("days", [english.get(cell, cell) for cell in table.each("days")])
    elif not table.keyed("spans"):
        table.put("days", ["mon-fri"] * len(table.rows))
        fix = "add a column 'days' for any others"
        warn(
            export.path, f"{table.sheet.place()}no days are given, so it is Monday to Friday; {fix}"
        )


def _marked_days(table: ExportTable) -> dict[int, str]:
    """By position, the days whose columns say yes or no."""
    grid = table.grid
    positions = sorted(
        {*table.without_role(), *(column.position for column in table.keyed("spans"))}
    )
    flags = [
        p for p in positions if all(is_word(c, "yes") or is_word(c, "no") for c in grid.sample(p))
    ]
    days = _in_english([grid.titles[position] for position in flags])
    if len(flags) < 5 or days is None or not table.column("from"):
        return {}
    table.columns = [column for column in table.columns if column.position not in flags]
    table.understood = [column for column in table.understood if column.position not in flags]
    for position in flags:
        table.read_as(position, "days")
    return dict(zip(flags, days, strict=True))


def _is_marked(row: Row, position: int) -> bool:
    return is_word(row.cell(position), "yes")


def _in_english(cells: list[str]) -> list[str] | None:
    """Translate weekdays, all from one language: Do is Thursday in one and Sunday in another."""
    with suppress(ValueError):
        return list(map(days_key, cells))
    numbers = [str(number) for number in range(1, 8)]
    for names in (*by_language(EXPORT + "weekdays"), numbers):
        with suppress(ValueError):
            return [days_key(_translated(cell, list(map(plain, names)))) for cell in cells]
    return None


def _translated(cell: str, names: list[str]) -> str:
    def day(word: re.Match[str]) -> str:
        matching = [
            english
            for english, name in zip(_DAYS, names, strict=True)
            if name.startswith(plain(word[0]))
        ]
        if len(matching) != 1:
            raise ValueError(word[0])
        return matching[0]

    return _DAY.sub(day, _RANGE.sub("-", cell[:200]))
