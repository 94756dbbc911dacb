"""The flexible job shop format of Brandimarte: `jobs machines [flexibility]`, then the jobs."""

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
    body.finish(f"job {jobs}, the last that the header declares")
    return Source({"stations": [{"id": f"m{machine}"} for machine in machines], "tasks": tasks})
