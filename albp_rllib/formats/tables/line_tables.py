"""Reads a line from tables: as an export if they show signs of one, else in our own layout."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from albp_rllib.formats.choices import NO_CHOICES, Choices, named
from albp_rllib.formats.notices import collecting_warnings, pass_on
from albp_rllib.formats.source import Source
from albp_rllib.formats.tables.exports.export import UnreadExportError
from albp_rllib.formats.tables.exports.grids import grids_of
from albp_rllib.formats.tables.exports.reading import read_export, recognise
from albp_rllib.formats.tables.exports.recognition import is_same_but_for_dates
from albp_rllib.formats.tables.exports.signs import has_more_than, may_be_an_export
from albp_rllib.formats.tables.files.containers import Container, open_container
from albp_rllib.formats.tables.sheets.assembly import source_of
from albp_rllib.formats.tables.sheets.line_sheets import line_tables
from albp_rllib.model.errors import InputError, listing


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause garbage collection, which would walk all rows of a long export and free nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_garbage_collection()
def read_line_tables(path: Path, choices: Choices = NO_CHOICES) -> Source:
    container = open_container(path, choices.files)
    _require_headers(container, choices)
    if choices.is_for_an_export:
        return read_export(recognise(path, container, choices), container)
    try:
        export = recognise(path, container, choices)
    except InputError as fault:
        return _without_an_export(path, container, choices, fault)
    warnings: list[str] = []
    try:
        with collecting_warnings() as warnings:
            tables = line_tables(path, container, choices)
            source = None if has_more_than(export, tables) else source_of(path, tables, choices)
    except InputError:
        if not may_be_an_export(export):
            pass_on(warnings)
            raise
        source = None
    if source is None:
        return read_export(export, container)
    pass_on(warnings)
    return source


def _without_an_export(
    path: Path, container: Container, choices: Choices, fault: InputError
) -> Source:
    """Read in our own layout. If that fails for a clear export, raise the export's `fault`."""
    try:
        return source_of(path, line_tables(path, container, choices), choices)
    except InputError:
        if isinstance(fault, UnreadExportError):
            raise fault from None
        raise


def _require_headers(container: Container, choices: Choices) -> None:
    grids = grids_of(container, NO_CHOICES)[0] if choices.required else []
    for name, header in choices.required:
        same = [g for g in grids if is_same_but_for_dates(g.name, name) or not container.part]
        if not same:
            there = listing((grid.name for grid in grids), 40)
            raise InputError(f"{choices.mapping} reads {name!r}, which is gone; there are {there}")
        titles = [cell for grid in same for row in grid.sheet.rows[:50] for cell in row.cells]
        if not named(header, titles):
            raise InputError(
                f"{same[0].sheet.place()}the column {header!r} is gone, which {choices.mapping} "
                f"reads; the table has {listing(filter(None, same[0].header.cells), 40)}, so "
                "write the mapping again"
            )
