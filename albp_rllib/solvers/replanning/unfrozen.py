"""The work behind the frozen zone as a line of its own, which every method can plan."""

from collections import Counter

import numpy as np

from albp_rllib.model.arrays.ticks import UNABLE
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedResource, ExpandedTask
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import DownStation, PinnedTask, State
from albp_rllib.model.timing.builder import build
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.first_plans import crews_in
from albp_rllib.solvers.replanning.leading import leading_tasks
from albp_rllib.solvers.replanning.locks import with_locks_held, without_stability


class UnfrozenWork:
    """The problem behind the frozen zone, with no change cost, and pinned starts as releases.

    Stations count as down until their frozen tasks have run, and the crews and tools of those are
    ignored. So its plans are proposals, which `whole_plan` makes feasible.
    """

    def __init__(self, whole: Problem, kept: Plan | None) -> None:
        """The frozen tasks have their times in `kept`."""
        self._whole, leading = whole, leading_tasks(whole)
        self._frozen: Plan | None = None
        if whole.stability and len(whole.stability.frozen):
            self._frozen = kept or build(whole, leading.order, leading.stations, in_order=True)
        self._is_left = ~whole.done & (leading.stations == UNABLE)
        self.problem: Problem | None = None
        """None if every task is frozen."""
        if self._frozen is None:
            self.problem = without_stability(whole)
        elif self._is_left.any():
            self.problem = self._behind(self._frozen)

    def whole_plan(self, proposal: Schedule) -> Plan | None:
        whole, line = self._whole, self._whole.expanded
        if not proposal.found:
            return None
        tasks = {task.id: j for j, task in enumerate(line.tasks)}
        stations = {station.id: i for i, station in enumerate(line.stations)}
        plan = Plan(*(part.copy() for part in self._frozen or Plan.blank(len(tasks))))
        crews = crews_in(whole, proposal)
        for entry in proposal.tasks:
            task = tasks[entry.id]
            plan.station[task], plan.crew[task] = stations[entry.station], crews[task]
            plan.start[task], plan.end[task] = map(whole.to_ticks, (entry.start, entry.end))
            plan.setup[task] = whole.to_ticks(entry.setup or 0)
        return with_locks_held(whole, plan)

    def _behind(self, frozen: Plan) -> Problem:
        whole, line, state = self._whole, self._whole.expanded, self._whole.situation
        ends = {name: ending.end for name, ending in state.done.items() if ending}
        down, families = dict(state.down), dict(state.families)
        for task in leading_tasks(whole).order.tolist():
            ends[line.tasks[task].id] = end = whole.to_time(frozen.end[task])
            station = line.stations[frozen.station[task]]
            if frozen.end[task] > frozen.start[task]:
                families[station.id] = line.tasks[task].family
                until = end if station.capacity == 1 else whole.to_time(frozen.start[task])
                down[station.id] = max(until, down.get(station.id) or 0)
        down |= {name: None for name, until in state.down.items() if until is None}
        left = {line.tasks[task].id for task in np.flatnonzero(self._is_left)}
        tasks = [self._waiting(task, left, ends) for task in np.flatnonzero(self._is_left).tolist()]
        used = Counter[str]()
        for gone in (other for other in line.tasks if other.id not in left):
            used.update({name: to_milli(amount) for name, amount in gone.needs.items()})
        behind = State.model_construct(
            now=state.now,
            down=[DownStation.model_construct(station=k, until=until) for k, until in down.items()],
            families=families,
            changeovers=[
                changeover for name, changeover in state.changeovers.items() if name not in down
            ],
            pinned=[
                PinnedTask(id=k, station=pin.station)
                for k, pin in state.pinned.items()
                if k in left
            ],
        )
        resources = [_after_consuming(resource, used[resource.id]) for resource in line.resources]
        rest = line._replace(tasks=tasks, resources=resources)
        return Problem.of(whole.line, behind, expanded=rest)

    def _waiting(self, number: int, left: set[str], ends: dict[str, float]) -> ExpandedTask:
        task = self._whole.expanded.tasks[number]
        arrivals = (round(ends[k] + task.lag.get(k, 0), 3) for k in task.after if k in ends)
        release = max([self._whole.to_time(self._whole.release[number]), *arrivals])
        after = [name for name in task.after if name in left]
        lag = {name: time for name, time in task.lag.items() if name in left}
        return task._replace(after=after, lag=lag, release=release)


def _after_consuming(resource: ExpandedResource, used: int) -> ExpandedResource:
    """A consumable without the first `used` thousandths of its stock and its deliveries."""
    if resource.kind == "reusable":
        return resource
    supplies = []
    for time, amount in [(0, resource.stock), *resource.deliveries]:
        taken = min(used, to_milli(amount))
        supplies.append((time, from_milli(to_milli(amount) - taken)))
        used -= taken
    return resource._replace(stock=supplies[0][1], deliveries=supplies[1:], purchase=None)
