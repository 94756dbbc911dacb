"""Reads Excel workbooks. A sheet is parsed when it is first asked for."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from albp_rllib.formats.tables.cells.sheet import Sheet
from albp_rllib.formats.tables.files.workbook_archive import Archive, elements
from albp_rllib.formats.tables.files.workbook_cells import Style
from albp_rllib.formats.tables.files.worksheets import SharedParts, Worksheet, text_in
from albp_rllib.formats.text import MAX_TEXT_BYTES, read_bytes
from albp_rllib.model.errors import InputError

SPACES_AN_INDENT = 3
_LOCAL_DATE_FORMATS = (*range(27, 32), 36, *range(50, 59))
"""Built-in formats of East Asian editions, which openpyxl does not list."""


class Workbook(Mapping[str, Sheet]):
    """The sheets that hold anything, by name."""

    def __init__(self, source: Path | bytes) -> None:
        content = source if isinstance(source, bytes) else read_bytes(source, MAX_TEXT_BYTES)
        self._sheets: dict[str, Worksheet] = {}
        self.hidden: set[str] = set()
        with _damage_as_fault():
            reader = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
            reader.archive = archive = Archive(content)
            reader.read_manifest()
            reader.read_workbook()
            shared = _shared_parts(reader)
            for entry, link in reader.parser.find_sheets():
                if "chartsheet" not in link.Type:
                    sheet = Worksheet(entry.name, archive.sheet_elements(link.target), shared)
                    self._sheets |= {} if sheet.is_empty() else {entry.name: sheet}
                    self.hidden |= set() if entry.state == "visible" else {entry.name}

    def __getitem__(self, name: str) -> Sheet:
        return self._sheets[name].read()

    def __contains__(self, name: object) -> bool:
        return name in self._sheets

    def __iter__(self) -> Iterator[str]:
        return iter(self._sheets)

    def __len__(self) -> int:
        return len(self._sheets)

    def first_of(self, *names: str) -> Sheet:
        """The first of these sheets that there is, or else the first that is shown."""
        shown = sorted(self, key=self.hidden.__contains__)
        name = next((name for name in (*names, *shown) if name in self._sheets), None)
        return Sheet("", []) if name is None else self[name].whole()


@contextmanager
def _damage_as_fault() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in a dozen ways inside openpyxl
        raise InputError(
            f"not a readable .xlsx workbook ({str(error)[:80]}); it is cut off, protected by a "
            "password or of another format, so save it again as .xlsx"
        ) from None


def _shared_parts(reader: Any) -> SharedParts:
    book, settings = reader.wb, reader.archive.read(reader.parser.workbook_part_name)
    apply_stylesheet(reader.archive, book)
    formats = dict.fromkeys(_LOCAL_DATE_FORMATS, "yyyy-mm-dd") | BUILTIN_FORMATS
    formats |= enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE)
    indents = [int(SPACES_AN_INDENT * alignment.indent) for alignment in book._alignments]
    return SharedParts(
        texts=_shared_texts(reader),
        styles=[
            Style.of(formats.get(style.numFmtId, "General"), indents[style.alignmentId])
            for style in book._cell_styles
        ],
        epoch=book.epoch,
        # openpyxl takes this flag as set where it is missing.
        awaits_calculation=bool(re.search(rb"fullCalcOnLoad=.(1|true)", settings)),
        calculates_by_hand=bool(book.calculation and book.calculation.calcMode == "manual"),
    )


def _shared_texts(reader: Any) -> list[str]:
    """The shared strings, still escaped, as openpyxl's reader would undo only one escape."""
    texts = []
    if part := reader.package.find(SHARED_STRINGS):
        for element in elements([reader.archive.read(part.PartName[1:])]):
            if element.tag == f"{{{SHEET_MAIN_NS}}}si":
                texts.append(text_in(element))
                element.clear()
    return texts
