"""The first step: an upload is read for a schedule and, if that gives none, for a balance."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from albp_rllib.formats.choices import BALANCING_ROLES, Balancing, ChoiceError, Choices
from albp_rllib.formats.lines import GivenLine, read_as_given, with_stations
from albp_rllib.formats.notices import collecting_warnings
from albp_rllib.formats.opened import opened_once
from albp_rllib.formats.text import is_workbook
from albp_rllib.model.errors import InputError
from albp_rllib.model.expansion import expand
from albp_rllib.model.fields import Count
from albp_rllib.model.line import Line
from albp_rllib.model.paced import cycle_time_of
from albp_rllib.page.as_read import facts_of, tables_of
from albp_rllib.page.downloads import details_text
from albp_rllib.page.plans import line_text
from albp_rllib.page.sheets import Sheets
from albp_rllib.page.uploads import Saved, Upload, saved

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".zip")


class ReadRequest(Upload):
    stations: Count | None = None
    """Identical ones, for a file that lists only tasks."""
    models: list[str] = []
    """The columns with each model's times, which only a balance reads."""


class _Attempt(NamedTuple):
    choices: Choices
    result: GivenLine | InputError
    warnings: list[str]


def read_upload(asked: ReadRequest) -> dict[str, Any]:
    with saved(asked) as own, opened_once():
        for_balance = replace(asked.choices, balancing=Balancing(tuple(asked.models)))
        if asked.models or asked.choices.headers(*BALANCING_ROLES):
            why = ["only a balance takes models, sides, and tasks that are kept together or apart"]
            return _reply(asked, own, _attempt(own, for_balance)) | {"no_schedule": why}
        first = _attempt(own, asked.choices)
        try:
            if isinstance(first.result, InputError):
                raise first.result
            line = with_stations(first.result, asked.stations, asked.name)
        except InputError as error:
            second = _attempt(own, for_balance)
            reply = _reply(asked, own, second if isinstance(second.result, GivenLine) else first)
            reply["no_schedule"] = list(map(own.shown, error.faults))
        else:
            reply = _reply(asked, own, first, line) | {"for_schedule": _for_schedule(line, asked)}
        lacks_stations = isinstance(first.result, GivenLine) and not first.result.has_stations
        return reply | {"needs_stations": lacks_stations}


def _attempt(own: Saved, choices: Choices) -> _Attempt:
    with collecting_warnings() as warnings:
        try:
            return _Attempt(choices, read_as_given(own.path, choices), warnings)
        except InputError as error:
            return _Attempt(choices, error, warnings)


def _reply(
    asked: ReadRequest, own: Saved, attempt: _Attempt, scheduled: Line | None = None
) -> dict[str, Any]:
    choices, result, warnings = attempt
    sheets = Sheets(Path(own.path), choices) if asked.files and _has_tables(own, result) else None
    reply: dict[str, Any] = {
        "name": asked.name,
        "sheets": sheets.to_list() if sheets else [],
        "warnings": own.all_shown(warnings),
    }
    if isinstance(result, InputError):
        faults = map(own.shown, result.faults)
        reply["faults"] = [sheets.with_row(text) if sheets else {"text": text} for text in faults]
        if isinstance(result, ChoiceError):
            reply |= {"remedy": _further(result.remedy)} if result.remedy else {}
            reply["answers"] = [{"text": text, **_further(own)} for text, own in result.answers]
        return reply
    line = scheduled or result.line
    has_stations = scheduled is not None or (result.has_stations and not asked.models)
    return reply | {
        "understanding": result.understanding,
        "facts": facts_of(line, has_stations),
        "tables": tables_of(line, has_stations),
        "for_balance": {
            "cycle_time": result.cycle_time or cycle_time_of(line),
            "stations": len(line.stations) if has_stations else None,
            "products": [product.id for product in line.products] if line.orders else [],
        },
    }


def _further(choices: Choices) -> dict[str, Any]:
    unit = {"unit": choices.unit} if choices.unit else {}
    return {"sheet": choices.sheet, "columns": choices.columns, "ignore": choices.ignore} | unit


def _has_tables(own: Saved, result: GivenLine | InputError) -> bool:
    if isinstance(result, GivenLine):
        return result.understanding is not None
    path = Path(own.path)
    return path.is_dir() or path.suffix.lower() in _TABLES or is_workbook(path)


def _for_schedule(line: Line, asked: ReadRequest) -> dict[str, Any]:
    stations = ["--stations", str(asked.stations)] if asked.stations else []
    deadlines = [line.horizon, *(task.deadline for task in expand(line).tasks)]
    return {
        "line": line_text(line),
        "details": details_text(line),
        "arguments": [*asked.arguments(), *stations],
        "has_deadlines": any(deadline is not None for deadline in deadlines),
    }
