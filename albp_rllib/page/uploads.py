"""The files that a page sends. They are on disk only while a reader needs them."""

import binascii
import os
import re
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.lines import shipped_lines
from albp_rllib.formats.text import MEGABYTE
from albp_rllib.model.errors import InputError, repeated_ids, suggestion
from albp_rllib.model.fields import Document

MOST_FILES = 50
MOST_BYTES = 64 * MEGABYTE
"""Of all files together. Each has its reader's own limit too."""
FOLDER = "tables"
"""Several files are read as a folder of this name."""
GENERATED_EXAMPLES = ("plant-500", "plant-5000")

_NOT_IN_A_NAME = re.compile(r"[/\\\x00-\x1f\ud800-\udfff]")


class File(Document):
    name: str
    content: str
    """In Base64."""


class Upload(Document):
    example: str | None = None
    files: list[File] = []
    sheet: str | None = None
    column: list[str] = []
    ignore: list[str] = []
    table: list[str] = []
    start: str | None = None
    unit: str | None = None
    due_time: str | None = None

    @property
    def choices(self) -> Choices:
        return Choices.of(
            self.sheet, self.column, self.ignore, self.table, self.start, self.unit, self.due_time
        )

    @property
    def name(self) -> str:
        """As the user would give it on the command line."""
        return self.example or (self.files[0].name if len(self.files) == 1 else FOLDER)

    def arguments(self) -> list[str]:
        return ["./" * self.name.startswith("-") + self.name, *self.choices.arguments()]


class Saved(NamedTuple):
    path: str
    """What the readers take."""
    folder: str

    def shown(self, message: str) -> str:
        """The user knows the files by their names alone."""
        return message.replace(self.folder + os.sep, "")

    def all_shown(self, messages: list[str]) -> list[str]:
        return list(dict.fromkeys(map(self.shown, messages)))


@contextmanager
def saved(upload: Upload) -> Iterator[Saved]:
    with TemporaryDirectory(prefix="albp-upload-") as folder:
        own = Saved(_place(upload, Path(folder)), folder)
        try:
            yield own
        except InputError as error:
            source = error.source and own.shown(error.source)
            raise InputError(map(own.shown, error.faults), source) from None


def known_example(name: str) -> str:
    """Any other name could be a path on the server."""
    if name not in (known := [*shipped_lines(), *GENERATED_EXAMPLES]):
        raise InputError(f"unknown example {name!r}; {suggestion(name, known)}")
    return name


def _place(upload: Upload, folder: Path) -> str:
    if bool(upload.files) == bool(upload.example):
        raise InputError("send files or the name of an example, and not both", "request")
    if upload.example:
        return known_example(upload.example)
    if len(upload.files) > MOST_FILES:
        raise InputError(f"there are {len(upload.files)} files; choose at most {MOST_FILES}")
    if faults := list(repeated_ids("file", (file.name.casefold() for file in upload.files))):
        raise InputError(faults)
    home = folder / FOLDER if upload.files[1:] else folder
    home.mkdir(exist_ok=True)
    for file in upload.files:
        _write(file, home)
    return str(folder / upload.name)


def _write(file: File, folder: Path) -> None:
    name = file.name
    if _NOT_IN_A_NAME.search(name) or not name.strip(". ") or Path(name).name != name:
        raise InputError(f"{name[:100]!r} is not the plain name of a file; rename it")
    try:
        (folder / name).write_bytes(b64decode(file.content, validate=True))
    except (binascii.Error, ValueError):
        raise InputError("its content is not Base64; send the file again", name) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); rename it", name[:100]) from None
