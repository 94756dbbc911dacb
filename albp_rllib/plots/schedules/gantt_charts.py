"""Gantt charts, with a row for each slot of a station, for each task or for each order."""

from collections import defaultdict
from itertools import accumulate
from statistics import median

from matplotlib.figure import Figure

from albp_rllib.model.fields import MILLI, from_milli, to_milli
from albp_rllib.model.lines.open_time import gaps
from albp_rllib.model.schedules.schedule import ScheduledOrder, ScheduledTask
from albp_rllib.model.timeline import Timeline, lanes_of
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import ALERT, FAINT, MUTED, Box
from albp_rllib.plots.schedules.bar_labels import label_bar, label_loads, label_with_tasks
from albp_rllib.plots.schedules.closed_time import Band, grain_of, shade_down
from albp_rllib.plots.schedules.due_dates import draw_due_strip, mark_due_dates
from albp_rllib.plots.schedules.gantt_bars import draw_tasks
from albp_rllib.plots.schedules.gantt_frame import Frame
from albp_rllib.plots.schedules.picture import Picture
from albp_rllib.plots.tasks import labels

_EMPTY_SLOTS_SHOWN = 4
_MOST_TASK_ROWS = 380
_USUAL_BAR, _WIDEST = 0.12, 18.0  # inches


def gantt_by_station(picture: Picture) -> Figure:
    timeline = picture.timeline
    slots = {s.id: min(s.capacity, _EMPTY_SLOTS_SHOWN) for s in timeline.line.stations}
    for entry in timeline.entries:
        slots[entry.station] = max(slots[entry.station], timeline.lanes[entry.id] + 1)
    edges = [0, *accumulate(slots.values())]
    top = dict(zip(slots, edges, strict=False))
    row_height = 0.22 if edges[-1] > 25 else 0.42 if timeline.document.orders else 0.38
    frame = Frame(picture, edges[-1], row_height, _width(timeline))
    frame.name_rows([top[name] + count / 2 for name, count in slots.items()], list(slots))
    frame.axes.hlines(edges[1:-1], *frame.span, color=FAINT, linewidth=0.8, zorder=1)
    bands = [(name, top[name], top[name] + count) for name, count in slots.items()]
    frame.shade([Band(timeline.hours(name), upper, lower) for name, upper, lower in bands])
    frame.marks += shade_down(frame.axes, timeline, bands)
    placed = [(entry, top[entry.station] + timeline.lanes[entry.id]) for entry in timeline.entries]
    label_with_tasks(frame, label_loads(frame, draw_tasks(frame, placed, as_loads=True)))
    draw_due_strip(frame)
    return frame.finish()


def gantt_by_operator(picture: Picture) -> Figure:
    """A row for each resource with skills, with a lane for each task that it has at once."""
    timeline, placed = picture.timeline, list[tuple[ScheduledTask, int]]()
    names, edges = [resource.id for resource in timeline.line.resources if resource.skills], [0]
    for name in names:
        entries = [
            e for e in timeline.entries if e.end > e.start and timeline.task(e).needs.get(name)
        ]
        lanes = lanes_of(entries)
        placed += [(entry, edges[-1] + lane) for entry, lane in zip(entries, lanes, strict=True)]
        edges.append(edges[-1] + max(lanes, default=0) + 1)
    frame = Frame(picture, edges[-1], 0.22 if edges[-1] > 25 else 0.38, _width(timeline))
    rows = list(zip(names, edges, edges[1:], strict=False))
    frame.name_rows([(upper + lower) / 2 for _, upper, lower in rows], names)
    frame.axes.hlines(edges[1:-1], *frame.span, color=FAINT, linewidth=0.8, zorder=1)
    frame.shade([Band(timeline.hours(None, (name,)), upper, lower) for name, upper, lower in rows])
    label_with_tasks(frame, draw_tasks(frame, placed, with_setups=False))
    return frame.finish()


def _width(timeline: Timeline) -> float:
    """The chart's width in inches, which grows if the bars would be too thin."""
    lengths = [entry.end - entry.start for entry in timeline.entries if entry.end > entry.start]
    if len(lengths) < 100:
        return canvas.WIDTH
    wanted = 1 + _USUAL_BAR * (timeline.span[1] - timeline.span[0]) / median(lengths)
    return min(_WIDEST, max(canvas.WIDTH, wanted))


def gantt_by_task(picture: Picture) -> Figure:
    timeline, has_orders = picture.timeline, bool(picture.timeline.document.orders)
    by_lot = has_orders and len(timeline.entries) > _MOST_TASK_ROWS
    rows = _task_rows(timeline, by_lot)
    frame = Frame(picture, max(len(rows), 1), 0.24, tallest=50 if has_orders else 20)
    placed = [(entry, row) for row, entries in enumerate(rows.values()) for entry in entries]
    names = [
        name if by_lot else labels(timeline.task(entries[0]))[0] for name, entries in rows.items()
    ]
    if by_lot:
        frame.shade([Band(timeline.plant_hours, 0, len(rows))])
    else:
        frame.shade([Band(timeline.working_hours(entry), row, row + 1) for entry, row in placed])
        frame.marks += shade_down(frame.axes, timeline, [(e.station, r, r + 1) for e, r in placed])
    if has_orders and not by_lot:
        pairs = zip(names, placed, strict=True)
        names = [f"{canvas.printable(name, 32)} · {entry.station}" for name, (entry, _) in pairs]
    frame.name_rows([row + 0.5 for row in range(len(rows))], names)
    for box, (entry, _) in zip(draw_tasks(frame, placed), placed, strict=True):
        label_bar(frame, box, [] if by_lot else [entry.station])
    by_end = sorted(placed, key=lambda pair: pair[0].end)
    last_rows = {timeline.task(entry).order: row + 0.5 for entry, row in by_end}
    mark_due_dates(frame, {order: row for order, row in last_rows.items() if order is not None})
    if has_orders:
        edges = {timeline.task(entry).order: row + 1 for entry, row in placed}.values()
        frame.axes.hlines(list(edges), *frame.span, color=FAINT, linewidth=0.8, zorder=1)
    return frame.finish()


def _task_rows(timeline: Timeline, by_lot: bool) -> dict[str, list[ScheduledTask]]:
    """The tasks of each row, ordered by start, but with an order's tasks together, lot by lot."""
    one_offs = len(timeline.document.tasks)
    blocks: dict[str | int | None, list[ScheduledTask]] = defaultdict(list)
    for entry in timeline.entries:
        is_one_off = timeline.index[entry.id] < one_offs
        blocks[entry.id if is_one_off else timeline.task(entry).order].append(entry)
    rows = defaultdict(list)
    for key, block in blocks.items():
        for entry in sorted(block, key=lambda entry: timeline.index[entry.id]):
            name = entry.id
            if by_lot and isinstance(key, int):
                name = name[: name.index("/", len(timeline.line.orders[key].id) + 1)]
            rows[name].append(entry)
    return rows


def gantt_by_order(picture: Picture) -> Figure:
    """A row for each order, by due date. A bar is thick while a task of its order is in work."""
    timeline, orders = picture.timeline, picture.timeline.line.orders
    numbers = sorted(range(len(orders)), key=lambda n: (orders[n].due is None, orders[n].due or 0))
    frame = Frame(picture, len(numbers), 0.3 if len(numbers) <= 30 else 0.17, tallest=60)
    names = [
        f"{canvas.printable(order.id, 24)}: {order.quantity} × {order.product}"
        if order.product
        else order.id
        for order in (orders[number] for number in numbers)
    ]
    frame.name_rows([row + 0.5 for row in range(len(numbers))], names)
    _verdicts(frame, numbers)
    frame.axes.hlines(range(1, len(numbers)), *frame.span, color=FAINT, linewidth=0.5, zorder=1)
    frame.shade([Band(timeline.plant_hours, 0, len(numbers))])
    work: dict[int | None, list[ScheduledTask]] = defaultdict(list)
    for entry in timeline.entries:
        work[timeline.task(entry).order].append(entry)
    boxes = [_order_box(frame, n, row, work[n]) for row, n in enumerate(numbers) if work[n]]
    canvas.draw_boxes(frame.axes, boxes, 0.5 if len(numbers) <= 30 else 0.25)
    frame.add_pause_legend(boxes, "waiting")
    mark_due_dates(frame, {number: row + 0.5 for row, number in enumerate(numbers)})
    return frame.finish()


def _order_box(frame: Frame, number: int, row: int, entries: list[ScheduledTask]) -> Box:
    timeline, grain = frame.timeline, grain_of(frame.timeline, frame.plot_width)
    working: list[tuple[int, int]] = []
    for entry in entries:
        start, end = to_milli(entry.start), to_milli(entry.end)
        working += gaps(timeline.working_hours(entry).closed(start, end, grain), start, end)
    first, last = entries[0].start, max(entry.end for entry in entries)
    waits = gaps(working, to_milli(first), to_milli(last))
    fill = frame.picture.fills[timeline.index[entries[0].id]]
    box = Box(frame.picture.order_link(number), first, row + 0.16, last - first, 0.68, fill)
    return box._replace(pauses=[(a / MILLI, b / MILLI) for a, b in waits if b - a >= grain])


def _verdicts(frame: Frame, numbers: list[int]) -> None:
    """Write how early or late each order is, to the right of its row."""
    orders, size = frame.timeline.figures.orders, frame.font_size - 0.5
    shown = list(enumerate(orders[n] for n in numbers))[:: frame.label_step(len(numbers))]
    rows = [(row + 0.5, _verdict(frame.timeline, order)) for row, order in shown]
    texts = canvas.label_rows(frame.axes, rows, size, right=True)
    for text, (_, order) in zip(texts, shown, strict=True):
        text.set(color=ALERT if order.tardiness else MUTED, weight=700 if order.tardiness else 400)
    frame.plot_width -= max(canvas.text_width(text, size) for _, text in rows)


def _verdict(timeline: Timeline, order: ScheduledOrder) -> str:
    late = f"{timeline.words.elapsed(order.tardiness)} late"
    if order.end is None or order.end < timeline.now:
        return f"done, {late}" if order.tardiness else "done"
    if order.tardiness:
        return late
    if order.due is None:
        return ""
    slack = from_milli(to_milli(order.due - order.end))
    return f"{timeline.words.elapsed(slack)} early" if slack else "on time"
