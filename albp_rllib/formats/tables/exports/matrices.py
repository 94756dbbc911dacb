"""Routings as matrices with a row for each job: one of times, or one of machines beside it."""

import re
from dataclasses import replace
from itertools import permutations

from albp_rllib.formats.choices import reading
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.cells.sheet import Row, is_untitled
from albp_rllib.formats.tables.exports.export import UnreadExportError
from albp_rllib.formats.tables.exports.grids import Grid
from albp_rllib.formats.tables.headers.concepts import UNKNOWN, concepts_of
from albp_rllib.formats.tables.sheets.totals import says_total
from albp_rllib.formats.words import has_word

_NUMBERED = re.compile(r"(?i)([^\d]*?)[-_ #]*\d+")
_OF_A_MATRIX = {UNKNOWN, "machine", "task", "step", "line", "position", "time", "id"}
_PERIODS = ("w", "wk", "kw", "cw", "q", "month", "period", "model")
_MOST_GRIDS = 12


def routings_from_matrices(grids: list[Grid]) -> tuple[list[Grid], str] | None:
    """The grids with a routing in place of the matrices, and what was assumed."""
    grids = list(map(_trimmed, grids))
    numbered = [grid for grid in grids[:_MOST_GRIDS] if len(_cells(grid)) > 1]
    for machines, times in permutations(numbered, 2):
        if _is_pair(machines, times):
            rest = [grid for grid in grids if grid not in (machines, times)]
            note = f"{machines.name!r} has the machine of each time in {times.name!r}"
            return [_from_pair(machines, times), *rest], note
    for grid in grids[:_MOST_GRIDS]:
        if routing := _from_pairs_of_columns(grid):
            rest = [other for other in grids if other is not grid]
            return [routing, *rest], "each pair of a machine and a time is a step"
    for grid in grids[:_MOST_GRIDS]:
        if routing := _from_flow_shop(grid) or _from_flow_shop(_transposed(grid)):
            rest = [other for other in grids if other is not grid]
            return [routing, *rest], (
                "each job visits the machines in the order of the matrix; if any one of them does "
                "a job, give each as --column duration=HEADER"
            )
    return None


def _trimmed(grid: Grid) -> Grid:
    """The grid without empty columns on its left, and without totals."""
    first = next((position for position in grid.titles if grid.sample(position)), 0)
    rows = [grid.header, *(row for row in grid.rows if not says_total(row))]
    if not first and len(rows) > len(grid.rows):
        return grid
    rows = [Row(row.number, row.cells[first:]) for row in rows]
    return Grid(grid.name, grid.word, replace(grid.sheet, rows=rows), 0, grid.is_doubtful)


def _cells(grid: Grid) -> list[int]:
    """The columns of the matrix itself: numbered alike, or else headed by words like Saw."""
    by_stem = _numbered(grid)
    if by_stem:
        return next(iter(by_stem.values())) if len(by_stem) == 1 else []
    return [position for position in grid.titles if position and _may_be_a_machine(grid, position)]


def _numbered(grid: Grid) -> dict[str, list[int]]:
    """The positions of numbered columns such as M1 or Step 2, by the word before the number."""
    by_stem: dict[str, list[int]] = {}
    for position, title in enumerate(grid.header.cells[1:], start=1):
        if numbered := _NUMBERED.fullmatch(_without_note(title)):
            stem = numbered[1].strip().casefold()
            if stem not in _PERIODS and concepts_of(stem).found <= _OF_A_MATRIX:
                by_stem.setdefault(stem, []).append(position)
    return by_stem


def _may_be_a_machine(grid: Grid, position: int) -> bool:
    title = _without_note(grid.header.cell(position))
    concepts = concepts_of(title).found
    is_word = bool(re.search(r"(?i)[^\W\d]{3}", title)) or not title.isascii()
    return (
        UNKNOWN in concepts
        and concepts <= _OF_A_MATRIX
        and is_word
        and not has_word(title, "remark")
    )


def _without_note(title: str) -> str:
    return re.sub(r"\s*[(\[].*", "", title[:200])


def _has_jobs(grid: Grid) -> bool:
    labels = [row.cell(0) for row in grid.rows]
    if not labels or len(set(labels)) < len(labels) or not all(labels):
        return False
    corner = concepts_of(re.split(r"[/\\]", grid.header.cell(0))[0])
    if corner.has("order", "item"):
        return True
    stems = {
        (match[1] if (match := _NUMBERED.fullmatch(label[:200])) else label) for label in labels
    }
    is_open = is_untitled(grid.header.cell(0)) or not corner.has("task", "step", "machine")
    titles = [*_numbered(grid)]
    if (
        is_untitled(grid.header.cell(0))
        and titles
        and all(concepts_of(title).has("machine") for title in titles)
    ):
        return not any(concepts_of(stem).has("task", "step", "machine") for stem in stems)
    return is_open and all(
        stem.lower() == "j" or concepts_of(stem).has("order", "item") for stem in stems
    )


def _is_pair(machines: Grid, times: Grid) -> bool:
    labels = [{loosely(row.cell(0)) for row in grid.rows} for grid in (machines, times)]
    if (
        labels[0] != labels[1]
        or len(labels[0]) != len(times.rows)
        or len(_cells(machines)) != len(_cells(times))
    ):
        return False
    if not all(map(times.has_numbers, _cells(times))):
        return False
    names = [concepts_of(grid.word) for grid in (machines, times)]
    if names[0].has("time", "setup") or names[1].has("setup", "remark"):
        return False
    has_words = not any(map(machines.has_numbers, _cells(machines)))
    return has_words or (
        names[0].has("machine", "routing", "position", "step") and names[1].has("time")
    )


def _from_pair(machines: Grid, times: Grid) -> Grid:
    tours = {loosely(row.cell(0)): row for row in machines.rows}
    steps = []
    for row in times.rows:
        tour = tours[loosely(row.cell(0))]
        for step, (at, taking) in enumerate(zip(_cells(machines), _cells(times), strict=True), 1):
            if tour.cell(at) or row.cell(taking):
                steps.append((row, step, tour.cell(at), row.cell(taking)))
    _require_same_columns(machines, times)
    return _routing(times, steps, _cells(times))


def _require_same_columns(machines: Grid, times: Grid) -> None:
    """Raise if the times are headed by machines, as they may then not be in the steps' order."""
    named = {key for position in _cells(machines) for key in machines.keys(position)}
    titles = [times.titles[position] for position in _cells(times)]
    by_machine = all(
        concepts_of(title).has("machine") or re.fullmatch(r"(?i)m ?\d+", title) for title in titles
    )
    is_alike = titles == [machines.titles[position] for position in _cells(machines)]
    if not is_alike and (by_machine or named == {*map(loosely, titles)}):
        raise UnreadExportError(
            f"{times.sheet.place()}the times are headed by machines, and {machines.name!r} by "
            "steps, so they may be in either order; head both alike, with the times in the order "
            "of the steps"
        )


def _from_pairs_of_columns(grid: Grid) -> Grid | None:
    """A routing from columns such as Machine 1, Time 1, Machine 2, Time 2."""
    by_stem = _numbered(grid)
    machines = [
        positions
        for stem, positions in by_stem.items()
        if stem == "m" or concepts_of(stem).has("machine")
    ]
    times = [
        positions
        for stem, positions in by_stem.items()
        if stem in ("t", "p") or concepts_of(stem).has("time")
    ]
    if not (len(by_stem) == 2 and machines and times and machines != times and _has_jobs(grid)):
        return None
    if len(machines[0]) != len(times[0]):
        return None
    steps = [
        (row, step, row.cell(at), row.cell(taking))
        for row in grid.rows
        for step, (at, taking) in enumerate(zip(machines[0], times[0], strict=True), start=1)
        if row.cell(at) or row.cell(taking)
    ]
    return _routing(grid, steps, [*machines[0], *times[0]])


def _from_flow_shop(grid: Grid) -> Grid | None:
    cells = _cells(grid)
    others = [concepts_of(title) for p, title in grid.titles.items() if p and p not in cells]
    if len(cells) < 2 or not _has_jobs(grid) or not all(map(grid.has_numbers, cells)):
        return None
    if any(
        concepts.has("task", "step", "machine", "position") or concepts.fits("time | run piece")
        for concepts in others
    ):
        return None
    if grid.named_role not in (None, "routings", "stations", "links", "orders") or {
        *(loosely(grid.titles[position]) for position in cells)
    } == grid.keys(0):
        return None
    either = reading("duration", *(grid.titles[position] for position in cells))
    for row in (row for row in grid.rows if not all(map(row.cell, cells))):
        raise UnreadExportError(
            f"{grid.sheet.place(f'row {row.number}')}a job has no time on some machine; if each "
            "job visits the machines in turn, write 0 where it skips one, and if any one machine "
            f"does a job, give {either}"
        )
    steps = [
        (row, step, _without_note(grid.titles[position]), row.cell(position))
        for row in grid.rows
        for step, position in enumerate(cells, start=1)
        if row.cell(position).strip("0.,")
    ]
    return _routing(grid, steps, cells)


def _transposed(grid: Grid) -> Grid:
    """The grid transposed if its rows are numbered machines, and else unchanged."""
    labels = [_NUMBERED.fullmatch(row.cell(0)[:200]) for row in grid.rows]
    if not all(
        match and (match[1].lower() == "m" or concepts_of(match[1]).has("machine"))
        for match in labels
    ):
        return grid
    rows = [grid.header, *grid.rows]
    turned = [Row(p + 1, [row.cell(p) for row in rows]) for p in grid.titles]
    turned[0].cells[0] = ""
    return Grid(grid.name, grid.word, replace(grid.sheet, rows=turned), 0)


def _routing(grid: Grid, steps: list[tuple[Row, int, str, str]], cells: list[int]) -> Grid:
    """The steps as a routing table. Other columns, such as a due date, repeat for each step."""
    others = [position for position in grid.titles if position and position not in cells]
    units = {
        concepts_of(text).unit for text in (grid.word, *(_note(grid.titles[p]) for p in cells))
    } - {None}
    time = f"time ({units.pop()})" if len(units) == 1 else "time"
    header = Row(
        grid.header.number, ["job", "step", "machine", time, *(grid.titles[p] for p in others)]
    )
    rows = [
        Row(row.number, [row.cell(0), str(step), machine, time, *map(row.cell, others)])
        for row, step, machine, time in steps
    ]
    return Grid(grid.name, "routings", replace(grid.sheet, rows=[header, *rows]), 0, is_made=True)


def _note(title: str) -> str:
    return "".join(re.findall(r"[(\[](.*?)[)\]]", title))
