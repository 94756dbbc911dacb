"""Reads a balance that may have been edited by hand, together with its line, and checks it."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from albp_rllib.formats.choices import NO_CHOICES, Choices
from albp_rllib.formats.documents import TABLE_SUFFIXES, read_document
from albp_rllib.formats.notices import faults_of, quietly
from albp_rllib.formats.paced_lines import LineSource, read_paced
from albp_rllib.model.balance import Balance
from albp_rllib.model.balance_figures import shortest_cycle, with_figures
from albp_rllib.model.balance_question import PacedLine
from albp_rllib.model.balance_rules import keys_of
from albp_rllib.model.balance_timing import Timing
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.fields import from_milli


class Review(NamedTuple):
    faults: list[str]
    balance: Balance
    """Its figures are worked out afresh. It claims no bound, as an edit may have outdated that."""
    shortest_cycle: float
    """The shortest that its stations fit."""

    def to_dict(self) -> dict[str, Any]:
        claims = ("format", "objective", "status", "lower_bound", "seconds")
        figures = {k: own for k, own in self.balance.to_dict().items() if k not in claims}
        totals = {"operators": self.balance.headcount, "shortest_cycle": self.shortest_cycle}
        return {"valid": not self.faults, "faults": self.faults, **totals, **figures}


def is_balance_file(path: Path) -> bool:
    """This tells a balance from a schedule."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        from albp_rllib.formats.tables.balance_table import is_balance_table

        return is_balance_table(path)
    with suppress(InputError), quietly():
        if isinstance(data := read_document(path), dict):
            is_bare = "format" not in data and "stations" in data and "tasks" not in data
            return is_bare or str(data.get("format")).startswith("albp-balance/")
    return False


def review(
    line: LineSource,
    source: str | os.PathLike[str] | Balance | Mapping[str, Any],
    choices: Choices = NO_CHOICES,
    cycle_time: float | None = None,
    **given: Any,
) -> Review:
    """`given` has further arguments of `read_paced`. Each wins over what the balance states."""
    label = "balance" if isinstance(source, Balance | Mapping) else os.fspath(source)
    table = None
    with faults_of(label):
        if isinstance(source, Balance | Mapping):
            stated = source if isinstance(source, Balance) else Balance.from_dict(source)
        elif Path(source).suffix.lower() in TABLE_SUFFIXES:
            from albp_rllib.formats.tables.balance_table import BalanceTable

            stated = Balance.from_dict((table := BalanceTable(Path(source))).facts)
        else:
            stated = Balance.from_dict(read_document(Path(source)))
        if not (table or stated.stations):
            raise InputError(f"there is no balance to check: its status is {stated.status!r}")
    given = {key: own for key, own in given.items() if own is not None}
    options = {k: own for k, own in stated.option_values().items() if k in stated.model_fields_set}
    if "format" in stated.model_fields_set and "layout" not in options:
        options["layout"] = "two-sided" if any(s.side for s in stated.stations) else "straight"
    if cycle_time is not None or (
        stated.takt and stated.takt != stated.exact_cycle and stated.cycle_time
    ):
        options |= {"demand": None, "available": None}
    as_given = read_paced(line, choices, **options | given)
    with faults_of(label):
        paced = as_given.paced
        cycle = paced.cycle(cycle_time) or paced.cycle(stated.cycle_time or as_given.cycle_time)
        stations = table.stations(paced) if table else [s.to_dict() for s in stated.stations]
        if paced.options.layout == "u":
            stations = [station | {"back": None} for station in stations]
        own = {"stations": stations, "cycle_time": cycle and from_milli(int(cycle))}
        return reviewed(paced, Balance.from_dict(paced.options.option_values() | own), stated)


def reviewed(paced: PacedLine, balance: Balance, stated: Balance) -> Review:
    """This checks `balance`, which has the stations of `stated` and none of its figures."""
    line, kept, notes = paced.line, keys_of(paced.restrictions), list(paced.notes)
    if lacking := [key for key in stated.restrictions if key not in kept]:
        notes.append(
            f"the balance was made to keep to {listing(lacking)}, which the line lacks as it was "
            "read; give the same --column options to check that too"
        )
    if balance.cycle_time is None:
        notes.append("no cycle time is given, so the shortest is taken; set one with --cycle-time")
    update = {"line": line.name, "restrictions": kept, "notes": notes}
    balance = with_figures(line, balance.model_copy(update=update))
    faults = paced.faults_of(balance)
    return Review(faults, balance, from_milli(shortest_cycle(Timing(line, balance))))
