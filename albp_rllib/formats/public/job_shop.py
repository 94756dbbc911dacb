"""Job shops after `jobs machines`: OR-Library's row of machines and times for each job, or
Taillard's matrix of times and matrix of machines."""

import re
from typing import Any

from albp_rllib.formats.public.numbers import Numbers, Row, rows_of
from albp_rllib.formats.source import Source, require_size
from albp_rllib.model.errors import InputError

Job = list[tuple[int, float]]
"""The machine and the time of each operation."""

_NUMBERS = re.compile(r"[-\d.\s]+")
_MOST_IN_A_HEADER = 6
"""The most numbers in a header: Taillard adds two seeds and two bounds."""


def is_job_shop(header: list[str], first_job: list[str]) -> bool:
    """Whether the first job visits every machine once."""
    return header[1:] == [str(len(first_job) // 2)] and _is_a_tour(first_job[::2])


def parse_job_shop(text: str) -> Source:
    rows, jobs, machines = _shop(text)
    first = int(not any(word == "0" for row in rows for word in row.text.split()[::2]))
    if len(rows) == jobs:
        return _source(
            [_job(row, n, machines, first) for n, row in enumerate(rows, 1)], machines, first
        )
    first = int("0" not in " ".join(row.text for row in rows).split()[::2])
    body = Numbers(rows)
    routes = [_operations(body, job, machines, machines, first) for job in range(1, jobs + 1)]
    body.finish(f"job {jobs}, the last that the header declares")
    if not all(_is_a_tour([str(machine) for machine, _ in job]) for job in routes):
        raise InputError(f"{len(rows)} rows follow a header of {jobs} jobs; give each job one row")
    return _source(routes, machines, first)


def parse_two_matrices(text: str) -> Source:
    rows, jobs, machines = _shop(text)
    if len(rows) != 2 * jobs or any(len(row.text.split()) != machines for row in rows):
        raise InputError(
            f"the header declares {jobs} jobs on {machines} machines; give {jobs} rows of "
            f"{machines} times, and as many of machines"
        )
    times, tours = rows[:jobs], rows[jobs:]
    is_swapped = re.search(r"(?ims)^\s*machines\s*$.*^\s*times\s*$", text)
    if is_swapped or not all(_is_a_tour(row.text.split()) for row in tours):
        times, tours = tours, times
    if stray := next((row for row in tours if not _is_a_tour(row.text.split())), None):
        raise InputError(f"line {stray.number}: a row of machines must name each of them once")
    first, routes = min(map(int, tours[0].text.split())), []
    for job, (job_times, tour) in enumerate(zip(times, tours, strict=True), start=1):
        places, lengths = Numbers([tour]), Numbers([job_times])
        what = f"a machine of job {job}"
        order = [places.whole(what, first, first + machines - 1) for _ in range(machines)]
        routes.append([(machine, lengths.time(f"a time of job {job}")) for machine in order])
    return _source(routes, machines, first)


def _shop(text: str) -> tuple[list[Row], int, int]:
    """The rows of numbers under the header, and its counts. Rows of words are captions."""
    rows = [row for row in rows_of(text) if _NUMBERS.fullmatch(row.text) and row.text.strip("- ")]
    captions = re.findall(r"(?im)^\s*(?:instance \w+\s*$|nb of jobs|number of jobs)", text)
    if len(captions) > 1:
        raise InputError(
            f"the file holds {len(captions)} instances; save each in a file of its own"
        )
    header = Numbers(rows[:1], "the header")
    jobs, machines = header.whole("the number of jobs", 1), header.whole("that of machines", 1)
    if header.left() + 2 not in (2, _MOST_IN_A_HEADER - 2, _MOST_IN_A_HEADER):
        header.finish("the numbers of jobs and machines")
    require_size(jobs * machines, machines)
    return rows[1:], jobs, machines


def _job(row: Row, job: int, machines: int, first: int) -> Job:
    """The operations in a job's row. It may skip or revisit a machine if -1 -1 marks its end."""
    text, ended = re.subn(r"\s-1\s+-1$", "", row.text)
    numbers = Numbers([Row(row.number, text)], "the row")
    count = len(text.split()) // 2 if ended else machines
    operations = _operations(numbers, job, count, machines, first)
    numbers.finish(f"the last operation of job {job}")
    return operations


def _operations(numbers: Numbers, job: int, count: int, machines: int, first: int) -> Job:
    names = (f"j{job}.{operation}" for operation in range(1, count + 1))
    last = first + machines - 1
    return [
        (numbers.whole(f"the machine of {name}", first, last), numbers.time(f"the time of {name}"))
        for name in names
    ]


def _is_a_tour(words: list[str]) -> bool:
    return any({*words} == {str(first + i) for i in range(len(words))} for first in (0, 1))


def _source(jobs: list[Job], machines: int, first: int) -> Source:
    tasks: list[dict[str, Any]] = []
    for job, operations in enumerate(jobs, start=1):
        for operation, (machine, time) in enumerate(operations, start=1):
            after = [tasks[-1]["id"]] if operation > 1 else []
            tasks.append(
                {"id": f"j{job}.{operation}", "duration": {f"m{machine}": time}, "after": after}
            )
    stations = [{"id": f"m{first + i}"} for i in range(machines)]
    return Source({"stations": stations, "tasks": tasks})
