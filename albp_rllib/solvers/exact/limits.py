"""What tasks share, for CP-SAT: slots, buffers, tools and delivered parts."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from albp_rllib.model.arrays.shifts import StaffLevel
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.solvers.exact.calendars import Unrolled
from albp_rllib.solvers.exact.crews import crew_uses, skill_pools
from albp_rllib.solvers.exact.variables import Option, Variables

MOST_POOLS = 8


def add_station(variables: Variables, station: int, calendar: Unrolled) -> None:
    problem = variables.problem
    options = [option for option in variables.slot_options[station] if option.duration]
    capacity = int(problem.capacity[station])
    if len(options) > capacity:
        idle = [(span, capacity) for span in _idle_spans(variables, station, calendar, options)]
        _share(variables, [*((option.interval, 1) for option in options), *idle], capacity)
    # On a station with one slot, a task that overflows the buffer alone has no option.
    has_several = capacity > 1 or problem.batches.room[station]
    for resource in np.flatnonzero(problem.buffer[station] < NEVER) if has_several else ():
        need = problem.need[:, resource].tolist()
        uses = ((o.interval, need[o.task]) for o in variables.options[station] if o.duration)
        _share(variables, uses, int(problem.buffer[station, resource]))


def _idle_spans(
    variables: Variables, station: int, calendar: Unrolled, options: list[Option]
) -> Iterator[IntervalVar]:
    """Redundant: the calendar again, in the form that the station's propagators can use."""
    problem = variables.problem
    if problem.shifts.pausable[[option.task for option in options]].any():
        return
    free = free_from(variables, station)
    for closes, opens in [(free, int(problem.available[station])), *calendar.spans]:
        start, end = max(closes, free), min(opens, variables.horizon)
        if start < end:
            yield variables.model.new_fixed_size_interval_var(start, end - start, "")
            free = end


def free_from(variables: Variables, station: int) -> int:
    """When the tasks that are running there have ended."""
    problem = variables.problem
    running = (
        o.duration for o in variables.options[station] if problem.running_on[o.task] != UNABLE
    )
    return problem.now + max(running, default=0)


def add_reusable_resources(variables: Variables, calendars: Callable[[int], Unrolled]) -> None:
    problem = variables.problem
    in_crews = crew_uses(variables)
    for pool, room in skill_pools(variables):
        _share(variables, pool, room)
    for resource in np.flatnonzero(problem.reusable).tolist():
        need = problem.need[:, resource]
        users = np.flatnonzero((need > 0) & ~problem.done).tolist()
        uses = in_crews[resource]
        if levels := [level for level in problem.shifts.levels if level.resource == resource]:
            uses += _unavailable_staff(variables, calendars, levels)
            users = [task for task in users if problem.running_on[task] == UNABLE]
        uses += [(span, int(need[task])) for task in users for span in _holding(variables, task)]
        _share(variables, uses, int(problem.stock[resource]))


def _unavailable_staff(
    variables: Variables, calendars: Callable[[int], Unrolled], levels: list[StaffLevel]
) -> Iterator[tuple[IntervalVar, int]]:
    """Dummy uses for what each shift has less than the best one, and for running tasks.

    Those go on however few staff there are, so together they may come to more than the stock.
    """
    problem, resource = variables.problem, levels[0].resource
    stock, spans = int(problem.stock[resource]), []
    for level, higher in zip(levels, [*(above.most for above in levels[1:]), stock], strict=True):
        spans += [(*span, higher - level.most) for span in calendars(level.calendar).spans]
    for option in (option for options in variables.options for option in options):
        if problem.running_on[option.task] != UNABLE:
            need = int(problem.need[option.task, resource])
            spans.append((problem.now, problem.now + option.duration, need))
    changes, taken = Counter[int](), 0
    for start, end, amount in spans:
        changes[start] += amount
        changes[end] -= amount
    for start, end in pairwise(sorted(changes)):
        if taken := taken + changes[start]:
            interval = variables.model.new_fixed_size_interval_var(start, end - start, "")
            yield interval, min(taken, stock)


def _holding(variables: Variables, task: int) -> list[IntervalVar]:
    """The intervals in which a task holds its needs.

    A milestone has none, as `no_overlap` would keep even that out of another task.
    """
    if variables.problem.shortest[task]:
        return [variables.interval[task]]
    variables.watch_the_clock()
    stations = np.flatnonzero(variables.problem.duration[task] > 0)
    return [o.interval for i in stations for o in variables.options[i] if o.task == task]


def add_deliveries(variables: Variables) -> None:
    """Model deliveries as cumulatives: tasks hold parts for ever, a delivery until it comes.

    Other consumables need no constraint: a line whose stock is short does not validate.
    """
    problem, model, end = variables.problem, variables.model, variables.horizon + 1
    coming = defaultdict(list)
    for time, resource, amount in problem.deliveries:
        coming[resource].append((model.new_fixed_size_interval_var(0, time, ""), amount))
    for resource, held in coming.items():
        need = problem.need[:, resource].tolist()
        starts = ((variables.start[task], need[task]) for task in problem.order if need[task])
        uses = [(model.new_interval_var(at, end - at, end, ""), amount) for at, amount in starts]
        supply = int(problem.stock[resource]) + sum(amount for _, amount in held)
        _share(variables, uses + held, supply)


def add_workload(variables: Variables, station: int, makespan: IntVar, idle: int) -> None:
    """Redundant: a station's work fits before the makespan. It gives the LP its bound."""
    capacity = int(variables.problem.capacity[station])
    options = [option for option in variables.slot_options[station] if option.duration]
    if len(options) > capacity and capacity * variables.horizon < NEVER:
        work = LinearExpr.weighted_sum(
            [option.present for option in options], [option.duration for option in options]
        )
        variables.model.add(work <= capacity * (makespan - min(idle, variables.horizon)))


def add_pools(variables: Variables) -> None:
    """Redundant: tasks confined to a group of stations share the slots of the group."""
    problem = variables.problem
    able, lasting = problem.duration != UNABLE, problem.shortest > 0
    groups = Counter(row.tobytes() for row in able[lasting] if row.sum() > 1)
    for key, count in groups.most_common(MOST_POOLS):
        group = np.frombuffer(key, dtype=bool)
        slots = int(problem.capacity[group].sum())
        if count > slots and not problem.batches.room[group].any():
            confined = np.flatnonzero(lasting & ~able[:, ~group].any(axis=1)).tolist()
            _share(variables, ((variables.interval[task], 1) for task in confined), slots)


def _share(variables: Variables, uses: Iterable[tuple[IntervalVar, int]], room: int) -> None:
    variables.watch_the_clock()
    taken = [(interval, amount) for interval, amount in uses if amount]
    amounts = [amount for _, amount in taken]
    if sum(amounts) <= room:
        return
    if sum(sorted(amounts)[:2]) > room >= max(amounts):
        variables.model.add_no_overlap([interval for interval, _ in taken])
    else:
        variables.model.add_cumulative([interval for interval, _ in taken], amounts, room)
