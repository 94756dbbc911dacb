"""From a list to a plan: each task goes into the first gap that holds it, on its best station."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.model.timing import core
from albp_rllib.model.timing.builder import ANY, supplied_at, times_on
from albp_rllib.model.timing.jit import inline
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.records import NONE
from albp_rllib.model.timing.sequences import Sequences, first_gap
from albp_rllib.model.timing.tables import Timing
from albp_rllib.solvers.search.lists import Facts


class Decoded(NamedTuple):
    plan: Plan
    inserted_after: Integers  # [tasks]: its neighbour on the station when it was placed
    energies: np.ndarray  # for each place of the list: that of the tasks up to there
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
        ready = max(supplied, core.arrival(timing, plan.station, plan.end, task, station))
        work, before, setup = timing.duration[task, station], NONE, 0
        if ready + work + waste_price * work >= least:
            continue
        if core.changes_over(timing, task, station):
            start, end, crew, before, setup = first_gap(
                timing, limits, taken, sequences, plan, task, station, ready, wish
            )
        else:
            start, end, setup, crew = times_on(timing, limits, taken, task, station, ready, wish)
        if end < NEVER and end + waste_price * (work + setup) < least:
            least, decoded.inserted_after[task] = end + waste_price * (work + setup), before
            plan.station[task], plan.start[task], plan.end[task] = station, start, end
            plan.crew[task] = crew
    return least < np.inf
