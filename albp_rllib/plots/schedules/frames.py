"""A Gantt chart as an array of pixels, for a schedule that may be incomplete."""

from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg

from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State
from albp_rllib.model.timeline import Timeline
from albp_rllib.plots.canvas import chart_style
from albp_rllib.plots.schedules.gantt_charts import gantt_by_station
from albp_rllib.plots.schedules.picture import Picture

_LEGEND_ROOM = 0.6  # inches, for the marks that a first frame has yet to show


class _Unfinished(Picture):
    """An incomplete schedule, without the cost and critical path, which would mislead."""

    def __init__(self, timeline: Timeline, remark: str) -> None:
        super().__init__(timeline)
        self.critical, self._remark = set(), remark

    @property
    def title(self) -> str:
        return f"{self.timeline.line.name}: {self._remark}"

    @property
    def subtitle(self) -> str:
        return ""


def gantt_frame(
    line: Line, schedule: Schedule, state: State | None, unfinished: str | None, inches: Any = None
) -> tuple[np.ndarray, Any]:
    """The pixels as [rows, columns, RGB], and the `inches` that give later frames the same shape.

    `unfinished` says how far an incomplete schedule has come.
    """
    timeline = Timeline(line, schedule, state)
    with chart_style():
        figure = gantt_by_station(
            _Unfinished(timeline, unfinished) if unfinished else Picture(timeline)
        )
        inches = inches or tuple(figure.get_size_inches() + np.array([0, _LEGEND_ROOM]))
        figure.set_size_inches(inches)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy(), inches
