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
    """Mark each order's due date at its height. A date outside the chart is marked at the edge."""
    orders, (first, last) = frame.timeline.figures.orders, frame.span
    kept, missed, later, rules = list[Point](), list[Point](), list[Point](), []
    for number, height in heights.items():
        order = orders[number]
        if order.due is not None:
            point = min(max(order.due, first), last), height, frame.picture.order_link(number)
            if order.tardiness:
                missed.append(point)
                rules.append((height, point[0], max(order.end or 0, first)))
            else:
                (kept if order.due <= last else later).append(point)
    size = 42 if lines and len(heights) <= 100 else 22
    frame.mark(kept, "^", INK, "due, on time", size * 0.8)
    frame.mark(missed, "X", ALERT, "due, late", size)
    frame.mark(later, ">", canvas.MUTED, "due later", size * 0.8)
    if rules and lines:
        levels, dues, ends = zip(*rules, strict=True)
        frame.axes.hlines(levels, dues, ends, colors=ALERT, linewidth=1.2, zorder=3.5)


def draw_due_strip(frame: Frame) -> None:
    """Draw the due dates above the rows. Of many orders, only the costliest late ones are named."""
    timeline, orders = frame.timeline, frame.timeline.figures.orders
    costs = [order.weight * outcome.tardiness for order, outcome in timeline.outcomes]
    shown = [
        number
        for number, outcome in enumerate(orders)
        if outcome.due is not None
        and outcome.due <= frame.span[1]
        and (outcome.end or 0) >= timeline.now
    ]
    if not shown:
        return
    shown.sort(key=lambda number: (-costs[number], orders[number].due))
    worst = [number for number in shown[:_MOST_NAMED_OF_MANY] if orders[number].tardiness]
    lanes: list[list[tuple[float, float]]] = [[] for _ in range(_MOST_LANES)]
    heights = {
        number: height
        for number in (shown if len(shown) <= _FEW_ORDERS else worst)
        if (height := _label_order(frame, orders[number], lanes)) is not None
    }
    mark_due_dates(frame, heights)
    used = sum(map(bool, lanes))
    for is_late in (True, False):
        if rest := [n for n in shown if n not in heights and bool(orders[n].tardiness) == is_late]:
            mark_due_dates(frame, dict.fromkeys(rest, _height(frame, used)), lines=False)
            used += 1
    frame.room_above((used + 0.4) * _LANE)
    frame.axes.axhline(0, color=canvas.MUTED, linewidth=0.6)


def _label_order(
    frame: Frame, order: ScheduledOrder, lanes: list[list[tuple[float, float]]]
) -> float | None:
    """Write the order's name in the first lane that has room, and return that lane's height."""
    first, last = frame.span
    text = canvas.printable(order.id, 24)
    text += f" +{frame.timeline.words.elapsed(order.tardiness)}" if order.tardiness else ""
    due = max(order.due or 0, first)
    end = max(due, order.end or 0)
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
            label.set(size=_FONT_SIZE, color=ALERT if order.tardiness else INK, in_layout=False)
            label.set(bbox={"fc": "white", "lw": 0, "pad": 0.5}, zorder=3.8)
            return _height(frame, number)
    return None


def _height(frame: Frame, lane: int) -> float:
    return -(lane + 0.7) * _LANE / frame.row_height
