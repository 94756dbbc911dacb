"""Reads 50,000 routing rows, of which 300 orders use a few. Run it on a quiet machine."""

import os
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import openpyxl
import typer

from albp_rllib.cli.output import print_table
from albp_rllib.formats.tables.files.csv_files import write_csv
from albp_rllib.formats.tables.results.rows import Rows

STEPS = 5


def tables(rows: int) -> dict[str, Rows]:
    rng, items = np.random.default_rng(0), [f"P{number:05}" for number in range(rows // STEPS)]
    routings: Rows = [
        ["Item", "Operation", "Description", "Work centre", "Setup (min)", "Run (min)"]
    ]
    for item in items:
        for step in range(10, 10 * STEPS + 1, 10):
            times = int(rng.integers(60)), round(rng.uniform(0.1, 9), 2)
            routings.append([item, step, f"Step {step} of {item}", f"WC{rng.integers(40)}", *times])
    orders: Rows = [["Order", "Item", "Qty", "Due date"]]
    for number in range(300):
        item, quantity = items[rng.integers(len(items))], int(rng.integers(1, 50))
        orders.append([f"SO{number}", item, quantity, "2027-03-19 12:00"])
    return {"Routings": routings, "Orders": orders}


def seconds_and_megabytes(*arguments: object) -> tuple[float, float]:
    """The wall time and peak memory of a Python process with these arguments."""
    silent = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    command, began = [sys.executable, *map(str, arguments)], perf_counter()
    _, status, usage = os.wait4(
        os.posix_spawn(command[0], command, os.environ, file_actions=silent), 0
    )
    assert status == 0, f"{command} failed"
    return perf_counter() - began, usage.ru_maxrss / 1024


def main(rows: int = 50_000, repeats: int = 5) -> None:
    with TemporaryDirectory() as name:
        (folder := Path(name, "export")).mkdir()
        book, workbook = openpyxl.Workbook(write_only=True), Path(name, "export.xlsx")
        for title, table in tables(rows).items():
            write_csv(folder / f"{title}.csv", table)
            sheet = book.create_sheet(title)
            for row in table:
                sheet.append(row)
        book.save(workbook)
        check = "-m", "albp_rllib", "check", "--start", "2027-03-01T06:00"
        load = "import sys, openpyxl; [[*s.values] for s in openpyxl.open(sys.argv[1], True)]"
        commands = {
            "albp check, CSV files": (*check, folder),
            "albp check, workbook": (*check, workbook),
            "openpyxl, only the workbook's cells": ("-c", load, workbook),
        }
        turns = [
            [seconds_and_megabytes(*command) for command in commands.values()]
            for _ in range(repeats)
        ]
    results = [
        [what, f"{median(run[0] for run in runs):.1f}", f"{max(run[1] for run in runs):.0f}"]
        for what, runs in zip(commands, zip(*turns, strict=True), strict=True)
    ]
    print_table(["whole process", "seconds", "MB"], results)


if __name__ == "__main__":
    typer.run(main)
