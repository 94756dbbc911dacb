"""States that a line can really be in, for training and for tests of replanning."""

import numpy as np

from albp_rllib.engine.dispatching import dispatch
from albp_rllib.engine.instance import latest_starts
from albp_rllib.model.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.state import DownStation, RunningTask, State


def random_state(line: Line, rng: np.random.Generator, down: int = 0) -> State:
    """A moment of a careless schedule at which a task is still to start.

    `down` stations break at that moment, for a while, and lose the tasks that they were running.
    """
    problem = Problem.of(line)
    urgency = latest_starts(problem).astype(float)
    priority = urgency + rng.normal(0, 1 + urgency.std(), len(urgency))
    tasks = dispatch(problem, priority).episodes.tasks[0]
    started = tasks["station"] >= 0
    now = int(rng.integers(0, tasks["start"][started].max(initial=0) + 1))
    broken = rng.choice(len(line.stations), min(down, len(line.stations)), replace=False)
    repair_times = rng.integers(1, 2 + 3 * int(problem.shortest.mean()), len(broken))
    begun = np.flatnonzero(started & (tasks["start"] < now))
    return State(
        now=problem.to_time(now),
        done=[line.tasks[j].id for j in begun if tasks["end"][j] <= now],
        running=[
            RunningTask(
                id=line.tasks[j].id,
                station=line.stations[tasks["station"][j]].id,
                remaining=problem.to_time(tasks["end"][j] - now),
            )
            for j in begun
            if tasks["end"][j] > now and tasks["station"][j] not in broken
        ],
        down=[
            DownStation(station=line.stations[i].id, until=problem.to_time(now + repair))
            for i, repair in zip(broken, repair_times, strict=True)
        ],
    )
