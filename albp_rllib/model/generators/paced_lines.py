"""Seeded lines to balance: with two sides, or with models and zoning."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from albp_rllib.model.generators.graphs import Graph, network
from albp_rllib.model.lines.line import Line

CYCLE_TIME = 100
MODELS = ("A", "B", "C")


class GeneratedLine(NamedTuple):
    line: Line
    arguments: dict[str, Any]
    """The arguments for `balance_line`."""


def with_sides(seed: int, tasks: int = 150) -> GeneratedLine:
    """A two-sided line on which over half of the tasks are tied to a side."""
    rng = np.random.default_rng(seed)
    durations = rng.integers(2, rng.choice([15, 30, 60]), tasks).tolist()
    sides = rng.choice(["L", "R", "E"], tasks, p=[0.3, 0.3, 0.4])
    restrictions = {str(j + 1): {"side": str(side)} for j, side in enumerate(sides)}
    line = _line(f"sides:{seed}", ["s1"], durations, _graph(rng, tasks))
    return GeneratedLine(line, {"cycle_time": CYCLE_TIME, "restrictions": restrictions})


def with_models(seed: int, tasks: int = 300, longest: int = 50) -> GeneratedLine:
    """A line with three models, tasks longer than the cycle, and zoning.

    Even seeds make every model fit the cycle, and odd ones the mean by demand, with a peak.
    All but a few tasks take less than `longest` in the average model.
    """
    rng = np.random.default_rng(seed)
    usual = rng.integers(4, longest, tasks)
    is_long = rng.random(tasks) < 0.03
    usual[is_long] = rng.integers(CYCLE_TIME, 3 * CYCLE_TIME // 2, int(is_long.sum()))
    times = np.rint(usual * rng.uniform(0.7, 1.3, (len(MODELS), tasks))).astype(int)
    times[1:] *= rng.random((len(MODELS) - 1, tasks)) > 0.05
    graph = _graph(rng, tasks)
    durations = [dict(zip(MODELS, row, strict=True)) for row in times.T.tolist()]
    arguments = {
        "cycle_time": CYCLE_TIME,
        "parallel": 2 + seed // 2 % 2,
        "restrictions": _zoning(rng, graph, (usual >= 3 * CYCLE_TIME // 4).tolist()),
    }
    mix = {"models": dict(zip(MODELS, (50, 30, 20), strict=True)), "peak": 1.2}
    line = _line(f"models:{seed}", list(MODELS), durations, graph)
    return GeneratedLine(line, arguments | (mix if seed % 2 else {"models": list(MODELS)}))


def _graph(rng: Generator, tasks: int) -> Graph:
    return network(rng, tasks, rng.uniform(1.1, 1.8), int(rng.integers(8, 40)))


def _zoning(rng: Generator, graph: Graph, is_long: list[bool]) -> dict[str, dict[str, str]]:
    """Zoning: a tenth of the tasks in pairs kept together, and a tenth in threes kept apart."""
    zoning: dict[int, dict[str, str]] = {}
    for task in rng.permutation(len(graph)).tolist():
        # With a task's last predecessor, no third task lies between the two.
        pair = [*graph[task][-1:], task]
        is_free = not any(j in zoning or is_long[j] for j in pair)
        if len(pair) == 2 and is_free and len(zoning) < len(graph) // 10:
            zoning |= {j: {"together": f"t{task + 1}"} for j in pair}
    free = [task for task in range(len(graph)) if task not in zoning]
    for first in rng.choice(len(free) - 9, len(graph) // 30, replace=False).tolist():
        zoning |= {j: {"apart": f"a{first + 1}"} for j in free[first : first + 9 : 3]}
    return {str(task + 1): labels for task, labels in sorted(zoning.items())}


def _line(name: str, stations: list[str], durations: list[Any], graph: Graph) -> Line:
    tasks = [
        {"id": str(j + 1), "duration": duration, "after": [str(k + 1) for k in graph[j]]}
        for j, duration in enumerate(durations)
    ]
    return Line.from_dict({"name": name, "stations": [{"id": s} for s in stations], "tasks": tasks})
