"""The arrays of a floor for one problem."""

from math import gcd
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.floor import state as records
from albp_rllib.engine.floor.expecting import FORBIDDEN_SETUP
from albp_rllib.engine.floor.state import Floor
from albp_rllib.engine.plant.state import State, Tables, allocate_state, tables_of
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.limits import LOAD
from albp_rllib.model.timing.plans import Plan

STEPS_A_TICK = 10
"""Drawn times are this many times finer than the line's tick, if thousandths allow it."""


class Shop(NamedTuple):
    """The first three arguments of the floor's kernels."""

    tables: Tables
    state: State
    floor: Floor


def for_the_floor(problem: Problem) -> Problem:
    """The problem in thousandths, since drawn times are finer than the line's own."""
    fine = problem.in_thousandths()
    if fine.setups.restricted:
        fine.__dict__["setups"] = fine.setups.with_forbidden_taking(FORBIDDEN_SETUP)
    return fine


def in_thousandths(problem: Problem, plan: Plan) -> Plan:
    return plan._replace(start=plan.start * problem.tick, end=plan.end * problem.tick)


def seed_of(*keys: int) -> int:
    """One seed for the floor's draws, from any number of keys."""
    return int(np.random.SeedSequence(keys).generate_state(1, np.uint64)[0] >> np.uint64(1))


def shop_of(fine: Problem, tick: int, disturbances: Disturbances | None = None) -> Shop:
    """Build the arrays of a floor for a problem in thousandths.

    `tick` is the original problem's. `disturbances` override what the line states.
    """
    tables, state = tables_of(fine), allocate_state(fine)
    stations, taken = len(fine.capacity), state.taken
    # A station's turn keeps its tasks apart if it has one slot, and its sequence if it has set-ups.
    slots = np.where(state.stations["has_one_slot"], NEVER, fine.capacity)
    slots[list(fine.setups.tables)] = NEVER
    most = np.concatenate([slots, tables.limits.most[stations:]])
    taken.profiles.limits["most"] = most
    tables = tables._replace(
        timing=tables.timing._replace(stations=tables.timing.stations.copy()),
        limits=tables.limits._replace(most=most),
    )
    state = state._replace(taken=taken._replace(loads=np.zeros(stations, LOAD)))
    clock = np.zeros(1, records.CLOCK)
    clock["step"] = tick // gcd(tick, STEPS_A_TICK)
    disturbances = disturbances or Disturbances()
    floor = Floor(
        clock,
        stations_of(fine, disturbances),
        _tasks(fine, disturbances),
        np.zeros(len(fine.done), np.int64),
    )
    return Shop(tables, state, floor)


def stations_of(problem: Problem, disturbances: Disturbances) -> np.ndarray:
    stations = np.zeros(len(problem.capacity), records.STATION)
    stations["capacity"] = problem.capacity
    for number, (status, station) in enumerate(zip(stations, problem.line.stations, strict=True)):
        if disturbances.time_between_breakdowns is not None:
            status["mean_time_up"] = MILLI * disturbances.time_between_breakdowns
            status["mean_repair"] = MILLI * disturbances.repair_time
            status["has_even_repairs"] = True
        elif failures := station.breakdowns:
            status["mean_time_up"], status["mean_repair"] = (
                MILLI * failures.every,
                MILLI * failures.repair,
            )
            status["calendar"] = problem.shifts.of_station[number]
    return stations


def _tasks(problem: Problem, disturbances: Disturbances) -> np.ndarray:
    line, expanded = problem.line, problem.expanded.tasks
    routings = [(None, line.tasks), *((product.id, product.tasks) for product in line.products)]
    stated = {(product, task.id): task.variation for product, steps in routings for task in steps}
    variations = (stated.get((task.product, task.step or task.id)) for task in expanded)
    tasks = np.zeros(len(expanded), records.TASK)
    tasks["variation"] = disturbances.duration_noise or [
        line.variation if variation is None else variation for variation in variations
    ]
    tasks["origin"], tasks["planned_on"] = np.arange(len(tasks)), NONE
    tasks["resumes"] = [task.pausable or bool(task.transfer) for task in expanded]
    for number in np.flatnonzero(problem.running_on >= 0):
        # Its duration also counts waits and nights, which do not vary.
        remaining = to_milli(problem.situation.running[expanded[number].id].remaining)
        tasks["variation"][number] *= remaining / max(1, problem.duration[number].max())
        tasks["resumes"][number] = True
    return tasks
