"""Reads a balance that may have been edited by hand, together with its line, and checks it."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from albp_rllib.formats.choices import Choices, Columns
from albp_rllib.formats.documents import TABLE_SUFFIXES, read_document
from albp_rllib.formats.mappings import with_mapping
from albp_rllib.formats.notices import faults_of, quietly
from albp_rllib.formats.paced_lines import LineSource, read_paced
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.figures import shortest_cycle, with_figures
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.model.balancing.timing import Timing
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.fields import from_milli
from albp_rllib.model.lines.balance_rules import Layout, Restriction, keys_of
from albp_rllib.model.schedules.result import Origin, remember

Models = str | Sequence[str] | Mapping[str, float | None]


class BalanceReview(NamedTuple):
    """The result of `review_balance`."""

    faults: list[str]
    """One sentence for each fault. Empty if the balance is feasible."""
    balance: Balance
    """The balance with fresh figures. It claims no bound, as an edit may have outdated that."""
    shortest_cycle: float
    """The shortest cycle time that its stations fit."""

    def to_dict(self) -> dict[str, Any]:
        """The document that `albp check --json` prints."""
        claims = ("format", "objective", "status", "lower_bound", "seconds")
        figures = {key: value for key, value in self.balance.to_dict().items() if key not in claims}
        totals = {"operators": self.balance.headcount, "shortest_cycle": self.shortest_cycle}
        return {"valid": not self.faults, "faults": self.faults, **totals, **figures}


def is_balance_file(path: Path) -> bool:
    """Whether the file holds a balance rather than a schedule."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        from albp_rllib.formats.tables.results.balance_table import is_balance_table

        return is_balance_table(path)
    with suppress(InputError), quietly():
        if isinstance(data := read_document(path), dict):
            is_bare = "format" not in data and "stations" in data and "tasks" not in data
            return is_bare or str(data.get("format")).startswith("albp-balance/")
    return False


def origin_on(paced: PacedLine) -> Origin:
    return Origin(paced.line, restrictions=paced.restrictions)


def review_balance(
    line: LineSource,
    edited: str | os.PathLike[str] | Balance | Mapping[str, Any],
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    demand: float | None = None,
    available: float | None = None,
    parallel: int | None = None,
    models: Models | None = None,
    peak: float | None = None,
    layout: Layout | None = None,
    machines: int | None = None,
    restrictions: Mapping[str, Restriction | Mapping[str, Any]] | None = None,
    any_order: bool = False,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    mapping: str | Path | None = None,
) -> BalanceReview:
    """List the faults of a balance that may have been edited, and recompute its figures.

    The cycle time and the kind of line are those that the balance states, unless they are given.

    Args:
        line: A file or a name as for `read_line`, a `Line`, or a line document as a dict.
        edited: A `Balance`, its document as a dict, or any file that `write_balance` wrote.
        cycle_time: The cycle time that the balance must keep to.
        stations: The most operators that the balance may have.
        demand: The units that the line must make in the `available` time.
        available: The working time. Divided by `demand`, it is the cycle time.
        parallel: The most operators that may share a station.
        models: The columns, keys of durations or products that are models. Each fits the cycle
            or, if they map to demands as in `{"A": 60, "B": 40}`, their mean does.
        peak: With demands, the number of cycles that each model must fit.
        layout: "straight", "u" or "two-sided". Tasks with sides imply the last.
        machines: The most kinds of machine at a station.
        restrictions: Each task's `Restriction`, by id. They replace the file's, key by key.
        any_order: Whether the line's stations are workers, who may stand in any order.
        sheet: The sheet of a workbook, or the file of a folder, that holds the tasks.
        column: A table's headers by role, as in `{"after": "Needs first"}`.
        ignore: Columns, sheets, files or sections that are not read.
        mapping: A file with such choices, as `write_mapping` saves them.

    Returns:
        The faults, and the balance with fresh figures.

    Raises:
        InputError: The line has faults, or the file holds no balance.
    """
    options: dict[str, Any] = {
        "parallel": parallel,
        "models": models,
        "peak": peak,
        "layout": layout,
    }
    options |= {"machines": machines, "demand": demand, "available": available}
    options |= {"restrictions": restrictions, "any_order": any_order}
    review = _review(
        line, edited, with_mapping(Choices.of(sheet, column, ignore), mapping), cycle_time, options
    )
    if stations and (count := review.balance.headcount) > stations:
        review.faults.append(f"the balance has {count} operators, and --stations allows {stations}")
    return review


def _review(
    line: LineSource,
    source: str | os.PathLike[str] | Balance | Mapping[str, Any],
    choices: Choices,
    cycle_time: float | None,
    overrides: dict[str, Any],
) -> BalanceReview:
    """`overrides` are further arguments of `read_paced`, which win over what the balance states."""
    label = "balance" if isinstance(source, Balance | Mapping) else os.fspath(source)
    table = None
    with faults_of(label):
        if isinstance(source, Balance | Mapping):
            stated = source if isinstance(source, Balance) else Balance.from_dict(source)
        elif Path(source).suffix.lower() in TABLE_SUFFIXES:
            from albp_rllib.formats.tables.results.balance_table import BalanceTable

            stated = Balance.from_dict((table := BalanceTable(Path(source))).facts)
        else:
            stated = Balance.from_dict(read_document(Path(source)))
        if not (table or stated.stations):
            raise InputError(f"there is no balance to check: its status is {stated.status!r}")
    overrides = {key: value for key, value in overrides.items() if value is not None}
    options = {
        k: value for k, value in stated.option_values().items() if k in stated.model_fields_set
    }
    if "format" in stated.model_fields_set and "layout" not in options:
        options["layout"] = "two-sided" if any(s.side for s in stated.stations) else "straight"
    if cycle_time is not None or (
        stated.takt and stated.takt != stated.exact_cycle and stated.cycle_time
    ):
        options |= {"demand": None, "available": None}
    as_given = read_paced(line, choices, **options | overrides)
    with faults_of(label):
        paced = as_given.paced
        cycle = paced.cycle(cycle_time) or paced.cycle(stated.cycle_time or as_given.cycle_time)
        stations = table.stations(paced) if table else [s.to_dict() for s in stated.stations]
        if paced.options.layout == "u":
            stations = [station | {"back": None} for station in stations]
        assignment = {"stations": stations, "cycle_time": cycle and from_milli(int(cycle))}
        return reviewed(
            paced, Balance.from_dict(paced.options.option_values() | assignment), stated
        )


def reviewed(paced: PacedLine, balance: Balance, stated: Balance) -> BalanceReview:
    """Check `balance`, which has the stations of `stated` and none of its figures."""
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
    faults = [fault.text for fault in paced.faults_of(balance)]
    remember(balance, origin_on(paced))
    return BalanceReview(faults, balance, from_milli(shortest_cycle(Timing(line, balance))))
