"""Terminal output. Users' text is never read as markup or as control codes."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PIPE_WIDTH = 200


def _printable(value: object) -> str:
    return _CONTROL_CODES.sub(lambda code: f"\\x{ord(code[0]):02x}", str(value))


def say(message: str = "") -> None:
    """A result, on standard output."""
    print(_printable(message), flush=True)


def log(message: str) -> None:
    """Progress, a warning or an error, on standard error."""
    print(_printable(message), file=sys.stderr, flush=True)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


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
    Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH).print(table)
