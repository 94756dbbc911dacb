"""A rough-cut capacity plan: the sequence in which the orders cost least if work flowed freely.

A station sees only its own queue. The plan gives all stations one view of which orders should go
first and which are best given up, however long the book is. Its times are open time.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.instance import unranked
from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import record, set_ranges
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.calendars import Calendars, after_working, open_before
from albp_rllib.model.timing.tables import timing_of
from albp_rllib.model.timing.windows import windows

REACH, SWEEPS = 12, 6
"""The most places that an order moves at once, and the most sweeps of the local search."""
SETUP_SHARE = 0.7
"""Only this share of a set-up is counted, since some orders follow another of their family."""
END_UNCERTAINTY = 2
"""The uncertainty of an order's planned end, in mean durations either way."""

ORDER = record("due first_visit end_visit", "weight open_due soonest end")
"""`due` is in ticks. In open time, `open_due` is the due date, `soonest` the earliest end without
queues, and `end` the planned end. `first_visit` and `end_visit` give its slice of the visits."""
VISIT = record("place", "load head tail")
"""All of an order's work at one `place`: a station or, numbered after those, a reusable resource.
`load` is the time that it takes there, `head` its earliest start, and `tail` the least time from
its end to the order's."""


class RoughCut(NamedTuple):
    calendar: int  # of the busiest station, in whose open time the plan counts
    owner: Integers  # [tasks]: the order that waits for it most urgently; the last stands for none
    orders: np.ndarray  # [orders + 1] ORDER
    start: np.ndarray  # [tasks]: when it must start for its order's planned end and its deadlines


@by_reference
class _Book(NamedTuple):
    calendars: Calendars
    calendar: int
    doubt: float
    makespan_weight: float
    orders: np.ndarray
    visits: np.ndarray


def rough_cuts(problem: Problem, loads: Sequence[float]) -> Iterator[RoughCut]:
    """Yield a plan for each factor on the work, unless it repeats an earlier sequence."""
    facts, limits, goal = unranked(problem), windows(problem), problem.goal
    work = facts.options["share"] * facts.options["duration"]
    load = np.bincount(facts.options["station"], work, len(facts.stations))
    busiest = int((load / facts.stations["capacity"]).argmax())
    calendar = int(problem.shifts.of_station[busiest]) if problem.shifts.repeat else 0

    def opened(times: Integers) -> np.ndarray:
        return open_times(problem, calendar, times)

    owner, orders = _owners(problem), np.zeros(len(goal.due) + 1, ORDER)
    orders["due"], orders["weight"] = [*goal.due, NEVER], [*problem.urgency, 0]
    orders["open_due"] = opened(np.where(orders["weight"] > 0, orders["due"], NEVER))
    soonest = opened(np.where(problem.done, problem.now, limits.earliest_end))
    np.maximum.at(orders["soonest"], owner, soonest)
    visits = _visits(problem, owner, orders, opened(limits.earliest_start), calendar)
    doubt = END_UNCERTAINTY * float(problem.shortest[~problem.done].mean())
    by_date = np.argsort(np.maximum(orders["open_due"], orders["soonest"]), kind="stable")
    by_date = by_date[np.isin(by_date, owner[~problem.done])]
    calendars, latest_end = timing_of(problem).calendars, opened(limits.latest_end)
    free, seen = np.zeros((2, sum(problem.buffer.shape))), set()
    for factor in loads:
        planned, scaled, sequence = orders.copy(), visits.copy(), by_date.copy()
        scaled["load"] *= factor
        book = _Book(calendars, calendar, doubt, float(goal.makespan_weight), planned, scaled)
        _improve(book, sequence, np.zeros(REACH + 3, np.int64), free)
        start = np.minimum(planned["end"][owner] - limits.tail, latest_end) - problem.shortest
        if sequence.tobytes() not in seen:
            seen.add(sequence.tobytes())
            yield RoughCut(calendar, owner, planned, start)


def open_times(problem: Problem, calendar: int, times: Integers) -> np.ndarray:
    converted = np.minimum(times, NEVER).astype(float)
    if calendar:
        _to_open_time(timing_of(problem).calendars, calendar, converted)
    return converted


@entry
def _to_open_time(calendars: Calendars, calendar: int, times: np.ndarray) -> None:
    for index in range(len(times)):
        if 0 < times[index] < NEVER:
            times[index] = open_before(calendars, calendar, int(times[index]))


def _owners(problem: Problem) -> Integers:
    goal, due = problem.goal, windows(problem).due_end
    counts = np.array([*problem.urgency, 0])[goal.order] > 0
    owner = np.where(counts, goal.order, len(goal.due))
    for task in reversed(problem.order):
        if not counts[task] and due[task] < NEVER:
            owner[task] = owner[min(problem.successors[task], key=due.__getitem__)]
    return owner


def _visits(
    problem: Problem, owner: Integers, orders: np.ndarray, head: np.ndarray, calendar: int
) -> np.ndarray:
    facts, (stations, resources) = unranked(problem), problem.buffer.shape
    options, tasks = facts.options, facts.tasks
    on_station = np.repeat(np.arange(len(tasks)), tasks["end_option"] - tasks["first_option"])
    holder, tool = np.nonzero(problem.need * problem.reusable * ~problem.done[:, None])
    task = np.concatenate([on_station, holder])
    place = np.concatenate([options["station"], stations + tool])
    share = np.concatenate([options["share"], problem.need[holder, tool]])
    time = np.concatenate([options["duration"], tasks["expected_duration"][holder]])
    keys, visit = np.unique(owner[task] * (stations + resources) + place, return_inverse=True)
    visits, largest_share = np.zeros(len(keys), VISIT), np.zeros(len(keys))
    visits["place"], visits["head"], visits["tail"] = keys % (stations + resources), NEVER, NEVER
    set_ranges(orders, "visit", np.bincount(keys // (stations + resources), minlength=len(orders)))
    np.minimum.at(visits["head"], visit, head[task])
    np.minimum.at(visits["tail"], visit, tasks["tail"][task])
    np.maximum.at(largest_share, visit, share)
    setup = np.pad(mean_setups(problem), (0, resources))[visits["place"]]
    load = np.bincount(visit, share * time) + SETUP_SHARE * setup * largest_share
    visits["load"] = load / _speeds(problem, calendar)[visits["place"]]
    return visits


def mean_setups(problem: Problem) -> np.ndarray:
    """[stations]: the mean of the set-ups that take any time."""
    means = np.zeros(len(problem.capacity))
    for station, table in problem.setups.tables.items():
        means[station] = table.time[:-1].sum() / max(1, np.count_nonzero(table.time[:-1]))
    return means


def open_shares(problem: Problem) -> np.ndarray:
    """[calendars]: the share of a week that each is open."""
    return np.array(
        [h.open_a_week / h.week if h.open_a_week else 1.0 for h in problem.shifts.hours]
    )


def _speeds(problem: Problem, calendar: int) -> np.ndarray:
    """The work that each station, and then each resource, does in a unit of the plan's time."""
    shifts, open_share = problem.shifts, open_shares(problem)
    room = np.concatenate([unranked(problem).stations["capacity"], problem.stock.clip(min=1)])
    calendars = np.concatenate([shifts.of_station, shifts.of_resource])
    return room * open_share[calendars] / open_share[calendar]


@entry
def _improve(book: _Book, sequence: Integers, window: Integers, free: np.ndarray) -> None:
    """Sweep a window over the sequence, and make the best move to or from its first place."""
    for _ in range(SWEEPS):
        free[0, :], gained, weight_left = 0.0, False, 0.0
        for order in sequence:
            weight_left += book.orders[order].weight
        for first in range(len(sequence)):
            stretch, best, least = sequence[first : first + len(window)], 0, np.inf
            beyond = weight_left
            for order in stretch:
                beyond -= book.orders[order].weight
            for number in range(2 * min(REACH, len(stretch) - 1) + 1):
                shift = (number + 1) // 2 * (1 if number % 2 else -1)
                _shifted(stretch, shift, window)
                cost = _cost(book, window[: len(stretch)], free, beyond)
                if cost < least - 1e-9 * abs(cost):
                    best, least = shift, cost
            _shifted(stretch, best, window)
            for index in range(len(stretch)):
                stretch[index] = window[index]
            gained |= best != 0
            book.orders[stretch[0]].end = _end(book, stretch[0], free[0])
            weight_left -= book.orders[stretch[0]].weight
        if not gained:
            return


@inline
def _shifted(stretch: Integers, shift: int, window: Integers) -> None:
    """Copy `stretch` to `window` with one insertion move.

    The first order goes `shift` places back. If `shift` is negative, the order that far back comes
    first instead.
    """
    for index in range(len(stretch)):
        window[index] = stretch[index + (index < shift) - (0 < index <= -shift)]
    window[max(shift, 0)] = stretch[max(-shift, 0)]


@kernel
def _cost(book: _Book, window: Integers, free: np.ndarray, weight_beyond: float) -> float:
    for place in range(free.shape[1]):
        free[1, place] = free[0, place]
    cost = 0.0
    for order in window:
        order_record, end = book.orders[order], _end(book, order, free[1])
        for doubted in (end - book.doubt, end + book.doubt):
            if order_record.weight and doubted > order_record.open_due:
                closing = after_working(book.calendars, book.calendar, 0, int(min(doubted, NEVER)))
                cost += order_record.weight * max(closing - order_record.due, 0) / 2
    busy_until = 0.0
    for place in range(free.shape[1]):
        busy_until = max(busy_until, free[1, place])
    return cost + (book.makespan_weight + weight_beyond / 2) * busy_until


@inline
def _end(book: _Book, order: int, free: np.ndarray) -> float:
    """Add the order's work to the times at which the places are `free`, and return its end."""
    order_record = book.orders[order]
    end = order_record.soonest
    for visit in book.visits[order_record.first_visit : order_record.end_visit]:
        free[visit.place] = max(free[visit.place], visit.head) + visit.load
        end = max(end, free[visit.place] + visit.tail)
    return end
