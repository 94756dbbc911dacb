"""The zip archive of a workbook, with its XML made fit for parsing."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from operator import itemgetter
from xml.etree.ElementTree import Element, XMLPullParser

from openpyxl.xml.functions import iterparse

from albp_rllib.formats.text import MEGABYTE
from albp_rllib.model.errors import InputError

MAX_PART_BYTES = 64 * MEGABYTE
"""Size limit of one XML part, not counting a sheet's empty rows and cells."""
MAX_UNPACKED_BYTES = 1024 * MEGABYTE

_MOST_COMPRESSION = 200
_CHUNK_BYTES, _LONGEST_ROW_BYTES = MEGABYTE // 4, 8 * MEGABYTE
_FED_BYTES = 4096
"""Bytes parsed at once. With more, elements outlive garbage collections, which then dominate."""
_STRICT_NAMESPACES = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": (
        b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"purl.oclc.org/ooxml/officeDocument/relationships": (
        b"schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_PREFIX = re.compile(rb"<(\w+:|)worksheet\b")


class SheetTooLargeError(Exception):
    pass


class Archive(zipfile.ZipFile):
    """A workbook's zip archive. Parts in Strict Open XML are read under the usual namespaces."""

    def __init__(self, content: bytes) -> None:
        super().__init__(io.BytesIO(content))
        unpacked = sum(member.file_size for member in self.infolist())
        if unpacked > min(MAX_UNPACKED_BYTES, max(MEGABYTE, _MOST_COMPRESSION * len(content))):
            raise InputError(
                f"the workbook unpacks to {unpacked // MEGABYTE:,} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES // MEGABYTE:,} MB or {_MOST_COMPRESSION} times its size; "
                "copy the tables into a new workbook"
            )
        self._bytes_left = 2 * MAX_PART_BYTES

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        with self.open(name) as part:
            content = part.read(MAX_PART_BYTES + 1)
        if len(content) > MAX_PART_BYTES:
            raise InputError(
                f"the workbook's texts or styles take over {MAX_PART_BYTES // MEGABYTE} MB, which "
                "is the limit; copy the tables into a new workbook"
            )
        return _in_usual_namespaces(content)

    def sheet_elements(self, name: str) -> Iterator[Element]:
        """The sheet's elements without empty rows and cells. Formatting may leave millions."""
        return elements(self._pieces(name))

    def _pieces(self, name: str) -> Iterator[bytes]:
        with self.open(name) as part:
            waiting = _in_usual_namespaces(part.read(_CHUNK_BYTES))
            match, kept = _PREFIX.search(waiting), 0
            prefix = match[1] if match else b""
            while waiting:
                chunk = part.read(_CHUNK_BYTES)
                cut = max(0, waiting.rfind(b"<%brow" % prefix)) if chunk else len(waiting)
                piece, waiting = _without_blanks(waiting[:cut], prefix), waiting[cut:] + chunk
                kept, self._bytes_left = kept + len(piece), self._bytes_left - len(piece)
                is_too_large = kept > MAX_PART_BYTES or len(waiting) > _LONGEST_ROW_BYTES
                if piece:
                    yield piece
                if waiting and (is_too_large or self._bytes_left < 0):
                    raise SheetTooLargeError


def elements(pieces: Iterable[bytes]) -> Iterator[Element]:
    """Each element of the XML, as it ends.

    The parser that refuses entities is written in Python, and five times slower. They can only be
    declared before the root, so it reads that far.
    """
    parser: XMLPullParser[Element] = XMLPullParser()
    for number, piece in enumerate(pieces):
        if not number:
            next(iterparse(io.BytesIO(piece), events=("start",)))
        for start in range(0, len(piece), _FED_BYTES):
            parser.feed(piece[start : start + _FED_BYTES])
            yield from map(itemgetter(1), parser.read_events())
    parser.close()


def _in_usual_namespaces(markup: bytes) -> bytes:
    for strict, usual in _STRICT_NAMESPACES.items():
        markup = markup.replace(strict, usual)
    return markup


def _without_blanks(rows: bytes, prefix: bytes) -> bytes:
    """Remove empty rows and cells, except before one without an address, whose place they set."""
    row, cell = b"<%brow r=" % prefix, b"<%bc r=" % prefix
    for empty in (b"<%bv></%bv>" % (prefix, prefix), b"<%bv/>" % prefix, b"<%bv />" % prefix):
        rows = rows.replace(empty, b"")
    content = (b"<%bv", b"<%bis", b"<%bf", b"</%bsheetData")
    if rows.startswith(row) and not any(tag % prefix in rows for tag in content):
        return b""
    rows = re.sub(rb"%b[^<>]*/>(?=%b|</%brow>)" % (cell, cell, prefix), b"", rows)
    return re.sub(rb"%b[^<>]*(?:/>|></%brow>)(?=%b)" % (row, prefix, row), b"", rows)
