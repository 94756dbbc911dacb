"""A problem laid out for the timing core."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import view
from albp_rllib.model.kernels.records import NONE, record, set_ranges
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.calendars import Calendars, build_calendars

TASK = record(
    "release running_on pausable family order crews arrivals size overlaps first_work least_end "
    "first_link end_link first_need end_need first_skill end_skill first_candidate end_candidate"
)
"""A task. It `overlaps` if it gets transfer lots. `Transfers` explains `first_work` and
`least_end`."""
STATION = record("available calendar transport groups first_group first_setup batch")
"""`groups` is 0 on a station without set-ups, and `batch` on one without loads."""
LINK = record("task lag least last_work")
"""`least` is the lag and the shortest transport that any choice of stations gives. `last_work` is
as in `Transfers`, and NONE where the whole lot is passed on at once."""
NEED = record("resource amount")
ORDER = record("due weight penalty ended")


@by_reference
class Timing(NamedTuple):
    """A problem's tables. Those of one shape share an array, as each kernel argument costs time."""

    now: int
    makespan_weight: int
    setup_weight: int
    last_event: int  # from then on, all calendars repeat each `week`
    week: int
    tasks: np.ndarray  # [tasks] TASK
    stations: np.ndarray  # [stations] STATION
    duration: Integers  # [tasks, stations]
    by_station: Integers  # [rows, stations]: what the records give for each station
    setups: Integers  # each station's group for every family, then its times
    links: np.ndarray  # LINK: each task's predecessors that are not done
    needs: np.ndarray  # NEED
    orders: np.ndarray  # ORDER
    calendars: Calendars


@view
def links_of(timing: Timing, task: int) -> np.ndarray:
    return timing.links[timing.tasks[task].first_link : timing.tasks[task].end_link]


@view
def needs_of(timing: Timing, task: int) -> np.ndarray:
    return timing.needs[timing.tasks[task].first_need : timing.tasks[task].end_need]


@per_problem
def timing_of(problem: Problem) -> Timing:
    shifts, delays, goal = problem.shifts, problem.delays, problem.goal
    tasks = np.zeros(len(problem.done), TASK)
    tasks["release"] = np.maximum(problem.release, problem.now)
    tasks["running_on"], tasks["pausable"] = problem.running_on, shifts.pausable
    tasks["family"], tasks["order"] = problem.setups.family, goal.order
    tasks["crews"], tasks["arrivals"] = shifts.crews, len(shifts.together) + delays.arrival_row
    stations = np.zeros(len(problem.capacity), STATION)
    stations["available"], stations["calendar"] = problem.available, shifts.of_station
    stations["transport"] = len(shifts.together) + len(delays.arrival) + delays.transport_row
    orders = np.zeros(len(goal.due), ORDER)
    orders["due"], orders["weight"], orders["ended"] = goal.due, goal.weight, goal.ended
    orders["penalty"] = goal.penalty
    tasks["size"], stations["batch"] = problem.batches.size, problem.batches.room
    _add_demands(problem, tasks)
    links = _links(problem, tasks)
    by_station = [shifts.together, delays.arrival, delays.transport]
    _add_transfers(problem, tasks, links, sum(map(len, by_station)))
    closings = (start for hours in shifts.hours for start, _ in hours.closed)
    return Timing(
        now=problem.now,
        makespan_weight=goal.makespan_weight,
        setup_weight=goal.setup_weight,
        last_event=max([problem.last_event, *closings]),
        week=max(hours.week for hours in shifts.hours),
        tasks=tasks,
        stations=stations,
        duration=problem.duration,
        by_station=np.concatenate([*by_station, problem.transfers.times]),
        setups=_setups(problem, stations),
        links=links,
        needs=_needs(problem, tasks),
        orders=orders,
        calendars=build_calendars(shifts.hours),
    )


def _add_demands(problem: Problem, tasks: np.ndarray) -> None:
    """Set each task's ranges of skills and candidates, which tasks of one demand share.

    The last entry stands for no demand.
    """
    demands, of_task = problem.crews.demands, problem.crews.demand
    sizes = {"skill": [len(d.skills) for d in demands]}
    sizes["candidate"] = [len(d.candidates) for d in demands]
    for name in sizes if demands else ():
        ends = np.cumsum([*sizes[name], 0])
        tasks[f"first_{name}"], tasks[f"end_{name}"] = (
            (ends - [*sizes[name], 0])[of_task],
            ends[of_task],
        )


def _add_transfers(problem: Problem, tasks: np.ndarray, links: np.ndarray, first_row: int) -> None:
    transfers, links["last_work"] = problem.transfers, NONE
    if not transfers.exist:
        return
    tasks["least_end"] = len(problem.shifts.together)  # the first row of arrivals, which is zeros
    for name, rows in (("first_work", transfers.first_work), ("least_end", transfers.least_end)):
        tasks[name][[*rows]] = [first_row + row for row in rows.values()]
    tasks["overlaps"][[*transfers.least_end, *(task for _, task in transfers.last_work)]] = True
    pairs = zip(*(ends.tolist() for ends in problem.links), strict=True)
    last_work = np.array([transfers.last_work.get(pair, NONE) for pair in pairs], np.int64)
    links["last_work"] = np.where(last_work == NONE, NONE, first_row + last_work)


def _setups(problem: Problem, stations: np.ndarray) -> Integers:
    parts, used = [np.zeros(0, np.int64)], 0
    stations["first_group"] = stations["first_setup"] = NONE
    for station, (group, time) in problem.setups.tables.items():
        row = stations[station]
        row["groups"], row["first_group"], row["first_setup"] = (
            len(time) - 1,
            used,
            used + group.size,
        )
        parts += [group, time.ravel()]
        used += group.size + time.size
    return np.concatenate(parts)


def _links(problem: Problem, tasks: np.ndarray) -> np.ndarray:
    before, after = problem.links
    set_ranges(tasks, "link", np.bincount(after, minlength=len(tasks)))
    links = np.zeros(len(before), LINK)
    links["task"] = before
    if problem.delays.exist:
        pairs = list(zip(before.tolist(), after.tolist(), strict=True))
        links["lag"] = [problem.delays.lag.get(pair, 0) for pair in pairs]
        links["least"] = links["lag"] + _least_transport(problem, pairs)
    return links


def _least_transport(problem: Problem, pairs: list[tuple[int, int]]) -> Integers:
    able, delays = problem.duration != UNABLE, problem.delays
    kinds = [row.tobytes() for row in np.packbits(able, axis=1)]
    least, known = np.zeros(len(pairs), np.int64), {}
    for link, (before, task) in enumerate(pairs):
        if problem.shortest[before] and problem.shortest[task]:
            if (key := (kinds[before], kinds[task])) not in known:
                sources = np.unique(delays.transport_row[able[before]])
                known[key] = delays.transport[sources][:, able[task]].min()
            least[link] = known[key]
    return least


def _needs(problem: Problem, tasks: np.ndarray) -> np.ndarray:
    task, resource = np.nonzero(problem.need)
    needs = np.zeros(len(task), NEED)
    needs["resource"], needs["amount"] = resource, problem.need[task, resource]
    set_ranges(tasks, "need", np.bincount(task, minlength=len(tasks)))
    return needs
