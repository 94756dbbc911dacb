"""The first step: an upload is read for a schedule, and else for a balance."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from albp_rllib.formats.choices import BALANCING_ROLES, Balancing, ChoiceError, Choices
from albp_rllib.formats.lines import GivenLine, read_as_given, with_stations
from albp_rllib.formats.text import is_workbook
from albp_rllib.model.balance_rules import BalanceOptions
from albp_rllib.model.errors import InputError
from albp_rllib.model.expansion import expand
from albp_rllib.model.fields import Count, from_milli, to_milli
from albp_rllib.model.line import Line
from albp_rllib.model.paced import cycle_time_of, shortest_duration
from albp_rllib.page.sheets import Sheets
from albp_rllib.page.uploads import Saved, Upload, saved
from albp_rllib.plots.wording import Wording

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


class ReadRequest(Upload):
    stations: Count | None = None
    """Identical ones, for a file that lists only tasks."""
    models: list[str] = []
    """The columns with each model's times, which only a balance reads."""


def read_upload(asked: ReadRequest) -> dict[str, Any]:
    with saved(asked) as own:
        choices, given, refused = _first_that_reads(asked, own)
        sheets = (
            Sheets(Path(own.path), choices) if asked.files and _has_tables(own, given) else None
        )
        reply: dict[str, Any] = {"name": asked.name, "sheets": sheets.to_list() if sheets else []}
        if given is None:
            assert refused is not None
            return reply | {"warnings": own.warnings} | _faults(refused, own, sheets)
        reply |= {"understanding": given.understanding, "for_balance": _for_balance(given)}
        try:
            if refused or choices.balancing:
                raise refused or InputError("its models or restrictions are only for a balance")
            line = with_stations(given, asked.stations, asked.name)
            reply["for_schedule"] = _for_schedule(line, asked)
        except InputError as error:
            line, reply["no_schedule"] = given.line, list(map(own.shown, error.faults))
        reply["needs_stations"] = not (given.has_stations or choices.balancing)
        return (
            reply
            | {"facts": _facts(line, given, "for_schedule" in reply)}
            | {"warnings": own.warnings}
        )


def _first_that_reads(
    asked: ReadRequest, own: Saved
) -> tuple[Choices, GivenLine | None, InputError | None]:
    """This gives the choices that were used, the line, and why it cannot be scheduled."""
    choices, refused = asked.choices, None
    if not (asked.models or choices.headers(*BALANCING_ROLES)):
        try:
            return choices, read_as_given(own.path, choices), None
        except InputError as error:
            refused = error
    BalanceOptions.of(models=asked.models)
    balancing, said = (
        replace(choices, balancing=Balancing(tuple(asked.models))),
        own.raw_warnings[:],
    )
    try:
        own.raw_warnings.clear()
        return balancing, read_as_given(own.path, balancing), refused
    except InputError as error:
        if refused is None:
            return balancing, None, error
        own.raw_warnings[:] = said
        return choices, None, refused


def _has_tables(own: Saved, given: GivenLine | None) -> bool:
    if given is not None:
        return given.understanding is not None
    path = Path(own.path)
    return path.is_dir() or path.suffix.lower() in _TABLES or is_workbook(path)


def _faults(error: InputError, own: Saved, sheets: Sheets | None) -> dict[str, Any]:
    faults = map(own.shown, error.faults)
    reply: dict[str, Any] = {
        "faults": [sheets.with_row(f) if sheets else {"text": f} for f in faults]
    }
    if isinstance(error, ChoiceError) and (remedy := error.remedy):
        reply["remedy"] = {
            "sheet": remedy.sheet,
            "columns": remedy.columns,
            "ignore": remedy.ignore,
        }
    return reply


def _for_schedule(line: Line, asked: ReadRequest) -> dict[str, Any]:
    stations = ["--stations", str(asked.stations)] if asked.stations else []
    return {
        "line": line_text(line),
        "arguments": [*asked.arguments(), *stations],
        "has_deadlines": line.horizon is not None
        or any(task.deadline is not None for task in expand(line).tasks),
    }


def line_text(line: Line) -> str:
    """The page holds a document as text, since JavaScript would reorder keys that are numbers."""
    return json.dumps({"format": line.format, "name": line.name} | line.to_dict())


def _for_balance(given: GivenLine) -> dict[str, Any]:
    """These are the first values of the balance's form."""
    line = given.line
    return {
        "cycle_time": given.cycle_time or cycle_time_of(line),
        "stations": len(line.stations) if given.has_stations else None,
        "products": [product.id for product in line.products] if line.orders else [],
    }


def _facts(line: Line, given: GivenLine, has_stations: bool) -> list[tuple[str, object]]:
    words, tasks = Wording.of(line), expand(line).tasks
    work = from_milli(sum(to_milli(shortest_duration(task)) for task in tasks))
    facts = {
        "Orders": len(line.orders),
        "Products": len(line.products),
        "Tasks": len(tasks),
        "Precedences": sum(len(task.after) for task in tasks),
        "Work": words.worked(work),
        "Stations": len(line.stations) * (given.has_stations or has_stations),
        "Resources": len(line.resources),
        "Calendars": len(line.calendars),
        "Stations with set-ups": sum(bool(station.setup) for station in line.stations),
        "Start": words.moment(0),
    }
    return [(name, value) for name, value in facts.items() if value or name == "Precedences"]
