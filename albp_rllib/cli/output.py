"""Terminal output. Users' text is never read as markup or as control codes."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PIPE_WIDTH = 200


def _printable(value: object) -> str:
    return _CONTROL_CODES.sub(lambda code: f"\\x{ord(code[0]):02x}", str(value))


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
    cells = [list(row) for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column, header in enumerate(headers):
        numeric = any(isinstance(row[column], int | float) for row in cells)
        table.add_column(
            Text(_printable(header)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in cells:
        table.add_row(*(Text("" if cell is None else _printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH)
    with console.capture() as drawn:
        console.print(table)
    _write(sys.stdout, drawn.get().removesuffix("\n"))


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
