"""Repair of a plan with forbidden changeovers, by postponing tasks until they may run."""

from collections import Counter, defaultdict
from heapq import heappop, heappush

import numpy as np

from albp_rllib.model.arrays.setups import UNNAMED
from albp_rllib.model.problem import UNABLE, Problem
from albp_rllib.model.timing.builder import build, in_order_of
from albp_rllib.model.timing.mates import loads_in
from albp_rllib.model.timing.plans import Plan, plan_cost

Entry = tuple[int, int]
"""A task's position in the original plan, and the task."""


def has_forbidden_change(problem: Problem, plan: Plan) -> bool:
    return bool(plan.setup.max() >= problem.setups.forbidden)


def with_allowed_changes(problem: Problem, plan: Plan | None) -> Plan | None:
    """The plan resequenced to avoid forbidden changeovers, by a heuristic.

    If that fails, the plan is returned unchanged and counts as late.
    """
    if plan is None or not has_forbidden_change(problem, plan):
        return plan
    sequencer = _Sequencer(problem, plan)
    while len(sequencer.order) < len(problem.order):
        if not (sequencer.take_next(careful=True) or sequencer.force_a_step()):
            return plan
    order, stations = np.array(sequencer.order, np.int64), sequencer.stations
    plans = [build(problem, order, stations)]
    if problem.batches.exist:
        # Keeping the loads moves tasks again, and may bring a forbidden change back.
        plans.append(build(problem, order, stations, loads=loads_in(problem, plan)))
    allowed = (
        repaired for repaired in plans if repaired and not has_forbidden_change(problem, repaired)
    )
    return min(allowed, key=lambda repaired: plan_cost(problem, repaired), default=plan)


class _Station:
    """A station that forbids some changeovers, with its current family and remaining tasks."""

    def __init__(self, problem: Problem, station: int) -> None:
        table = problem.setups.tables[station]
        self._group, self._allowed = table.group.tolist(), table.time < problem.setups.forbidden
        self._family: int | None = None
        self._left: Counter[int] = Counter()
        self._reaches_the_rest: dict[int, bool] = {}
        self.ready: dict[int, list[Entry]] = defaultdict(list)
        """A heap of ready tasks for each family."""

    def expect(self, family: int, count: int) -> None:
        group = self._group[family]
        self._left[group] += count
        if self._left[group] <= 1:
            self._left, self._reaches_the_rest = +self._left, {}

    def change_to(self, family: int) -> None:
        self._family = family
        self.expect(family, -1)

    def allows(self, family: int) -> bool:
        group = self._group[family]
        if family == self._family and group == UNNAMED:
            return True
        return bool(self._allowed[-1 if self._family is None else self._group[self._family], group])

    def first(self, careful: bool) -> Entry | None:
        """The earliest ready task that the station may change over to.

        With `careful`, every family that is still to come must stay reachable.
        """
        for entry, family in sorted(
            (heap[0], family) for family, heap in self.ready.items() if heap
        ):
            if self.allows(family) and (
                not careful or self._reaches_remaining(self._group[family])
            ):
                return entry
        return None

    def _reaches_remaining(self, group: int) -> bool:
        if group not in self._reaches_the_rest:
            unreached = np.zeros(self._allowed.shape[1], bool)
            unreached[[other for other in self._left if other != group]] = True
            fresh = np.array([group])
            while fresh.size:
                fresh = np.flatnonzero(self._allowed[fresh].any(axis=0) & unreached)
                unreached[fresh] = False
            self._reaches_the_rest[group] = not unreached.any()
        return self._reaches_the_rest[group]


class _Sequencer:
    """List scheduling in the plan's order, as far as the allowed changeovers permit."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._family = problem, problem.setups.family.tolist()
        self.stations, self.order = plan.station.copy(), list[int]()
        by_start = in_order_of(problem, plan.start).tolist()
        self._place = {task: place for place, task in enumerate(by_start)}
        self._restricted = {i: _Station(problem, i) for i in problem.setups.restricted}
        self._waiting, self._free = [*map(len, problem.predecessors)], list[Entry]()
        for task in by_start:
            if station := self._restriction(task, int(self.stations[task])):
                station.expect(self._family[task], 1)
            if not self._waiting[task]:
                self._make_ready(task)

    def take_next(self, careful: bool) -> bool:
        entries = [
            *self._free[:1],
            *(restricted.first(careful) for restricted in self._restricted.values()),
        ]
        if (first := min(filter(None, entries), default=None)) is None:
            return False
        task = first[1]
        if station := self._restriction(task, int(self.stations[task])):
            heappop(station.ready[self._family[task]])
            station.change_to(self._family[task])
        else:
            heappop(self._free)
        self.order.append(task)
        for later in self._problem.successors[task]:
            self._waiting[later] -= 1
            if not self._waiting[later]:
                self._make_ready(later)
        return True

    def force_a_step(self) -> bool:
        """Make a changeover that risks a dead end or, failing that, reassign a task."""
        if self.take_next(careful=False):
            return True
        for station in self._restricted.values():
            for family, ready in ((family, heap) for family, heap in station.ready.items() if heap):
                task = ready[0][1]
                for other in np.flatnonzero(self._problem.duration[task] != UNABLE).tolist():
                    there = self._restriction(task, other)
                    if there is None or there.allows(family):
                        heappop(ready)
                        station.expect(family, -1)
                        if there:
                            there.expect(family, 1)
                        self.stations[task] = other
                        self._make_ready(task)
                        return self.take_next(careful=False)
        return False

    def _restriction(self, task: int, station: int) -> _Station | None:
        """The station's changeover state, if it forbids any and the task is in its sequence.

        Milestones and running tasks take no place in a station's sequence.
        """
        problem = self._problem
        is_in_sequence = problem.duration[task, station] > 0 and problem.running_on[task] == UNABLE
        return self._restricted.get(station) if is_in_sequence else None

    def _make_ready(self, task: int) -> None:
        station = self._restriction(task, int(self.stations[task]))
        heap = station.ready[self._family[task]] if station else self._free
        heappush(heap, (self._place[task], task))
