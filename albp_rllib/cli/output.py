"""Terminal output. Users' text is never read as markup or as control codes."""

import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from albp_rllib.cli.text_table import table_lines

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PIPE_WIDTH = 200


def _printable(value: object) -> str:
    if (text := str(value)).isprintable():
        return text
    return _CONTROL_CODES.sub(lambda code: f"\\x{ord(code[0]):02x}", text)


def _write(stream: TextIO, text: str) -> None:
    """Print the text. A closed pipe, as after `head`, or an unencodable letter is no error."""
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(message: str = "") -> None:
    """Print a result on standard output."""
    _write(sys.stdout, _printable(message))


def log(message: str) -> None:
    """Print progress, a warning or an error on standard error."""
    _write(sys.stderr, _printable(message))


def print_json(document: Any) -> None:
    _write(sys.stdout, json.dumps(document, indent=2, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    rows = list(rows)
    to_the_right = [
        any(isinstance(row[column], int | float) for row in rows) for column in range(len(headers))
    ]
    texts = [["" if cell is None else _printable(cell) for cell in row] for row in (headers, *rows)]
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_WIDTH
    rule = "─" if (sys.stdout.encoding or "utf-8").lower().startswith("utf") else "-"
    _write(sys.stdout, "\n".join(table_lines(texts, to_the_right, width, rule)))


@contextmanager
def files_first(show: Callable[[], None]) -> Iterator[None]:
    """Call `show` after the block that writes the files, even if writing fails."""
    try:
        yield
    finally:
        show()


def log_written(**files: str | None) -> None:
    for content, path in files.items():
        if path:
            log(f"{content} written to {path}")
