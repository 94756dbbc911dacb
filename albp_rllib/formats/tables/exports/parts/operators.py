"""Named operators, and the steps that need one."""

from albp_rllib.formats.choices import ignoring, refusal
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import Ids, loosely, names_in
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.exports.parts.closures import closed_spans, days_off
from albp_rllib.formats.tables.exports.parts.draft import Draft, machines_of
from albp_rllib.formats.tables.exports.parts.working_hours import calendar_of
from albp_rllib.formats.tables.sheets.book import Item, given

ANY_SKILL = "any operator"


def add_operators(draft: Draft) -> None:
    if (table := draft.export.tables.get("operators")) is None:
        return
    spellings: dict[str, str] = {}
    rows = _rows_by_name(table)
    people = {
        name: _person(draft, table, name, person_rows, spellings)
        for name, person_rows in rows.items()
    }
    _add_absences(draft, table, rows, people)
    needed = _add_needs(draft, Ids("skill", spellings.values()))
    if not needed:
        without = ignoring(table.grid.name)
        error = refusal(
            f"{table.sheet.place()}no step needs an operator; name the routings' column of skills "
            f"by --column routings.skill=HEADER, or plan without operators by {without}"
        )
        error.answers = [("to plan without operators", without)]
        raise error
    for person in people.values():
        skills = [skill for skill in (*person["skills"], ANY_SKILL) if skill in needed]
        if skills and person["stock"]:
            draft.section("resources").append(person | {"skills": skills})


def _rows_by_name(table: ExportTable) -> dict[str, list[Row]]:
    """The rows of each person, who may have one for each skill or holiday."""
    rows: dict[str, list[Row]] = {}
    for row in table.rows:
        table.require(row, "id")
        if name := table.text(row, "id"):
            first = rows.setdefault(name, [row])[0]
            if table.cell(row, "calendar") not in ("", table.cell(first, "calendar")):
                fault = f"{name!r} has another shift in row {first.number}; give each person one"
                table.fault(row, table.column("calendar"), fault)
            rows[name] += [row] * (row is not first)
    return rows


def _person(
    draft: Draft, table: ExportTable, name: str, rows: list[Row], spellings: dict[str, str]
) -> Item:
    named = (skill for row in rows for skill in names_in(table.cell(row, "skills")))
    count = table.get(rows[0], "count", draft.book.quantities.amount)
    away = [
        s for row in rows for s in (*days_off(draft, table, row), *closed_spans(draft, table, row))
    ]
    return given(
        id=name,
        kind="reusable",
        stock=1 if count is None else count,
        calendar=calendar_of(draft, table, rows[0]),
        skills=[*dict.fromkeys(spellings.setdefault(loosely(skill), skill) for skill in named)],
        closed=away,
    )


def _add_absences(
    draft: Draft, operators: ExportTable, rows: dict[str, list[Row]], people: dict[str, Item]
) -> None:
    if (table := draft.export.tables.get("absences")) is None:
        return
    by_name = {
        operators.cell(person_rows[0], "name"): people[name] for name, person_rows in rows.items()
    } | people
    ids = Ids("operator", filter(None, by_name))
    for row in table.rows:
        table.require(row, "id")
        if name := table.get(row, "id", lambda cell, _: ids.one(cell)):
            by_name[name]["closed"] += closed_spans(draft, table, row, is_needed=True)


def _add_needs(draft: Draft, skills: Ids) -> set[str]:
    """Add the skills that each step needs, and return all that are needed."""
    routings, needed = draft.export.routings, set[str]()
    of_machines = _skills_of_machines(draft, skills)
    for _, task, rows in draft.tasks():
        crew = routings.get(rows[0], "crew", draft.book.quantities.amount)
        options = {_named(routings, row, skills) for row in rows}
        if options == {()}:
            options = {
                of_machines.get(name) or _as_skill(name, skills) for name in machines_of(task)
            }
        if len(options) > 1:
            fault = f"the machines of step {task['id']!r} need different skills; give the step one"
            routings.fault(rows[0], routings.column("skill"), fault)
        for skill in min(options, default=()) or ([ANY_SKILL] if crew else []):
            if crew != 0:
                task["needs"][skill] = crew or 1
                needed.add(skill)
    return needed


def _skills_of_machines(draft: Draft, skills: Ids) -> dict[str, tuple[str, ...]]:
    if (table := draft.export.tables.get("stations")) is None:
        return {}
    used = {name for _, task, _ in draft.tasks() for name in machines_of(task)}
    by_machine: dict[str, tuple[str, ...]] = {}
    for row in table.rows:
        for name in used & {table.cell(row, "id"), table.cell(row, "group")}:
            by_machine[name] = by_machine.get(name) or _named(table, row, skills)
    return by_machine


def _named(table: ExportTable, row: Row, skills: Ids) -> tuple[str, ...]:
    def read(cell: str, _: object) -> tuple[str, ...]:
        names = [] if cell.casefold() in BLANKS else names_in(cell)
        for name in (name for name in names if not skills.match(name)):
            raise ValueError(
                f"no operator has the skill {name!r}; give it to one, or remove it here"
            )
        return tuple(map(skills.one, names))

    return table.get(row, "skill", read) or ()


def _as_skill(machine: str, skills: Ids) -> tuple[str, ...]:
    """The skill named after the machine, as operators may be listed with the machines they run."""
    return (skill,) if (skill := skills.match(machine)) else ()
