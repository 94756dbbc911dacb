"""Due dates: a triangle if one is kept, or else a cross with a line to the order's end."""

from collections.abc import Mapping

from albp_rllib.model.schedules.schedule import ScheduledOrder
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import ALERT, INK
from albp_rllib.plots.schedules.gantt_frame import Frame, Point

_LANE = 0.17  # inches
_MOST_LANES = 6
_FONT_SIZE = 7
_FEW_ORDERS, _MOST_NAMED_OF_MANY = 40, 15


def mark_due_dates(frame: Frame, heights: Mapping[int, float], lines: bool = True) -> None:
    """`heights` is by order. A date outside the chart is marked at its edge."""
    orders, (first, last) = frame.timeline.figures.orders, frame.span
    kept, missed, later, rules = list[Point](), list[Point](), list[Point](), []
    for number, height in heights.items():
        own = orders[number]
        if own.due is not None:
            point = min(max(own.due, first), last), height, frame.picture.order_link(number)
            if own.tardiness:
                missed.append(point)
                rules.append((height, point[0], max(own.end or 0, first)))
            else:
                (kept if own.due <= last else later).append(point)
    size = 42 if lines and len(heights) <= 100 else 22
    frame.mark(kept, "^", INK, "due, on time", size * 0.8)
    frame.mark(missed, "X", ALERT, "due, late", size)
    frame.mark(later, ">", canvas.MUTED, "due later", size * 0.8)
    if rules and lines:
        levels, dues, ends = zip(*rules, strict=True)
        frame.axes.hlines(levels, dues, ends, colors=ALERT, linewidth=1.2, zorder=3.5)


def draw_due_strip(frame: Frame) -> None:
    """Above the rows. Of many orders, only those whose lateness costs most are named."""
    timeline, orders = frame.timeline, frame.timeline.figures.orders
    costs = [order.weight * own.tardiness for order, own in timeline.outcomes]
    shown = [
        number
        for number, own in enumerate(orders)
        if own.due is not None and own.due <= frame.span[1] and (own.end or 0) >= timeline.now
    ]
    if not shown:
        return
    shown.sort(key=lambda number: (-costs[number], orders[number].due))
    worst = [number for number in shown[:_MOST_NAMED_OF_MANY] if orders[number].tardiness]
    lanes: list[list[tuple[float, float]]] = [[] for _ in range(_MOST_LANES)]
    heights = {
        number: height
        for number in (shown if len(shown) <= _FEW_ORDERS else worst)
        if (height := _name(frame, orders[number], lanes)) is not None
    }
    mark_due_dates(frame, heights)
    used = sum(map(bool, lanes))
    for is_late in (True, False):
        if rest := [n for n in shown if n not in heights and bool(orders[n].tardiness) == is_late]:
            mark_due_dates(frame, dict.fromkeys(rest, _height(frame, used)), lines=False)
            used += 1
    frame.room_above((used + 0.4) * _LANE)
    frame.axes.axhline(0, color=canvas.MUTED, linewidth=0.6)


def _name(
    frame: Frame, own: ScheduledOrder, lanes: list[list[tuple[float, float]]]
) -> float | None:
    """Writes its name in the first lane that has room, and returns that lane's height."""
    first, last = frame.span
    text = canvas.printable(own.id, 24)
    text += f" +{frame.timeline.words.elapsed(own.tardiness)}" if own.tardiness else ""
    due = max(own.due or 0, first)
    end = max(due, own.end or 0)
    gap, length = 0.07 / frame.scale, canvas.text_width(text, _FONT_SIZE) / frame.scale
    left, right, x, side = due - gap, end + 2 * gap + length, end + gap, "left"
    if right > last and left - length >= first:
        left, right, x, side = due - 2 * gap - length, end + gap, due - gap, "right"
    elif right > last:
        right, x, side = last, end, "right"
    for number, lane in enumerate(lanes):
        if all(b < left or right < a for a, b in lane):
            lane.append((left, right))
            label = frame.axes.text(x, _height(frame, number), text, ha=side, va="center")
            label.set(size=_FONT_SIZE, color=ALERT if own.tardiness else INK, in_layout=False)
            label.set(bbox={"fc": "white", "lw": 0, "pad": 0.5}, zorder=3.8)
            return _height(frame, number)
    return None


def _height(frame: Frame, lane: int) -> float:
    return -(lane + 0.7) * _LANE / frame.row_height
