"""The tasks of a Gantt chart, with their set-ups, pauses, deadlines and overdue work."""

from collections.abc import Sequence
from statistics import median
from textwrap import wrap

from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from albp_rllib.model.schedule import ScheduledTask
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import ALERT, INK, MUTED, SETUP, Box
from albp_rllib.plots.gantt_frame import Frame

Placed = Sequence[tuple[ScheduledTask, int]]
"""Tasks with their rows."""


def draw_tasks(frame: Frame, placed: Placed, choices: Sequence[Sequence[str]]) -> None:
    """`choices` has each task's labels, from the fullest to the shortest."""
    boxes = [_box(frame, entry, row) for entry, row in placed]
    for box, texts in zip(boxes, choices, strict=True):
        _label(frame, box, texts)
    bars = [box for box in boxes if box.width]
    usual = min(frame.row_height / 2, median([box.width for box in bars] or [1]) * frame.scale)
    canvas.draw_boxes(frame.axes, bars, 0.5 if usual >= 0.06 else 0.25 if usual >= 0.025 else 0)
    if frame.picture.critical:
        frame.marks.insert(0, Patch(fc="white", ec=ALERT, lw=1.6, label="critical path"))
    _setups(frame, placed)
    frame.explain_waist(bars, "paused")
    _overdue(frame, placed)
    # Low in the row, since a milestone takes no slot and would hide the label of a bar.
    diamonds = [(box.left, box.top + 0.68, box.task) for box in boxes if not box.width]
    frame.mark(diamonds, "d", INK, "milestone")
    _deadlines(frame, placed)


def _box(frame: Frame, entry: ScheduledTask, row: int) -> Box:
    timeline, picture, task = frame.timeline, frame.picture, frame.timeline.index[entry.id]
    box = Box(task, entry.start, row + 0.14, entry.end - entry.start, 0.72, picture.fills[task])
    if timeline.task(entry).pausable:
        box = box._replace(
            pauses=frame.pauses(timeline.working_hours(entry), entry.start, entry.end)
        )
    return box._replace(critical=entry.id in picture.critical)


def _label(frame: Frame, box: Box, choices: Sequence[str]) -> None:
    """In smaller type, on two rows or upright if need be, and not at all rather than cut short."""
    edges = [box.left, *(time for pause in box.pauses for time in pause), box.left + box.width]
    width, left = max((b - a, a) for a, b in zip(edges[::2], edges[1::2], strict=True))
    box, inches = box._replace(left=left, width=width), width * frame.scale
    for size in (8.5, 6.5):
        label = canvas.fitting_label(choices, inches, size)
        if label and size <= frame.row_height * 42:
            canvas.label_box(frame.axes, box, label, size)
            return
    if frame.row_height > 0.3 and (room := canvas.letters_in(inches, 6.5)) > 2:
        rows = wrap(canvas.printable(choices[-1]), room, break_long_words=False)
        if len(rows) == 2 and max(map(len, rows)) <= room:
            canvas.label_box(frame.axes, box, "\n".join(rows), 6.5)
            return
    if inches >= 0.085:
        label = canvas.fitting_label(choices, frame.row_height * box.height, 6)
        canvas.label_box(frame.axes, box, label, 6, rotation=90)


def _setups(frame: Frame, placed: Placed) -> None:
    timeline, boxes = frame.timeline, []
    for entry, row in placed:
        if setup := timeline.setups.get(entry.id):
            pauses = frame.pauses(timeline.hours(entry.station), setup.start, setup.end)
            place = setup.start, row + 0.32, setup.end - setup.start, 0.36
            boxes.append(Box(timeline.index[entry.id], *place, SETUP, pauses=pauses))
    if boxes:
        canvas.draw_boxes(frame.axes, boxes, edge=0)
        frame.marks.append(Patch(fc=SETUP, label="set-up"))


def _overdue(frame: Frame, placed: Placed) -> None:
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


def _deadlines(frame: Frame, placed: Placed) -> None:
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
