"""Finds and reads a line: a file in any format, a shipped line or a generated one."""

import logging
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from albp_rllib.formats.choices import NO_CHOICES, ChoiceError, Choices, Columns, Tables
from albp_rllib.formats.mappings import with_mapping
from albp_rllib.formats.notices import faults_of, quietly, warn
from albp_rllib.formats.opened import opened_once
from albp_rllib.formats.readers import read_source, warn_of_unused
from albp_rllib.formats.restrictions import split_restrictions
from albp_rllib.formats.source import Source
from albp_rllib.model.balancing.paced import (
    enough_stations,
    identical_stations,
    paced,
    valid_cycle_time,
    with_identical_stations,
)
from albp_rllib.model.errors import InputError, listing, suggestion
from albp_rllib.model.lines.balance_rules import Restrictions
from albp_rllib.model.lines.details import with_details
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.warnings import line_warnings

SHIPPED_FOLDER = Path(__file__).parents[1] / "lines"

LineFiles = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

_MOST_TRIES = 8
_PACED = re.compile(r"(.+)@(\d{1,12}(?:\.\d+)?)", re.ASCII)
_GENERATED = re.compile(r"([^:]+)(?::(\d{1,20}))?", re.ASCII)


@dataclass(frozen=True)
class GivenLine:
    """A line as read, before stations or a cycle time are applied. See `Source` for the fields."""

    line: Line
    """Has one placeholder station if the file lists none."""
    has_stations: bool = True
    cycle_time: float | None = None
    any_order: bool = False
    restrictions: Restrictions = field(default_factory=dict)
    """The tasks' restrictions, if the line was read for a balance."""
    understanding: str | None = None


Reading = GivenLine
"""An alias of `GivenLine`, kept for compatibility."""


def read_line(
    path_or_name: LineFiles,
    *,
    stations: int | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    table: Tables | None = None,
    start: str | date | None = None,
    unit: str | None = None,
    due_time: str | None = None,
    mapping: str | os.PathLike[str] | None = None,
    keep_products: Sequence[str] = (),
) -> Line:
    """Read a line from a file in any known format, or return a shipped or a generated one.

    Args:
        path_or_name: A file, a folder or a list of tables, a shipped line such as
            "workshop", or a generated one such as "15x10:3". A suffix such as "@60" paces the line
            with that cycle time.
        stations: The number of identical stations, for a file that lists only tasks.
        sheet: The sheet of a workbook, or the file of a folder, that holds the tasks.
        column: A table's headers by role, as in `{"after": "Needs first"}` or
            `{"orders.rank": "Priority"}`.
        ignore: Columns, sheets, files or sections that are not read.
        table: The sheets or files of an export's tables, by role.
        start: When the plan begins: a date, "now", or a time of day on the date in the file's
            name.
        unit: The unit of the times: "seconds", "minutes", "hours" or "days".
        due_time: The time of day for due dates that are given as a day, such as "16:00".
        mapping: A file with such choices, as `write_mapping` saves them. The others win over it.
        keep_products: Of an export, only the products that the orders need are read. These are
            read too, with their components, materials and stations.

    Returns:
        The validated line. What is doubtful in it gets an `InputWarning`.

    Raises:
        InputError: The file cannot be read or has faults. The error lists each with its place and
            its fix.
    """
    choices = with_mapping(Choices.of(sheet, column, ignore, table, start, unit, due_time), mapping)
    kept = (keep_products,) if isinstance(keep_products, str) else tuple(keep_products)
    first, choices = first_and_more(path_or_name, replace(choices, keep_products=kept))
    return with_stations(read_as_given(first, choices), stations, first)


def first_and_more(files: LineFiles, choices: Choices) -> tuple[str | os.PathLike[str], Choices]:
    """The first file, which stands for the line, and the choices with the other files."""
    if isinstance(files, str | os.PathLike):
        return files, choices
    if not (isinstance(files, Sequence) and files):
        found = f"a {type(files).__name__}" if files else "empty"
        raise InputError(f"the line to read is {found}; give text or a path, or a list of paths")
    others = tuple(os.path.expanduser(file) for file in files[1:])
    return files[0], replace(choices, files=others)


def with_stations(
    given: GivenLine, stations: int | None, path_or_name: str | os.PathLike[str]
) -> Line:
    """Apply a number of stations and the cycle time, so that the line can be scheduled."""
    line, cycle_time = given.line, given.cycle_time
    with faults_of(path_or_name):
        if given.has_stations and stations not in (None, len(line.stations)):
            raise InputError(
                f"{stations} stations were asked for, and the line has {len(line.stations)} of "
                "its own; leave the number out, or edit the line's stations"
            )
        if not given.has_stations:
            if stations is None and cycle_time is not None:
                stations = enough_stations(line, valid_cycle_time(line, cycle_time))
            if stations is None:
                raise InputError(
                    "the file lists tasks and no stations; give their number with --stations N, "
                    f"or a cycle time as in {Path(path_or_name).name}@60"
                )
            line = with_identical_stations(line, stations)
        return line if cycle_time is None else paced(line, cycle_time)


def read_as_given(
    path_or_name: str | os.PathLike[str],
    choices: Choices = NO_CHOICES,
    is_announced: bool = True,
    amend: Callable[[Any], None] = lambda _: None,
) -> GivenLine:
    """Read a line without applying a number of stations or a cycle time to it.

    `amend` may change the file's document before that is validated.
    """
    name, cycle_time = os.fspath(path_or_name), None
    if not os.path.exists(name) and (parts := _PACED.fullmatch(name)):
        name, cycle_time = parts[1], float(parts[2])
    if (path := _locate(name)) is None and choices.files:
        raise InputError("no such file; check the path", name)
    if path is None:
        warn_of_unused(name, choices)
        return GivenLine(_generated(name), cycle_time=cycle_time)
    with faults_of(name), opened_once():
        try:
            source = read_source(path, choices)
        except ChoiceError as error:
            error.remedy = _working_remedy(path, choices, error.remedies)
            raise
        amend(source.document)
        given = validated(source, _name_of(path), choices)
    if source.understanding and is_announced:
        logging.getLogger(__name__).info("%s: %s", name, source.understanding)
    for message in line_warnings(given.line):
        warn(name, message)
    return given if cycle_time is None else replace(given, cycle_time=cycle_time)


def _working_remedy(path: Path, choices: Choices, remedies: Sequence[Choices]) -> Choices | None:
    """The first remedy with which the file reads. They add up, as one error may hide another."""
    waiting = list(remedies)
    with quietly():
        for _ in range(_MOST_TRIES):
            if not waiting:
                break
            remedy = waiting.pop(0)
            try:
                validated(read_source(path, choices | remedy), _name_of(path), choices)
                return remedy
            except ChoiceError as error:
                waiting[:0] = (
                    remedy | extra for extra in error.remedies if remedy | extra != remedy
                )
            except InputError:
                continue
    return None


def line_path(name: str | os.PathLike[str]) -> Path | None:
    """The file or folder that a line of this name is read from, if there is one."""
    parts = _PACED.fullmatch(name := os.fspath(name))
    return _locate(parts[1] if parts and not os.path.exists(name) else name)


def shipped_lines() -> list[str]:
    return sorted(path.stem for path in SHIPPED_FOLDER.glob("*.yaml"))


def _locate(name: str) -> Path | None:
    path = os.path.expanduser(name)
    # A folder of results that happens to be called `paper` must not hide the line of that name.
    if not os.path.isfile(path):
        if name in shipped_lines():
            return SHIPPED_FOLDER / f"{name}.yaml"
        from albp_rllib.model.generators import FAMILIES

        if name in FAMILIES:
            return None
    return Path(path) if os.path.exists(path) else None


def _generated(name: str) -> Line:
    from albp_rllib.model.generators import FAMILIES, generate

    parts = _GENERATED.fullmatch(name)
    if parts and parts[1] in FAMILIES:
        return generate(parts[1], int(parts[2] or 0))
    names = [*shipped_lines(), *FAMILIES]
    if os.path.islink(name):
        raise InputError("this link leads to no file; mend it, or give the file's own path", name)
    otherwise = f"give a path, or one of {listing(names, most=30)} (NAME:SEED for a generated one)"
    if Path(name).suffix or os.sep in name:
        folder = os.path.dirname(name)
        readable = os.path.isdir(folder or ".") and os.access(folder or ".", os.R_OK)
        names = os.listdir(folder or ".") if readable else []
        otherwise = "check the path"
    fix = suggestion(os.path.basename(name), names, otherwise)
    raise InputError(f"no such file or line; {fix}", name)


def _name_of(path: Path) -> str:
    return (path.resolve().name if path.is_dir() else path.stem).encode(errors="replace").decode()


def validated(source: Source, name: str, choices: Choices) -> GivenLine:
    """Validate what a reader found. A line without a name gets `name`."""
    restrictions: Restrictions = {}
    if choices.balancing:
        source, restrictions = split_restrictions(source, choices)
    document = source.document
    if isinstance(document, dict):
        document = {"name": name} | document
        if not source.has_stations:
            document["stations"] = identical_stations(1)
    line = with_details(Line.from_dict(document), source.details)
    return GivenLine(
        line,
        source.has_stations,
        source.cycle_time,
        source.any_order,
        restrictions,
        source.understanding,
    )
