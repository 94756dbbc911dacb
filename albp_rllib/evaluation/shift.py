"""One simulated run of a disturbed line, from its start to a checked outcome."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from time import perf_counter

from albp_rllib.evaluation.floor import Floor
from albp_rllib.evaluation.following import Follower
from albp_rllib.model.checker import figures
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule, ScheduledTask
from albp_rllib.model.states.state import State

Controller = Callable[[State], Iterable[tuple[str, str]]]
"""A function from the visible state to the tasks to start now, each with its station.

A station that is not set up for its task begins that set-up instead.
"""


@dataclass(frozen=True)
class ShiftResult:
    history: list[ScheduledTask]
    """What really happened, without the attempts that a breakdown cut short."""
    makespan: float | None
    """None where the work never ended."""
    missed_deadlines: int
    interruptions: int
    decision_seconds: list[float]
    cost: float | None = None
    """Like the fields that follow, None unless the line has a cost and the work ended."""
    tardiness: float | None = None
    late_orders: int | None = None


Outcome = ShiftResult
"""An alias that released code imports."""


class Shift:
    """One simulated run. The line, disturbances and seed fix its future, whoever is in control."""

    def __init__(self, line: Line, disturbances: Disturbances, seed: int | list[int]) -> None:
        self.line, self._floor = line, Floor(line, disturbances, seed)

    def run(self, controller: Controller) -> ShiftResult:
        """Simulate the run under a controller.

        The controller is asked whenever a task could start, or a station with set-ups has become
        idle.
        """
        floor, seconds = self._floor, []
        line, idle = floor.problem.expanded, set[int]()
        tasks = {task.id: j for j, task in enumerate(line.tasks)}
        stations = {station.id: i for i, station in enumerate(line.stations)}
        for _ in floor.events():
            if floor.may_set_up() - idle or floor.can_start_something():
                state, began = floor.visible_state(), perf_counter()
                starts = list(controller(state))
                seconds.append(perf_counter() - began)
                floor.start((tasks[task], stations[station]) for task, station in starts)
            idle = floor.may_set_up()
        return self._outcome(seconds)

    def follow(self, follower: Follower) -> ShiftResult:
        """Simulate the run under a follower, whose replans count as the timed decisions."""
        for _ in self._floor.events():
            follower.act(self._floor)
        return self._outcome(follower.seconds)

    def _outcome(self, seconds: list[float]) -> ShiftResult:
        floor = self._floor
        line, happened = floor.problem.expanded, floor.history()
        if faults := happened.faults(line):
            raise RuntimeError(f"the shift broke the line's rules: {'; '.join(faults)}")
        history, missed = happened.entries, int((floor.ends() > floor.problem.deadline).sum())
        if len(history) < len(line.tasks):
            return ShiftResult(history, None, missed, floor.interruptions, seconds)
        result = figures(line, Schedule(tasks=history))
        late = sum(order.tardiness > 0 for order in result.orders)
        costs = (result.cost, result.tardiness, late) if line.has_cost else ()
        return ShiftResult(history, result.makespan, missed, floor.interruptions, seconds, *costs)
