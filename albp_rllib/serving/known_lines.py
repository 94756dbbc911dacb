"""A cache of validated lines, since a controller sends the same line with every new state."""

import json
import re
from collections import deque
from contextlib import suppress
from functools import cached_property
from secrets import token_hex
from typing import Any

from albp_rllib.formats.json_text import parse_json
from albp_rllib.model.arrays.task_table import TaskTable
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.line import Line

MOST_LINES, MOST_CHARACTERS, MOST_TASKS = 16, 500_000, 1_000
"""Caps on the cache: lines, request length, and the size of a line whose task table is kept.

On larger lines, solving takes most of the time anyway.
"""

_LINE_KEY = re.compile(r'"line"\s*:\s*(?=\{)')
_PLACEHOLDER = token_hex()
"""A placeholder for the line's text. It is random, so no client can send it."""


class KnownLine:
    def __init__(self, line: Line, text: str = "") -> None:
        self.line, self.text, self.was_solved = line, text, False

    def table(self) -> TaskTable:
        is_small = self.line.task_count <= MOST_TASKS
        return self._kept if is_small else TaskTable.of(expand(self.line))

    @cached_property
    def _kept(self) -> TaskTable:
        return TaskTable.of(expand(self.line))


class KnownLines:
    """An LRU cache of lines, keyed by JSON text so that a hit needs no parsing.

    It is not thread-safe.
    """

    def __init__(self) -> None:
        self._lines: deque[KnownLine] = deque(maxlen=MOST_LINES)

    def recall(self, request: str) -> tuple[KnownLine, dict[str, Any]] | None:
        """Return the request's line and the request without it, if the line is known."""
        if key := _LINE_KEY.search(request):
            for known in self._lines:
                if request.startswith(known.text, key.end()):
                    self._lines.remove(known)
                    self._lines.appendleft(known)
                    rest = _without_line(request, key.end(), key.end() + len(known.text))
                    return None if rest is None else (known, rest)
        return None

    def remember(self, request: str, line: Line) -> KnownLine:
        """Cache `line`, which was read from `request`, unless the request is too long."""
        if len(request) > MOST_CHARACTERS or not (key := _LINE_KEY.search(request)):
            return KnownLine(line)
        with suppress(json.JSONDecodeError):
            end = json.JSONDecoder().raw_decode(request, key.end())[1]
            if _without_line(request, key.end(), end) is not None:
                self._lines.appendleft(known := KnownLine(line, request[key.end() : end]))
                return known
        return KnownLine(line)


def _without_line(request: str, start: int, end: int) -> dict[str, Any] | None:
    """Parse the request with a placeholder for `request[start:end]`.

    Return None if that span is not the request's line, or if the rest is not JSON.
    """
    try:
        rest = parse_json(f'{request[:start]}"{_PLACEHOLDER}"{request[end:]}')
    except InputError:
        return None
    return rest if isinstance(rest, dict) and rest.get("line") == _PLACEHOLDER else None
