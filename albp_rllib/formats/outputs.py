"""The check that every command makes of its outputs, before any work starts."""

import codecs
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from albp_rllib.formats.atomic import Name, real_path, require_writable
from albp_rllib.formats.text import is_workbook
from albp_rllib.model.errors import InputError

_TABLES = "tasks stations resources line products orders calendars setups deliveries precedences"
_RESULT_TEXT = re.compile(
    rb"\{?\s*(format:\s*albp-(schedule|balance)|run_id:|status:)"
    rb"|id,name,(order,product,(quantity,)?)?station,start,end|station,id,name,duration"
    rb"|operators,cycle time,|line,method,seed,"
)
"""How the results that we write begin, without their quotes."""
_PICTURES = (".png", ".svg", ".html")


def require_outputs(
    outputs: Iterable[Name | None], inputs: Iterable[Name | None] = (), line: Path | None = None
) -> None:
    """Raise unless each output is a file of its own that can be written, and is no input.

    An input may be a file or a folder. One that does not exist is left to its reader. `line` is an
    input too, and if it is a folder, only its tables are.
    """
    sources, seen = [real_path(name) for name in (*inputs, line) if name], set()
    for output in filter(None, outputs):
        require_file_name(output)
        require_writable(output)
        if (path := real_path(output)) in seen and not path.is_char_device():
            raise InputError("two outputs have this name; give each its own", output)
        seen.add(path)
        for source in sources:
            if _is_same_file(source, path):
                raise InputError("this file is being read; write to another", output)
            if not os.path.isdir(source):
                continue
            is_read = line is None or source != real_path(line) or _may_be_a_table(path)
            if is_read and _belongs_to(source, path):
                fix = "write to another name or folder"
                raise InputError(f"this is part of {source}, which is being read; {fix}", output)


def require_file_name(path: Name) -> None:
    if os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(real_path(path)):
        raise InputError("this is a folder; name a file in it", path)


def _is_same_file(source: Path, output: Path) -> bool:
    return os.path.isfile(source) and os.path.isfile(output) and source.samefile(output)


def _may_be_a_table(path: Path) -> bool:
    """Whether the file could be read with a folder of CSV files.

    A workbook or a JSON list beside them may hold the line's precedences.
    """
    with suppress(OSError, InputError):
        if is_workbook(path):
            return _first_sheet(path) != "tasks"
        if path.suffix.lower() in (".json", ".yaml", ".yml"):
            return _start_of(path).lstrip().startswith(b"[")
    return True


def _belongs_to(folder: Path, output: Path) -> bool:
    """Whether the output would be part of the input folder. Results in it may be replaced."""
    if not output.exists():
        is_table = output.suffix.lower() in (".csv", ".tsv") and output.parent == folder
        return is_table and output.stem.lower() in _TABLES.split()
    is_linked = any(_is_same_file(entry, output) for entry in folder.iterdir())
    is_inside = is_linked or folder in output.parents[:2]
    return is_inside and not _is_a_result(output)


def _is_a_result(path: Path) -> bool:
    if path.suffix.lower() in _PICTURES:
        return True
    with suppress(OSError, InputError):
        if is_workbook(path):
            return _first_sheet(path) in ("schedule", "balance", "range")
        start = _start_of(path).replace(b'"', b"")
        return not start or bool(_RESULT_TEXT.match(start))
    return False


def _first_sheet(path: Path) -> str | None:
    from albp_rllib.formats.tables.files.workbooks import Workbook

    return next(iter(Workbook(path)), None)


def _start_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(200).removeprefix(codecs.BOM_UTF8)
