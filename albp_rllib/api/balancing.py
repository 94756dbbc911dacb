"""What `albp balance` does, for Python: each function reads its line as the command does."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from albp_rllib.formats.balances import Models, origin_on
from albp_rllib.formats.choices import Choices, Columns
from albp_rllib.formats.mappings import with_mapping
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.paced_lines import LineSource, read_paced
from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.balance_rules import Layout, Restriction
from albp_rllib.model.schedules.result import remember
from albp_rllib.solvers.balancing.ranges import balance_over
from albp_rllib.solvers.balancing.solve import balance_paced


def balance(
    line: LineSource,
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
    time_limit: float = 10,
    seed: int = 0,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    mapping: str | Path | None = None,
) -> Balance:
    """This finds the fewest operators for a cycle time, or the shortest cycle for a number of them.

    If neither is given, it takes the file's cycle time or, without one, its number of stations.

    Args:
        line: It is a file or a name as for `read_line`, a `Line`, or a line document as a dict.
        cycle_time: The fewest operators are sought for this cycle time.
        stations: The shortest cycle is sought for this many operators.
        demand: The line must make this many units in the `available` time.
        available: This time over `demand` is the cycle time.
        parallel: Up to this many operators may share a station. By default one works at each.
        models: These columns, keys of durations or products are models. Each fits the cycle or,
            if they map to demands as in `{"A": 60, "B": 40}`, their mean does.
        peak: With demands, each model must fit this many cycles.
        layout: The line is "straight", "u" or "two-sided". Tasks with sides imply the last.
        machines: A station has at most this many kinds of machine.
        restrictions: They map a task's id to its `Restriction`, and replace the file's key by key.
        any_order: The line's stations are workers, whose order along the line is chosen too.
        time_limit: The search stops after this many seconds, or sooner at a proof.
        seed: It seeds the search, which repeats exactly unless the time limit cuts it short.
        sheet: This sheet of a workbook, or this file of a folder, holds the tasks.
        column: It maps roles to a table's headers, as in `{"after": "Needs first"}`.
        ignore: These columns, sheets, files or sections are not read.
        mapping: This file has such choices, as `write_mapping` saves them.

    Returns:
        The balance has passed the checker. If there is none, its `status` and `notes` say why.

    Raises:
        InputError: The line has faults, a task is longer than the cycle, or the options do not go
            together.
    """
    kind: dict[str, Any] = {"parallel": parallel, "models": models, "peak": peak, "layout": layout}
    kind |= {"machines": machines, "demand": demand, "available": available}
    given = read_paced(
        line,
        with_mapping(Choices.of(sheet, column, ignore), mapping),
        restrictions,
        any_order,
        **kind,
    )
    with faults_of(given.label):
        found = balance_paced(given.paced, *given.question(cycle_time, stations), time_limit, seed)
    return remember(found, origin_on(given.paced))


def balance_range(
    line: LineSource,
    cycle_times: tuple[float, float],
    *,
    parallel: int | None = None,
    models: Models | None = None,
    peak: float | None = None,
    layout: Layout | None = None,
    machines: int | None = None,
    restrictions: Mapping[str, Restriction | Mapping[str, Any]] | None = None,
    any_order: bool = False,
    time_limit: float = 10,
    seed: int = 0,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    mapping: str | Path | None = None,
) -> BalanceRange:
    """This finds the shortest cycle for each number of operators that a range of cycles calls for.

    Args:
        line: It is a file or a name as for `read_line`, a `Line`, or a line document as a dict.
        cycle_times: The range lies between these two cycle times.
        parallel: Up to this many operators may share a station. By default one works at each.
        models: These columns, keys of durations or products are models. Each fits the cycle or,
            if they map to demands as in `{"A": 60, "B": 40}`, their mean does.
        peak: With demands, each model must fit this many cycles.
        layout: The line is "straight", "u" or "two-sided". Tasks with sides imply the last.
        machines: A station has at most this many kinds of machine.
        restrictions: They map a task's id to its `Restriction`, and replace the file's key by key.
        any_order: The line's stations are workers, whose order along the line is chosen too.
        time_limit: All the balances share this many seconds.
        seed: It seeds the search, which repeats exactly unless the time limit cuts it short.
        sheet: This sheet of a workbook, or this file of a folder, holds the tasks.
        column: It maps roles to a table's headers, as in `{"after": "Needs first"}`.
        ignore: These columns, sheets, files or sections are not read.
        mapping: This file has such choices, as `write_mapping` saves them.

    Returns:
        The range holds at most 40 balances, and each has passed the checker.

    Raises:
        InputError: The line has faults, or the options do not go together.
    """
    if len(ends := tuple(cycle_times)) != 2 or None in ends:
        raise InputError(f"cycle_times is {cycle_times!r}; give two, as in (60, 120)")
    kind: dict[str, Any] = {"parallel": parallel, "models": models, "peak": peak, "layout": layout}
    choices = with_mapping(Choices.of(sheet, column, ignore), mapping)
    given = read_paced(line, choices, restrictions, any_order, machines=machines, **kind)
    with faults_of(given.label):
        found = balance_over(given.paced, (ends[0], ends[1]), time_limit, seed)
    for own in (found, *found.balances):
        remember(own, origin_on(given.paced))
    return found
