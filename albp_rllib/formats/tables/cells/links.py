"""A cell that names predecessors or successors, as people and project planners write it."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

from albp_rllib.formats.tables.cells.references import Ids, UnknownIdError
from albp_rllib.formats.tables.cells.sheet import Numeric, Unusable
from albp_rllib.formats.words import is_word, plain, words

_KINDS = ("finish-to-start", "start-to-start", "finish-to-finish", "start-to-finish")
_LONGEST, _MOST_PARTS_OF_A_NAME = 250, 6
_DECIMAL_LAG = re.compile(r"([+-] ?\d+),(\d+ ?[^\W\d]+\.? ?(?:[;]|$))")
_TAIL = re.compile(
    r"[\s:(\[]*(?P<kind>[^\W\d]{2})?[\s)\]]*(?P<sign>[+-])? ?(?P<lag>\d[^)\]]*)?[)\]]?"
)


class Link(NamedTuple):
    task: str
    lag: str | None = None
    """The lag as it was typed."""


class UnsupportedLinkError(ValueError):
    """A link to a known task, of a kind that a line cannot express."""

    def __init__(self, message: str, task: str) -> None:
        super().__init__(message)
        self.task = task


def read_links(cell: str, ids: Ids) -> list[Link]:
    try:
        return [Link(name) for name in ids.several(cell)]
    except UnknownIdError:
        if not plain(cell) or is_word(cell, "none") or re.fullmatch(r"0\.0+|-1", cell):
            return []
        if isinstance(cell, Numeric) or (links := _loosely_listed(cell, ids)) is None:
            raise
        return links


def named_in(cell: str, ids: Ids) -> list[str] | None:
    """The tasks that the cell lists, or None if it is no such list."""
    try:
        return None if isinstance(cell, Unusable) else [link.task for link in read_links(cell, ids)]
    except UnsupportedLinkError as error:
        return [error.task]
    except ValueError:
        return None


def link_kind(text: str) -> str | None:
    return next((kind for kind in _KINDS if is_word(text, kind)), None)


def require_plain_link(text: str, task: str, kind: str | None, lag: str | None) -> None:
    """Raise unless the link is finish-to-start, without a negative or percentage `lag`."""
    if kind not in (None, _KINDS[0]):
        fault = f"is a {kind} link, and only finish-to-start links can be planned"
    elif lag and lag.startswith("-") and re.search("[1-9]", lag):
        fault = "has a lead (a negative lag), and a task cannot start before its predecessor ends"
    elif lag and "%" in lag:
        fault = "has a lag in percent, and only a time can be planned"
    else:
        return
    fix = "change the link, or split a task where the other may start"
    raise UnsupportedLinkError(f"{text[:60]!r} {fault}; {fix}", task)


def _loosely_listed(cell: str, ids: Ids) -> list[Link] | None:
    text = _DECIMAL_LAG.sub(r"\1.\2", cell)
    if text[0] + text[-1] in ("[]", "{}", "()"):
        text = text[1:-1]
    pieces, links, first = _separator().split(text), list[Link](), 0
    while first < len(pieces):
        # A name may contain a separator, so the longest run of pieces that is an id is taken.
        ends = range(min(len(pieces), first + 2 * _MOST_PARTS_OF_A_NAME - 1), first, -2)
        runs = ((end, "".join(pieces[first:end]).strip(" '\"“”")) for end in ends)
        end, run = next(
            candidate for candidate in runs if candidate[0] == first + 1 or ids.match(candidate[1])
        )
        if (item_links := _item(run, ids)) is None:
            return None
        links, first = links + item_links, end + 1
    return links


def _item(text: str, ids: Ids) -> list[Link] | None:
    if name := ids.match(text) or ids.match(text := unicodedata.normalize("NFKC", text)):
        return [Link(name)]
    if link := _planner_link(text, ids):
        return [link]
    links = [
        Link(task) if (task := ids.match(part)) else _planner_link(part, ids)
        for part in text.split()
    ]
    return [link for link in links if link] if all(links) else None


@cache
def _separator() -> re.Pattern[str]:
    """The pattern between links. A plus before a time or after a kind of link begins a lag."""
    spaced = "|".join(sorted(word for word in words("and") if word.isascii()))
    plus = r"(?<![^\W\d]{2})(?<![^\W\d]{2} )\+(?! ?[\d.]+ ?[^\W\d])"
    return re.compile(rf"([;,\n、，；|&/和]|{plus}|\s(?:{spaced})\s)")


def _planner_link(text: str, ids: Ids) -> Link | None:
    """Parse a link in a project planner's notation, such as 1FS+4h, 7SS or A100: FS 2d."""
    for cut in range(min(len(text), _LONGEST) - 1, 0, -1):
        is_boundary = not text[cut].isalnum() or (text[cut - 1].isdigit() and text[cut].isalpha())
        if not (is_boundary and (tail := _TAIL.fullmatch(text, cut))):
            continue
        kind, lag = link_kind(tail["kind"] or ""), tail["lag"]
        # Without a kind or a unit, 1+2 is a list and 1-3 a range.
        has_unit = bool(tail["sign"] and lag and not lag[-1].isdigit())
        if (kind if tail["kind"] else has_unit) and (name := ids.match(text[:cut].strip())):
            require_plain_link(text, name, kind, lag and (tail["sign"] or "") + lag)
            return Link(name, lag)
    return None
