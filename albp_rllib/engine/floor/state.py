"""The true state of the floor at one moment.

The dispatcher's `State` holds what can be known: its plan has the expected end of each task that
runs. The records here also hold the future, which nothing that decides may read.
"""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers

UNDER_WAY, FINISHED, STUCK, GIVEN_UP, OVERLOADED = range(5)
"""A run is STUCK if no event could let work go on, and GIVEN_UP if events come and no task ends."""
WAITING, ASSIGNED, RUNNING, HALTED, DONE = range(5)
"""An ASSIGNED task has its station, and starts when it can. A HALTED one waits for a repair."""
PAST_HOURS = 2
"""A bit of a task's `was_held_up`: it was finished after its crew's or station's last hours."""
PATIENCE = 200_000
"""A run is given up after this many events in which no task has ended."""

CLOCK = record(
    "status now step seed active done last_done changes freed_early_at interruptions idle_events "
    "has_queues has_controller"
)
"""The scalar state of a run.

All drawn times are multiples of `step`. `active` and `done` count tasks, and `last_done` is the
task that ended last. `idle_events` counts the events since then. `changes` counts starts, ends,
failures and repairs, so that a station knows when to look again. `freed_early_at` is that count
when a crew or a tool last came free sooner than was expected.

`has_queues` is set in a stream, where stations bid from queues. With `has_controller`, a controller
in Python chooses anew where an interrupted task goes; otherwise the task keeps its station.
"""
STATION = record(
    # What never changes. Failures and repairs are timed on `calendar`.
    "capacity calendar has_even_repairs "
    # What can be seen. `back_at` is when a station that is down is expected to work again.
    "busy assigned is_down back_at broke_at repaired_at time_down last_done earlier_previous "
    "setup_family setup_end setup_left begins_at looked_at looked_when bid_setup bid_crew "
    # The future: the next failure, or the end of the repair that is under way.
    "next_outage_event outages",
    "mean_time_up mean_repair",
)
"""Repair times are uniform with `has_even_repairs`, and else exponential. `busy` and `assigned`
count tasks, and `outages` failures. `last_done` is the station's last finished task.
`earlier_previous` is the task before the running one, which set-ups follow again if that work is
lost.

A set-up for `setup_family` has begun, unless that is NONE. A failure stops it with `setup_left` to
go. `begins_at` is when the station's next start or set-up is due. It was computed when the clock's
`changes` was `looked_at` and the time `looked_when`. `bid_setup` and `bid_crew` belong to the
station's standing bid.
"""
TASK = record(
    "origin resumes not_before planned_on "
    "phase is_announced started resumed worked held_until overruns was_held_up "
    "freed_by follows broke_at repaired_at time_lost "
    # The future. `ends_at` is `work_ends_at`, or later while it waits for pieces or for its load.
    "work work_ends_at ends_at",
    "variation factor",
)
"""`origin` is the task that this one is a copy of. It `resumes` after a repair, or else starts
again. `planned_on` is its station in a plan that a stream follows, or NONE. It `is_announced` once
its successors know that it has started. It had `worked` that long when it was last `resumed`. It
holds its slot and resources up to `held_until`. `overruns` counts the extensions of its expected
end. It `was_held_up` if it ended later than its work alone explains.

The fields from `freed_by` to `time_lost` explain its delay. When it started, `freed_by` was the
last task to have ended anywhere and `follows` the last on its station, whose latest outage ran from
`broke_at` to `repaired_at`. `time_lost` is what interruptions cost it.

`work` is its actual processing time: the nominal one times `factor`, which is drawn with the
standard deviation `variation`.
"""


@by_reference
class Floor(NamedTuple):
    clock: np.ndarray  # [1] CLOCK
    stations: np.ndarray  # STATION
    tasks: np.ndarray  # TASK
    active: Integers  # the tasks that are assigned, running or halted, the oldest first
