"""The steps of a routing in long form. Rows of one step are its alternative machines."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from albp_rllib.formats.choices import reading, refusal
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.sheet import Numeric, Row
from albp_rllib.formats.tables.headers.routing_columns import (
    in_step_order,
    is_numbered,
    jobs_of,
    spelling,
    step_number,
    tidy,
)
from albp_rllib.formats.tables.headers.task_columns import TIMED, TaskTable
from albp_rllib.formats.tables.headers.task_headers import LINKS
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.sheets.alternatives import likely_alternatives
from albp_rllib.formats.tables.sheets.book import Book
from albp_rllib.formats.words import words
from albp_rllib.model.errors import listing

_CODE = re.compile(r"[^\W\d]{0,4}-?\d+")


class Step(NamedTuple):
    rows: list[Row]
    job: str = ""
    label: str = ""
    """The name by which the job's other rows refer to the step."""


def steps_of(table: TaskTable, rows: list[Row]) -> dict[str, Step]:
    """The steps by id, in order within each job."""
    column, by_job = table.column("job"), dict[str, list[Row]]()
    jobs = jobs_of(table, column) if column else [""] * len(table.rows)
    job_of = {row.number: job for row, job in zip(table.rows, jobs, strict=True)}
    for row in rows:
        if not job_of[row.number]:
            table.require(row, "job")
        table.text(row, "job")  # A cell that shows an error is a fault.
        table.require(row, "step")
        table.require(row, "id")
        by_job.setdefault(job_of[row.number], []).append(row)
    if not table.all("step", "id", *LINKS):
        _refuse_alternatives(table, by_job.values())
    steps = [step for job, job_rows in by_job.items() for step in _steps(table, job, job_rows)]
    labels = Counter(step.label for step in steps)
    are_ids = max(labels.values(), default=1) == 1
    by_id: dict[str, Step] = {}
    for step in steps:
        name = table.text(step.rows[0], "id") or (
            step.label if are_ids else f"{step.job}.{step.label}"
        )
        if (first := by_id.setdefault(name, step)) is not step:
            fault = f"{name!r} is also the id of row {first.rows[0].number}; give each step its own"
            table.fault(step.rows[0], None, fault)
    return by_id


def _refuse_alternatives(table: TaskTable, jobs: Iterable[list[Row]]) -> None:
    for column in table.all("machine")[:1]:
        if alike := likely_alternatives([[r.cell(column.position) for r in job] for job in jobs]):
            as_steps = reading("step", column.title) | reading("machine", column.title)
            raise refusal(
                f"{table.sheet.place(f'column {column.title!r}')}a job's rows on "
                f"{listing(alike, 4)} may be its steps, or alternatives for one step; add a column "
                f"'step' in which alternatives share a number, or give {as_steps} if each row is "
                "a step",
                as_steps,
            )


def _steps(table: TaskTable, job: str, rows: list[Row]) -> list[Step]:
    role = "step" if table.column("step") else "id"
    labels = [tidy(table.text(row, role) or "") for row in rows]
    if role == "step" and is_numbered(labels):
        by_number: dict[tuple[int, ...], Step] = {}
        for row, label in zip(rows, labels, strict=True):
            by_number.setdefault(step_number(label), Step([], job, label)).rows.append(row)
        return [by_number[number] for number in sorted(by_number)]
    is_ordered = role == "step" and all(label[:1].isdigit() for label in labels)
    if is_ordered or (role == "id" and table.column("id")):
        by_id: dict[str, Step] = {}
        for row, label in zip(rows, labels, strict=True):
            by_id.setdefault(label, Step([], job, label)).rows.append(row)
        # Without a job, the ids are the steps of a product.
        order = in_step_order([*by_id]) if is_ordered or not table.column("job") else by_id
        return [by_id[label] for label in order]
    # Words have no order of their own, and a job may come back to an operation.
    steps: list[Step] = []
    for row, label in zip(rows, labels, strict=True):
        if label and steps and spelling(steps[-1].label) == spelling(label):
            steps[-1].rows.append(row)
        else:
            steps.append(Step([row], job, label))
    if all(labels) and len({step.label for step in steps}) == len(steps):
        return steps
    return [step._replace(label=str(place)) for place, step in enumerate(steps, start=1)]


class Machines:
    """Reads a step's times by machine."""

    def __init__(self, book: Book, table: TaskTable) -> None:
        self._book, self._table, self._ids = book, table, book.ids.get("stations")
        self._cells = set(table.cells("machine"))
        self._either = re.compile(rf"[,;|、，\n]|或|\s(?:{'|'.join(sorted(words('or')))})\s")
        self.names: dict[str, str] = {}
        """The machines' names by their `spelling`, in order of appearance."""

    def times(self, name: str, step: Step) -> dict[str, float]:
        table, by_machine = self._table, dict[str, float]()
        machines, durations = table.all("machine"), table.all("duration")
        for row in step.rows:
            for place, column in enumerate(machines):
                if durations:
                    names = table.read(row, column, lambda cell, _: self._listed(cell)) or []
                    times = self._timed(row, durations[min(place, len(durations) - 1)], names)
                else:
                    times = table.read(row, column, self._with_times) or []
                for machine, time in times:
                    if machine in by_machine:
                        fault = f"{name!r} is on {machine!r} twice; number its steps apart"
                        table.fault(row, column, fault)
                    by_machine[machine] = time
            if not any(row.cell(c.position).casefold() not in ("", *BLANKS) for c in machines):
                table.fault(row, machines[0], f"{name!r} has no machine; fill it in")
        return by_machine

    def per_lot(self, step: Step, column: Column) -> dict[str, float]:
        """Each row's time per lot, for the machines of that row."""
        table, by_machine = self._table, dict[str, float]()
        for row in step.rows:
            time = table.read(row, column, self._book.quantities.time) or 0
            # `times` reports a faulty machine.
            with suppress(ValueError):
                for machines in table.all("machine"):
                    by_machine |= dict.fromkeys(self._listed(row.cell(machines.position)), time)
        return by_machine

    def _with_times(self, cell: str, column: Column) -> list[tuple[str, float]]:
        if re.search(r"\w", TIMED.sub("", cell)):
            raise ValueError(f"{cell[:40]!r} lacks a machine's time; write M1:4; M2:6")
        pairs = ((name.strip(" {'\""), time) for name, time in TIMED.findall(cell))
        return [(self._name(n), self._book.quantities.time(t, column) or 0) for n, t in pairs]

    def _timed(self, row: Row, column: Column, names: list[str]) -> list[tuple[str, float]]:
        def parse(cell: str, time_column: Column) -> list[float | None]:
            parts = self._parts(cell, len(names))
            times = [self._book.quantities.time(part, time_column) for part in parts]
            return times * len(names) if len(times) == 1 else times

        if not names:
            return []
        if not row.cell(column.position):
            self._table.fault(row, column, "the cell is empty; fill it in, or delete the row")
        times = self._table.read(row, column, parse) or []
        return [(n, time) for n, time in zip(names, times, strict=False) if time is not None]

    def _parts(self, cell: str, machines: int) -> list[str]:
        """One time for all the machines, or one for each."""
        if machines == 1:
            return [cell]
        is_decimal = machines == 2 and re.fullmatch(r"\d+,\d+", cell)
        if is_decimal and self._table.sheet.delimiter not in (",", None):
            raise ValueError(f"{cell!r} may be one time or two; write a point, or a slash between")
        text = cell.strip("[]()")
        marks = r"[;|/、]" if re.search(r"[;|/、]", text) else r",\s*|\s+(?=\d)"
        parts: list[str] = [cell] if isinstance(cell, Numeric) else re.split(marks, text)
        if len(parts) not in (1, machines):
            raise ValueError(
                f"{cell[:40]!r} has {len(parts)} times for {machines} machines; give one each"
            )
        return parts if len(parts) == 1 else [part.strip() for part in parts]

    def _listed(self, cell: str) -> list[str]:
        if cell.casefold() in BLANKS:
            return []
        if isinstance(cell, Numeric) and "." in cell.rstrip("0").rstrip("."):
            raise ValueError(f"{cell!r} may be a list that became a decimal; type it as 1; 2")
        if self._ids and (name := self._ids.match(cell)):
            return [name]
        items = (item.strip(" '\"") for item in self._either.split(cell.strip("[]{}")))
        return [self._name(part) for item in items if item for part in self._split(item)]

    def _split(self, item: str) -> list[str]:
        """Split a list of machines at slashes or spaces, unless they are part of a name: M/C 1."""
        if self._ids and self._ids.match(item):
            return [item]
        by_slash, by_space = [part.strip() for part in item.split("/")], item.split()
        if (
            all(len(part) > 1 or part.isdigit() or part in self._cells for part in by_slash)
            and by_slash[1:]
        ):
            return by_slash
        return by_space if all(_CODE.fullmatch(p) or p in self._cells for p in by_space) else [item]

    def _name(self, text: str) -> str:
        name = self._ids.one(text) if self._ids else tidy(text)
        return self.names.setdefault(name if self._ids else spelling(name), name)
