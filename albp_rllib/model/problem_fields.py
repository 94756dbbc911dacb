"""The arrays of a `Problem`, and how they are built from a line and its state."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.arrays.amounts import Amounts, Delivery, amounts_of
from albp_rllib.model.arrays.batches import Batches
from albp_rllib.model.arrays.crews import Crews
from albp_rllib.model.arrays.delays import Delays
from albp_rllib.model.arrays.goal import Goal
from albp_rllib.model.arrays.running import RunningWork
from albp_rllib.model.arrays.setups import Setups
from albp_rllib.model.arrays.shifts import Shifts
from albp_rllib.model.arrays.stability import Stability
from albp_rllib.model.arrays.task_table import TaskTable, milli_or_never
from albp_rllib.model.arrays.ticks import NONE, UNABLE, Integers
from albp_rllib.model.arrays.transfers import Transfers
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.lines.hours import ALWAYS
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.skills import members_of
from albp_rllib.model.schedules.baseline import Baseline
from albp_rllib.model.states.purchases import with_purchases
from albp_rllib.model.states.situation import Situation, situation_of
from albp_rllib.model.states.state import State


@dataclass(frozen=True, eq=False)
class ProblemFields:
    """A problem's arrays. Tasks, stations, resources and orders are numbered as in `expanded`."""

    line: Line
    state: State
    expanded: ExpandedLine
    situation: Situation
    tick: int  # thousandths of the user's time unit
    now: int
    # [tasks, stations]. UNABLE also where the buffer or a load is too small, no open span is long
    # enough, or the station is down for good. A running task has its remaining time on its own
    # station alone; a done one has none.
    duration: Integers
    release: Integers  # [tasks]
    deadline: Integers  # [tasks], the horizon included
    predecessors: list[list[int]]  # done tasks left out
    done: NDArray[np.bool_]  # [tasks]
    running_on: Integers  # [tasks], UNABLE unless running
    capacity: Integers  # [stations]
    available: Integers  # [stations], the earliest start
    need: Integers  # [tasks, resources]
    stock: Integers  # [resources], with what has been delivered, less what done tasks consumed
    reusable: NDArray[np.bool_]  # [resources]
    buffer: Integers  # [stations, resources]
    deliveries: list[Delivery]  # those to come that are needed, by resource and then by time
    shifts: Shifts
    delays: Delays
    setups: Setups
    goal: Goal
    crews: Crews
    batches: Batches
    transfers: Transfers
    stability: Stability | None = None  # None if nothing but stations is pinned
    baseline: Baseline | None = None  # the plan that a replan lists its changes from
    change_cost: float | None = None  # as its user gave it

    @classmethod
    def compiled(cls, document: Line, given_state: State, table: TaskTable) -> Self:
        """Build the arrays, with a tick of one thousandth of the unit."""
        state = situation_of(given_state, table.line.clock)
        table = table._replace(line=with_purchases(table.line, state))
        line, task_index, station_index = table.line, table.task_index, table.station_index
        done = np.zeros(len(line.tasks), dtype=bool)
        done_tasks = [task_index[name] for name in state.done]
        done[done_tasks] = True
        available = np.full(len(line.stations), now := to_milli(state.now))
        for name, until in state.down.items():
            available[station_index[name]] = max(milli_or_never(until), now)
        amounts = amounts_of(_with_running_crews(table, state), state.now, done)
        need, stock, reusable, buffer, deliveries, unit = amounts
        crews = Crews.of(line, state, amounts, table.duration)
        duration, deadline = table.duration.copy(), table.deadline
        shifts = Shifts.of(line, need, duration, unit)
        batches = Batches.of(line)
        _rule_out_misfits(duration, line, amounts, crews, batches, shifts)
        if state.down or state.done:
            duration[:, available == NEVER] = duration[done] = UNABLE
        running_on, handed_on = _enter_running_tasks(duration, table, state, shifts)
        release = table.release.copy()
        stability = _enter_pins(duration, release, table, state) if state.pinned else None

        return cls(
            line=document,
            state=given_state,
            expanded=line,
            situation=state,
            tick=1,
            now=now,
            duration=duration,
            release=release,
            deadline=deadline.clip(max=milli_or_never(line.horizon)),
            predecessors=table.predecessors_left(
                set(done_tasks), map(task_index.__getitem__, state.running)
            ),
            done=done,
            running_on=running_on,
            capacity=np.array([station.capacity for station in line.stations]),
            available=available,
            need=need,
            stock=stock,
            reusable=reusable,
            buffer=buffer,
            deliveries=deliveries,
            shifts=shifts,
            delays=Delays.of(line, state, duration),
            setups=Setups.of(line, state),
            goal=Goal.of(line, state),
            crews=crews,
            batches=batches,
            transfers=Transfers.of(table, state, duration, handed_on),
            stability=stability,
        )


def _rule_out_misfits(
    duration: Integers,
    line: ExpandedLine,
    amounts: Amounts,
    crews: Crews,
    batches: Batches,
    shifts: Shifts,
) -> None:
    """Set `duration` to UNABLE where a task's needs, lot or length can never fit."""
    need, stock, reusable, buffer, *_ = amounts
    for i in (i for i, station in enumerate(line.stations) if station.buffer):
        duration[(need > buffer[i]).any(axis=1) & (duration[:, i] > 0), i] = UNABLE
    lacks_tools = np.any(need[:, reusable] > stock[reusable], axis=1, keepdims=True)
    if crews.demands:
        lacks_tools |= crews.cannot_be_filled[:, None]
    duration[lacks_tools & (duration > 0)] = UNABLE
    if batches.exist:
        duration[batches.too_large & (duration > 0)] = UNABLE
    if shifts.repeat:
        duration[shifts.too_long(duration)] = UNABLE


def _enter_running_tasks(
    duration: Integers, table: TaskTable, state: Situation, shifts: Shifts
) -> tuple[Integers, dict[int, int]]:
    """Give each running task its remaining time in `duration`.

    Return their stations, and the times until their first transfer lots.
    """
    line, task_index, station_index = table.line, table.task_index, table.station_index
    now = to_milli(state.now)
    running_on = np.full(len(line.tasks), UNABLE)
    for run in state.running.values():
        j, i = task_index[run.id], station_index[run.station]
        running_on[j], duration[j] = i, UNABLE
        # The wait for a repair counts as work, so that no solver need know of it.
        hours = shifts.hours[shifts.calendar(j, i)] if shifts.pausable[j] else ALWAYS
        wait = hours.open_between(now, to_milli(state.resumes_at(run)))
        duration[j, i] = wait + to_milli(run.remaining)
    handed_on: dict[int, int] = {}
    if line.keys & {"task.transfer", "station.batch"}:
        work = RunningWork(table, state, shifts)
        handed_on = work.until_first_transfer()
        # Pauses, and waits for a load or for pieces, count as work too.
        for j, end in work.ends().items():
            duration[j, running_on[j]], shifts.pausable[j] = end - now, False
    return running_on, handed_on


def _enter_pins(
    duration: Integers, release: Integers, table: TaskTable, state: Situation
) -> Stability | None:
    """Restrict each pinned task to its station, and release it at its pinned start."""
    starts = np.full(len(release), NONE)
    for name, pin in state.pinned.items():
        task, station = table.task_index[name], table.station_index[pin.station]
        duration[task, np.arange(duration.shape[1]) != station] = UNABLE
        if pin.start is not None:
            starts[task] = max(0, to_milli(pin.start))
    np.maximum(release, starts, out=release)
    return Stability.of_pins(starts) if (starts != NONE).any() else None


def _with_running_crews(table: TaskTable, state: Situation) -> TaskTable:
    if not (running := [run for run in state.running.values() if run.crew]):
        return table
    index, need = (
        {resource.id: r for r, resource in enumerate(table.line.resources)},
        table.need.copy(),
    )
    for run in running:
        for name, count in members_of(run.crew).items():
            need[table.task_index[run.id], index[name]] += count * MILLI
    return table._replace(need=need)
