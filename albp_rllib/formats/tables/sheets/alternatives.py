"""Finds rows of a routing without steps that may be alternative machines, and not steps."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from albp_rllib.formats.tables.headers.task_headers import topics_of

_NUMBERED = re.compile(r"(.*?[^\W\d])(?:[-_. #]*\d+|[-_. #]+[A-Z])")
_ANY_MACHINE = {"machine", "station", "step", "task", "number", "filler"}


def likely_alternatives(routes: Sequence[Sequence[str]]) -> list[str]:
    """Machines of one kind, such as Mill 1 and Mill 2, that every job lists together and in order.

    `routes` has the machines of each job. M1, M2 and M3 are no kind, unless there is another.
    """
    runs: dict[str, list[list[str]]] = defaultdict(list)
    scattered = set()
    for route in routes:
        seen = set[str]()
        for kind, machines in groupby(route, _kind):
            runs[kind].append(list(machines))
            scattered |= {kind} & seen
            seen.add(kind)
    kinds = [
        kind
        for kind, kind_runs in runs.items()
        if kind
        and kind not in scattered
        and max(map(len, kind_runs)) > 1
        and _are_in_order(kind_runs)
    ]
    if len(kinds) == 1 and (len(kinds[0]) < 3 or {*topics_of(kinds[0])} <= _ANY_MACHINE):
        return []
    return max(runs[kinds[0]], key=len) if kinds else []


def _kind(machine: str) -> str:
    numbered = _NUMBERED.fullmatch(machine[:200])
    return numbered[1].casefold() if numbered else ""


def _are_in_order(runs: Iterable[list[str]]) -> bool:
    return all(run == sorted(set(run), key=lambda name: (len(name), name)) for run in runs)
