"""What moves as one: a task or a load, with its working hours and what it holds."""

from collections.abc import Callable
from functools import cache, reduce
from typing import NamedTuple

from albp_rllib.model.lines.hours import OpenHours
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan, tasks_by_load
from albp_rllib.solvers.just_in_time.hours import BackwardHours
from albp_rllib.solvers.just_in_time.usage import Profile, Profiles, needs_with_crew

HoursOf = Callable[[frozenset[int]], BackwardHours]


class Work(NamedTuple):
    """One task's work, on its station and with its crew."""

    duration: int
    pausable: bool
    hours: BackwardHours

    def latest_start(self, start: int, end: int) -> int:
        """The last start up to `start` from which it is done by `end`."""
        if self.duration == 0:
            return min(start, end)
        if not self.pausable:
            return self.hours.latest_fit(min(start + self.duration, end), self.duration)
        by_its_end = self.hours.latest_start(end, self.duration)
        return by_its_end if by_its_end <= start else self.hours.latest_start(start + 1, 1)

    def start_to_have_done(self, work: int, time: int) -> int:
        """The last start from which it has done this much of its work by `time`."""
        return self.hours.latest_start(time, work) if self.pausable else time - work

    def end_from(self, start: int) -> int:
        if self.pausable and self.duration:
            return self.hours.end_of(start, self.duration)
        return start + self.duration


class Operation(NamedTuple):
    tasks: list[int]
    work: list[Work]  # one for each task
    held: list[tuple[Profile, int]]

    def hold(self, start: int, end: int, sign: int = 1) -> None:
        for profile, amount in self.held:
            profile.add(sign * amount, start, end)

    def latest_place(self, after: int, start: int, end: int) -> tuple[int, int] | None:
        """The last start and end up to these at which it fits, if that start is after `after`.

        The profiles must not hold the operation itself.
        """
        while start > after:
            latest = min(work.latest_start(start, end) for work in self.work)
            # Where one task of a load must start sooner, another may no longer fit.
            if latest <= after or (latest < start and len(self.work) > 1):
                start = latest
                continue
            start, end = latest, max(work.end_from(latest) for work in self.work)
            conflicts = [profile.conflict(amount, start, end) for profile, amount in self.held]
            if not (ends := [time for time in conflicts if time is not None]):
                return start, end
            end = min(ends)
        return None


def shared_hours(problem: Problem) -> HoursOf:
    """A function from calendars to the hours in which all of them are open."""

    @cache
    def hours_of(calendars: frozenset[int]) -> BackwardHours:
        parts = (problem.shifts.hours[calendar] for calendar in calendars)
        return BackwardHours(reduce(OpenHours.shared_with, parts))

    return hours_of


def operations_of(problem: Problem, plan: Plan, hours_of: HoursOf) -> list[Operation]:
    """The operations that are not done, in order of start, each entered in its profiles."""
    shifts, profiles, loads = problem.shifts, Profiles(problem, plan), tasks_by_load(problem, plan)
    loaded = {task for load in loads for task in load}

    def work_of(task: int) -> Work:
        station, needs = plan.station[task], needs_with_crew(problem, plan, task)
        calendars = {shifts.of_station[station], *(shifts.of_resource[r] for r in needs)}
        duration = int(problem.duration[task, station])
        return Work(duration, bool(shifts.pausable[task]), hours_of(frozenset(calendars)))

    operations = []
    for tasks in (*([task] for task in problem.order if task not in loaded), *loads):
        start, end = int(plan.start[tasks[0]]), int(plan.end[tasks[0]])
        held = profiles.held_by(tasks) if end > start else []
        operations.append(Operation(tasks, [work_of(task) for task in tasks], held))
    operations.sort(key=lambda operation: plan.start[operation.tasks[0]])
    for operation in operations:
        operation.hold(int(plan.start[operation.tasks[0]]), int(plan.end[operation.tasks[0]]))
    return operations
