"""The mutable state of a pass of the dispatcher."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.book import Book, book_of
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.timing.calendars import open_before
from albp_rllib.model.timing.limits import Limits, Taken, allocate_taken, limits_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, timing_of

MOST_OFFERS = 8
BASIC_WIDTH, WIDTH = 32, 40
"""The number of features of an offer: without and with those of a factory."""
UNDER_WAY, FINISHED, DEAD_END = range(3)

CLOCK = record("status now placed tasks released_roots", "open_now peak_load")
"""`now` is the latest start so far, and `open_now` the same in open time. Of `tasks` tasks,
`placed` are in the plan. `released_roots` counts the book's roots that have been released.
`peak_load` is the largest remaining load, and at least 1."""
STATION = record(
    "turn has_one_slot must_bid first_queued queued kept cursor bid_mode bid_start bid_end",
    "bid_score open_turn queued_work",
)
"""No later task starts before `turn`. `open_turn` is when the station is next free, in open time.

Its queue is `queued` entries of `queues` from `first_queued` on. The first `kept` are new, or were
offered last time. The others are scanned in rotation, from `cursor` on. `queued_work` is its
expected share of the ready work. The `bid_*` fields hold its standing bid, which is out of date if
`must_bid` is set.
"""
TASK = record("waiting_for next_lot last_lot lots_waiting", "parts_ready")
"""`waiting_for` counts the unplaced predecessors, and `parts_ready` is the latest end of the placed
ones, in open time.

Of an order's lots at one step only one is queued, and the others wait in a list linked by
`next_lot`. The group's first task holds its `last_lot` and `lots_waiting`.
"""
MODE = record("arrival least_end", "ready")
"""`arrival` is when the task's parts reach the station, or NEVER once it no longer fits there.
`ready` is the same in open time. `least_end` is the earliest end that its transfer lots allow."""
ORDER = record("", "work_left priced_work_left")
"""The parts of the book's `work` and `priced_work` that are not placed yet."""
OFFER = record(
    "mode start end setup joins", "score open_start open_end sooner_elsewhere fill arriving"
)
"""A mode with the times that it would get, in ticks and in open time. `sooner_elsewhere` is roughly
how much earlier the task would end on another station.

On a batch station, it `joins` an open load or else opens one. `fill` is the share of that load that
is filled by what has arrived, and `arriving` the share that could be by what arrives meanwhile.
"""


@by_reference
class Tables(NamedTuple):
    timing: Timing
    limits: Limits
    book: Book


@by_reference
class State(NamedTuple):
    clock: np.ndarray  # [1] CLOCK
    stations: np.ndarray  # STATION
    tasks: np.ndarray  # TASK
    modes: np.ndarray  # MODE
    orders: np.ndarray  # ORDER
    loads: np.ndarray  # [holders]: the work that is left
    queues: Integers  # modes, in a range for each station
    sequence: Integers  # the tasks in the order in which they were placed
    plan: Plan
    taken: Taken


@by_reference
class Scratch(NamedTuple):
    offers: np.ndarray  # [MOST_OFFERS] OFFER
    features: np.ndarray  # [MOST_OFFERS, WIDTH]
    priorities: np.ndarray  # of the queue's entries
    ready: Integers  # a stack of tasks whose predecessors are placed


def tables_of(problem: Problem) -> Tables:
    return Tables(timing_of(problem), limits_of(problem), book_of(problem))


def allocate_state(problem: Problem) -> State:
    book, tasks = book_of(problem), len(problem.done)
    clock, stations = np.zeros(1, CLOCK), np.zeros(len(problem.capacity), STATION)
    clock["tasks"] = len(problem.order)
    room = np.bincount(book.modes["station"], minlength=len(stations))
    stations["first_queued"] = room.cumsum() - room
    stations["has_one_slot"] = (problem.capacity == 1) & (problem.batches.room == 0)
    return State(
        clock=clock,
        stations=stations,
        tasks=np.zeros(tasks, TASK),
        modes=np.zeros(len(book.modes), MODE),
        orders=np.zeros(len(book.orders), ORDER),
        loads=np.zeros(len(book.loads)),
        queues=np.zeros(len(book.modes), np.int64),
        sequence=np.zeros(len(problem.order), np.int64),
        plan=Plan.blank(tasks),
        taken=allocate_taken(problem),
    )


def allocate_scratch(problem: Problem) -> Scratch:
    tasks, features = len(problem.done), np.zeros((MOST_OFFERS, WIDTH), np.float32)
    return Scratch(
        np.zeros(MOST_OFFERS, OFFER), features, np.zeros(tasks), np.zeros(tasks, np.int64)
    )


@inline
def open_time(tables: Tables, time: int) -> float:
    """Convert a tick to open time: mean durations on the book's calendar."""
    book = tables.book
    return open_before(tables.timing.calendars, book.calendar, time) * book.per_tick
