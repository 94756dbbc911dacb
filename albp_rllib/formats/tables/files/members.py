"""The files of a folder or of a zip file."""

import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from albp_rllib.formats.text import MAX_TEXT_BYTES, MEGABYTE, read_bytes, within
from albp_rllib.model.errors import InputError

MOST_ZIPPED_FILES, MOST_ZIPPED_BYTES = 200, 8 * MAX_TEXT_BYTES


class Member(NamedTuple):
    path: Path
    """The path that messages name. For a member of a zip file, it does not exist on disk."""
    read: Callable[[], bytes]

    @property
    def name(self) -> str:
        return self.path.name


def on_disk(path: Path) -> Member:
    return Member(path, partial(read_bytes, path, MAX_TEXT_BYTES))


def is_zip_of_files(path: Path) -> bool:
    """Whether it is a zip file other than a workbook, which is one too."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return False
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())
    return path.suffix.lower() == ".zip"


def zipped(path: Path) -> list[Member]:
    """The files of a zip file, unpacked in memory. Its folder structure is ignored."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = _entries(archive)
            return [_unpacked(archive, entries[name], path / name) for name in sorted(entries)]
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"not a readable zip file ({str(error)[:80]}); it is cut off or protected by a "
            "password, so unpack it and give the folder"
        ) from None


def _entries(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    entries: dict[str, zipfile.ZipInfo] = {}
    for entry in archive.infolist():
        parts = PurePosixPath(entry.filename.replace("\\", "/")).parts
        if entry.is_dir() or not parts or any(p.startswith((".", "~", "__MACOSX")) for p in parts):
            continue
        if (first := entries.setdefault(parts[-1], entry)) is not entry:
            raise InputError(
                f"{first.filename!r} and {entry.filename!r} have the same name; zip one export"
            )
    size = sum(entry.file_size for entry in entries.values())
    if len(entries) > MOST_ZIPPED_FILES or size > MOST_ZIPPED_BYTES:
        raise InputError(
            f"the zip file holds {len(entries):,} files of {size // MEGABYTE:,} MB, and the limit "
            f"is {MOST_ZIPPED_FILES} files or {MOST_ZIPPED_BYTES // MEGABYTE} MB; zip only the "
            "tables"
        )
    return entries


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, shown: Path) -> Member:
    with archive.open(entry) as file:
        content = file.read(MAX_TEXT_BYTES + 1)
    return Member(shown, partial(within, MAX_TEXT_BYTES, content, shown))
