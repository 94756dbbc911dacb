"""What has happened on a floor, held against the checker."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.floor.runs.building import Shop
from albp_rllib.engine.floor.state import DONE, PAST_HOURS
from albp_rllib.model.checker import check_history
from albp_rllib.model.fields import from_milli
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import ScheduledTask


class History(NamedTuple):
    """The tasks that have ended, without the attempts that a breakdown cut short."""

    entries: list[ScheduledTask]
    worked: dict[str, float]
    """How long each really worked; or a moment, if some of that was past the last open hours."""
    held_up: set[str]
    """Those that ended later than that, for a repair, their last pieces or their load."""

    @classmethod
    def of_book(cls, problem: Problem, shop: Shop) -> "History":
        plan, jobs, history = shop.state.plan, shop.floor.tasks, cls([], {}, set())
        done = np.flatnonzero(jobs["phase"] == DONE)
        for task in done[np.argsort(plan.end[done], kind="stable")].tolist():
            job, name = jobs[task], problem.expanded.tasks[task].id
            placed = plan.station[task], job["started"], plan.end[task], plan.crew[task]
            history.add(problem, task, name, placed, job)
        return history

    def add(
        self, problem: Problem, task: int, name: str, placed: tuple[int, ...], job: np.void
    ) -> None:
        """`placed` has its station, start, end and crew."""
        station, start, end, crew = placed
        self.entries.append(
            ScheduledTask(
                id=name,
                station=problem.expanded.stations[station].id,
                start=from_milli(start),
                end=from_milli(end),
                crew=problem.crews.named(task, crew),
            )
        )
        self.worked[name] = from_milli(1 if job["was_held_up"] & PAST_HOURS else job["work"])
        if job["was_held_up"]:
            self.held_up.add(name)

    def faults(self, line: ExpandedLine) -> list[str]:
        return check_history(line, self.entries, self.worked, self.held_up)
