"""The files that a page sends, and their copies on disk while a reader needs them."""

import binascii
import os
import re
from base64 import b64decode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from albp_rllib.formats.lines import shipped_lines
from albp_rllib.formats.notices import quietly
from albp_rllib.formats.text import MEGABYTE, ZIP_MARK, require_no_picture
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.fields import Document
from albp_rllib.page.data.sources import FOLDER, Source

MOST_FILES = 50
MOST_BYTES = 64 * MEGABYTE
"""The limit on all files of one request. Each file has its reader's limit too."""
GENERATED_EXAMPLES = ("plant-500", "plant-5000")

_NOT_IN_A_NAME = re.compile(r"[/\\\x00-\x1f\ud800-\udfff]")

Bodies = Mapping[str, bytes]
"""Files by their names."""


class File(Document):
    name: str
    content: str
    """In Base64."""

    @cached_property
    def body(self) -> bytes:
        name = self.name
        if _NOT_IN_A_NAME.search(name) or not name.strip(". ") or Path(name).name != name:
            raise InputError(f"{name[:100]!r} is not the plain name of a file; rename it")
        try:
            body = b64decode(self.content, validate=True)
        except (binascii.Error, ValueError):
            raise InputError("its content is not Base64; send the file again", name) from None
        require_no_picture(body, Path(name))
        return body


class Saved(NamedTuple):
    path: str
    """The path to give to the readers."""
    folder: str

    def shown(self, message: str) -> str:
        """A message without the temporary folder, since the user knows the files by name alone."""
        if self.folder not in message:
            return message
        return message.replace(self.folder + os.sep, "")

    def all_shown(self, messages: list[str]) -> list[str]:
        return list(dict.fromkeys(map(self.shown, messages)))


@contextmanager
def saved(bodies: Bodies) -> Iterator[Saved]:
    with TemporaryDirectory(prefix="albp-upload-") as folder:
        home = Path(folder, FOLDER if len(bodies) > 1 else "")
        home.mkdir(exist_ok=True)
        for name, body in bodies.items():
            _write(home, name, body)
        upload = Saved(str(home if len(bodies) > 1 else home.joinpath(*bodies)), folder)
        try:
            yield upload
        except InputError as error:
            source = error.source and upload.shown(error.source)
            raise InputError(map(upload.shown, error.faults), source) from None


@contextmanager
def opened(source: Source, bodies: Bodies) -> Iterator[Saved]:
    with saved(bodies) as upload:
        yield upload._replace(path=known_example(source.example)) if source.example else upload


def sheets_of(name: str, body: bytes) -> set[str]:
    """The names of a workbook's sheets. Any other file has none."""
    from albp_rllib.formats.tables.files.containers import open_container

    if body.startswith(ZIP_MARK):
        with suppress(InputError), quietly(), saved({name: body}) as upload:
            return set(open_container(Path(upload.path)).words)
    return set()


def known_example(name: str) -> str:
    """The name if it is an example's. Raise for any other, which could be a path on the server."""
    if name not in (known := [*shipped_lines(), *GENERATED_EXAMPLES]):
        raise InputError(f"unknown example {name!r}; {suggestion(name, known)}")
    return name


def _write(folder: Path, name: str, body: bytes) -> None:
    try:
        (folder / name).write_bytes(body)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); rename it", name[:100]) from None
