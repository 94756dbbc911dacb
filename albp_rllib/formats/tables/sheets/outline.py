"""The summary rows of a project planner's export, which stand for the tasks under them."""

from albp_rllib.formats.tables.cells.links import named_in
from albp_rllib.formats.tables.cells.quantities import Quantities
from albp_rllib.formats.tables.cells.references import Ids, loosely
from albp_rllib.formats.tables.cells.sheet import Row, Trimmed
from albp_rllib.formats.tables.headers.task_columns import TaskTable
from albp_rllib.formats.tables.headers.task_headers import DOUBTFUL
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.words import is_word
from albp_rllib.model.errors import InputError

_DEEPEST = 50
Outline = dict[str, list[str]]
"""For each summary row, the rows directly under it."""


def summaries(table: TaskTable, rows: dict[str, Row], may_guess: bool) -> Outline:
    """For each summary row, all the tasks under it. Empty for one that only a flag marks."""
    outline = _outline(table, rows, may_guess)
    if flag := table.column("summary"):
        flagged = (name for name, row in rows.items() if is_word(row.cell(flag.position), "yes"))
        outline = {name: [] for name in flagged} | outline
    tasks: Outline = {}
    if _depth(outline) > _DEEPEST:
        raise InputError(
            f"{table.sheet.place()}the outline is over {_DEEPEST} levels deep; correct the levels"
        )
    for name in outline:
        waiting, tasks[name] = list(reversed(outline[name])), []
        while waiting:
            if (below := waiting.pop()) in outline:
                waiting += reversed(outline[below])
            else:
                tasks[name].append(below)
    return tasks


def _depth(outline: Outline) -> int:
    level, depth = set(outline), 0
    while level and depth <= _DEEPEST:
        level, depth = {below for name in level for below in outline.get(name, ())}, depth + 1
    return depth


def _outline(table: TaskTable, rows: dict[str, Row], may_guess: bool) -> Outline:
    level, code, name = (table.column(role) for role in ("outline_level", "wbs", "name"))
    if level and level.rank < DOUBTFUL:
        levels = {task: table.read(row, level, _level) or 0 for task, row in rows.items()}
        return _by_level(levels)
    if code:
        codes = {task: row.cell(code.position) for task, row in rows.items()}
        # Row 0 with the code 0 is the whole project.
        whole = [task for task, text in codes.items() if task != "0" and "." not in text]
        return _by_code(codes) | ({"0": whole} if codes.get("0") == "0" and whole else {})
    if not may_guess:
        return {}
    guesses = [_by_code({task: task for task in rows})]
    if level and all(row.cell(level.position).isdecimal() for row in rows.values()):
        guesses.append(
            _by_level({task: int(r.cell(level.position)[:9]) for task, r in rows.items()})
        )
    if caption := name or table.column("id"):
        cells = {task: row.cell(caption.position) for task, row in rows.items()}
        depths = {task: c.depth if isinstance(c, Trimmed) else 0 for task, c in cells.items()}
        guesses.append(indented := _by_level(depths))
    outline = next((g for g in guesses if g and _adds_up(table, rows, g)), {})
    if caption and not outline and sum(map(len, indented.values())) > 1:
        table.note(
            [rows[task] for task in indented],
            caption,
            "read as a task, since the times of the rows indented under it do not add up to its "
            "own; if it is their summary, clear its time",
        )
    return outline


def _level(cell: str, _: Column) -> int:
    if not loosely(cell).isdecimal():
        raise ValueError(f"{cell[:40]!r} is not an outline level; write a whole number")
    return int(loosely(cell)[:9])


def _by_level(levels: dict[str, int]) -> Outline:
    outline: Outline = {}
    above: list[str] = []
    for name, level in levels.items():
        while above and levels[above[-1]] >= level:
            above.pop()
        if above:
            outline.setdefault(above[-1], []).append(name)
        above.append(name)
    return outline


def _by_code(codes: dict[str, str]) -> Outline:
    """1.2 is under 1. Rows that share a code are the activities of one element, not summaries."""
    owners: dict[str, list[str]] = {}
    for name, code in codes.items():
        owners.setdefault(code.removesuffix(".0"), []).append(name)
    outline: Outline = {}
    for name, code in codes.items():
        parent = code.removesuffix(".0").rpartition(".")[0]
        if parent and len(above := owners.get(parent, [])) == 1:
            outline.setdefault(above[0], []).append(name)
    return outline


def _adds_up(table: TaskTable, rows: dict[str, Row], outline: Outline) -> bool:
    """Whether each summary has no time or one that fits its tasks, none of which follows it."""
    if not (column := table.column("duration")):
        return False
    ids, read = Ids("task", rows), Quantities([table]).time

    def time(name: str) -> float | None:
        return read(cell, column) if (cell := rows[name].cell(column.position)) else None

    def follows(name: str, parent: str) -> bool:
        cells = [(rows[name].cell(c.position), parent) for c in table.all("after")]
        cells += [(rows[parent].cell(c.position), name) for c in table.all("before")]
        return any(other in (named_in(cell, ids) or []) for cell, other in cells if cell)

    try:
        times = {
            parent: [time(name) or 0 for name in members] for parent, members in outline.items()
        }
        totals = {parent: time(parent) for parent in outline}
    except ValueError:
        return False
    fit = all(
        total is None or max(times[parent]) <= total <= sum(times[parent]) + 1e-6
        for parent, total in totals.items()
    )
    is_telling = any(totals[parent] is None or members[1:] for parent, members in outline.items())
    return (
        fit
        and is_telling
        and not any(follows(n, p) for p, members in outline.items() for n in members)
    )
