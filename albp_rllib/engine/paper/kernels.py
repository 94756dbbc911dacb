"""Masks, steps and the state encoder. One file, as Numba's cache sees no change in another."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.episode import DONE, READY, RUNNING, UNDER_WAY, Episodes, episode
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.legality import can_start
from albp_rllib.engine.paper.actions import WAIT
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.engine.transitions import advance, hold, start
from albp_rllib.engine.waiting import next_event
from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, Integers


class TimeStep(NamedTuple):
    by_tick: bool
    stride: int  # the line's own tick; a state with finer times makes the problem's smaller
    last: int


class Scales(NamedTuple):
    """The factors that bring the entries of the state near 1."""

    need: Floats  # [tasks, resources], already scaled
    duration: float
    clock: float  # 0 leaves out the finished flags and the clock


@entry
def encode(
    instance: Instance, batch: Episodes, scales: Scales, indices: Integers, out: Floats
) -> None:
    """Write the state into `out`.

    It has occupancies o, remaining times d and held resources r; then finished flags and the clock.
    """
    stations, (tasks, resources) = len(instance.stations), scales.need.shape
    first_held = stations * (1 + tasks)
    first_flag = first_held + stations * tasks * resources
    for row in range(len(indices)):
        run = episode(batch, indices[row])
        now = run.clock[0].now
        for station in range(stations):
            out[row, station] = run.stations[station].busy / instance.stations[station].capacity
        for task in range(tasks):
            state = run.tasks[task]
            if state.phase == RUNNING:
                pair = state.station * tasks + task
                out[row, stations + pair] = (state.end - now) * scales.duration
                for resource in range(resources):
                    out[row, first_held + pair * resources + resource] = scales.need[task, resource]
            elif state.phase == DONE and scales.clock:
                out[row, first_flag + task] = 1
        if scales.clock:
            out[row, first_flag + tasks] = now * scales.clock


@entry
def fill_masks(
    instance: Instance,
    batch: Episodes,
    time_step: TimeStep,
    tree: np.ndarray,
    undecided: Integers,
    indices: Integers,
    mask: Mask,
) -> None:
    """Mark one agent's legal actions in each episode.

    An agent may not wait on an idle line if none of the `undecided` stations can move.
    """
    for row in range(len(indices)):
        run = episode(batch, indices[row])
        may_wait = run.clock[0].status != UNDER_WAY or not _mark_legal(
            instance, run, tree, mask[row]
        )
        may_wait = may_wait or not _stalls(instance, run, time_step)
        for station in undecided:
            may_wait = may_wait or _can_move(instance, run, station)
        mask[row, WAIT] = may_wait


@kernel
def _mark_legal(instance: Instance, run: Episodes, tree: np.ndarray, mask: Mask) -> bool:
    """Mark the legal actions by a depth-first walk of the tree, and return whether there is any.

    The starts on the current path hold their slots and resources meanwhile.
    """
    held, action, any_legal = WAIT, WAIT + 1, False
    while action < len(mask) or held != WAIT:
        if action == tree[held].end:
            hold(instance, run, tree[held].task, tree[held].station, -1)
            held = tree[held].parent
        elif can_start(instance, run, tree[action].task, tree[action].station):
            hold(instance, run, tree[action].task, tree[action].station, 1)
            mask[action] = any_legal = True
            held, action = action, action + 1
        else:
            action = tree[action].end
    return any_legal


@inline
def _stalls(instance: Instance, run: Episodes, time_step: TimeStep) -> bool:
    """Whether waiting would be for an event that never comes."""
    return not time_step.by_tick and next_event(instance, run) == NEVER


@kernel
def _can_move(instance: Instance, run: Episodes, station: int) -> bool:
    for task in range(len(instance.tasks)):  # noqa: SIM110 (Numba has no generators)
        if can_start(instance, run, task, station):
            return True
    return False


@kernel
def _any_can_move(instance: Instance, run: Episodes) -> bool:
    for station in range(len(instance.stations)):  # noqa: SIM110
        if _can_move(instance, run, station):
            return True
    return False


@entry
def check_feasible(
    instance: Instance,
    batch: Episodes,
    time_step: TimeStep,
    trees: np.ndarray,
    indices: Integers,
    actions: Integers,
    feasible: Mask,
) -> None:
    """Whether the agents' actions, a row of them for each episode, can be taken together."""
    for row in range(len(indices)):
        run = episode(batch, indices[row])
        taken_by, legal, starts = run.scratch_tasks, True, 0
        taken_by[:] = NONE
        for agent in range(len(trees)):
            action = actions[row, agent]
            while legal and action != WAIT:
                task, station = trees[agent, action].task, trees[agent, action].station
                legal = taken_by[task] == NONE and can_start(instance, run, task, station)
                if legal:
                    hold(instance, run, task, station, 1)
                    taken_by[task] = station
                action, starts = trees[agent, action].parent, starts + 1
        for task in range(len(taken_by)):
            if taken_by[task] != NONE:
                hold(instance, run, task, taken_by[task], -1)
        if run.clock[0].status != UNDER_WAY:
            legal = starts == 0
        elif starts == 0:
            legal = not (_stalls(instance, run, time_step) and _any_can_move(instance, run))
        feasible[row] = legal


@entry
def take(
    instance: Instance, batch: Episodes, trees: np.ndarray, indices: Integers, actions: Integers
) -> None:
    """Start the tasks of these actions, and let no time pass."""
    for row in range(len(indices)):
        run = episode(batch, indices[row])
        for agent in range(len(trees)):
            action = actions[row, agent]
            while action != WAIT:
                start(instance, run, trees[agent, action].task, trees[agent, action].station)
                action = trees[agent, action].parent


@entry
def pass_time(
    instance: Instance, batch: Episodes, time_step: TimeStep, indices: Integers, at_least: bool
) -> None:
    """Go on to the next decision: a tick later, or at the next event that lets a task start."""
    for index in indices:
        run, due = episode(batch, index), at_least
        clock = run.clock[0]
        while clock.status == UNDER_WAY and (
            due or not (time_step.by_tick or _any_can_move(instance, run))
        ):
            time, due = next_event(instance, run), False
            if (time < NEVER and time_step.by_tick) or (
                time == NEVER and _any_can_move(instance, run)
            ):
                time = min(time, clock.now + time_step.stride)
            advance(instance, run, time if time <= time_step.last else NEVER)


@entry
def random_walk(
    instance: Instance, batch: Episodes, longest_wait: int, moves: Integers, draws: Floats
) -> None:
    """Make random legal starts and waits, never making the last start or losing a deadline."""
    for index in range(len(moves)):
        run = episode(batch, index)
        for move in range(moves[index]):
            if run.clock[0].status != UNDER_WAY:
                break
            unstarted, latest = _work_left(instance, run)
            coin, size = draws[index, move, 0], draws[index, move, 1]
            time = min(next_event(instance, run), run.clock[0].now + 1 + int(size * longest_wait))
            if coin < 0.5 and unstarted > 1:
                _start_one(instance, run, int(size * _start_one(instance, run, NONE)))
            elif coin >= 0.5 and unstarted > 0 and time <= latest:
                advance(instance, run, time)


@kernel
def _work_left(instance: Instance, run: Episodes) -> tuple[int, int]:
    """How many tasks are still to start, and by when the most pressing one must."""
    count, latest = 0, NEVER
    for task in range(len(instance.tasks)):
        facts = instance.tasks[task]
        if run.tasks[task].phase <= READY and facts.milestone_on == NONE:
            count, latest = count + 1, min(latest, facts.latest_end - facts.shortest)
    return count, latest


@kernel
def _start_one(instance: Instance, run: Episodes, wanted: int) -> int:
    """Make the `wanted`-th start that is legal and in time. Without one, return their count."""
    count = 0
    for task in range(len(instance.tasks)):
        for station in range(len(instance.stations)):
            end = run.clock[0].now + instance.duration[task, station]
            if end <= instance.tasks[task].latest_end and can_start(instance, run, task, station):
                if count == wanted:
                    start(instance, run, task, station)
                    return count
                count += 1
    return count
