"""Reads a line for a balance, with its restrictions, models, cycle time and stations."""

import os
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from albp_rllib.formats.choices import NO_CHOICES, Balancing, Choices
from albp_rllib.formats.lines import GivenLine, read_as_given, validated
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.source import Source
from albp_rllib.model.balancing.paced import cycle_time_of
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.balance_rules import BalanceOptions, parse_restrictions
from albp_rllib.model.lines.line import Line

LineSource = str | os.PathLike[str] | Line | Mapping[str, Any]
"""A file or a name as for `read_line`, a line, or a line document whose tasks may be restricted."""


class GivenPacedLine(NamedTuple):
    paced: PacedLine
    label: str
    """The name that faults are reported under."""
    cycle_time: float | None
    """As the file states it. The same goes for `stations`."""
    stations: int | None

    def question(
        self, cycle_time: float | None, stations: int | None
    ) -> tuple[Fraction | None, int | None]:
        """The cycle time and stations to balance for: as given, or else the file's, cycle first."""
        if (cycle := self.paced.cycle(cycle_time)) is not None or stations is not None:
            return cycle, stations
        if self.cycle_time is not None:
            return self.paced.cycle(self.cycle_time), None
        if self.stations is not None:
            return None, self.stations
        raise InputError(
            "the file has no cycle time and no stations; give --cycle-time C, or --demand N with "
            "--available T, for the fewest stations, or --stations M for the shortest cycle"
        )


def read_paced(
    source: LineSource,
    choices: Choices = NO_CHOICES,
    restrictions: Mapping[str, Any] | None = None,
    any_order: bool = False,
    **options: Any,
) -> GivenPacedLine:
    """`options` are those of `BalanceOptions`. `restrictions` replace the file's, key by key."""
    chosen = BalanceOptions.of(**options)
    choices = replace(choices, balancing=Balancing(tuple(chosen.models), bool(chosen.machines)))
    label = "line" if isinstance(source, Line | Mapping) else os.fspath(source)
    with faults_of(label):
        if isinstance(source, Line):
            given = GivenLine(source)
        elif isinstance(source, Mapping):
            given = validated(Source(dict(source)), label, choices)
        else:
            given = read_as_given(source, choices)
        merged = {name: restriction.to_dict() for name, restriction in given.restrictions.items()}
        for name, restriction in parse_restrictions(restrictions).items():
            merged[name] = merged.get(name, {}) | restriction.to_dict()
        paced = PacedLine.of(given.line, merged, any_order or given.any_order, **options)
    station_ids = {station.id for station in given.line.stations}
    has_stations = given.has_stations and station_ids.isdisjoint(chosen.models)
    cycle_time = cycle_time_of(given.line) if given.cycle_time is None else given.cycle_time
    return GivenPacedLine(paced, label, cycle_time, len(station_ids) if has_stations else None)
