"""Due dates: a triangle if one is kept, or else a cross with a line to the order's end."""

from collections.abc import Mapping

from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import ALERT, INK
from albp_rllib.plots.gantt_frame import Frame

_LANE = 0.17  # inches
_MOST_LANES = 6
_FONT_SIZE = 7


def mark_due_dates(frame: Frame, heights: Mapping[int, float], lines: bool = True) -> None:
    """`heights` is by order. A date before the chart begins is marked at its edge."""
    orders, (first, last) = frame.timeline.figures.orders, frame.span
    kept, missed, rules = [], [], []
    for number, height in heights.items():
        own = orders[number]
        if own.due is not None and own.due <= last:
            point = max(own.due, first), height, frame.picture.order_link(number)
            if own.tardiness:
                missed.append(point)
                rules.append((height, point[0], max(own.end or 0, first)))
            else:
                kept.append(point)
    size = 42 if len(heights) <= 100 else 20
    frame.mark(kept, "^", INK, "due, on time", size * 0.8)
    frame.mark(missed, "X", ALERT, "due, late", size)
    if rules and lines:
        levels, dues, ends = zip(*rules, strict=True)
        frame.axes.hlines(levels, dues, ends, colors=ALERT, linewidth=1.2, zorder=3.5)


def draw_due_strip(frame: Frame) -> None:
    """Above the rows. Where not all fit with their names, the orders that cost most go first."""
    timeline, (first, last) = frame.timeline, frame.span
    dues = {
        number: max(own.due, first)
        for number, own in enumerate(timeline.figures.orders)
        if own.due is not None and own.due <= last and (own.end or 0) >= timeline.now
    }
    if not dues:
        return
    costs = [order.weight * own.tardiness for order, own in timeline.outcomes]
    lanes: list[list[tuple[float, float]]] = [[] for _ in range(_MOST_LANES)]
    heights, step = {}, _LANE / frame.row_height
    for number in sorted(dues, key=lambda number: (-costs[number], dues[number])):
        own, due = timeline.figures.orders[number], dues[number]
        text = canvas.printable(own.id, 24)
        text += f" +{timeline.words.elapsed(own.tardiness)}" if own.tardiness else ""
        end = max(due, own.end or 0)
        gap, length = 0.07 / frame.scale, len(text) / canvas.letters_in(100, _FONT_SIZE) * 100
        length /= frame.scale
        leftward = end + gap + length > last
        left, right = due - gap - leftward * length, end + gap + (not leftward) * length
        free = (n for n, lane in enumerate(lanes) if all(b < left or right < a for a, b in lane))
        if left >= first - gap and (lane := next(free, None)) is not None:
            lanes[lane].append((left, right))
            heights[number] = -(lane + 0.7) * step
            frame.axes.text(
                *(due - gap if leftward else end + gap, heights[number], text),
                ha="right" if leftward else "left",
                va="center",
                size=_FONT_SIZE,
                color=ALERT if own.tardiness else INK,
                in_layout=False,
            )
    used = sum(map(bool, lanes))
    mark_due_dates(frame, heights)
    if unnamed := dues.keys() - heights.keys():
        mark_due_dates(frame, dict.fromkeys(sorted(unnamed), -(used + 0.7) * step), lines=False)
    frame.room_above((used + bool(unnamed) + 0.4) * _LANE)
    frame.axes.axhline(0, color=canvas.MUTED, linewidth=0.6)
