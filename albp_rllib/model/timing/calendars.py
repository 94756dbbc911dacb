"""Calendars as maps between clock time and open time.

The weeks are never unrolled, so a question about next year costs as much as one about today.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.hours import OpenHours, without

CALENDAR = record("week open_a_week longest overtime_until first_weekly first_dated end_dated")
SPAN = record("start end open_before lost is_open")
"""A weekly or dated span. `lost` is the weekly open time that the dated spans up to and including
this one take away, less what overtime adds."""


@by_reference
class Calendars(NamedTuple):
    each: np.ndarray  # [calendars] CALENDAR
    spans: np.ndarray  # SPAN: each calendar's weekly open spans, then its dated ones


def build_calendars(all_hours: Sequence[OpenHours]) -> Calendars:
    each = []
    spans: list[tuple[int, ...]] = []
    for hours in all_hours:
        first, week = len(spans), hours.week if hours.weekly else 0
        before = accumulate((end - start for start, end in hours.weekly), initial=0)
        spans += [(*span, total, 0, 1) for span, total in zip(hours.weekly, before, strict=False)]
        closed, overtime = hours.closed, hours.overtime
        if week != hours.week:
            closed, overtime = without([(0, NEVER)], overtime), ()
        dated = sorted([*((*s, 0, 0, 0) for s in closed), *((*s, 0, 0, 1) for s in overtime)])
        ranges = first, len(spans), len(spans) + len(dated)
        overtime_until = hours.overtime[-1][1] if hours.overtime else 0
        each.append((week, hours.open_a_week, hours.longest, overtime_until, *ranges))
        spans += dated
    calendars = Calendars(np.array(each, dtype=CALENDAR), np.array(spans, dtype=SPAN))
    if spans:
        _count_open_time(calendars)
    return calendars


@entry
def _count_open_time(calendars: Calendars) -> None:
    for calendar in range(len(calendars.each)):
        row, lost = calendars.each[calendar], 0
        for span in calendars.spans[row.first_dated : row.end_dated]:
            span.open_before = _weekly_before(calendars, calendar, span.start) - lost
            by_its_end = span.open_before + span.is_open * (span.end - span.start)
            lost = span.lost = _weekly_before(calendars, calendar, span.end) - by_its_end


@inline
def _last_begun(spans: np.ndarray, low: int, high: int, time: int) -> int:
    """The last of these spans that starts by `time`, or the one before them all."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if spans[middle].start <= time else (low, middle)
    return low - 1


@inline
def _last_short_of(spans: np.ndarray, low: int, high: int, amount: int) -> int:
    """The last of these spans with less than `amount` of open time before it."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if spans[middle].open_before < amount else (low, middle)
    return low - 1


@inline
def _weekly_before(calendars: Calendars, calendar: int, time: int) -> int:
    row = calendars.each[calendar]
    if row.week == 0:
        return time
    weeks, phase = time // row.week, time % row.week
    index = _last_begun(calendars.spans, row.first_weekly, row.first_dated, phase)
    if index < row.first_weekly:
        return weeks * row.open_a_week
    span = calendars.spans[index]
    return weeks * row.open_a_week + span.open_before + min(phase, span.end) - span.start


@inline
def _weekly_reach(calendars: Calendars, calendar: int, amount: int) -> int:
    """The time by which the weekly spans alone have been open for `amount`."""
    row = calendars.each[calendar]
    if row.week == 0:
        return amount
    weeks = (amount - 1) // row.open_a_week
    if weeks >= NEVER // row.week:
        return NEVER
    rest = amount - weeks * row.open_a_week
    span = calendars.spans[_last_short_of(calendars.spans, row.first_weekly, row.first_dated, rest)]
    return weeks * row.week + span.start + rest - span.open_before


@inline
def open_before(calendars: Calendars, calendar: int, time: int) -> int:
    """The open time from 0 to `time`."""
    row = calendars.each[calendar]
    index = _last_begun(calendars.spans, row.first_dated, row.end_dated, time)
    if index < row.first_dated:
        return _weekly_before(calendars, calendar, time)
    span = calendars.spans[index]
    if time <= span.end:
        return span.open_before + span.is_open * (time - span.start)
    return _weekly_before(calendars, calendar, time) - span.lost


@kernel
def after_working(calendars: Calendars, calendar: int, time: int, length: int) -> int:
    """The first moment by which there has been `length` of open time since `time`, or NEVER."""
    if length == 0 or time >= NEVER:
        return min(time, NEVER)
    row, amount = calendars.each[calendar], open_before(calendars, calendar, time) + length
    index = _last_short_of(calendars.spans, row.first_dated, row.end_dated, amount)
    if index >= row.first_dated:
        span = calendars.spans[index]
        if span.is_open and amount - span.open_before <= span.end - span.start:
            return span.start + amount - span.open_before
        if span.end == NEVER:
            return NEVER
        amount += span.lost
    return min(_weekly_reach(calendars, calendar, amount), NEVER)


@inline
def open_for(calendars: Calendars, calendar: int, time: int) -> int:
    """How long the calendar stays open from `time` on; NEVER if it does not close again."""
    row, spans, left = calendars.each[calendar], calendars.spans, NEVER
    index = _last_begun(spans, row.first_dated, row.end_dated, time)
    if index >= row.first_dated and time < spans[index].end:
        return spans[index].is_open * (spans[index].end - time)
    if index + 1 < row.end_dated:
        left = spans[index + 1].start - time
    if row.week == 0:
        return left
    phase, first = time % row.week, spans[row.first_weekly]
    index = _last_begun(spans, row.first_weekly, row.first_dated, phase)
    if index < row.first_weekly:
        return 0
    runs_on = spans[index].end == row.week and first.start == 0
    return max(0, min(left, spans[index].end + runs_on * first.end - phase))


@kernel
def first_fit(calendars: Calendars, calendar: int, time: int, length: int) -> int:
    """The first moment from `time` on at which the calendar stays open for `length`, or NEVER."""
    row = calendars.each[calendar]
    while time < NEVER and (length <= row.longest or time < row.overtime_until):
        left = open_for(calendars, calendar, time)
        if left >= length:
            return time
        time = next_open(calendars, calendar, time + left)
    return NEVER


@inline
def next_open(calendars: Calendars, calendar: int, time: int) -> int:
    """The first open moment from `time` on, or NEVER."""
    time = after_working(calendars, calendar, time, 1)
    return time - (time < NEVER)


@kernel
def next_weekly_opening(calendars: Calendars, time: int) -> int:
    """When a weekly span of any calendar next begins after `time`, even on a holiday."""
    soonest = NEVER
    for row in calendars.each:
        if row.week:
            phase = time % row.week
            index = _last_begun(calendars.spans, row.first_weekly, row.first_dated, phase) + 1
            if index == row.first_dated:
                index, phase = row.first_weekly, phase - row.week
            soonest = min(soonest, time - phase + calendars.spans[index].start)
    return soonest
