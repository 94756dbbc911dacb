"""The last lines that were validated. A controller sends the same one with every new state."""

import marshal
from functools import cached_property, lru_cache
from typing import Any

from albp_rllib.model.expansion import ExpandedLine, expand
from albp_rllib.model.line import Line

MOST_LINES, MOST_BYTES, MOST_TASKS = 16, 500_000, 1_000
"""A larger line is not kept, nor a larger expansion. Their solving takes most of the time."""


class KnownLine:
    def __init__(self, line: Line) -> None:
        self.line = line

    def expansion(self) -> ExpandedLine:
        return self._kept if self.line.task_count <= MOST_TASKS else expand(self.line)

    @cached_property
    def _kept(self) -> ExpandedLine:
        return expand(self.line)


def known_line(document: Any) -> KnownLine:
    """Unlike ==, the bytes of a document tell 1 from true, and keep the order of its keys."""
    try:
        content = marshal.dumps(document, 2)
    except ValueError:
        content = b""
    if 0 < len(content) <= MOST_BYTES:
        return _remembered(content)
    return KnownLine(Line.from_dict(document, "line"))


@lru_cache(MOST_LINES)
def _remembered(content: bytes) -> KnownLine:
    return KnownLine(Line.from_dict(marshal.loads(content), "line"))
