"""The assembly graphs of Birgin et al.: `tasks arcs machines`, the arcs, then the tasks."""

from albp_rllib.formats.public.numbers import Numbers, read_machine_times, rows_of
from albp_rllib.formats.source import Source, numbered_tasks, require_size


def parse_dafjs(text: str) -> Source:
    numbers = Numbers(rows_of(text))
    count = numbers.whole("the number of tasks", 1)
    arc_count = numbers.whole("the number of arcs")
    machines = range(numbers.whole("the number of machines", 1))
    require_size(count, len(machines))
    arcs = [
        (
            numbers.whole(f"the start of arc {arc}", 0, count - 1),
            numbers.whole(f"the end of arc {arc}", 0, count - 1),
        )
        for arc in range(1, arc_count + 1)
    ]
    durations = {j: read_machine_times(numbers, f"task {j}", machines) for j in range(count)}
    numbers.finish("the last task")
    stations = [{"id": f"m{machine}"} for machine in machines]
    return Source({"stations": stations, "tasks": numbered_tasks(durations, arcs)})
