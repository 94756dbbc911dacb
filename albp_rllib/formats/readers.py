"""Chooses the reader for a file, by its suffix or else by its first rows."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from albp_rllib.formats.json_text import parse_json, read_json
from albp_rllib.formats.public.alb import parse_alb
from albp_rllib.formats.public.dafjs import parse_dafjs
from albp_rllib.formats.public.fjs import parse_fjs
from albp_rllib.formats.public.job_shop import is_job_shop, parse_job_shop
from albp_rllib.formats.public.numbers import rows_of
from albp_rllib.formats.public.projects import parse_patterson, parse_psplib
from albp_rllib.formats.public.task_lists import parse_alwabp, parse_in2
from albp_rllib.formats.source import Source
from albp_rllib.formats.text import read_text
from albp_rllib.formats.yaml_text import read_yaml
from albp_rllib.model.errors import InputError

Reader = Callable[[Path], Source]
Parser = Callable[[str], Source]


def _text_reader(parse: Parser) -> Reader:
    return lambda path: parse(read_text(path))


def _read_tables(path: Path) -> Source:
    from albp_rllib.formats.tables.line_tables import read_line_tables

    return read_line_tables(path)


def _read_by_content(path: Path) -> Source:
    text = read_text(path)
    if parse := _parser_for(text):
        return parse(text)
    if path.suffix.lower() == ".txt":
        return _read_tables(path)
    raise InputError(f"the format is not known; save the line as one of {', '.join(READERS)}")


READERS: dict[str, Reader] = {
    ".json": lambda path: Source(read_json(path)),
    ".yaml": lambda path: Source(read_yaml(path)),
    ".yml": lambda path: Source(read_yaml(path)),
    ".xlsx": _read_tables,
    ".xlsm": _read_tables,
    ".csv": _read_tables,
    ".tsv": _read_tables,
    ".fjs": _text_reader(parse_fjs),
    ".sm": _text_reader(parse_psplib),
    ".rcp": _text_reader(parse_patterson),
    ".alb": _text_reader(parse_alb),
    ".in2": _text_reader(parse_in2),
    ".txt": _read_by_content,
}


def read_source(path: Path) -> Source:
    if path.is_dir():
        return _read_tables(path)
    if path.suffix.lower() in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{path.suffix} workbooks are not supported; save it as .xlsx or .csv")
    return READERS.get(path.suffix.lower(), _read_by_content)(path)


def _parser_for(text: str) -> Parser | None:
    if text.lstrip().startswith("{"):
        return lambda text: Source(parse_json(text))
    first, second = [*(row.text for row in islice(rows_of(text), 2)), "", ""][:2]
    if first.lower() == "<number of tasks>":
        return parse_alb
    if not re.fullmatch(r"[\d.\s]+", first) or not re.match(r"\d|inf\b", second.lower()):
        return None
    header, width = first.split(), len(second.split())
    if len(header) == 1:
        return parse_in2 if width == 1 else parse_alwabp
    if is_job_shop(header, second.split()):
        return parse_job_shop
    # A dafjs header is followed by an arc, unless it declares none. A job has four numbers or more.
    return parse_dafjs if len(header) == 3 and (width < 4 or header[1] == "0") else parse_fjs
