"""Tells a routing, with a row for each step of a job, from a list of tasks."""

import re
from itertools import groupby

from albp_rllib.formats.choices import reading, refusal
from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.headers.id_column import NAMING, is_unique
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.task_headers import CHOSEN, DOUBTFUL, TITLE, topics_of
from albp_rllib.formats.tables.headers.vocabulary import Column


def routing_columns(table: Table, columns: list[Column], has_links: bool) -> list[Column]:
    """The columns of the job, step, id, name and machines. Empty for a list of tasks."""
    naming = [column for column in columns if column.role in NAMING and table.is_used(column)]
    machines = _machines(table, columns)
    chosen = {c.role: c for c in columns if c.rank == CHOSEN}
    has_unique_ids = any(is_unique(table, column) for column in naming)
    job = chosen.get("job")
    if not (product := table.column_in(columns, "product")) and not job:
        # A list with unique ids and precedences is complete; its jobs and machines are remarks.
        job = None if has_links and has_unique_ids else _job(table, naming, has_unique_ids)
    others = [column for column in naming if not job or column.position != job.position]
    step = chosen.get("step") or _step(table, others, job)
    if job:
        has_places = bool(machines) or any(c.key for c in columns if c.role == "duration")
        is_routing = has_places or bool(step and (step.subject == "step" or not has_unique_ids))
        # Among tasks with ids of their own, a batch or a job number may be only a remark.
        if has_unique_ids and len(set(jobs_of(table, job))) == 1:
            is_routing = has_places and job.rank <= TITLE
        elif has_unique_ids and job.rank > TITLE:
            is_routing = has_places and not _is_scattered(table, job)
    else:
        is_routing = any(c.rank < DOUBTFUL for c in machines) and bool(
            product or not has_unique_ids
        )
        is_routing |= bool(product and step and step.subject == "step" and not has_links)
    if not (is_routing or chosen.keys() & {"job", "step", "machine"}):
        return []
    key = chosen.get("id")
    if not key and has_links and job:
        key = next(
            (c for c in others if c != step and c.role != "name" and is_unique(table, c)), None
        )
    is_apart = key and step and key.position != step.position
    if machines and not (job or "step" in chosen or is_apart):
        key, step = key or step, None
    names = [c for c in others if c not in (step, key) and c.role != "id"]
    names = [c for c in names if c.subject not in ("job", "part")]
    name = chosen.get("name") or min(names, key=lambda c: c.role != "name", default=None)
    roles = {"job": job, "step": step, "id": key, "name": name}
    return [column._replace(role=role) for role, column in roles.items() if column] + machines


def jobs_of(table: Table, column: Column) -> list[str]:
    """The job of each row. An export may name it only in its first row, and spellings vary."""
    jobs, spellings = [""], dict[str, str]()
    for row in table.rows:
        cell = tidy(row.cell(column.position))
        jobs.append(spellings.setdefault(spelling(cell), cell) or jobs[-1])
    return jobs[1:]


def tidy(label: str) -> str:
    """The label without the .0 that a data frame gives to whole numbers."""
    return loosely(label) if re.fullmatch(r"\d+\.0|[\d.]+E\+0\d", label) else str(label)


def spelling(name: str) -> str:
    """A key that is the same for names that differ only in case, width or a last full stop."""
    # The jobs 1.1 and 1.10 are different.
    return name if re.fullmatch(r"[0-9]+\.[0-9]+", name) else loosely(name.removesuffix("."))


def is_numbered(labels: list[str]) -> bool:
    """Whether they are numbers, with or without one word in front."""
    matches = [re.fullmatch(r"(\D*)\d{1,18}(\D{1,3}\d{1,18})*", label[:200]) for label in labels]
    return all(matches) and len({match[1].casefold() for match in matches if match}) == 1


def in_step_order(labels: list[str]) -> list[str]:
    """Sort the labels by their numbers if all have one, as in OP20 or 20 Mill."""
    if is_numbered(labels):
        return sorted(labels, key=step_number)
    if all(re.match(r"\d{1,18}(?!\d)", label) for label in labels):
        return sorted(labels, key=lambda label: step_number(label)[0])
    return labels


def step_number(label: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,18}", label)))


def _is_scattered(table: Table, column: Column) -> bool:
    jobs = jobs_of(table, column)
    return len(list(groupby(jobs))) > len(set(jobs))


def _machines(table: Table, columns: list[Column]) -> list[Column]:
    """The first column of machines, and those that are marked as its alternatives."""
    machines = sorted((c for c in columns if c.role == "machine"), key=lambda column: column.rank)
    machines = [column for column in machines if table.is_used(column)]
    marked = {"alternative", "digit"}
    return machines[:1] + [
        c for c in machines[1:] if c.rank == CHOSEN or marked & {*topics_of(c.title)}
    ]


def _job(table: Table, naming: list[Column], has_unique_ids: bool) -> Column | None:
    def standing(column: Column) -> tuple[bool, bool, int]:
        is_doubtful = column.rank > TITLE and _is_scattered(table, column)
        return column.subject != "job", is_doubtful, column.rank

    subjects = ("job",) if has_unique_ids else ("job", "part")
    candidates = [c for c in naming if c.subject in subjects]
    candidates = [c for c in candidates if len(set(jobs_of(table, c))) < len(table.rows)]
    standings = {column: standing(column) for column in candidates}
    best = [column for column in candidates if standings[column] == min(standings.values())]
    for rival in best[1:]:
        first, second = jobs_of(table, best[0]), jobs_of(table, rival)
        if not len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second)):
            options = [reading("job", column.title) for column in (best[0], rival)]
            raise refusal(
                f"{table.sheet.place(f'row {table.header.number}')}{best[0].title!r} and "
                f"{rival.title!r} may both be the job; choose with {options[0]} or {options[1]}",
                *options,
            )
    return best[0] if best else None


def _step(table: Table, columns: list[Column], job: Column | None) -> Column | None:
    """The column of the step. A sequence number wins over an operation's number, then its name."""
    jobs = jobs_of(table, job) if job else [""] * len(table.rows)

    def varies(column: Column) -> bool:
        cells = (row.cell(column.position) for row in table.rows)
        return len({pair for pair in zip(jobs, cells, strict=True) if pair[1]}) > len(set(jobs))

    def standing(column: Column) -> tuple[bool, bool, bool]:
        is_plain = not is_numbered([tidy(cell) for cell in table.filled(column)])
        is_row_number = column.subject is None and is_unique(table, column)
        return is_row_number, is_plain, column.subject not in ("step", "job")

    candidates = [c for c in columns if c.subject != "part" and (job or c.subject != "job")]
    if len(candidates) == 1:
        return candidates[0]
    return min(
        [column for column in candidates if varies(column)] or candidates,
        key=standing,
        default=None,
    )
