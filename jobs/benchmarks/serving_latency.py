"""The service's latency on 150 tasks, against CP-SAT's time to a plan as good as the policy's."""

import json
from collections import defaultdict
from collections.abc import Iterator
from http.client import HTTPConnection
from itertools import count, islice
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
import typer

from albp_rllib import Line, State
from albp_rllib.cli.output import print_table, say
from albp_rllib.engine.random_state import random_state
from albp_rllib.model.generators.families import job_shop
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import makespan_of
from albp_rllib.serving.process import running_server
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.search import CpSat
from albp_rllib.solvers.first_plans import first_plan

TASKS = 150


def situations() -> Iterator[tuple[Line, State]]:
    """Job shops with a station down in the first third of the work."""
    for rng in map(np.random.default_rng, count()):
        line = job_shop(rng, TASKS)
        state = random_state(line, rng, down=1)
        if len(line.tasks) == TASKS and len(state.done) < TASKS / 3:
            yield line, state


def timed(connection: HTTPConnection, route: str, body: str) -> tuple[float, Any]:
    began = perf_counter()
    connection.request("POST", route, body.encode())
    response = connection.getresponse()
    reply = json.load(response)
    if response.status != 200:
        raise RuntimeError(reply)
    return perf_counter() - began, reply


def seconds_to_match(line: Line, state: State, makespan: float, limit: float) -> float:
    """CP-SAT's time to reach `makespan`, starting from its own first plan. At most `limit`."""
    began, problem = perf_counter(), Problem.of(line, state)
    plan, target = first_plan(problem), problem.to_ticks(makespan)
    if plan and (first := makespan_of(problem, plan)) > target:
        exact = ExactModel(problem, first)
        exact.model.add(exact.makespan >= target)
        exact.hint(plan)
        CpSat(began + limit).run(exact)
    return min(limit, perf_counter() - began)


def main(lines: int = 15, repeats: int = 20, limit: float = 2.5) -> None:
    seconds: dict[str, list[list[float]]] = defaultdict(list)
    exact, starting = [], []
    with running_server() as server:
        for line, state in islice(situations(), lines):
            connection, plain = server.connect(), line.to_dict()
            for name, documents in [
                ("/v1/dispatch", [plain] * repeats),
                ("/v1/dispatch on a new line", [plain | {"name": str(n)} for n in range(repeats)]),
                ("/v1/dispatch with a horizon", [plain | {"horizon": 10**6}] * repeats),
                ("/v1/schedule", [plain] * repeats),
            ]:
                bodies = [
                    json.dumps({"line": document, "state": state.to_dict()})
                    for document in documents
                ]
                calls = [timed(connection, name.split()[0], body) for body in bodies]
                seconds[name].append([time for time, _ in calls])
                if name == "/v1/dispatch" and calls[0][1]["start"]:
                    starting += seconds[name][-1]
            exact.append(seconds_to_match(line, state, calls[0][1]["makespan"], limit))
    rows = [
        [
            name,
            *(1000 * np.percentile(times, [50, 95])).round(1).tolist(),
            round(float(np.median(np.array(exact) / np.median(times, axis=1))), 1),
        ]
        for name, times in seconds.items()
    ]
    print_table(["request", "median ms", "95th percentile", "CP-SAT's time / this, median"], rows)
    share, typical = len(starting) / lines / repeats, 1000 * median(starting or [0])
    say(f"/v1/dispatch where it starts a task, {share:.0%} of the time: median {typical:.1f} ms")
    unmatched = sum(time > 0.98 * limit for time in exact)
    say(f"CP-SAT: median {1000 * median(exact):.0f} ms; {unmatched}/{lines} cut off at {limit} s")


if __name__ == "__main__":
    typer.run(main)
