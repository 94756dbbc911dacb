"""Whole commands in this checkout over another's, from a cold start on. Run it on a quiet machine.

Both begin with an empty cache of kernels, and with their Python files compiled, as pip leaves them.
"""

import compileall
import os
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import typer

from albp_rllib import write_line
from albp_rllib.cli.output import print_table
from albp_rllib.model.generators import families

FIRST = "solve workshop"
WARM = {
    "solve workshop": 7,
    "solve workshop --gantt plan.html": 5,
    "solve long.json": 3,
    "solve long.json --method rule": 3,
    "convert long.json long.xlsx": 3,
}
"""The commands, each with its number of timed turns. `long.json` has 20,000 tasks."""
GROWTH = """
from statistics import median
from albp_rllib import read_line, solve

def seconds(name):
    return median(solve(read_line(name), method="policy").seconds for _ in range(5))

print(seconds("{0}-5000:0") / seconds("{0}-500:0"))
"""


class Checkout:
    def __init__(self, root: Path, folder: Path, cache: str) -> None:
        compileall.compile_dir(root / "albp_rllib", quiet=1)
        places = {"PYTHONPATH": str(root.resolve()), "NUMBA_CACHE_DIR": str(folder / cache)}
        self._folder, self._environment = folder, os.environ | places

    def python(self, *arguments: str) -> str:
        return subprocess.check_output(
            [sys.executable, *arguments],
            cwd=self._folder,
            env=self._environment,
            stderr=subprocess.DEVNULL,
            text=True,
        )

    def seconds(self, command: str) -> float:
        began = perf_counter()
        self.python("-m", "albp_rllib", *command.split())
        return perf_counter() - began


def main(other: Path) -> None:
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        write_line(families.wide(np.random.default_rng(0), tasks=20_000), folder / "long.json")
        roots = {"ours": Path(__file__).resolve().parents[2], "theirs": other}
        both = [
            Checkout(_without_kernels(root, folder / n), folder, n) for n, root in roots.items()
        ]
        rows = {f"{FIRST}, first run (s)": [checkout.seconds(FIRST) for checkout in both]}
        for command, turns in WARM.items():
            # The first turn may compile, and is not counted.
            times = [[checkout.seconds(command) for checkout in both] for _ in range(1 + turns)]
            rows[f"{command} (s)"] = [median(column) for column in zip(*times[1:], strict=True)]
        for family in ("wide", "plant"):
            growth = [float(checkout.python("-c", GROWTH.format(family))) for checkout in both]
            rows[f"one pass on {family}-5000 over {family}-500"] = growth
    cells = [[name, *(round(v, 2) for v in (a, b, a / b))] for name, (a, b) in rows.items()]
    print_table(["albp", "this checkout", "the other", "ratio"], cells)


def _without_kernels(root: Path, copy: Path) -> Path:
    """A copy of the package, since kernels that lie beside the source would be found."""
    shutil.copytree(root / "albp_rllib", copy / "albp_rllib", ignore=lambda *_: ["__pycache__"])
    return copy


if __name__ == "__main__":
    typer.run(main)
