"""Lays out a table as lines of text. Rich's own table takes 12 s for 20,000 rows."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from textwrap import wrap

from rich.cells import cell_len, chop_cells

_GAP = "   "


def table_lines(
    rows: Sequence[Sequence[str]], to_the_right: Sequence[bool], width: int, rule: str
) -> Iterator[str]:
    """The first row is the header. Cells wrap where the table would be wider than `width`."""
    wanted = [max(map(_width_of, column)) for column in zip(*rows, strict=True)]
    gaps = len(_GAP) * (len(wanted) - 1)
    widths = _fitted(wanted, width - gaps)
    for number, row in enumerate(rows):
        is_one_line = widths == wanted and _is_plain("".join(row))
        lines = [row] if is_one_line else zip_longest(*map(_wrapped, row, widths), fillvalue="")
        for parts in lines:
            yield _GAP.join(map(_padded, parts, widths, to_the_right)).rstrip()
        if number == 0:
            yield rule * (sum(widths) + gaps)


def _fitted(widths: list[int], room: int) -> list[int]:
    """Narrow the widest columns until all fit. Each keeps room for one wide character."""
    widths = [min(width, max(room, 2)) for width in widths]
    while sum(widths) > room and max(widths) > 2:
        widths[widths.index(max(widths))] -= 1
    return widths


def _is_plain(text: str) -> bool:
    """Whether it is one line that takes a terminal's column for each character."""
    return text.isascii() and text.isprintable()


def _width_of(text: str) -> int:
    return len(text) if _is_plain(text) else max(map(cell_len, text.expandtabs().split("\n")))


def _wrapped(text: str, width: int) -> list[str]:
    if len(text) <= width and _is_plain(text):
        return [text]
    width, lines = max(width, 1), []
    for line in text.expandtabs().split("\n"):
        if cell_len(line) <= width:
            lines.append(line)
        else:
            parts = wrap(line, width, break_on_hyphens=False)
            lines += [piece for part in parts for piece in chop_cells(part, width)]
    return lines


def _padded(text: str, width: int, to_the_right: bool) -> str:
    padding = " " * (width - (len(text) if text.isascii() else cell_len(text)))
    return padding + text if to_the_right else text + padding
