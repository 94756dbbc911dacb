"""From a list to a plan: each task goes into the first gap that holds it, on its best station."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.model.timing import core
from albp_rllib.model.timing.batches import first_load_to_join
from albp_rllib.model.timing.builder import ANY, times_on
from albp_rllib.model.timing.holding import supplied_at
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.sequences import JOINS_A_LOAD, Sequences, first_gap
from albp_rllib.model.timing.tables import Timing
from albp_rllib.model.timing.transfers import earliest_times
from albp_rllib.solvers.search.lists import Facts


@by_reference
class Decoded(NamedTuple):
    plan: Plan
    inserted_after: Integers  # [tasks]: its neighbour on the station when it was placed
    energies: np.ndarray  # for each place of the list: the energy of the tasks up to there
    order_end: Integers


@inline
def place_in_a_gap(
    timing: Timing,
    limits: Limits,
    facts: Facts,
    taken: Taken,
    sequences: Sequences,
    decoded: Decoded,
    task: int,
    chosen: int,
    wish: int,
    waste_price: float,
) -> bool:
    """Enter the task in the plan, unless it fits nowhere.

    The best station ends it soonest, where the time that it takes from the station counts too.
    """
    plan, least = decoded.plan, np.inf
    supplied = supplied_at(timing, limits, taken, task)
    for station in facts.options[facts.tasks[task].first_option : facts.tasks[task].end_option]:
        if chosen != ANY and station != chosen:
            continue
        ready, least_end = earliest_times(timing, limits.skills, plan, task, station)
        ready, work, before, setup = max(ready, supplied), timing.duration[task, station], NONE, 0
        if core.goes_into_a_load(timing, task, station) and timing.tasks[task].running_on < 0:
            start, end, crew = first_load_to_join(
                timing, limits, taken, task, station, ready, least_end, wish
            )
            if end < min(least, NEVER):
                least, decoded.inserted_after[task] = end, JOINS_A_LOAD
                plan.station[task], plan.start[task], plan.end[task] = station, start, end
                plan.crew[task] = crew
        if ready + work + waste_price * work >= least:
            continue
        if core.changes_over(timing, task, station):
            start, end, crew, before, setup = first_gap(
                timing, limits, taken, sequences, plan, task, station, ready, least_end, wish
            )
        else:
            asked = ready, least_end, 0, wish
            start, end, setup, crew = times_on(timing, limits, taken, task, station, asked)
        if end < NEVER and end + waste_price * (work + setup) < least:
            least, decoded.inserted_after[task] = end + waste_price * (work + setup), before
            plan.station[task], plan.start[task], plan.end[task] = station, start, end
            plan.crew[task] = crew
    return least < np.inf
