"""The `.alb` format for paced lines: sections such as <task times>, up to <end>."""

from collections.abc import Sequence
from itertools import islice

from albp_rllib.formats.choices import ignoring, refusal
from albp_rllib.formats.public.numbers import Numbers, Row, read_arcs, require_no_arcs, rows_of
from albp_rllib.formats.source import Source, numbered_tasks, require_size
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.paced import identical_stations

_REQUIRED = ("<number of tasks>", "<task times>", "<precedence relations>", "<end>")
_OPTIONAL = ("<cycle time>", "<number of stations>", "<order strength>")


def parse_alb(text: str, ignore: Sequence[str] = ()) -> Source:
    sections = _sections(text, ignore)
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
    ignored = (
        name for name in ignore if _title(name) in sections.keys() - {*_REQUIRED, *_OPTIONAL}
    )
    return Source(document, "stations" in document, cycle_time, ignored=tuple(ignored))


def _title(text: str) -> str:
    return f"<{' '.join(text.strip('<>').lower().split())}>"


def _sections(text: str, ignore: Sequence[str]) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {}
    current: list[Row] = []
    unknown: dict[str, int] = {}
    for row in rows_of(text):
        if not row.text.startswith("<"):
            current.append(row)
            continue
        if not row.text.endswith(">"):
            raise InputError(f"line {row.number}: {row.text[:60]!r} has no >; the file is cut off")
        if (title := _title(row.text)) in sections and title in _REQUIRED + _OPTIONAL:
            raise InputError(f"line {row.number}: {title} is given twice; keep one")
        current = sections[title] = []
        if title not in (*_REQUIRED, *_OPTIONAL, *map(_title, ignore)):
            unknown[title[1:-1]] = row.number
    if unknown:
        absent = [title for title in _REQUIRED if title not in sections]
        faults = (
            f"line {number}: the section <{name[:60]}> is not supported; "
            + suggestion(f"<{name}>", absent, f"to plan without it, give {ignoring(name)}")
            for name, number in islice(unknown.items(), 50)
        )
        raise refusal(faults, ignoring(*unknown))
    require_no_arcs(sections.get("<end>", []), "<end>")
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
