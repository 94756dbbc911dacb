"""Priorities, which become weights only once the user has said which end is urgent."""

from albp_rllib.formats.choices import ignoring
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Doubt, Export, ExportTable, number_cell
from albp_rllib.formats.words import EXPORT, is_word

_LEVELS = range(1, 5)


def settle_priorities(export: Export) -> None:
    for table in filter(None, map(export.tables.get, ("routings", "orders"))):
        is_of_jobs = (
            table.role == "orders" or table is not export.routings or "orders" not in export.tables
        )
        if not (is_of_jobs and table.column("due")):
            table.leave_out("priority", "rank", *["weight"] * (not is_of_jobs))
        elif table.all("weight", "rank"):
            table.leave_out("priority")
            _weigh(export, table)
        elif len(set(table.each("priority"))) > 1:
            export.doubts.append(_question(table))
        else:
            table.leave_out("priority")


def _question(table: ExportTable) -> Doubt:
    column = table.all("priority")[0]
    rank, weight = table.option("rank", column), table.option("weight", column)
    without = ignoring(f"{table.role}.{column.title}")
    if all(_urgency(cell) for cell in table.filled(column)):
        fault = f"give {weight} to weigh lateness by 1 for low up to 4 for urgent"
        answers = [("to weigh lateness by it", weight)]
    else:
        fault = (
            "1 is the most urgent in some systems and the least in others; if the lowest is the "
            f"most urgent, give {rank}, and if the highest is, {weight}"
        )
        answers = [("if the lowest is the most urgent", rank), ("if the highest is", weight)]
    answers.append(("if all orders count alike", without))
    return Doubt(f"{table.about(column)}{fault}; or leave it out by {without}", answers=answers)


def _weigh(export: Export, table: ExportTable) -> None:
    role = "weight" if table.column("weight") else "rank"
    column = table.all(role)[0]

    def level(row: Row) -> float | None:
        cell = row.cell(column.position)
        if len(cell) == 1 and "A" <= cell.upper() <= "Z":
            return ord(cell.upper()) - ord("A") + 1
        return _urgency(cell) or export.number(table, row, role)

    levels = [level(row) for row in table.rows]
    stated = [value for value in levels if value is not None]
    if role == "rank" and not all(map(_urgency, table.filled(column))):
        last = max(stated, default=0)
        levels = [None if value is None else last + 1 - value for value in levels]
        export.assumptions.append(f"an order's weight is {last + 1:g} minus its {column.title!r}")
    free = [row for row, value in zip(table.rows, levels, strict=True) if value == 0]
    export.warn_of(table, free, f"{column.title!r} is 0, so being late costs nothing there")
    table.put("weight", map(number_cell, levels), column.title)
    table.retire("rank")


def _urgency(cell: str) -> int:
    """The level of a word such as High, or 0 for any other cell."""
    return next((level for level in _LEVELS if is_word(cell, f"{EXPORT}urgency {level}")), 0)
