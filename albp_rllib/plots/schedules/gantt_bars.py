"""The tasks of a Gantt chart, with their set-ups, pauses, deadlines and overdue work."""

from collections.abc import Sequence
from functools import cache
from statistics import median

from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from albp_rllib.model.schedules.schedule import ScheduledTask
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import ALERT, INK, MUTED, SETUP, Box
from albp_rllib.plots.schedules.gantt_frame import Frame

Placed = Sequence[tuple[ScheduledTask, int]]
"""Tasks with their rows."""

_SLIVER = 0.025  # inches


def draw_tasks(
    frame: Frame, placed: Placed, with_setups: bool = True, as_loads: bool = False
) -> list[Box]:
    """Draw the tasks and return their unlabelled boxes. With `as_loads`, a load has one box."""
    boxes = [_box(frame, entry, row) for entry, row in placed]
    if as_loads and frame.timeline.case.loads:
        boxes = _one_for_each_load(frame, placed, boxes)
    bars = [box for box in boxes if box.width]
    usual = min(frame.row_height / 2, median([box.width for box in bars] or [1]) * frame.scale)
    if usual >= _SLIVER:
        canvas.draw_boxes(frame.axes, bars, 0.5 if usual >= 0.06 else 0.25)
    else:
        # Grey outlines would hide the slivers, and pale fills alone would be lost on white.
        deep = [bar._replace(fill=_darker(bar.fill)) for bar in bars]
        canvas.draw_boxes(frame.axes, deep, 0.7 if frame.row_height < 0.12 else 0, grey=False)
    if frame.picture.critical:
        frame.marks.insert(0, Patch(fc="white", ec=ALERT, lw=1.6, label="critical path"))
    _draw_setups(frame, placed if with_setups else [])
    frame.add_pause_legend(bars, "paused")
    _draw_overdue(frame, placed)
    # Low in the row, since a milestone takes no slot and would hide the label of a bar.
    diamonds = [(box.left, box.top + 0.68, box.task) for box in boxes if not box.width]
    frame.mark(diamonds, "d", INK, "milestone")
    _draw_deadlines(frame, placed)
    return boxes


def _one_for_each_load(frame: Frame, placed: Placed, boxes: list[Box]) -> list[Box]:
    case, critical = frame.timeline.case, frame.picture.critical
    shown = {entry.id for name in case.stations for entry in case.one_of_each_load(name)}
    return [
        box._replace(
            critical=any(member.id in critical for member in case.load_of(entry) or [entry])
        )
        for (entry, _), box in zip(placed, boxes, strict=True)
        if entry.id in shown
    ]


@cache
def _darker(fill: str) -> str:
    red, green, blue = (part**1.8 for part in to_rgb(fill))
    return to_hex((red, green, blue))


def _box(frame: Frame, entry: ScheduledTask, row: int) -> Box:
    timeline, picture, task = frame.timeline, frame.picture, frame.timeline.index[entry.id]
    box = Box(task, entry.start, row + 0.14, entry.end - entry.start, 0.72, picture.fills[task])
    if timeline.task(entry).pausable:
        box = box._replace(
            pauses=frame.pauses(timeline.working_hours(entry), entry.start, entry.end)
        )
    return box._replace(critical=entry.id in picture.critical)


def _draw_setups(frame: Frame, placed: Placed) -> None:
    timeline, boxes = frame.timeline, []
    for entry, row in placed:
        if setup := timeline.setups.get(entry.id):
            pauses = frame.pauses(timeline.hours(entry.station), setup.start, setup.end)
            place = setup.start, row + 0.32, setup.end - setup.start, 0.36
            boxes.append(Box(timeline.index[entry.id], *place, SETUP, pauses=pauses))
    if boxes:
        canvas.draw_boxes(frame.axes, boxes, edge=0)
        frame.marks.append(Patch(fc=SETUP, label="set-up"))


def _draw_overdue(frame: Frame, placed: Placed) -> None:
    rules = [
        (row + 0.93, max(due, entry.start), entry.end)
        for entry, row in placed
        if (due := frame.timeline.due(entry)) is not None and entry.end > due
    ]
    if rules:
        width = max(0.5, min(2.2, frame.row_height * 7))
        heights, starts, ends = zip(*rules, strict=True)
        frame.axes.hlines(heights, starts, ends, colors=ALERT, linewidth=width, zorder=3.5)
        frame.marks.append(Line2D([], [], c=ALERT, lw=2.2, label="work past due"))


def _draw_deadlines(frame: Frame, placed: Placed) -> None:
    timeline, (first, last) = frame.timeline, frame.span
    for late, colour, label in ((False, MUTED, "deadline"), (True, ALERT, "missed deadline")):
        marks = [
            (max(due, first), row + 0.1, timeline.index[entry.id], entry.end)
            for entry, row in placed
            if (due := timeline.task(entry).deadline) is not None
            and due <= last
            and (entry.end > due) == late
        ]
        if marks:
            dues, heights, _, ends = zip(*marks, strict=True)
            frame.axes.hlines(heights, ends, dues, colors=colour, linewidth=0.7, linestyles=":")
            frame.mark([mark[:3] for mark in marks], "v", colour, label)
