"""The sets on which the balancer is measured. The public ones are not part of the project."""

import csv
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from albp_rllib.evaluation.cases import read_bounds
from albp_rllib.formats.paced_lines import LineSource, read_paced
from albp_rllib.formats.text import read_text
from albp_rllib.model.generators.paced_lines import with_models
from albp_rllib.solvers.balancing.solve import balance_paced

GENERATED_SEEDS = range(1000, 1012)
"""The seeds of the generated sets. The search's settings were tuned on lower ones."""
HEADERS = (
    *("set", "lines", "balanced", "proven", "at best known", "below it", "mean gap %"),
    *("most over bound", "most over bound %", "mean s", "longest s"),
)


class BalanceCase(NamedTuple):
    name: str
    line: LineSource
    arguments: dict[str, Any]
    """The arguments of `balance`."""
    best_known: float | None = None


class Measured(NamedTuple):
    name: str
    value: float | None
    """The operators or the cycle time, whichever was minimised."""
    bound: float | None
    best_known: float | None
    seconds: float


def in_folder(folder: Path) -> Iterator[BalanceCase]:
    """A case for each file, with its best known value if bounds.csv has one."""
    best_known = read_bounds(folder / "bounds.csv")
    for path in sorted([*folder.glob("*.alb"), *folder.glob("*.txt")]):
        yield BalanceCase(path.stem, path, {}, best_known.get(path.stem))


def in_table(table: Path, question: str, **options: Any) -> Iterator[BalanceCase]:
    """A case for each row, which gives the `question`'s value for an .IN2 file beside the table."""
    for row in csv.DictReader(read_text(table).splitlines()):
        name, limit = row["instance"], int(row[question])
        path, arguments = table.with_name(f"{name}.IN2"), {question: limit, **options}
        yield BalanceCase(f"{name} {limit}", path, arguments, float(row["upper"]))


def generated(longest: int, _: Path) -> Iterator[BalanceCase]:
    """Generated cases with 300 tasks, three models, parallel operators and zoning."""
    for line, arguments in (with_models(seed, longest=longest) for seed in GENERATED_SEEDS):
        yield BalanceCase(line.name, line, arguments)


def _folder(name: str, root: Path) -> Iterator[BalanceCase]:
    return in_folder(root / name)


SETS: dict[str, Callable[[Path], Iterator[BalanceCase]]] = {
    "salbp_scholl": partial(_folder, "salbp_scholl"),
    "salbp_otto": partial(_folder, "salbp_otto"),
    "shortest_cycles": lambda root: in_table(root / "salbp_in2/shortest_cycles.csv", "stations"),
    "u_lines": lambda root: in_table(root / "salbp_in2/u_lines.csv", "cycle_time", layout="u"),
    "two_sided": partial(_folder, "two_sided"),
    "alwabp": partial(_folder, "alwabp"),
    "generated": partial(generated, 50),
    "generated_coarse": partial(generated, 100),
}
"""For each set, a function from the folder of the public sets to its cases."""


def measure(case: BalanceCase, seconds: float) -> Measured:
    """Balance the case. The balancer returns only what its checker has passed."""
    options = dict(case.arguments)
    cycle_time, stations = options.pop("cycle_time", None), options.pop("stations", None)
    request = read_paced(case.line, **options)
    balance = balance_paced(request.paced, *request.question(cycle_time, stations), seconds, seed=0)
    value = balance.headcount if balance.objective == "stations" else balance.cycle_time
    return Measured(case.name, value or None, balance.lower_bound, case.best_known, balance.seconds)


def summary(name: str, results: Sequence[Measured]) -> list[object]:
    """A row under `HEADERS`."""
    known = [r.value / r.best_known - 1 for r in results if r.value and r.best_known]
    bounded = [(r.value - r.bound, r.bound) for r in results if r.value and r.bound]
    times = [r.seconds for r in results]
    against_known = (
        sum(g <= 0 for g in known),
        sum(g < 0 for g in known),
        round(100 * fmean(known or [0]), 2),
    )
    return [
        *(name, len(results), len(bounded), sum(not over for over, _ in bounded)),
        *(against_known if known else [None] * 3),
        round(max((over for over, _ in bounded), default=0), 3),
        round(100 * max((over / bound for over, bound in bounded), default=0), 1),
        *(round(fmean(times), 2), round(max(times), 2)),
    ]
