"""The text on the bars of a Gantt chart."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import Box
from albp_rllib.plots.schedules.gantt_frame import Frame
from albp_rllib.plots.tasks import labels

_NARROWEST = 0.09  # inches, for upright text


def label_with_tasks(frame: Frame, boxes: Sequence[Box]) -> None:
    """Label bars by task or, where those names do not fit, adjacent bars by their order."""
    line = frame.timeline.line
    for run in _runs(frame, boxes):
        order = line.tasks[run[0].task].order
        shared = [] if order is None else [line.orders[order].id]
        names = [labels(line.tasks[box.task]) for box in run]
        room = (_longest_piece(box).width * frame.scale for box in run)
        if not shared or any(map(canvas.fitting_label, names, room, [6.5] * len(run))):
            for box, choices in zip(run, names, strict=True):
                label_bar(frame, box, choices + shared)
        elif not label_bar(frame, max(run, key=_piece_width), shared):
            width = run[-1].left + run[-1].width - run[0].left
            pauses = [pause for box in run for pause in box.pauses]
            label_bar(frame, run[0]._replace(width=width, pauses=pauses), shared)


def label_loads(frame: Frame, boxes: Sequence[Box]) -> list[Box]:
    """Name the orders of each load of several tasks, and return the other boxes."""
    timeline, others = frame.timeline, []
    line = timeline.line
    for box in boxes:
        load = timeline.case.load_of(timeline.case.by_id[line.tasks[box.task].id])
        if len(load) < 2:
            others.append(box)
            continue
        tasks = [timeline.task(entry) for entry in load]
        names = (task.id if task.order is None else line.orders[task.order].id for task in tasks)
        label_bar(frame, box, [" + ".join(dict.fromkeys(names)), f"{len(load)} lots"])
    return others


def label_bar(frame: Frame, box: Box, choices: Sequence[str]) -> bool:
    """Label a bar, and return whether the label fits.

    It tries smaller type, two rows and upright text, and leaves a label out rather than cut it.
    """
    box = _longest_piece(box)
    inches = box.width * frame.scale
    for size in (8.5, 6.5):
        label = canvas.fitting_label(choices, inches, size)
        if label and size <= frame.row_height * 42:
            canvas.label_box(frame.axes, box, label, size)
            return True
    if frame.row_height > 0.3 and (room := canvas.letters_in(inches, 6.5)) > 2:
        rows = wrap(canvas.printable(choices[-1]), room, break_long_words=False)
        if len(rows) == 2 and max(map(len, rows)) <= room:
            canvas.label_box(frame.axes, box, "\n".join(rows), 6.5)
            return True
    height = frame.row_height * box.height
    label = canvas.fitting_label(choices, height, 6) if inches >= _NARROWEST else ""
    canvas.label_box(frame.axes, box, label, 6, rotation=90)
    return bool(label)


def _runs(frame: Frame, boxes: Sequence[Box]) -> Iterator[list[Box]]:
    """Groups of adjacent bars in one row that belong to the same order."""
    tasks, run = frame.timeline.line.tasks, list[Box]()
    for box in sorted((box for box in boxes if box.width), key=lambda box: (box.top, box.left)):
        if run:
            last = run[-1]
            is_alike = (last.top, tasks[last.task].order) == (box.top, tasks[box.task].order)
            if not is_alike or (box.left - last.left - last.width) * frame.scale > 0.01:
                yield run
                run = []
        run.append(box)
    if run:
        yield run


def _longest_piece(box: Box) -> Box:
    edges = [box.left, *(time for pause in box.pauses for time in pause), box.left + box.width]
    width, left = max((b - a, a) for a, b in zip(edges[::2], edges[1::2], strict=True))
    return box._replace(left=left, width=width, pauses=())


def _piece_width(box: Box) -> float:
    return _longest_piece(box).width
