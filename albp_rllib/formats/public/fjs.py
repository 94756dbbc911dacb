"""The flexible job shop format of Brandimarte: `jobs machines [flexibility]`, then the jobs.

Set-up times may follow.
"""

from itertools import islice
from typing import Any

from albp_rllib.formats.public.numbers import Numbers, read_machine_times, rows_of
from albp_rllib.formats.source import Source, require_size


def parse_fjs(text: str) -> Source:
    rows = rows_of(text)
    header, body = Numbers(list(islice(rows, 1)), "the header"), Numbers(rows)
    jobs = header.whole("the number of jobs", 1)
    machines = range(1, header.whole("the number of machines", 1) + 1)
    if header.peek():
        header.word("the mean number of machines")
    header.finish("the three numbers of the header")
    tasks: list[dict[str, Any]] = []
    for job in range(1, jobs + 1):
        operations = body.whole(f"the number of operations of job {job}", 1)
        require_size(len(tasks) + operations, len(machines))
        for operation in range(1, operations + 1):
            name = f"j{job}.{operation}"
            after = [tasks[-1]["id"]] if operation > 1 else []
            duration = read_machine_times(body, name, machines)
            tasks.append({"id": name, "duration": duration, "after": after})
    stations: list[dict[str, Any]] = [{"id": f"m{machine}"} for machine in machines]
    if body.peek():
        _add_setups(body, stations, tasks, jobs)
    return Source({"stations": stations, "tasks": tasks})


def _add_setups(
    body: Numbers, stations: list[dict[str, Any]], tasks: list[dict[str, Any]], jobs: int
) -> None:
    """Read a square set-up matrix for each machine, between jobs or between operations."""
    by_job, by_task = (len(stations) * size**2 for size in (jobs, len(tasks)))
    left = body.left()
    if left not in (by_job, by_task):
        body.finish(
            f"job {jobs}, the last that the header declares, and set-up matrices would have "
            f"{by_job:,} or {by_task:,} numbers rather than {left:,}"
        )
    for task in tasks:
        task["family"] = task["id"].partition(".")[0] if left == by_job else task["id"]
    families = list(dict.fromkeys(task["family"] for task in tasks))
    for station in stations:
        what = f"a set-up time of {station['id']}"
        rows = {before: {after: body.time(what) for after in families} for before in families}
        station["setup"] = {
            b: {a: time for a, time in row.items() if time} for b, row in rows.items()
        }
