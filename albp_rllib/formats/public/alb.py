"""The `.alb` format for paced lines: sections such as <task times>, up to <end>."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import TypeVar

from albp_rllib.formats.choices import NO_CHOICES, Choices, ignoring, refusal
from albp_rllib.formats.public.numbers import Numbers, Row, read_arcs, require_no_arcs, rows_of
from albp_rllib.formats.source import Source, numbered_tasks, require_size
from albp_rllib.model.balancing.paced import identical_stations
from albp_rllib.model.errors import InputError, suggestion

_REQUIRED = ("<number of tasks>", "<task times>", "<precedence relations>", "<end>")
_OPTIONAL = ("<cycle time>", "<number of stations>", "<order strength>")
_DIRECTIONS = "<task directions>"

Value = TypeVar("Value")


def parse_alb(text: str, choices: Choices = NO_CHOICES) -> Source:
    ignore = choices.ignore
    has_sides = bool(choices.balancing) and _DIRECTIONS not in map(_title, ignore)
    sections = _sections(text, ignore, _REQUIRED + _OPTIONAL + (_DIRECTIONS,) * has_sides)
    count = Numbers(sections["<number of tasks>"], "<number of tasks>").whole("the count", 1)
    require_size(count)
    arcs = read_arcs(sections["<precedence relations>"], count)
    times = _by_task(sections["<task times>"], count, "time", Numbers.time)
    document = {"tasks": numbered_tasks(times, arcs)}
    if has_sides and _DIRECTIONS in sections:
        sides = _by_task(sections[_DIRECTIONS], count, "direction", _direction)
        for task, side in zip(document["tasks"], sides.values(), strict=True):
            task["side"] = side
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


def _sections(text: str, ignore: Sequence[str], known: Sequence[str]) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {}
    current: list[Row] = []
    unknown: dict[str, int] = {}
    for row in rows_of(text):
        if not row.text.startswith("<"):
            current.append(row)
            continue
        if not row.text.endswith(">"):
            raise InputError(f"line {row.number}: {row.text[:60]!r} has no >; the file is cut off")
        if (title := _title(row.text)) in sections and title in known:
            raise InputError(f"line {row.number}: {title} is given twice; keep one")
        current = sections[title] = []
        if title not in (*known, *map(_title, ignore)):
            unknown[title[1:-1]] = row.number
    if unknown:
        absent = [title for title in _REQUIRED if title not in sections]
        faults = (
            f"line {number}: the section <{name[:60]}> is not supported"
            + (", except by `albp balance`; " if f"<{name}>" == _DIRECTIONS else "; ")
            + suggestion(f"<{name}>", absent, f"to plan without it, give {ignoring(name)}")
            for name, number in islice(unknown.items(), 50)
        )
        raise refusal(faults, ignoring(*unknown))
    require_no_arcs(sections.get("<end>", []), "<end>")
    for title in _REQUIRED:
        if title not in sections:
            raise InputError(f"there is no {title}; the file is cut off, or is not an .alb file")
    return sections


def _by_task(
    rows: list[Row], count: int, what: str, read: Callable[[Numbers, str], Value]
) -> dict[int, Value]:
    values: dict[int, Value] = {}
    for row in rows:
        numbers = Numbers([Row(row.number, row.text.replace(":", " "))], "the row")
        if (task := numbers.whole("a task number", 1, count)) in values:
            raise numbers.fault(f"task {task} has a second {what}; keep one")
        values[task] = read(numbers, f"the {what} of task {task}")
        numbers.finish(f"the {what} of task {task}")
    if missing := [task for task in range(1, count + 1) if task not in values]:
        raise InputError(f"task {missing[0]} has no {what}; add it, or correct <number of tasks>")
    return dict(sorted(values.items()))


def _direction(numbers: Numbers, what: str) -> str:
    if (word := numbers.word(what)).upper() not in ("L", "R", "E"):
        raise numbers.fault(f"{what} is {word[:40]!r}; write L, R or E for either side")
    return word.upper()
