"""The arrays of a repair: a list of tasks, its plan, and a trial beside it."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers
from albp_rllib.model.timing.limits import Taken
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.search.lists import Trial

CHECKPOINTS = 24

TASK = record(
    "pinned_start next_pin rank earlier_station earlier_previous frozen_turn "
    "before after felt_until short tried_short previous",
    "blame pull",
)
"""A task's state. The first six fields are as in `Stability`, but for `next_pin`.

`next_pin` is the next pinned task of its station, and `before` and `after` are its neighbours there
in the current plan. A change of the task affects others that start until `felt_until`. A pinned
task is `short` of this much time for its set-up. `blame` is the cost of delaying it by a tick.
Each tick of its end adds `pull` to the energy, so that the search has a slope where the cost
itself is flat. `previous` is scratch.
"""
STATION = record("first_pin last")
"""A station's state. Only stations with set-ups list their pins. `last` is scratch."""
WALK = record(
    "moves work fresh price best_overrun best_cost",
    "energy temperature overrun_weight usual_pull",
)
"""The annealing's state. The first `fresh` checkpoints are up to date."""


@by_reference
class Repair(NamedTuple):
    walk: np.ndarray  # [1] WALK
    tasks: np.ndarray  # TASK
    stations: np.ndarray  # STATION
    pins: Integers  # by their starts, and the longest first
    order: Integers  # the tasks that may not move in the list, then the others by their starts
    plan: Plan
    trial: Trial
    tried: Plan  # equal to `plan` between two moves
    best: Plan
    order_end: Integers
    least_start: Integers  # for each place of the list: of the tasks from there on
    attention: np.ndarray  # for each place of the list: how often moves start there, added up
    urgency: np.ndarray  # [orders]: each one's weight, and last that of the makespan
    checkpoints: Taken  # the first has the running tasks and what the pins reserve
