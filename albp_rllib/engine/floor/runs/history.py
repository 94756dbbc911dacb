"""The record of a simulated run, for the checker."""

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
    """Each task's actual processing time; one thousandth if it ran past the last open hours."""
    held_up: set[str]
    """The tasks whose end waited for a repair, their last transfer lot or their load."""

    @classmethod
    def of_book(cls, problem: Problem, shop: Shop) -> "History":
        plan, floor_tasks, history = shop.state.plan, shop.floor.tasks, cls([], {}, set())
        done = np.flatnonzero(floor_tasks["phase"] == DONE)
        for task in done[np.argsort(plan.end[done], kind="stable")].tolist():
            actual, name = floor_tasks[task], problem.expanded.tasks[task].id
            placed = plan.station[task], actual["started"], plan.end[task], plan.crew[task]
            history.add(problem, task, name, placed, actual)
        return history

    def add(
        self, problem: Problem, task: int, name: str, placed: tuple[int, ...], actual: np.void
    ) -> None:
        """Append a finished task. `placed` holds its station, start, end and crew."""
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
        self.worked[name] = from_milli(1 if actual["was_held_up"] & PAST_HOURS else actual["work"])
        if actual["was_held_up"]:
            self.held_up.add(name)

    def faults(self, line: ExpandedLine) -> list[str]:
        return check_history(line, self.entries, self.worked, self.held_up)
