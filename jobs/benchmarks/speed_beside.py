"""This checkout's solving times over another's. Run it on a quiet machine.

Each checkout has a process of its own, and the two take turns on one core, under the same load.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median

import typer

from albp_rllib.cli.output import print_table

LINES = {"paper": 41, "10x15-closed:2": 41, "project:3": 41, "job_shop:1": 21, "wide-500:0": 7}
"""The lines, each with its number of timed turns."""
PLANTS = {"workshop": 41, "plant-1000:0": 15}
PLANT_OPTIONS = {
    "one pass": "method='policy', policy='shipped-plant'",
    "50 samples": "method='policy', policy='shipped-plant', samples=50",
    "rules": "method='rule'",
}
OPTIONS = {
    "one pass": "method='policy'",
    "50 samples": "method='policy', samples=50",
    "four rules": "method='rule'",
}
WORKER = """
import functools, sys, time
from albp_rllib import load_policy, read_line, solve
line, policy = functools.cache(read_line), functools.cache(load_policy)
for request in sys.stdin:
    name, options = request.split(" ", 1)
    given, options = line(name), eval(f"dict({options})")
    if options["method"] == "policy":
        options["policy"] = policy(options.get("policy"))
    began = time.perf_counter()
    solve(given, **options)
    print(time.perf_counter() - began, flush=True)
"""


def seconds(worker: subprocess.Popen[str], request: str) -> float:
    assert worker.stdin and worker.stdout
    print(request, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def main(other: Path, plants: bool = False) -> None:
    """With --plants it times the plant policy, which the other checkout must have too."""
    lines, ways = (PLANTS, PLANT_OPTIONS) if plants else (LINES, OPTIONS)

    def start(folder: Path) -> subprocess.Popen[str]:
        command, pipe = [sys.executable, "-c", WORKER], subprocess.PIPE
        return subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True)

    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    rows = []
    with start(Path(__file__).parents[2]) as ours, start(other) as theirs:
        for name, turns in lines.items():
            row: list[object] = [name]
            for options in ways.values():
                request = f"{name} {options}"
                pairs = [(seconds(ours, request), seconds(theirs, request)) for _ in range(turns)]
                ratio = median(our_time / their_time for our_time, their_time in pairs)
                row.append(
                    f"{ratio:.2f} ({1000 * median(our_time for our_time, _ in pairs):.1f} ms)"
                )
            rows.append(row)
    print_table(["line", *ways], rows)


if __name__ == "__main__":
    typer.run(main)
