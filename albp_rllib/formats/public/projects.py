"""Resource-constrained projects: PSPLIB's single-mode `.sm` and Patterson's `.rcp`."""

import re
from dataclasses import dataclass, field

from albp_rllib.formats.public.numbers import Numbers, Row, rows_of
from albp_rllib.formats.source import Source, numbered_tasks, require_size
from albp_rllib.model.errors import InputError


@dataclass
class _Project:
    jobs: int
    stocks: dict[str, float]
    durations: dict[int, float] = field(default_factory=dict)
    needs: list[dict[str, float]] = field(default_factory=list)
    arcs: list[tuple[int, int]] = field(default_factory=list)

    def read_requests(self, numbers: Numbers, job: int) -> None:
        self.durations[job] = numbers.time(f"the duration of job {job}")
        needs = {name: numbers.time(f"job {job}'s need of {name}") for name in self.stocks}
        self.needs.append({name: amount for name, amount in needs.items() if amount})

    def read_successors(self, numbers: Numbers, job: int) -> None:
        for _ in range(numbers.whole(f"the number of successors of job {job}", 0, self.jobs)):
            self.arcs.append((job, numbers.whole(f"a successor of job {job}", 1, self.jobs)))

    def source(self) -> Source:
        tasks = numbered_tasks(self.durations, self.arcs)
        for task, needs in zip(tasks, self.needs, strict=True):
            task["needs"] = needs
        resources = [
            {"id": name, "kind": "reusable" if name[0] == "R" else "consumable", "stock": stock}
            for name, stock in self.stocks.items()
        ]
        floor = {"id": "floor", "capacity": self.jobs}
        return Source({"resources": resources, "stations": [floor], "tasks": tasks})


def parse_patterson(text: str) -> Source:
    numbers = Numbers(rows_of(text))
    jobs, resources = numbers.whole("the number of jobs", 1), numbers.whole("that of resources")
    require_size(jobs, resources=resources)
    project = _Project(jobs, _stocks(numbers, [f"R{r + 1}" for r in range(resources)]))
    for job in range(1, jobs + 1):
        project.read_requests(numbers, job)
        project.read_successors(numbers, job)
    numbers.finish(f"job {jobs}, the last that the header declares")
    return project.source()


def parse_psplib(text: str) -> Source:
    rows = list(rows_of(text.upper()))
    _, precedences = _section(rows, "PRECEDENCE RELATIONS")
    for job, row in enumerate(precedences, start=1):
        _job_row(row, job)
    _, requests = _section(rows, "REQUESTS/DURATIONS")
    titles, amounts = _section(rows, "RESOURCEAVAILABILITIES")
    names = [kind + number for kind, number in re.findall(r"\b([RND])\s*(\d+)", titles)]
    if any(name[0] == "D" for name in names):
        raise InputError("doubly constrained resources are not supported; list each as R and as N")
    require_size(len(precedences), resources=len(names))
    stocks = Numbers(amounts, "RESOURCEAVAILABILITIES")
    project = _Project(len(precedences), _stocks(stocks, names))
    stocks.finish("the last stock")
    for job, row in enumerate(precedences, start=1):
        numbers = _job_row(row, job)
        project.read_successors(numbers, job)
        numbers.finish(f"the successors of job {job}")
    if len(requests) != project.jobs:
        raise InputError(
            f"{project.jobs} jobs have precedence relations and {len(requests)} have durations; "
            "give each job one row in both sections"
        )
    for job, row in enumerate(requests, start=1):
        numbers = _job_row(row, job)
        project.read_requests(numbers, job)
        numbers.finish(f"the needs of job {job}")
    return project.source()


def _stocks(numbers: Numbers, names: list[str]) -> dict[str, float]:
    return {name: numbers.time(f"the stock of {name}") for name in names}


def _job_row(row: Row, job: int) -> Numbers:
    numbers = Numbers([row], "the row")
    if (listed_job := numbers.whole("the job number")) != job:
        raise numbers.fault(
            f"job {listed_job} stands where job {job} should; list the jobs in order"
        )
    if numbers.whole(f"the modes of job {job}", 1) != 1:
        raise numbers.fault(
            f"job {job} has several modes, and a task has one duration and one set of needs; "
            "choose a mode for each job, and give a single-mode project"
        )
    return numbers


def _section(rows: list[Row], title: str) -> tuple[str, list[Row]]:
    """The column titles of a section, and its rows of numbers."""
    wanted = title.replace(" ", "")
    start = next(
        (i for i, r in enumerate(rows) if "".join(r.text.split()).startswith(wanted)), None
    )
    if start is None:
        raise InputError(f"there is no section {title}; the file is cut off, or is not PSPLIB's")
    end = next((i for i in range(start, len(rows)) if rows[i].text.startswith("*")), None)
    if end is None:
        raise InputError(f"no row of asterisks ends the section {title}; the file is cut off")
    return rows[start + 1].text, [row for row in rows[start + 2 : end] if row.text.strip("-")]
