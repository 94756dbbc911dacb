"""Scholl's `.IN2` and the `alwabp` files: the number of tasks, a row of times each, the arcs."""

import re
from itertools import takewhile

from albp_rllib.formats.public.numbers import Numbers, Row, read_arcs, rows_of
from albp_rllib.formats.source import Source, numbered_tasks, require_size
from albp_rllib.model.errors import InputError


def parse_in2(text: str) -> Source:
    rows = list(rows_of(text))
    singles = list(takewhile(lambda row: not re.search(r"[,;\s]", row.text), rows))
    arcs = read_arcs(rows[len(singles) :], max(len(singles), 1))
    # Some copies omit the task count. Their highest task number then equals the number of rows.
    highest = max(map(max, arcs), default=-1)
    if highest != len(singles) or singles[0].text == str(highest):
        count, singles = _count(rows), singles[1:]
        if count != len(singles):
            raise InputError(
                f"line {rows[0].number} declares {count} tasks and {len(singles)} times follow; "
                "the file is cut off, or must start with the right number of tasks"
            )
    require_size(len(singles))
    times = Numbers(singles)
    durations = {j: times.time(f"the time of task {j}") for j in range(1, len(singles) + 1)}
    return Source({"tasks": numbered_tasks(durations, arcs)}, has_stations=False)


def parse_alwabp(text: str) -> Source:
    rows = list(rows_of(text))
    count = _count(rows)
    if len(rows) <= count:
        raise InputError(
            f"the file ends before the times of task {len(rows)}; it is cut off, or the count of "
            f"{count} is too high"
        )
    workers = [f"w{i + 1}" for i in range(len(rows[1].text.split()))]
    require_size(count, len(workers))
    durations = {j: _times_by_worker(rows[j], j, workers) for j in range(1, count + 1)}
    tasks = numbered_tasks(durations, read_arcs(rows[count + 1 :], count))
    stations = [{"id": worker} for worker in workers]
    return Source({"stations": stations, "tasks": tasks}, any_order=True)


def _count(rows: list[Row]) -> int:
    header = Numbers(rows[:1])
    count = header.whole("the number of tasks", 1)
    header.finish("the number of tasks")
    return count


def _times_by_worker(row: Row, task: int, workers: list[str]) -> dict[str, float]:
    numbers, times = Numbers([row], "the row"), {}
    for worker in workers:
        what = f"the time of task {task} for worker {worker}"
        if (numbers.peek() or "").lower() == "inf":
            numbers.word(what)
        else:
            times[worker] = numbers.time(what)
    numbers.finish(f"the times of task {task}")
    return times
