"""Operators against cycle time: the shortest cycle for each number that a range calls for."""

import math
from fractions import Fraction
from time import perf_counter

import numpy as np

from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.balancing.figures import with_figures
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import from_milli
from albp_rllib.solvers.balancing.solve import balance_paced, checked, require_time

MOST_ROWS = 40
_SHARE_OF_AN_END = 0.1
_LEAST_SECONDS = 0.05


def balance_over(
    paced: PacedLine, cycle_times: tuple[float, float], time_limit: float, seed: int
) -> BalanceRange:
    """The best balance for each number of operators that the range of cycle times needs.

    The rows share the time limit. One that fewer operators match is left out.
    """
    require_time(time_limit)
    if paced.options.takt:
        raise InputError("give a range of cycle times, or --demand with --available, but not both")
    stop = perf_counter() + time_limit
    low, high = sorted(paced.cycle(cycle_time) or Fraction(0) for cycle_time in cycle_times)
    ends = from_milli(int(low)), from_milli(int(high))
    fewest = balance_paced(paced, high, None, _SHARE_OF_AN_END * time_limit, seed)
    if not fewest.found:
        return BalanceRange(line=paced.line.name, cycle_times=ends, balances=[fewest])
    low = max(low, Fraction(math.ceil(paced.shortest_possible_cycle())))
    most = balance_paced(paced, low, None, _SHARE_OF_AN_END * time_limit, seed)
    last = max(fewest.headcount, most.headcount if most.found else _most_operators(paced))
    counts = np.unique(np.linspace(fewest.headcount, last, MOST_ROWS).round().astype(int)).tolist()
    rows: list[Balance] = []
    for done, count in enumerate(counts):
        seconds = max((stop - perf_counter()) / (len(counts) - done), _LEAST_SECONDS)
        row = balance_paced(paced, None, count, seconds, seed)
        for end in (end for end in (fewest, most) if end.found and end.headcount == count):
            row = _better(paced, row, end)
        if row.found and (not rows or _cycle(row) < _cycle(rows[-1])):
            rows.append(row)
        if rows and rows[-1].exact_cycle <= low:
            break
    return BalanceRange(line=paced.line.name, cycle_times=ends, balances=rows)


def _cycle(balance: Balance) -> float:
    return balance.cycle_time or 0


def _most_operators(paced: PacedLine) -> int:
    """The most operators to try, when restrictions or slow workers rule out the shortest cycle."""
    line = paced.line
    has_station_times = not paced.options.models and any(
        isinstance(t.lot_duration(), dict) for t in line.tasks
    )
    return min(
        len(line.stations if has_station_times else line.tasks) * paced.options.parallel, 2000
    )


def _better(paced: PacedLine, row: Balance, end: Balance) -> Balance:
    """The better of a row and the balance at an end of the range, which a short search may miss."""
    question = {"cycle_time": None, "objective": "cycle_time", "lower_bound": row.lower_bound}
    end = with_figures(paced.line, end.model_copy(update=question))
    return row if row.found and _cycle(row) <= _cycle(end) else checked(paced, end)
