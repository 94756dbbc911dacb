"""Operators' skills in several columns, in a table of their own, or as a matrix of marks."""

from collections import defaultdict
from collections.abc import Iterator

from albp_rllib.formats.choices import ignoring
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import join_ids, loosely, names_in
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Doubt, Export, ExportTable
from albp_rllib.formats.tables.exports.grids import keys_in
from albp_rllib.formats.tables.exports.shapes.setups import known_machines
from albp_rllib.formats.words import is_word


def gather_skills(export: Export) -> None:
    needs = [
        (source, c)
        for source in filter(None, map(export.tables.get, ("routings", "stations")))
        for c in source.all("skill")
    ]
    wanted = known_machines(export).union(*(keys_in(source.filled(c)) for source, c in needs))
    listed, operators = export.tables.pop("skills", None), export.tables.get("operators")
    if operators is None and listed:
        first_rows = {listed.cell(row, "id"): row for row in reversed(listed.rows)}
        operators = export.tables["operators"] = listed.part(
            {"id": "id"}, sorted(first_rows.values())
        )
    if operators is None:
        export.routings.leave_out("crew")
        for table, column in (need for need in needs if need[0].is_used(need[1])):
            without = ignoring(f"{table.role}.{column.title}")
            fault = (
                "it names skills, and no table says who has them; name the operators' by --table "
                f"operators=NAME, or plan without them by {without}"
            )
            export.doubts.append(Doubt(table.about(column) + fault, without))
        return
    listed_skills: dict[str, list[str]] = defaultdict(list)
    if listed:
        marks = _matrix(listed, wanted)
        for row in listed.rows:
            listed_skills[loosely(listed.cell(row, "id"))] += _skills(listed, row, marks)
    marks = _matrix(operators, wanted) if "operators" in export.found else []
    skills = [
        [
            *_skills(operators, row, marks),
            *(s for name in _names(operators, row) for s in listed_skills[name]),
        ]
        for row in operators.rows
    ]
    operators.put("skills", [join_ids(dict.fromkeys(row_skills)) for row_skills in skills])
    if not operators.column("id"):
        names = zip(skills, operators.each("calendar"), strict=True)
        operators.put(
            "id", [" ".join([*row_skills, shift or "crew"]) for row_skills, shift in names]
        )


def _names(table: ExportTable, row: Row) -> set[str]:
    return {loosely(cell) for role in ("id", "name") if (cell := table.cell(row, role))}


def _matrix(table: ExportTable, wanted: set[str]) -> list[int]:
    """The columns that are headed by a skill."""
    positions = [place for place in table.without_role() if loosely(table.title(place)) in wanted]
    for position in positions:
        table.read_as(position, "skills")
    return positions


def _skills(table: ExportTable, row: Row, marks: list[int]) -> Iterator[str]:
    for column in table.all("skills"):
        cell = table.read(row, column, lambda cell, _: cell) or "-"
        yield from [] if cell.casefold() in BLANKS else names_in(cell)
    for position in marks:
        if (
            (cell := row.cell(position))
            and cell.casefold() not in BLANKS
            and not is_word(cell, "no")
        ):
            yield table.title(position)
