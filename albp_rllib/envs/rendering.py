"""The Gantt chart of an episode so far."""

from typing import Any

import numpy as np

from albp_rllib.engine.simulator import Simulator
from albp_rllib.envs.rewards import EpisodeResult
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.schedules.schedule import Schedule, ScheduledTask

METADATA: dict[str, Any] = {"render_modes": ["rgb_array", "ansi"], "render_fps": 4}


def known_mode(mode: str | None) -> str | None:
    if mode is not None and mode not in (modes := METADATA["render_modes"]):
        raise InputError(f"render_mode={mode!r} is unknown; {suggestion(mode, modes)}")
    return mode


class Renderer:
    """The renderer of one episode. All frames get the size of the first, as a video needs."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._inches = simulator, None

    def render(self, mode: str | None, result: EpisodeResult | None) -> np.ndarray | str:
        finished = result.schedule if result else None
        schedule, problem = finished or self._begun(), self._simulator.problem
        if mode == "ansi":
            rows = (f"{e.station}: {e.id} from {e.start} to {e.end}\n" for e in schedule.tasks)
            return "".join(rows)
        from albp_rllib.plots.schedules.frames import gantt_frame

        now = problem.to_time(self._simulator.clock["now"][0])
        progress = f"{len(schedule.tasks)} of {(~problem.done).sum()} tasks started at time {now}"
        remark = None if finished else "a dead end with " * bool(result) + progress
        pixels, self._inches = gantt_frame(
            problem.line, schedule, problem.given_state, remark, self._inches
        )
        return pixels

    def _begun(self) -> Schedule:
        problem, plan = self._simulator.problem, self._simulator.plan(0)
        line, time = problem.expanded, problem.to_time
        started = np.flatnonzero((plan.station >= 0) & ~problem.done).tolist()
        entries = [
            ScheduledTask(
                id=line.tasks[task].id,
                station=line.stations[plan.station[task]].id,
                start=time(plan.start[task]),
                end=time(plan.end[task]),
            )
            for task in sorted(started, key=lambda task: plan.start[task])
        ]
        return Schedule(line=line.name, tasks=entries)
