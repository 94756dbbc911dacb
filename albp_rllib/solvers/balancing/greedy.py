"""The ranked positional weight rule of Helgeson and Birnie: a first answer, at once."""

import numpy as np

from albp_rllib.model.problem import Integers
from albp_rllib.solvers.balancing.workload import Answer, Assignment, Target, Workload


def fill_greedily(workload: Workload, target: Target) -> Answer[Assignment]:
    waiting = np.array([len(before) for before in workload.predecessors])
    position = np.full(workload.tasks, -1)
    workers: list[int] = []
    for station in range(target.stations):
        if workload.any_order:
            free = [worker for worker in range(len(workload.times)) if worker not in workers]
        else:
            free = [0 if workload.identical else station]
        loads = [_fill(workload, worker, waiting.copy(), target.cycle) for worker in free]
        best = max(range(len(free)), key=lambda i: workload.shortest[loads[i][0]].sum())
        tasks, waiting = loads[best]
        position[tasks] = station
        workers.append(free[best])
        if position.min() >= 0:
            return Answer(Assignment(position, np.array(workers)))
    return Answer(None)


def _fill(
    workload: Workload, worker: int, waiting: Integers, idle: int
) -> tuple[list[int], Integers]:
    """Fill one station, and return its tasks and the updated `waiting`.

    `waiting` counts each task's open predecessors, and is -1 once the task is placed.
    """
    times, tasks = workload.times[worker], []
    ready = np.flatnonzero((waiting == 0) & (times <= idle))
    while len(ready):
        task = ready[workload.tail_work[ready].argmax()]
        tasks.append(int(task))
        idle -= times[task]
        later = np.array(workload.successors[task], dtype=np.int64)
        waiting[task] = -1
        waiting[later] -= 1
        ready = np.concatenate([ready, later])
        ready = ready[(waiting[ready] == 0) & (times[ready] <= idle)]
    return tasks, waiting
