"""Why a pin or a frozen task cannot hold, and which option releases it."""

import shlex
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, UNABLE
from albp_rllib.model.dates import as_given
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.builder import ANY
from albp_rllib.model.timing.plans import Plan, lock_misses
from albp_rllib.model.timing.queries import first_start
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.replanning.leading import leading_tasks

MOST_NAMED = 10


def require_possible_locks(problem: Problem) -> None:
    """Raise where a pin or a frozen task evidently cannot hold."""
    if not (problem.situation.pinned or problem.stability):
        return
    faults = [*_lost_stations(problem)] or [*_impossible_starts(problem), *_stuck(problem)]
    if faults := faults or [*_without_room(problem)]:
        rest = [f"and {len(faults) - MOST_NAMED} more like these"] * (len(faults) > MOST_NAMED)
        raise InputError(faults[:MOST_NAMED] + rest)


def missed_locks_note(problem: Problem, plan: Plan | None) -> str | None:
    """A note on the locks that may have prevented a plan. `plan` is the nearest miss."""
    if not (problem.stability and problem.stability.has_locks):
        return None
    tasks = problem.expanded.tasks
    if plan and (missed := np.flatnonzero(lock_misses(problem, plan))).size:
        names = [tasks[task].id for task in missed]
        return (
            f"no plan was found in which {listing(names, MOST_NAMED)} can start as pinned, as "
            f"other work holds it up; move the pin, or release it with {_option(names[0])}"
        )
    pins = [f"the pins of {listing((tasks[j].id for j in problem.stability.pinned), MOST_NAMED)}"]
    locks = pins * bool(len(problem.stability.pinned))
    locks += ["the frozen zone"] * bool(len(problem.stability.frozen))
    return (
        f"{' and '.join(locks)} may be the cause; --unlock releases a task, an order or a station"
    )


def _option(name: str) -> str:
    return f"--unlock {shlex.quote(name)}"


def _moment(problem: Problem, ticks: int) -> str:
    clock, time = problem.expanded.clock, problem.to_time(ticks)
    return as_given(clock.date(time) if clock and time <= clock.last_time else time)


def _lost_stations(problem: Problem) -> Iterator[str]:
    """The faults of pinned and frozen tasks whose station cannot do them."""
    line, state, baseline = problem.expanded, problem.situation, problem.baseline
    frozen = baseline.open_entries(line, state) if baseline and baseline.frozen else []
    locks = [(name, "pinned to", pin.station) for name, pin in state.pinned.items()]
    locks += [
        (e.id, "frozen on", e.station)
        for e in frozen
        if baseline and e.id in (baseline.frozen or ())
    ]
    index = {task.id: j for j, task in enumerate(line.tasks)} if locks else {}
    stations = {station.id: i for i, station in enumerate(line.stations)}
    for name, lock, station in locks:
        task, pin, freed = index[name], state.pinned.get(name), name
        if pin and pin.station != station:
            cause = f"and pinned to {pin.station!r}; take one back, or release both"
        elif (problem.duration[task] != UNABLE).any() and not _closes_too_soon(problem, task):
            continue
        elif station not in stations:
            cause = "which the line no longer has; release it"
        elif state.down.get(station, 0) is None:
            cause, freed = "which is down for good; release all of its tasks", station
        elif line.tasks[task].duration_on(station) is None:
            cause = "which cannot do it; release it"
        else:
            cause = "which is never open long enough, or has no room for it; release it"
        yield f"task {name!r} is {lock} {station!r}, {cause} with {_option(freed)}"


def _closes_too_soon(problem: Problem, task: int) -> bool:
    end = windows(problem).earliest_end
    return end[task] >= NEVER and all(end[before] < NEVER for before in problem.predecessors[task])


def _impossible_starts(problem: Problem) -> Iterator[str]:
    line, stability = problem.expanded, problem.stability
    for task in stability.pinned.tolist() if stability else ():
        name, station = line.tasks[task].id, int(problem.duration[task].argmax())
        pinned_at = problem.situation.pinned[name].start or 0
        start, earliest = problem.to_ticks(pinned_at), int(windows(problem).earliest_start[task])
        end = windows(problem).earliest_end
        if start < problem.now:
            cause = f"it is {_moment(problem, problem.now)} already"
        elif pinned_at < line.tasks[task].release:
            cause = f"it is released at {_moment(problem, problem.release[task])}"
        elif start < problem.available[station]:
            cause = f"the station is down until {_moment(problem, problem.available[station])}"
        elif first_start(problem, task, station, start) != start:
            cause = "the station or its crew is closed then, or closes before it would end"
        elif earliest > start:
            last = max(problem.predecessors[task], key=end.__getitem__, default=None)
            source = "its parts" if last is None else f"its predecessor {line.tasks[last].id!r}"
            until = "for ever" if earliest >= NEVER else f"until {_moment(problem, earliest)}"
            cause = f"it must wait for {source} {until}"
        else:
            continue
        yield _pin_fault(problem, task, cause)


def _pin_fault(problem: Problem, task: int, cause: str, fix: str = "move the pin") -> str:
    name = problem.expanded.tasks[task].id
    pin = problem.situation.pinned[name]
    when = _moment(problem, problem.to_ticks(pin.start or 0))
    return (
        f"task {name!r} is pinned to {pin.station!r} at {when}, and {cause}; {fix}, or "
        f"release it with {_option(name)}"
    )


def _stuck(problem: Problem) -> Iterator[str]:
    tasks, leading = problem.expanded.tasks, leading_tasks(problem)
    for task in leading.stuck:
        before = next(j for j in problem.predecessors[task] if leading.stations[j] == ANY)
        yield (
            f"task {tasks[task].id!r} is frozen ahead of all else on its station, and waits for "
            f"{tasks[before].id!r}, which frozen tasks keep off every station that could do it; "
            f"release it with {_option(tasks[task].id)}"
        )


def _without_room(problem: Problem) -> Iterator[str]:
    """The faults of pins whose time on the station is taken by running, pinned or frozen tasks."""
    if problem.stability is None:
        return
    line, stability = problem.expanded, problem.stability
    starts, frozen = stability.pinned_start, stability.frozen
    fixed = (starts != NONE) | (problem.running_on != UNABLE)
    order = np.argsort(starts, kind="stable")
    for station in np.flatnonzero((problem.capacity == 1) & (problem.batches.room == 0)).tolist():
        here = order[fixed[order] & (problem.duration[order, station] > 0)].tolist()
        begins = np.maximum(starts, problem.now)
        for before, task in pairwise(here):
            if begins[before] + problem.duration[before, station] > begins[task]:
                what = "is running" if starts[before] == NONE else "is pinned"
                yield _pin_fault(problem, task, f"{line.tasks[before].id!r} {what} there then")
        ahead = frozen[problem.duration[frozen, station] > 0]
        for task in (task for task in here if starts[task] != NONE and task not in ahead):
            if ahead.size and problem.now + problem.shortest[ahead].sum() > starts[task]:
                last = line.tasks[ahead[-1]].id
                cause = f"the frozen tasks there, up to {last!r}, take longer"
                yield _pin_fault(problem, task, cause, "freeze less, move the pin")
