"""OR-Library's job shops: `jobs machines`, then for each job its machines, from 0, and times."""

from itertools import islice
from typing import Any

from albp_rllib.formats.public.numbers import Numbers, rows_of
from albp_rllib.formats.source import Source, require_size


def is_job_shop(header: list[str], first_job: list[str]) -> bool:
    """Whether the first job visits every machine once."""
    machines = [str(machine) for machine in range(len(first_job) // 2)]
    return header[1:] == [str(len(machines))] and sorted(first_job[::2]) == sorted(machines)


def parse_job_shop(text: str) -> Source:
    rows = rows_of(text)
    header, body = Numbers(list(islice(rows, 1)), "the header"), Numbers(rows)
    jobs, machines = header.whole("the number of jobs", 1), header.whole("that of machines", 1)
    require_size(jobs * machines, machines)
    tasks: list[dict[str, Any]] = []
    for job in range(1, jobs + 1):
        for operation in range(1, machines + 1):
            name, after = f"j{job}.{operation}", [tasks[-1]["id"]] if operation > 1 else []
            machine = body.whole(f"the machine of {name}", 0, machines - 1)
            duration = {f"m{machine}": body.time(f"the time of {name}")}
            tasks.append({"id": name, "duration": duration, "after": after})
    body.finish(f"job {jobs}, the last that the header declares")
    return Source({"stations": [{"id": f"m{i}"} for i in range(machines)], "tasks": tasks})
