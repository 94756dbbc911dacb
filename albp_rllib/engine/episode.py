"""The mutable state of a simulation."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.instance import TIMER, Instance
from albp_rllib.model.kernels.jit import view
from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference, on_the_stack
from albp_rllib.model.problem import Integers

BLOCKED, READY, RUNNING, DONE = range(4)
"""A task's phase."""
UNDER_WAY, FINISHED, DEAD_END = range(3)
"""An episode's status."""

CLOCK = record(
    "now status makespan unfinished ready running next_end next_timer "
    "turn turns station candidates may_wait random "
    "next_shift_or_setup arrivals awaited changed",
    "chain_end",
)
"""The scalar state of one episode.

`unfinished`, `ready` and `running` count tasks, and `awaited` those that wait for their release or
their parts. `next_end` is the earliest end of a running task, and `next_timer` indexes
`Instance.timers`. `arrivals` is the size of the heap of arrivals.

`turn` indexes `turn_order`, which holds `turns` stations in this round. `station` has the turn,
with `candidates` tasks to choose from. `random` is the state of the generator that shuffles turns.

`changed` is when a task last started, ended or arrived, or parts were delivered. `chain_end` is the
latest end of a started task plus its tail.
"""
TASK_STATE = record("phase blockers unstarted_predecessors arrival station start end setup")
"""`blockers` counts what the task still waits for: unfinished predecessors, its release and parts
in transit. `arrival` is the earliest time at which it can be ready, as far as is known. `station`
is NONE until it starts, and `setup` is the set-up time before it."""
STATION_STATE = record(
    "busy next_end total_end turn previous free intended",
    "load exclusive_load queue",
)
"""`busy` counts the station's running tasks. `next_end` is the earliest of their ends, and
`total_end` the sum. `turn` is its position in this round's turn order, or NONE.

Set-ups depend on `previous`, its last task, and can begin at `free`, its latest end. `intended` is
the task that it is changing over for, or NONE.

`load` is its expected share of the work that has not started, `exclusive_load` the work that only
it can do, and `queue` its expected share of the ready work.
"""
RESOURCE_STATE = record("free", "load")
"""`free` is the amount that is neither held nor consumed. `load` is the sum of amount x expected
duration over the tasks that have not started."""


@by_reference
class Episodes(NamedTuple):
    """The state of a batch of episodes. Each array's first axis is the episode.

    `episode` returns the views of one episode, without that axis.
    """

    clock: np.ndarray  # [episodes, 1] CLOCK
    tasks: np.ndarray  # [episodes, tasks] TASK_STATE
    stations: np.ndarray  # [episodes, stations] STATION_STATE
    resources: np.ndarray  # [episodes, resources] RESOURCE_STATE
    held: Integers  # [episodes, stations, resources], in the buffers
    ready: Integers  # [episodes, words]
    incoming: Integers  # [episodes, words]: not ready, but every predecessor has started
    running: Integers  # [episodes, slots]
    arrivals: np.ndarray  # [episodes, tasks that may be delayed] TIMER
    turn_order: Integers  # [episodes, stations]
    candidates: Integers  # [episodes, shortlist]: what the station whose turn it is may start
    scratch_tasks: Integers  # [episodes, tasks]
    scratch_bits: Integers  # [episodes, words]


def allocate(instance: Instance, count: int, shortlist: int) -> Episodes:
    tasks, stations, resources = (
        len(instance.tasks),
        len(instance.stations),
        len(instance.resources),
    )
    words, slots = instance.able.shape[1], min(tasks, int(instance.stations["capacity"].sum()))

    def zeros(*shape: int, dtype: np.dtype | type = np.int64) -> np.ndarray:
        return np.zeros((count, *shape), dtype)

    return Episodes(
        clock=zeros(1, dtype=CLOCK),
        tasks=zeros(tasks, dtype=TASK_STATE),
        stations=zeros(stations, dtype=STATION_STATE),
        resources=zeros(resources, dtype=RESOURCE_STATE),
        held=zeros(stations, resources),
        ready=zeros(words),
        incoming=zeros(words),
        running=zeros(slots + int((instance.tasks["running_on"] >= 0).sum())),
        arrivals=zeros(int(instance.tasks["delayed"].sum()), dtype=TIMER),
        turn_order=zeros(stations),
        candidates=zeros(shortlist),
        scratch_tasks=zeros(tasks),
        scratch_bits=zeros(words),
    )


@view
def episode(batch: Episodes, index: int) -> Episodes:
    return on_the_stack(
        Episodes(
            batch.clock[index],
            batch.tasks[index],
            batch.stations[index],
            batch.resources[index],
            batch.held[index],
            batch.ready[index],
            batch.incoming[index],
            batch.running[index],
            batch.arrivals[index],
            batch.turn_order[index],
            batch.candidates[index],
            batch.scratch_tasks[index],
            batch.scratch_bits[index],
        )
    )
