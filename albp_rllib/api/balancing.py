"""`albp balance` for Python. Each function reads its line as the command does."""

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
    """Find the fewest operators for a cycle time, or the shortest cycle for a number of them.

    If neither is given, it takes the file's cycle time or, without one, its number of stations.

    Args:
        line: A file or a name as for `read_line`, a `Line`, or a line document as a dict.
        cycle_time: The cycle time for which to minimise the operators.
        stations: The number of operators for which to minimise the cycle time.
        demand: The units to make in the `available` time.
        available: The working time. The cycle time is this divided by `demand`.
        parallel: The most operators that may share a station. By default one works at each.
        models: The columns, keys of durations or products that are models. Each must fit the cycle
            or, with demands as in `{"A": 60, "B": 40}`, their weighted mean must.
        peak: With demands, the number of cycles that each single model must fit.
        layout: "straight", "u" or "two-sided". Tasks with sides imply the last.
        machines: The most kinds of machine at a station.
        restrictions: A `Restriction` by task id. They replace the file's, key by key.
        any_order: Whether the stations are workers, whose order along the line is chosen too.
        time_limit: The most seconds to search. A proof of optimality ends the search sooner.
        seed: The seed of the search, which repeats exactly unless the time limit cuts it short.
        sheet: The sheet of a workbook, or the file of a folder, that holds the tasks.
        column: A table's headers by role, as in `{"after": "Needs first"}`.
        ignore: Columns, sheets, files or sections not to read.
        mapping: A file with such reading options, as `write_mapping` saves them.

    Returns:
        A balance that has passed the checker. If there is none, its `status` and `notes` say why.

    Raises:
        InputError: The line has faults, a task is longer than the cycle, or the options do not go
            together.
    """
    options: dict[str, Any] = {
        "parallel": parallel,
        "models": models,
        "peak": peak,
        "layout": layout,
    }
    options |= {"machines": machines, "demand": demand, "available": available}
    reading = read_paced(
        line,
        with_mapping(Choices.of(sheet, column, ignore), mapping),
        restrictions,
        any_order,
        **options,
    )
    with faults_of(reading.label):
        result = balance_paced(
            reading.paced, *reading.question(cycle_time, stations), time_limit, seed
        )
    return remember(result, origin_on(reading.paced))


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
    """Find the shortest cycle for each number of operators that a range of cycles calls for.

    Args:
        line: A file or a name as for `read_line`, a `Line`, or a line document as a dict.
        cycle_times: The two ends of the range.
        parallel: The most operators that may share a station. By default one works at each.
        models: The columns, keys of durations or products that are models. Each must fit the cycle
            or, with demands as in `{"A": 60, "B": 40}`, their weighted mean must.
        peak: With demands, the number of cycles that each single model must fit.
        layout: "straight", "u" or "two-sided". Tasks with sides imply the last.
        machines: The most kinds of machine at a station.
        restrictions: A `Restriction` by task id. They replace the file's, key by key.
        any_order: Whether the stations are workers, whose order along the line is chosen too.
        time_limit: The seconds for all the balances together.
        seed: The seed of the search, which repeats exactly unless the time limit cuts it short.
        sheet: The sheet of a workbook, or the file of a folder, that holds the tasks.
        column: A table's headers by role, as in `{"after": "Needs first"}`.
        ignore: Columns, sheets, files or sections not to read.
        mapping: A file with such reading options, as `write_mapping` saves them.

    Returns:
        At most 40 balances, each of which has passed the checker.

    Raises:
        InputError: The line has faults, or the options do not go together.
    """
    if len(ends := tuple(cycle_times)) != 2 or None in ends:
        raise InputError(f"cycle_times is {cycle_times!r}; give two, as in (60, 120)")
    options: dict[str, Any] = {
        "parallel": parallel,
        "models": models,
        "peak": peak,
        "layout": layout,
    }
    choices = with_mapping(Choices.of(sheet, column, ignore), mapping)
    reading = read_paced(line, choices, restrictions, any_order, machines=machines, **options)
    with faults_of(reading.label):
        balances = balance_over(reading.paced, (ends[0], ends[1]), time_limit, seed)
    for result in (balances, *balances.balances):
        remember(result, origin_on(reading.paced))
    return balances
