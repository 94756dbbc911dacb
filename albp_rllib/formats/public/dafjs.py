"""The assembly graphs of Birgin et al.: `tasks arcs machines`, the arcs, then the tasks.

An arc may have its job as a third number.
"""

from albp_rllib.formats.public.numbers import Numbers, read_machine_times, rows_of
from albp_rllib.formats.source import Source, numbered_tasks, require_size


def parse_dafjs(text: str) -> Source:
    rows = list(rows_of(text))
    numbers = Numbers(rows)
    count = numbers.whole("the number of tasks", 1)
    arc_count = numbers.whole("the number of arcs")
    machines = range(numbers.whole("the number of machines", 1))
    require_size(count, len(machines))
    has_jobs = all(len(row.text.split()) == 3 for row in rows[1 : arc_count + 1])
    arcs, jobs = [], dict[int, int]()
    for arc in range(1, arc_count + 1):
        start = numbers.whole(f"the start of arc {arc}", 0, count - 1)
        arcs.append((start, numbers.whole(f"the end of arc {arc}", 0, count - 1)))
        job = numbers.whole(f"the job of arc {arc}") if has_jobs else 0
        if any(jobs.setdefault(task, job) != job for task in arcs[-1]):
            raise numbers.fault(
                f"the third number of arc {arc} is {job}, and an arc that it touches has another, "
                "so it is not their job; if it is a wait, give the line as a table with lags"
            )
    durations = {j: read_machine_times(numbers, f"task {j}", machines) for j in range(count)}
    numbers.finish("the last task")
    stations = [{"id": f"m{machine}"} for machine in machines]
    return Source({"stations": stations, "tasks": numbered_tasks(durations, arcs)})
