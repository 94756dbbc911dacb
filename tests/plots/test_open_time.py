from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from albp_rllib.model.dates import WallClock
from albp_rllib.model.lines.hours import OpenHours, merged
from albp_rllib.model.lines.open_time import OpenTime, any_open
from albp_rllib.model.wording import Wording
from albp_rllib.plots.schedules.time_axis import date_ticks

WEEK, LAST = 12, 120


def spans(last, least):
    pair = st.tuples(st.integers(0, last - 1), st.integers(1, 5))
    cut = pair.map(lambda pair: (pair[0], min(last, sum(pair))))
    return st.lists(cut, min_size=least, max_size=3).map(merged)


USUAL_HOURS = st.one_of(
    st.tuples(st.just(WEEK), spans(WEEK, 1), spans(40, 0)),
    st.tuples(st.just(0), st.just(()), spans(40, 0)),
).map(lambda parts: OpenHours(*parts))
HOURS = st.tuples(USUAL_HOURS, spans(40, 0)).map(lambda pair: pair[0].also_open(pair[1]))


def open_moments(hours):
    closed = hours.closed_between(0, LAST)
    return [time for time in range(LAST) if not any(a <= time < b for a, b in closed)]


@given(HOURS, st.integers(0, 50), st.integers(1, 4))
def test_open_time_agrees_with_counting(hours, time, work):
    open_time, moments = OpenTime(hours), open_moments(hours)
    before, after = [t for t in moments if t < time], [t for t in moments if t >= time]
    assert open_time.between(0, time) == len(before)
    assert open_time.forward(time, work) == after[work - 1] + 1
    if len(before) >= work:
        assert open_time.backward(time, work) == before[-work]
        assert open_time.last_closing(time) == before[-1] + 1


@given(USUAL_HOURS, spans(40, 0), HOURS)
def test_overtime_adds_its_moments_and_shared_hours_keep_those_of_both(usual, overtime, other):
    hours = usual.also_open(overtime)
    added = {time for start, end in overtime for time in range(start, end)}
    assert set(open_moments(hours)) == set(open_moments(usual)) | added
    shared = set(open_moments(hours)) & set(open_moments(other))
    assert set(open_moments(hours.shared_with(other))) == shared


@given(HOURS, HOURS)
def test_no_open_moment_is_lost_when_hours_are_joined(first, second):
    joined = any_open([OpenTime(first), OpenTime(second)])
    assert {*open_moments(first), *open_moments(second)} <= set(open_moments(joined))


def test_a_coarse_picture_drops_breaks_and_then_whole_weeks_but_keeps_a_shutdown():
    hours = OpenTime(OpenHours(1000, ((0, 200), (205, 600)), ((1000, 1200), (1205, 1600))))
    assert hours.closed(0, 1000) == ((200, 205), (600, 1000))
    assert hours.closed(0, 1000, grain=10) == ((600, 1000),)
    assert hours.closed(1000, 2000, grain=10) == ((1000, 2000),)
    assert hours.closed(0, 10**15, grain=10**12) == ((1000, 1600),)


@pytest.mark.parametrize(
    ("length", "first_labels"),
    [
        (timedelta(minutes=1), ["06:00:00\nMon 2027-03-01", "06:00:05\n "]),
        (timedelta(days=2), ["06:00\nMon 2027-03-01", "09:00\n "]),
        (timedelta(days=10), ["Tue\n2027-03-02", "Wed\n2027-03-03"]),
        (timedelta(days=60), ["Mon\n2027-03-08", "Mon\n2027-03-15"]),
        (timedelta(days=365), ["2027-04", "2027-05"]),
        (timedelta(days=365 * 60), ["2030", "2035"]),
    ],
)
def test_date_ticks_are_round_and_few(length, first_labels):
    first = datetime(2027, 3, 1, 6)
    ticks = date_ticks(first, first + length, inches=11)
    assert [text for _, text in ticks[:2]] == first_labels
    assert len(ticks) <= 24


@pytest.mark.parametrize(
    ("unit", "time", "elapsed", "worked"),
    [
        ("minutes", 200, "3 h 20 min", "3 h 20 min"),
        ("minutes", 1500.5, "1 d 1 h 30 s", "25 h 30 s"),
        ("hours", 0.333, "20 min", "20 min"),
        ("seconds", 0.25, "0.25 s", "0.25 s"),
        ("days", 1.5, "1 d 12 h", "1.5 d"),
        ("days", 10**11, "100000000000 d", "100000000000 d"),
        (None, 200, 200, 200),
    ],
)
def test_lengths_are_readable_where_the_unit_is_known(unit, time, elapsed, worked):
    assert (Wording(None, unit).elapsed(time), Wording(None, unit).worked(time)) == (
        elapsed,
        worked,
    )


def test_a_moment_may_lie_before_the_start():
    words = Wording(WallClock(datetime(2027, 3, 1, 6), "minutes"), "minutes")
    assert words.moment(-420) == "Sun 2027-02-28 23:00"
