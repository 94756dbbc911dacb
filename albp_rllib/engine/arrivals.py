"""A heap of the moments at which parts arrive after a lag or a transport."""

import numpy as np

from albp_rllib.engine.episode import Episodes
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.problem import NEVER


@inline
def next_arrival(run: Episodes) -> int:
    return run.arrivals[0].time if run.clock[0].arrivals else NEVER


@inline
def _put(heap: np.ndarray, place: int, time: int, task: int) -> None:
    heap[place].time, heap[place].task = time, task


@kernel
def push(run: Episodes, time: int, task: int) -> None:
    heap, place = run.arrivals, run.clock[0].arrivals
    run.clock[0].arrivals += 1
    while place and heap[(place - 1) // 2].time > time:
        parent = (place - 1) // 2
        _put(heap, place, heap[parent].time, heap[parent].task)
        place = parent
    _put(heap, place, time, task)


@kernel
def pop(run: Episodes) -> int:
    """Remove the earliest arrival from the heap, and return its task."""
    run.clock[0].arrivals -= 1
    heap, size, place = run.arrivals, run.clock[0].arrivals, 0
    first, time, task = heap[0].task, heap[size].time, heap[size].task
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1].time < heap[child].time:
            child += 1
        if heap[child].time >= time:
            break
        _put(heap, place, heap[child].time, heap[child].task)
        place = child
    _put(heap, place, time, task)
    return first
