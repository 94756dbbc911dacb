"""Results and speed on generated plants with the keys of version 3. Run it on a quiet machine."""

import tracemalloc
from functools import partial
from statistics import fmean, median
from time import perf_counter

import numpy as np
import typer

from albp_rllib import Line, Schedule, solve
from albp_rllib.cli.output import print_table
from albp_rllib.model.generators.erp_plants import TASKS_AN_ORDER, erp_plant

one_pass = partial(solve, method="policy", policy="shipped-plant")


def book(seed: int, orders: int) -> Line:
    """Books of one seed share their plant."""
    return erp_plant(np.random.default_rng(seed), orders * TASKS_AN_ORDER)


def cost(schedule: Schedule) -> float:
    return np.inf if schedule.cost is None else schedule.cost


def optima(count: int) -> list[object]:
    hits, sizes = [], []
    for line in (book(1000 + seed, 2) for seed in range(count)):
        if (exact := solve(line, method="exact", time_limit=10)).status == "optimal":
            hits.append(solve(line, time_limit=1).cost == exact.cost)
            sizes.append(line.task_count)
    return [f"the proven optimum at 1 s, {fmean(sizes):.0f} tasks", f"{sum(hits)} of {len(hits)}"]


def long_books(count: int) -> list[list[object]]:
    seconds, passes, searches = [], [], []
    for line in (book(seed, 120) for seed in range(count)):
        began = perf_counter()
        first = cost(one_pass(line))
        seconds.append(perf_counter() - began)
        rule = cost(solve(line, method="rule"))
        passes.append(f"{first / rule:.2f}")
        searches.append(f"{cost(solve(line, time_limit=10)) / rule:.2f}")
    return [
        ["120 orders: seconds to a checked first plan", f"at most {max(seconds):.2f}"],
        ["one pass over the best rule", ", ".join(passes)],
        ["10 s of the hybrid over the best rule", ", ".join(searches)],
    ]


def time_and_memory(line: Line) -> np.ndarray:
    seconds = []
    for _ in range(3):
        began = perf_counter()
        one_pass(line)
        seconds.append(perf_counter() - began)
    tracemalloc.start()
    one_pass(line)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([median(seconds), peak])


def growth(count: int) -> list[object]:
    ratios = [time_and_memory(book(n, 600)) / time_and_memory(book(n, 60)) for n in range(count)]
    time, memory = np.max(ratios, axis=0)
    return ["600 orders over 60: time and memory", f"at most {time:.1f} and {memory:.1f} times"]


def main(small: int = 60, long: int = 4) -> None:
    solve(book(0, 2), time_limit=0.1)
    print_table(["check", "result"], [optima(small), *long_books(long), growth(long)])


if __name__ == "__main__":
    typer.run(main)
