"""The check that every command makes of its outputs, before any work starts."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from albp_rllib.formats.atomic import Name, real_path, require_writable
from albp_rllib.formats.text import is_workbook
from albp_rllib.model.errors import InputError

_TABLES = "tasks stations resources line orders calendars setups deliveries precedences"
_RESULT_TEXT = re.compile(
    rb"""\{?\s*"?format"?:\s*"?albp-(schedule|balance)|\{\s*"run_id":|\{\s*"status":"""
    rb"|id,name,(order,product,)?station,start,end|station,id,name,duration"
    rb"|operators,cycle time,|line,method,seed,"
)
"""How the results that we write begin."""
_PICTURES = (".png", ".svg", ".html")


def require_outputs(outputs: Iterable[Name | None], inputs: Iterable[Name | None] = ()) -> None:
    """Raise unless each output is a file of its own that can be written, and is no input.

    An input may be a file or a folder. One that does not exist is left to its reader.
    """
    sources, seen = [real_path(name) for name in inputs if name], set()
    for output in filter(None, outputs):
        require_file_name(output)
        require_writable(output)
        if (path := real_path(output)) in seen and not path.is_char_device():
            raise InputError("two outputs have this name; give each its own", output)
        seen.add(path)
        for source in sources:
            if _is_same_file(source, path):
                raise InputError("this file is being read; write to another", output)
            if os.path.isdir(source) and _belongs_to(source, path):
                fix = "write to another name or folder"
                raise InputError(f"this is part of {source}, which is being read; {fix}", output)


def require_file_name(path: Name) -> None:
    if os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(real_path(path)):
        raise InputError("this is a folder; name a file in it", path)


def _is_same_file(source: Path, output: Path) -> bool:
    return os.path.isfile(source) and os.path.isfile(output) and source.samefile(output)


def _belongs_to(folder: Path, output: Path) -> bool:
    """A folder that is read may hold results too, and those may be replaced."""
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
            from albp_rllib.formats.tables.workbooks import Workbook

            return next(iter(Workbook(path)), None) in ("schedule", "balance", "range")
        with path.open("rb") as file:
            start = file.read(200).removeprefix(b"\xef\xbb\xbf")
        return bool(_RESULT_TEXT.match(start) or _RESULT_TEXT.match(start.replace(b'"', b"")))
    return False
