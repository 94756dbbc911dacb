"""The two ends of a span of hours, as people type them: 6-14, or 2:00-10:00 PM."""

import re
from datetime import timedelta

from albp_rllib.formats.tables.cells.date_cells import time_of_day

_HALF_DAY, _DAY = timedelta(hours=12), timedelta(days=1)
_HALF_OF_THE_DAY = re.compile(r"(?i)\d ?[ap]\.?m\.?$")


def day_span(first: str, last: str) -> tuple[timedelta, timedelta]:
    """The span's two ends since midnight. If only one says AM or PM, the shorter span is taken."""
    opens, closes = time_of_day(first), time_of_day(last)
    if _HALF_OF_THE_DAY.search(last) and fits_a_12_hour_clock(first):
        opens = min(_both_halves(opens), key=lambda time: (closes - time) % _DAY or _DAY)
    elif _HALF_OF_THE_DAY.search(first) and fits_a_12_hour_clock(last):
        closes = min(_both_halves(closes), key=lambda time: (time - opens) % _DAY or _DAY)
    return opens, closes


def fits_a_12_hour_clock(text: str) -> bool:
    """Whether the time has no AM or PM, and could have either."""
    hour = time_of_day(text) // timedelta(hours=1)
    return not _HALF_OF_THE_DAY.search(text) and 1 <= hour <= 12


def _both_halves(time: timedelta) -> tuple[timedelta, timedelta]:
    return time % _HALF_DAY, time % _HALF_DAY + _HALF_DAY
