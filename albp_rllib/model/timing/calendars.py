"""Calendars as maps between clock time and open time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.jit import inline, kernel
from albp_rllib.model.timing.records import record, set_ranges

CALENDAR = record("first_closed end_closed")
SPAN = record("start end")


class Calendars(NamedTuple):
    each: np.ndarray  # [calendars] CALENDAR
    spans: np.ndarray  # SPAN


def build_calendars(closed: Sequence[Sequence[tuple[int, int]]]) -> Calendars:
    each = np.zeros(len(closed), CALENDAR)
    set_ranges(each, "closed", [len(spans) for spans in closed])
    return Calendars(each, np.array([span for spans in closed for span in spans], dtype=SPAN))


@inline
def _next_closed(calendars: Calendars, calendar: int, time: int) -> int:
    """The first closed span that ends after `time`, by bisection."""
    low, high = calendars.each[calendar].first_closed, calendars.each[calendar].end_closed
    while low < high:
        middle = (low + high) // 2
        if calendars.spans[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def open_for(calendars: Calendars, calendar: int, time: int) -> int:
    """How long it stays open from `time` on."""
    span = _next_closed(calendars, calendar, time)
    if span == calendars.each[calendar].end_closed:
        return NEVER
    return max(0, calendars.spans[span].start - time)


@kernel
def first_fit(calendars: Calendars, calendar: int, time: int, length: int) -> int:
    """The first moment from `time` on at which it stays open for `length`, or NEVER."""
    for span in range(_next_closed(calendars, calendar, time), calendars.each[calendar].end_closed):
        if time + length <= calendars.spans[span].start:
            break
        time = calendars.spans[span].end
    return time
