"""Balances every line in a folder, and compares with the `upper` of its bounds.csv, if any.

Usage: python jobs/balancing.py FOLDER [SECONDS]
"""

import sys
from pathlib import Path

from albp_rllib.cli.output import log, print_table
from albp_rllib.evaluation.cases import read_bounds
from albp_rllib.formats.lines import read_as_given
from albp_rllib.solvers.balancing.solve import balance_line

HEADERS = ("lines", "balanced", "proven", "at best known", "most over", "mean s", "longest s")


def main(folder: Path, seconds: float) -> None:
    best_known = read_bounds(folder / "bounds.csv")
    balances, excess = [], []
    for path in sorted([*folder.glob("*.alb"), *folder.glob("*.txt")]):
        given = read_as_given(path)
        balance = balance_line(
            given.line,
            cycle_time=given.cycle_time,
            stations=None if given.cycle_time else len(given.line.stations),
            any_order=given.any_order,
            time_limit=seconds,
        )
        value = len(balance.stations) if given.cycle_time else balance.cycle_time
        best = best_known.get(path.stem)
        balances.append(balance)
        if value and best:
            excess.append(value - best)
        log(f"{path.stem}: {value}, bound {balance.lower_bound}, known {best}, {balance.seconds} s")
    times = [balance.seconds for balance in balances]
    counts = [
        len(balances),
        sum(balance.found for balance in balances),
        sum(balance.status == "optimal" for balance in balances),
        sum(over <= 0 for over in excess) if excess else None,
        max(excess, default=None),
    ]
    print_table(HEADERS, [[*counts, round(sum(times) / len(times), 2), round(max(times), 2)]])


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else 10)
