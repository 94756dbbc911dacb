"""Chooses the reader for a file, by its suffix or else by its content."""

import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from albp_rllib.formats.choices import NO_CHOICES, Balancing, ChoiceError, Choices
from albp_rllib.formats.json_text import parse_json, read_json
from albp_rllib.formats.mappings import is_mapping_file
from albp_rllib.formats.notices import quietly, warn
from albp_rllib.formats.public.alb import parse_alb
from albp_rllib.formats.public.detection import Parser, parser_for
from albp_rllib.formats.public.fjs import parse_fjs
from albp_rllib.formats.public.projects import parse_patterson, parse_psplib
from albp_rllib.formats.public.task_lists import parse_in2
from albp_rllib.formats.restrictions import split_restrictions
from albp_rllib.formats.source import NO_HEADER, Source
from albp_rllib.formats.text import is_workbook, read_text, read_text_quietly
from albp_rllib.formats.yaml_text import read_yaml
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.balance_rules import RESTRICTION_KEYS

Reader = Callable[[Path, Choices], Source]

_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")


def _read_tables(path: Path, choices: Choices) -> Source:
    from albp_rllib.formats.tables.line_tables import read_line_tables

    return read_line_tables(path, choices)


def _read_by_content(path: Path, choices: Choices) -> Source:
    if is_workbook(path):
        return _read_tables(path, choices)
    text = read_text_quietly(path)
    if text.lstrip().startswith("{"):
        return Source(parse_json(read_text(path)))
    if re.search(r"(?m)^(format: *['\"]?albp-line|tasks:\s*\n\s*- )", text):
        return Source(read_yaml(path))
    if parse := parser_for(text, choices):
        return parse(read_text(path))
    if path.suffix.lower() == ".txt" or _has_a_header(text, choices):
        return _read_tables(path, choices)
    if not re.search(r"[^\d\s.,;|-]", text):
        raise InputError(NO_HEADER)
    raise InputError(f"the format is not known; save the line as one of {', '.join(READERS)}")


def _has_a_header(text: str, choices: Choices) -> bool:
    from albp_rllib.formats.tables.files.csv_files import has_header
    from albp_rllib.formats.tables.headers.task_headers import TASKS

    return has_header(text, TASKS.choosing(choices))


def _public(parse: Parser) -> Reader:
    return partial(_or_by_content, lambda path, _: parse(read_text(path)))


def _or_by_content(read: Reader, path: Path, choices: Choices) -> Source:
    """Read by suffix, or else by content. If both fail, raise the first reader's error."""
    try:
        return read(path, choices)
    except InputError as error:
        if error.source is None and (parse := parser_for(text := read_text_quietly(path), choices)):
            try:
                return parse(text)
            except ChoiceError:
                raise
            except InputError:
                pass
        raise


READERS: dict[str, Reader] = {
    ".json": lambda path, _: Source(read_json(path)),
    ".yaml": lambda path, _: Source(read_yaml(path)),
    ".yml": lambda path, _: Source(read_yaml(path)),
    ".xlsx": _read_tables,
    ".xlsm": _read_tables,
    ".zip": _read_tables,
    ".csv": partial(_or_by_content, _read_tables),
    ".tsv": partial(_or_by_content, _read_tables),
    ".fjs": _public(parse_fjs),
    ".sm": _public(parse_psplib),
    ".mm": _public(parse_psplib),
    ".rcp": _public(parse_patterson),
    ".alb": partial(_or_by_content, lambda path, choices: parse_alb(read_text(path), choices)),
    ".in2": _public(parse_in2),
    ".txt": _read_by_content,
}


def read_source(path: Path, choices: Choices = NO_CHOICES) -> Source:
    if path.is_dir() or choices.files:
        return _read_tables(path, choices)
    if path.suffix.lower() in _OTHER_WORKBOOKS:
        raise InputError(f"{path.suffix} workbooks are not supported; save it as .xlsx or .csv")
    source = READERS.get(path.suffix.lower(), _read_by_content)(path, choices)
    if source.understanding is None:
        keys = RESTRICTION_KEYS if choices.balancing else ()
        warn_of_unused(path, choices.without([*source.ignored, *keys]))
    return source


def has_restriction_keys(path: Path, choices: Choices) -> bool:
    """Whether a document or an .alb file has task restrictions, which only a balance may use."""
    if path.suffix.lower() in (".json", ".yaml", ".yml", ".alb"):
        for_balance = replace(choices, balancing=Balancing())
        with suppress(InputError), quietly():
            return bool(split_restrictions(read_source(path, for_balance), for_balance)[1])
    return False


def warn_of_unused(name: object, choices: Choices) -> None:
    if choices.arguments():
        warn(
            name,
            f"{choices.mapping or choices} is not used, as the line has no such table or section",
        )


def is_line_file(path: Path) -> bool:
    """Whether a file in a folder of lines is one, by its suffix or as a public format."""
    if path.suffix.lower() == ".zip":
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return any(name.lower().endswith((".csv", ".tsv")) for name in archive.namelist())
        return False
    if path.suffix.lower() in READERS:
        return not is_mapping_file(path)
    with suppress(InputError):
        return path.is_file() and parser_for(read_text_quietly(path), NO_CHOICES) is not None
    return False
