"""What `albp balance` and `albp check` do, for Python: each reads its line as the command does."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from albp_rllib.formats.balances import Review, review
from albp_rllib.formats.choices import Choices, Columns
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.paced_lines import LineSource, read_paced
from albp_rllib.model.balance import Balance, BalanceRange
from albp_rllib.solvers.balancing.ranges import balance_over
from albp_rllib.solvers.balancing.solve import balance_paced


def balance(
    line: LineSource,
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    time_limit: float = 10,
    seed: int = 0,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    **options: Any,
) -> Balance:
    """This finds the fewest operators for a cycle time, or the shortest cycle for `stations`.

    `line` is what `read_line` takes, with `sheet`, `column` and `ignore`, or a `Line`, or a line
    document. With neither number, the file's own is used. The `options` are `demand`, `available`,
    `parallel`, `models`, `peak`, `layout`, `machines`, `restrictions` and `any_order`, as in
    `albp_rllib.solvers.balancing.solve.balance_line`.
    """
    given = read_paced(line, Choices.of(sheet, column, ignore), **options)
    with faults_of(given.label):
        cycle, operators = given.question(cycle_time, stations)
        return balance_paced(given.paced, cycle, operators, time_limit, seed)


def balance_range(
    line: LineSource,
    cycle_times: tuple[float, float],
    *,
    time_limit: float = 10,
    seed: int = 0,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    **options: Any,
) -> BalanceRange:
    """This finds the shortest cycle for each number of operators between two cycle times.

    The other arguments are those of `balance`. The time limit holds for the whole range.
    """
    given = read_paced(line, Choices.of(sheet, column, ignore), **options)
    with faults_of(given.label):
        return balance_over(given.paced, cycle_times, time_limit, seed)


def review_balance(
    line: LineSource,
    edited: str | os.PathLike[str] | Balance | Mapping[str, Any],
    *,
    cycle_time: float | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    **options: Any,
) -> Review:
    """This lists the faults of a balance, or of its file, and works out its figures afresh.

    The other arguments are those of `balance`, and win over what the balance states.
    """
    return review(line, edited, Choices.of(sheet, column, ignore), cycle_time, **options)
