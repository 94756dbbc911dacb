"""Reads a file as text, whatever encoding and line ends it was saved with."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from albp_rllib.formats.code_pages import code_page
from albp_rllib.formats.notices import quietly, warn
from albp_rllib.model.errors import InputError

MEGABYTE = 2**20
MAX_TEXT_BYTES = 16 * MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
ZIP_MARK = b"PK\x03\x04"
_DOS_END_OF_FILE = "\x1a"
_OTHER_FILES = {
    "a picture": rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyphei",
    "a PDF document": rb"%PDF-\d",
}


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("no such file; check the path", path) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); give a readable file", path) from None
    return within(limit, content, path)


def within(limit: int, content: bytes, path: Path) -> bytes:
    if len(content) > limit:
        raise InputError(
            f"the file is larger than {limit // MEGABYTE} MB, the limit for its format; split it "
            "into smaller lines",
            path,
        )
    return content


def is_workbook(path: Path) -> bool:
    """Whether the file begins as a zip archive does, whatever its suffix."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(4) == ZIP_MARK
    return False


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """The file's text with \\n line ends. An empty or binary file is refused."""
    return text_of(read_bytes(path, limit), path)


def require_no_picture(content: bytes, path: Path) -> None:
    for kind, mark in _OTHER_FILES.items():
        if re.match(mark, content, re.DOTALL):
            fix = "export the table itself, as an .xlsx workbook or a CSV file"
            raise InputError(f"this is {kind}, whose contents cannot be read; {fix}", path)


def text_of(content: bytes, path: Path) -> str:
    require_no_picture(content, path)
    text = _decode(content, path).lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    if "\0" in text:
        raise InputError("this is not a text file; check that its suffix matches its format", path)
    if not text.strip():
        raise InputError("the file is empty; save it again", path)
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def read_text_quietly(path: Path) -> str:
    """Read without warnings, for a first look. The chosen reader reports the encoding."""
    with quietly():
        return read_text(path)


def _decode(content: bytes, path: Path) -> str:
    declared = _declared_encoding(content)
    try:
        return content.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared or b"\0" in content:
            raise InputError(
                f"byte {error.start + 1} is not {error.encoding.upper()} text; the file is cut "
                "off, damaged or of another format, so save it again as UTF-8",
                path,
            ) from None
        if _is_mostly_utf8(content):
            row = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"line {row} has a letter that is not UTF-8, as the rest is; type it again", path
            ) from None
    page = code_page(content)
    text = content.decode(page, errors="replace")
    first = next(i for i, character in enumerate(text) if not character.isascii())
    example = text[max(first - 10, 0) : first + 10].replace("\r", " ").replace("\n", " ")
    warn(path, f"not UTF-8, so read as {page}; if {example!r} looks wrong, save it as UTF-8")
    return text


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a byte order mark, UTF-16 shows as a zero in every other byte.
    head = content[:200]
    for zeros, rest, order in ((head[1::2], head[::2], "le"), (head[::2], head[1::2], "be")):
        if zeros.count(0) > len(zeros) / 2 and rest.count(0) < len(rest) / 10:
            return f"utf-16-{order}"
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", errors="replace")
    return len(text) - len(text.encode("ascii", errors="ignore")) > 3 * text.count("\ufffd")
