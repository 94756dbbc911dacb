"""The whole line model for CP-SAT. It shares no logic with the simulator."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import (
    CpModel,
    CpSolver,
    Domain,
    IntervalVar,
    IntVar,
    LinearExpr,
)

from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import NEVER, UNABLE, Problem
from albp_rllib.model.timing.plans import Plan, makespan_of, timed
from albp_rllib.model.timing.windows import windows

MOST_POOLS = 8


class Option(NamedTuple):
    """A task on one of its stations."""

    task: int
    duration: int
    present: IntVar
    interval: IntervalVar


class ExactModel:
    """Minimises the makespan. Its variables are keyed by task, and leave out the done ones."""

    def __init__(self, problem: Problem, upper_bound: int | None = None) -> None:
        self.problem, self.model = problem, CpModel()
        self.horizon = _longest_useful(problem) if upper_bound is None else int(upper_bound)
        self.start: dict[int, IntVar] = {}
        self.end: dict[int, LinearExpr] = {}
        self.presence: dict[tuple[int, int], IntVar] = {}
        self._interval: dict[int, IntervalVar] = {}
        self._varying: dict[int, tuple[IntVar, IntVar]] = {}
        self._options: list[list[Option]] = [[] for _ in problem.capacity]
        self.makespan = self._variable(lower_bound(problem), self.horizon)
        for task in problem.order:
            self._add_task(task)
        self._add_precedences()
        for station, options in enumerate(self._options):
            holding = [option for option in options if option.duration]
            self._add_calendar(station, options)
            self._add_capacity(station, holding)
            self._add_buffers(station, holding)
            self._add_workload(station, holding)
        self._add_reusable_resources()
        self._add_pools()
        self.model.minimize(self.makespan)

    def hint(self, plan: Plan) -> None:
        """Start the search from `plan`. Every variable gets a value, so it is taken up at once."""
        self.model.clear_hints()
        for task, start in self.start.items():
            self.model.add_hint(start, int(plan.start[task]))
        for task, (size, end) in self._varying.items():
            duration = int(self.problem.duration[task, plan.station[task]])
            self.model.add_hint(size, duration)
            self.model.add_hint(end, int(plan.start[task]) + duration)
        chosen = {p.index: (p, plan.station[j] == i) for (j, i), p in self.presence.items()}
        for present, value in chosen.values():
            self.model.add_hint(present, bool(value))
        self.model.add_hint(self.makespan, makespan_of(self.problem, plan))

    def plan(self, solver: CpSolver) -> Plan:
        station, start, _ = Plan.blank(len(self.problem.done))
        for (task, here), present in self.presence.items():
            if solver.value(present):
                station[task], start[task] = here, solver.value(self.start[task])
        return timed(self.problem, station, start)

    def _variable(self, least: int, most: int) -> IntVar:
        # CP-SAT calls an empty domain an invalid model, where it means an infeasible one.
        if least > most:
            self.model.add_bool_or([])
        return self.model.new_int_var(least, max(least, most), "")

    def _add_task(self, task: int) -> None:
        problem, window = self.problem, windows(self.problem)
        stations = np.flatnonzero(problem.duration[task] != UNABLE).tolist()
        durations = problem.duration[task, stations].tolist()
        latest_end = int(min(window.latest_end[task], self.horizon - window.tail[task]))
        latest_start = latest_end - int(problem.shortest[task])
        if problem.running_on[task] != UNABLE:
            latest_start = min(latest_start, problem.now)
        earliest = min(int(window.earliest_start[task]), self.horizon + 1)
        self.start[task] = self._variable(earliest, latest_start)
        self._add_interval(task, durations or [0], earliest, latest_end)
        self._add_station_choice(task, stations, durations)

    def _add_interval(self, task: int, durations: list[int], earliest: int, latest: int) -> None:
        start = self.start[task]
        if min(durations) == max(durations):
            self._interval[task] = self.model.new_fixed_size_interval_var(start, durations[0], "")
            self.end[task] = start + durations[0]
            return
        size = self.model.new_int_var_from_domain(Domain.from_values(durations), "")
        self.end[task] = end = self._variable(earliest + min(durations), latest)
        self._interval[task] = self.model.new_interval_var(start, size, end, "")
        self._varying[task] = size, end

    def _add_station_choice(self, task: int, stations: list[int], durations: list[int]) -> None:
        model, start = self.model, self.start[task]
        for station, duration in zip(stations, durations, strict=True):
            if len(stations) == 1:
                present, interval = model.new_constant(1), self._interval[task]
            else:
                present = model.new_bool_var("")
                interval = model.new_optional_fixed_size_interval_var(start, duration, present, "")
            self.presence[task, station] = present
            self._options[station].append(Option(task, duration, present, interval))
        choices = [self.presence[task, station] for station in stations]
        model.add_exactly_one(choices)
        if task in self._varying:
            model.add(self._varying[task][0] == LinearExpr.weighted_sum(choices, durations))

    def _add_precedences(self) -> None:
        for task, end in self.end.items():
            for later in self.problem.successors[task]:
                self.model.add(end <= self.start[later])
            if not self.problem.successors[task]:
                self.model.add(end <= self.makespan)

    def _add_calendar(self, station: int, options: list[Option]) -> None:
        """Outages and closed spans. A running task ignores both, and a milestone the second."""
        problem = self.problem
        available, closed = int(problem.available[station]), problem.closed[station]
        if available == problem.now and not closed:
            return
        for task, duration, present, _ in options:
            if problem.running_on[task] == UNABLE:
                clashes = [[a - duration + 1, b - 1] for a, b in closed if duration]
                starts = Domain.from_intervals([[-NEVER, available - 1], *clashes]).complement()
                allowed = starts.intersection_with(Domain(0, self.horizon))
                constraint = self.model.add_linear_expression_in_domain(self.start[task], allowed)
                constraint.only_enforce_if(present)

    def _add_capacity(self, station: int, options: list[Option]) -> None:
        capacity = int(self.problem.capacity[station])
        if len(options) > capacity:
            idle = [(interval, capacity) for interval in self._idle_spans(station)]
            self._share([*((option.interval, 1) for option in options), *idle], capacity)

    def _idle_spans(self, station: int) -> Iterator[IntervalVar]:
        """Redundant: the calendar again, in the form that the station's propagators can use."""
        problem = self.problem
        running = problem.duration[problem.running_on == station, station]
        free = problem.now + int(running.max(initial=0))
        for closes, opens in [(free, int(problem.available[station])), *problem.closed[station]]:
            start, end = max(closes, free), min(opens, self.horizon)
            if start < end:
                yield self.model.new_fixed_size_interval_var(start, end - start, "")
                free = end

    def _add_buffers(self, station: int, options: list[Option]) -> None:
        if self.problem.capacity[station] == 1:
            return  # a task that overflows the buffer alone has no option here
        for resource in np.flatnonzero(self.problem.buffer[station] < NEVER):
            need = self.problem.need[:, resource].tolist()
            uses = ((option.interval, need[option.task]) for option in options)
            self._share(uses, int(self.problem.buffer[station, resource]))

    def _add_reusable_resources(self) -> None:
        """Consumables need no constraint: a line whose stock is short does not validate."""
        for resource in np.flatnonzero(self.problem.reusable):
            need = self.problem.need[:, resource]
            users = np.flatnonzero((need > 0) & ~self.problem.done).tolist()
            uses = [(span, int(need[task])) for task in users for span in self._holding(task)]
            self._share(uses, int(self.problem.stock[resource]))

    def _holding(self, task: int) -> list[IntervalVar]:
        """When a task holds its needs. `no_overlap` would keep even a milestone out of a task."""
        if self.problem.shortest[task]:
            return [self._interval[task]]
        stations = np.flatnonzero(self.problem.duration[task] > 0)
        return [o.interval for i in stations for o in self._options[i] if o.task == task]

    def _add_workload(self, station: int, options: list[Option]) -> None:
        """Redundant: a station's work fits before the makespan. It gives the LP its bound."""
        capacity = int(self.problem.capacity[station])
        if len(options) > capacity and capacity * self.horizon < NEVER:
            work = LinearExpr.weighted_sum(
                [option.present for option in options], [option.duration for option in options]
            )
            window, tasks = windows(self.problem), [option.task for option in options]
            idle = int(window.earliest_start[tasks].min() + window.tail[tasks].min())
            self.model.add(work <= capacity * (self.makespan - min(idle, self.horizon)))

    def _add_pools(self) -> None:
        """Redundant: tasks confined to a group of stations share the slots of the group."""
        able, lasting = self.problem.duration != UNABLE, self.problem.shortest > 0
        groups = Counter(row.tobytes() for row in able[lasting] if row.sum() > 1)
        for key, count in groups.most_common(MOST_POOLS):
            group = np.frombuffer(key, dtype=bool)
            slots = int(self.problem.capacity[group].sum())
            if count > slots:
                confined = np.flatnonzero(lasting & ~able[:, ~group].any(axis=1)).tolist()
                self._share(((self._interval[task], 1) for task in confined), slots)

    def _share(self, uses: Iterable[tuple[IntervalVar, int]], room: int) -> None:
        taken = [(interval, amount) for interval, amount in uses if amount]
        amounts = [amount for _, amount in taken]
        if sum(amounts) <= room:
            return
        if sum(sorted(amounts)[:2]) > room >= max(amounts):
            self.model.add_no_overlap([interval for interval, _ in taken])
        else:
            self.model.add_cumulative([interval for interval, _ in taken], amounts, room)


def _longest_useful(problem: Problem) -> int:
    """If there is a schedule, one ends by then: the last calendar event, then all work in turn."""
    reopenings = [opens for spans in problem.closed for _, opens in spans]
    events = [problem.now, *problem.release.tolist(), *problem.available.tolist(), *reopenings]
    work = sum(problem.duration[problem.order].max(axis=1).clip(min=0).tolist())
    return max(event for event in events if event < NEVER) + work
