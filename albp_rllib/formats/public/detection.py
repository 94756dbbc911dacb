"""Tells the public formats apart by their content."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.public.alb import parse_alb
from albp_rllib.formats.public.dafjs import parse_dafjs
from albp_rllib.formats.public.fjs import parse_fjs
from albp_rllib.formats.public.job_shop import is_job_shop, parse_job_shop, parse_two_matrices
from albp_rllib.formats.public.numbers import rows_of
from albp_rllib.formats.public.projects import parse_patterson, parse_psplib
from albp_rllib.formats.public.task_lists import parse_alwabp, parse_in2
from albp_rllib.formats.source import NO_HEADER, Source
from albp_rllib.model.errors import InputError

Parser = Callable[[str], Source]

_ROWS_SEEN = 40
_COUNTS_IN_CELLS = re.compile(r"\s*(?!1\D)\d+ *[;,] *\d+[;, ]*\n\s*(\d[\d.]* *[;,] *){2}")
"""The numbers of jobs and machines over a longer row, as a spreadsheet saves a job shop."""
_NUMBERS = re.compile(r"(?i)(?:[-\d.\s]|inf\b)+")


def parser_for(text: str, choices: Choices) -> Parser | None:
    """The parser for the text, or None if it is in no public format."""
    if _COUNTS_IN_CELLS.match(text.replace('"', "")) and not re.search(r'[^\d\s.,;"-]', text):
        mark = ";" if ";" in text else ","
        return lambda content: _job_shop_in_cells(content.replace(",", "." if mark == ";" else " "))
    rows = [row.text for row in islice(rows_of(text), _ROWS_SEEN)]
    if any(re.fullmatch(r"(?i)<\s*(number of tasks|task times)\s*>", row) for row in rows):
        return partial(parse_alb, choices=choices)
    if re.search(r"(?im)^\s*precedence relations:?\s*\n\s*jobnr", text):
        return parse_psplib
    first = next((i for i, row in enumerate(rows) if re.fullmatch(r"\d[\d.\s]*", row)), None)
    if first is None or first == len(rows) - 1:
        return None
    if first:
        return _captioned(rows[:first], rows[first:])
    if not re.match(r"(?i)\d|inf\b|times\b|machines\b", rows[1]):
        return None
    return partial(_first_that_reads, _likely(rows[0].split(), rows[1].split()))


def _job_shop_in_cells(text: str) -> Source:
    return _first_that_reads([parse_job_shop, parse_two_matrices], re.sub('[;"]', " ", text))


def _captioned(captions: list[str], rows: list[str]) -> Parser | None:
    """The parser for numbers under a caption in words, which only job shops have."""
    if any(row.lower().startswith("processing times") for row in rows):
        return _refuse_flow_shop
    if any(re.fullmatch("(?i)times|machines", row) for row in rows):
        return parse_two_matrices
    if is_job_shop(rows[0].split(), rows[1].split()):
        return parse_job_shop
    is_announced = re.search("(?i)jobs.*machines", " ".join(captions))
    return (
        partial(_first_that_reads, [parse_job_shop, parse_two_matrices]) if is_announced else None
    )


def _refuse_flow_shop(_: str) -> Source:
    raise InputError(
        "this is a permutation flow shop, and a line cannot keep its jobs in one order on all "
        "machines; list the operations as a routing to plan without that"
    )


def _likely(header: list[str], second: list[str]) -> list[Parser]:
    """Candidate parsers, the likeliest first. If all fail, its error is the one to report."""
    if len(header) == 1:
        return [parse_in2 if len(second) == 1 else parse_alwabp]
    parsers: list[Parser] = [parse_fjs, parse_job_shop, parse_two_matrices, parse_patterson]
    if is_job_shop(header, second):
        parsers.insert(0, parse_job_shop)
    elif len(header) == 3:
        # An arc follows a dafjs header, unless it declares none. A job has four numbers or more.
        parsers.insert(0 if len(second) < 4 or header[1] == "0" else 1, parse_dafjs)
    elif not second[0][0].isdigit() or header[1] == str(len(second)):
        parsers.insert(0, parse_two_matrices)
    return parsers


def _first_that_reads(parsers: list[Parser], text: str) -> Source:
    try:
        return parsers[0](text)
    except InputError:
        # The job shop parser skips rows of words, so others are tried only if there are few.
        rows = [row.text for row in rows_of(text)]
        for parse in parsers[1:] if sum(not _NUMBERS.fullmatch(row) for row in rows) < 4 else ():
            with suppress(InputError):
                return parse(text)
        if _is_a_bare_table([row.split() for row in rows[:_ROWS_SEEN]]):
            raise InputError(NO_HEADER) from None
        raise


def _is_a_bare_table(rows: list[list[str]]) -> bool:
    """Whether the rows are numbered in the first column, or all equally long, as in a table."""
    firsts = [row[0] for row in rows]
    is_counted = any(firsts == [str(n + i) for i in range(len(rows))] for n in (0, 1))
    return is_counted or len({len(row) for row in rows}) == 1
