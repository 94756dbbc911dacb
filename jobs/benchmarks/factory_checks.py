"""Results and speed on `gearbox` and on generated factories. Run it on a quiet machine."""

import itertools
import tracemalloc
from collections.abc import Iterator
from functools import partial
from statistics import fmean, median
from time import perf_counter
from timeit import timeit

import numpy as np
import typer

from albp_rllib import Line, Schedule, read_line, solve
from albp_rllib.cli.output import print_table
from albp_rllib.model.generators.books import Books
from albp_rllib.model.generators.erp_plants import erp_plant
from albp_rllib.model.lines.expansion import expand

one_pass = partial(solve, method="policy", policy="shipped-plant")


def book(seed: int, orders: int) -> Line:
    return Books(read_line("gearbox")).draw(np.random.default_rng(seed), orders)


def small_factories() -> Iterator[Line]:
    """Generated factories of about 15 tasks that have every feature."""
    for seed in itertools.count(1000):
        line = erp_plant(np.random.default_rng(seed), 15)
        tasks = expand(line).tasks
        has_loads = sum(task.step == "heat" for task in tasks) > 1
        if 12 <= len(tasks) <= 18 and has_loads and any(task.transfer for task in tasks):
            yield line


def cost(schedule: Schedule) -> float:
    return np.inf if schedule.cost is None else schedule.cost


def optima(count: int) -> list[object]:
    hits, sizes = [], []
    for line in itertools.islice(small_factories(), count):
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
        ["gearbox, 120 orders: seconds to a checked first plan", f"at most {max(seconds):.2f}"],
        ["one pass over the best rule", ", ".join(passes)],
        ["10 s of the hybrid over the best rule", ", ".join(searches)],
    ]


def seconds_of(line: Line, repeats: int) -> float:
    return timeit(partial(one_pass, line), "gc.enable()", number=repeats) / repeats


def peak_memory(line: Line) -> int:
    tracemalloc.start()
    one_pass(line)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth(count: int) -> list[object]:
    """The growth of time and memory from 60 to 600 orders.

    The two sizes take turns of about equal length, since a shared core's speed drifts.
    """
    ratios = []
    for short, long in ((book(seed, 60), book(seed, 600)) for seed in range(count)):
        time = median(seconds_of(long, 1) / seconds_of(short, 10) for _ in range(5))
        ratios.append((time, peak_memory(long) / peak_memory(short)))
    time, memory = np.max(ratios, axis=0)
    return ["600 orders over 60: time and memory", f"at most {time:.1f} and {memory:.1f} times"]


def main(small: int = 60, long: int = 6) -> None:
    solve(book(0, 2), time_limit=0.1)
    print_table(["check", "result"], [optima(small), *long_books(long), growth(long)])


if __name__ == "__main__":
    typer.run(main)
