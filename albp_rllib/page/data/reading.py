"""Reads a plant's files for a schedule and, if that gives none, for a balance."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from albp_rllib.formats.choices import BALANCING_ROLES, Balancing, ChoiceError, Choices
from albp_rllib.formats.lines import GivenLine, read_as_given, with_stations
from albp_rllib.formats.notices import collecting_warnings
from albp_rllib.formats.opened import opened_once
from albp_rllib.formats.text import is_workbook
from albp_rllib.model.balancing.paced import cycle_time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line
from albp_rllib.page.data.as_read import facts_of, tables_of
from albp_rllib.page.data.sheets import Sheets
from albp_rllib.page.data.sources import Mapping, Source
from albp_rllib.page.data.uploads import Bodies, Saved, opened
from albp_rllib.page.refusals import shortages_in
from albp_rllib.page.store.inputs import Inputs

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".zip")
_LEFT_OUT = ("assumed:", "without a role:")


class Reading(NamedTuple):
    view: dict[str, Any]
    inputs: Inputs | None = None
    """None if the files cannot be scheduled."""

    @property
    def is_refused(self) -> bool:
        return "faults" in self.view


class _Attempt(NamedTuple):
    choices: Choices
    result: GivenLine | InputError
    warnings: list[str]


def read_files(source: Source, bodies: Bodies) -> Reading:
    mapping, choices = source.mapping, source.mapping.choices
    with opened(source, bodies) as upload, opened_once():
        attempt, view = partial(_attempt, upload, mapping), partial(_view, source, upload)
        for_balance = replace(choices, balancing=Balancing(tuple(mapping.models)))
        if mapping.models or choices.headers(*BALANCING_ROLES):
            why = ["only a balance takes models, sides, and tasks that are kept together or apart"]
            return Reading(view(attempt(for_balance)) | {"no_schedule": why})
        first = attempt(choices)
        lacks = {
            "needs_stations": isinstance(first.result, GivenLine) and not first.result.has_stations
        }
        try:
            if isinstance(first.result, InputError):
                raise first.result
            line = with_stations(first.result, mapping.stations, source.name)
        except InputError as error:
            second = attempt(for_balance)
            shown = view(second if isinstance(second.result, GivenLine) else first)
            return Reading(shown | lacks | {"no_schedule": [*map(upload.shown, error.faults)]})
        shown = view(first, line)
        return Reading(shown | lacks, _inputs(source, line, shown))


def _attempt(upload: Saved, mapping: Mapping, choices: Choices) -> _Attempt:
    with collecting_warnings() as warnings:
        try:
            given_line = read_as_given(
                upload.path, choices, amend=partial(_add_deliveries, mapping)
            )
        except InputError as error:
            return _Attempt(choices, error, warnings)
        return _Attempt(choices, given_line, warnings)


def _add_deliveries(mapping: Mapping, document: Any) -> None:
    listed = document.get("resources") if isinstance(document, dict) else None
    resources = (
        [item for item in listed if isinstance(item, dict)] if isinstance(listed, list) else []
    )
    for delivery in mapping.deliveries:
        resource = next(
            (item for item in resources if str(item.get("id")) == delivery.resource), None
        )
        if resource is None or not isinstance(planned := resource.get("deliveries", []), list):
            raise InputError(f"{delivery.resource!r} can take no delivery; remove the added one")
        resource["deliveries"] = [*planned, [delivery.time, delivery.amount]]


def _view(
    source: Source, upload: Saved, attempt: _Attempt, scheduled: Line | None = None
) -> dict[str, Any]:
    choices, result, warnings = attempt
    sheets = (
        Sheets(Path(upload.path), choices) if source.files and _has_tables(upload, result) else None
    )
    view: dict[str, Any] = {
        "name": source.name,
        "source": source.model_dump(mode="json"),
        "sheets": sheets.to_list() if sheets else [],
        "warnings": upload.all_shown(warnings),
    }
    if isinstance(result, InputError):
        faults = map(upload.shown, result.faults)
        view["faults"] = [sheets.with_row(text) if sheets else {"text": text} for text in faults]
        view["shortages"] = shortages_in(result)
        return view | (_remedies(result, sheets) if isinstance(result, ChoiceError) else {})
    line = scheduled or result.line
    has_stations = scheduled is not None or (result.has_stations and not source.mapping.models)
    return view | {
        "understanding": result.understanding,
        "facts": facts_of(line, has_stations),
        "tables": tables_of(line, has_stations),
        "for_balance": {
            "cycle_time": result.cycle_time or cycle_time_of(line),
            "stations": len(line.stations) if has_stations else None,
            "products": [product.id for product in line.products] if line.orders else [],
        },
    }


def _remedies(error: ChoiceError, sheets: Sheets | None) -> dict[str, Any]:
    """The options that could resolve the error. Of several columns of times, none is guessed."""
    answers = [{"text": text, **_mapping_keys(choices)} for text, choices in error.answers]
    guesses = [choices for choices in (error.remedy, *error.remedies) if choices]
    lacks_times = any(choices.headers("duration") for choices in guesses)
    if lacks_times and sheets and (titles := sheets.unread_numbers())[1:]:
        return {"answers": answers, "times": titles}
    return {"answers": answers, "remedy": error.remedy and _mapping_keys(error.remedy)}


def _mapping_keys(choices: Choices) -> dict[str, Any]:
    return {
        "sheet": choices.sheet,
        "unit": choices.unit,
        "column": [f"{role}={header}" for role, header in choices.columns],
        "table": [f"{role}={name}" for role, name in choices.tables],
        "ignore": choices.ignore,
    }


def _has_tables(upload: Saved, result: GivenLine | InputError) -> bool:
    if isinstance(result, GivenLine):
        return result.understanding is not None
    path = Path(upload.path)
    return path.is_dir() or path.suffix.lower() in _TABLES or is_workbook(path)


def _inputs(source: Source, line: Line, view: dict[str, Any]) -> Inputs:
    mapping = source.mapping
    stations = ["--stations", str(mapping.stations)] if mapping.stations else []
    arguments = None if mapping.deliveries else [*source.arguments(), *stations]
    left_out = [*view["warnings"], *(f"{name!r} is ignored" for name in mapping.ignore)]
    for row in map(str.strip, (view["understanding"] or "").splitlines()):
        if row.startswith(_LEFT_OUT):
            left_out.append(row)
        elif "; not planned with: " in row:
            left_out.append(f"{row.partition(':')[0]}: {row[row.rindex('not planned with: ') :]}")
    return Inputs(line, None, arguments, left_out)
