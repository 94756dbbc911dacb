"""The `.alb` format for paced lines: sections such as <task times>, up to <end>."""

from albp_rllib.formats.public.numbers import Numbers, Row, read_arcs, rows_of
from albp_rllib.formats.source import Source, numbered_tasks, require_size
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.paced import identical_stations

_REQUIRED = ("<number of tasks>", "<task times>", "<precedence relations>", "<end>")
_OPTIONAL = ("<cycle time>", "<number of stations>", "<order strength>")


def parse_alb(text: str) -> Source:
    sections = _sections(text)
    count = Numbers(sections["<number of tasks>"], "<number of tasks>").whole("the count", 1)
    require_size(count)
    arcs = read_arcs(sections["<precedence relations>"], count)
    document = {"tasks": numbered_tasks(_task_times(sections["<task times>"], count), arcs)}
    cycle_time = None
    if rows := sections.get("<cycle time>"):
        numbers = Numbers(rows)
        cycle_time = numbers.time("the cycle time")
        numbers.finish("the cycle time")
    if rows := sections.get("<number of stations>"):
        document["stations"] = identical_stations(Numbers(rows).whole("the number of stations", 1))
    return Source(document, has_stations="stations" in document, cycle_time=cycle_time)


def _sections(text: str) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {}
    current: list[Row] = []
    for row in rows_of(text):
        title = " ".join(row.text.lower().split())
        if not title.startswith("<"):
            current.append(row)
        elif title in sections:
            raise InputError(f"line {row.number}: {title} is given twice; keep one")
        elif title in _REQUIRED + _OPTIONAL:
            current = sections[title] = []
        elif title.endswith(">"):
            fix = suggestion(title, _REQUIRED + _OPTIONAL, "remove it to balance without it")
            raise InputError(f"line {row.number}: the section {title[:60]} is not supported; {fix}")
    for title in _REQUIRED:
        if title not in sections:
            raise InputError(f"there is no {title}; the file is cut off, or is not an .alb file")
    return sections


def _task_times(rows: list[Row], count: int) -> dict[int, float]:
    times: dict[int, float] = {}
    for row in rows:
        numbers = Numbers([Row(row.number, row.text.replace(":", " "))], "the row")
        if (task := numbers.whole("a task number", 1, count)) in times:
            raise numbers.fault(f"task {task} has a second time; keep one")
        times[task] = numbers.time(f"the time of task {task}")
        numbers.finish(f"the time of task {task}")
    if missing := [task for task in range(1, count + 1) if task not in times]:
        raise InputError(f"task {missing[0]} has no time; add it, or correct <number of tasks>")
    return dict(sorted(times.items()))
