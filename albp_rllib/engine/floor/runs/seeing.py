"""The observable part of a floor, as the state that a planner would report."""

from collections.abc import Iterable, Mapping

import numpy as np

from albp_rllib.engine.floor.control import WORKED, control
from albp_rllib.engine.floor.following import NO_COURSE
from albp_rllib.engine.floor.runs.building import Shop
from albp_rllib.engine.floor.state import RUNNING
from albp_rllib.model.fields import from_milli
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import Problem
from albp_rllib.model.states.state import Changeover, DoneTask, DownStation, RunningTask, State
from albp_rllib.model.timing import queries


def done_task(problem: Problem, shop: Shop, task: int, name: str) -> DoneTask:
    plan = shop.state.plan
    station = problem.expanded.stations[plan.station[task]].id
    return DoneTask.model_construct(id=name, station=station, end=from_milli(plan.end[task]))


def visible_state(
    problem: Problem, shop: Shop, names: Mapping[int, str], done: Iterable[str | DoneTask]
) -> State:
    """The floor's state as a planner would report it. `names` has the ids of the floor's tasks.

    Ends and repairs are estimates: the usual time or, once that has passed, any moment.
    """
    floor, line = shop.floor, problem.expanded
    now, active = int(floor.clock["now"][0]), floor.active[: floor.clock["active"][0]]
    running = [
        _running(problem, shop, task, names[task])
        for task in active.tolist()
        if floor.tasks["phase"][task] >= RUNNING
    ]
    down = [
        DownStation.model_construct(station=station.id, until=from_milli(status["back_at"]))
        for station, status in zip(line.stations, floor.stations, strict=True)
        if status["is_down"]
    ]
    previous = shop.state.taken.stations["previous"].tolist()
    families = {
        station.id: line.tasks[task].family
        for station, task in zip(line.stations, previous, strict=True)
        if task != NONE
    }
    changeovers = [
        _changeover(problem, shop, station, now)
        for station in problem.setups.tables
        if floor.stations["setup_family"][station] != NONE and not floor.stations["busy"][station]
    ]
    return State.model_construct(
        now=from_milli(now),
        done=list(done),
        running=running,
        down=down,
        families=families,
        changeovers=changeovers,
    ).model_copy()


def _running(problem: Problem, shop: Shop, task: int, name: str) -> RunningTask:
    actual, plan = shop.floor.tasks[task], shop.state.plan
    origin, station, worked = int(actual["origin"]), plan.station[task], int(actual["worked"])
    if actual["phase"] == RUNNING:
        worked += control(*shop, NO_COURSE, WORKED, task, NONE)
    left = max(shop.floor.clock["step"][0], problem.duration[origin, station] - worked)
    return RunningTask.model_construct(
        id=name,
        station=problem.expanded.stations[station].id,
        remaining=from_milli(left),
        crew=problem.crews.named(origin, plan.crew[task]),
    )


def _changeover(problem: Problem, shop: Shop, station: int, now: int) -> Changeover:
    status, calendar = shop.floor.stations[station], int(problem.shifts.of_station[station])
    left = status["setup_left"]
    if not status["is_down"]:
        left = queries.open_between(problem, calendar, now, max(now, int(status["setup_end"])))
    family_task = int(np.argmax(problem.setups.family == status["setup_family"]))
    return Changeover.model_construct(
        station=problem.expanded.stations[station].id,
        family=problem.expanded.tasks[family_task].family,
        remaining=from_milli(left),
    )
