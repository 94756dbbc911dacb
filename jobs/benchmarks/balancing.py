"""Measures the balancer against the best known answers and against its own bounds.

Usage: python jobs/benchmarks/balancing.py FOLDER [SECONDS] [--set NAME]... [--workers N]

FOLDER holds the public sets, or else lines of its own with their bounds.csv, if any.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated

import typer

from albp_rllib.cli.output import log, print_table
from albp_rllib.evaluation.balancing_sets import HEADERS, SETS, in_folder, measure, summary
from albp_rllib.model.errors import InputError
from albp_rllib.solvers.warm_up import load_balancers


def main(
    folder: Path,
    seconds: Annotated[float, typer.Argument(help="For each line.")] = 10,
    sets: Annotated[list[str] | None, typer.Option("--set", help=", ".join(SETS))] = None,
    workers: Annotated[int, typer.Option(min=1, help="Lines at once, each on one core.")] = 1,
) -> None:
    if unknown := [name for name in sets or () if name not in SETS]:
        raise typer.BadParameter(f"there is no set {unknown[0]!r}; use {', '.join(SETS)}")
    holds_sets = sets or any((folder / name).is_dir() for name in SETS)
    folder_cases = [] if holds_sets else list(in_folder(folder))
    try:
        cases = (
            {folder.name: folder_cases}
            if folder_cases
            else {n: list(SETS[n](folder)) for n in sets or SETS}
        )
    except InputError as error:
        raise typer.BadParameter(str(error)) from None
    rows = []
    with ProcessPoolExecutor(workers, get_context("spawn"), load_balancers) as pool:
        for name, set_cases in cases.items():
            results = []
            for result in pool.map(partial(measure, seconds=seconds), set_cases):
                results.append(result)
                log("{}: {}, bound {}, known {}, {:.2f} s".format(*result))
            rows.append(
                summary(name, results) if results else [name, 0, *[None] * len(HEADERS[2:])]
            )
    print_table(HEADERS, rows)


if __name__ == "__main__":
    typer.run(main)
