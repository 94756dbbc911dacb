"""What the plant policy sees of loads, skills, transfer lots and the count of late orders.

On a plant without these, all are 0 and cost no time. A change here needs a new encoder version.
"""

import numpy as np

from albp_rllib.engine.plant.book import modes_of
from albp_rllib.engine.plant.filling import fill_with
from albp_rllib.engine.plant.state import BASIC_WIDTH, WIDTH, Scratch, State, Tables
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE

FACTORY_FEATURES = (
    "joins_load",  # 1 if it joins a load that is open
    "load_empty",  # the share of its load that stays empty with what has arrived
    "load_arriving",  # the share that tasks could fill which arrive while it runs
    "next_load_fill",  # how full its successor would make a load
    "skill_load",  # the work left for each person with its scarcest skill, over the peak load
    "skill_scarcity",  # the share of those people that it takes
    "overlap",  # the share of its work that follows its first transfer lot
    "penalty_at_stake",  # what it costs to be late at all, while that can still be avoided
)
"""Each lies between 0 and 1, and is seen times GAIN."""
GAIN = 2
assert BASIC_WIDTH + len(FACTORY_FEATURES) == WIDTH


@inline
def describe_factory(
    tables: Tables, state: State, scratch: Scratch, station: int, count: int
) -> None:
    timing, book = tables.timing, tables.book
    for index in range(count):
        offer, row = scratch.offers[index], scratch.features[index, BASIC_WIDTH:]
        task = book.tasks[book.modes[offer.mode].task]
        row[0] = row[1] = row[2] = row[4] = row[7] = 0
        if timing.stations[station].batch:
            row[0], row[1], row[2] = offer.joins, 1 - offer.fill, offer.arriving
        row[3] = _next_load_fill(tables, state, task)
        if task.skill != NONE:
            row[4] = max(state.loads[task.skill], 0) / state.clock[0].peak_load
        row[5], row[6] = task.skill_scarcity, task.overlap
        slack = task.due_end - offer.open_end
        if slack >= 0:
            row[7] = book.orders[task.order].penalty_share / (1 + slack / (1 + task.tail))
        for feature in range(len(row)):
            row[feature] *= GAIN


@inline
def _next_load_fill(tables: Tables, state: State, task: np.record) -> float:
    book, fill = tables.book, 0.0
    if task.end_successor > task.first_successor:
        for mode in modes_of(book, book.successors[task.first_successor]):
            if tables.timing.stations[mode.station].batch:
                fill = max(fill, fill_with(tables, state, mode.task, mode.station))
    return fill
