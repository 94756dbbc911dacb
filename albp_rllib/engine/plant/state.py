"""A pass of the dispatcher, part of the way through."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.book import Book, book_of
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import record
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.timing.calendars import open_before
from albp_rllib.model.timing.limits import Limits, Taken, allocate_taken, limits_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, timing_of

MOST_OFFERS = 8
BASIC_WIDTH, WIDTH = 32, 40
"""The features of one offer: those that every plant has, and all."""
UNDER_WAY, FINISHED, DEAD_END = range(3)

CLOCK = record("status now placed tasks released_roots", "open_now peak_load")
"""`now` is the latest start so far."""
STATION = record(
    "turn has_one_slot must_bid first_queued queued kept cursor bid_mode bid_start bid_end",
    "bid_score open_turn queued_work",
)
"""No later task starts before `turn`. The first `kept` of the queue are new, or were offered last
time. The others are looked at in rotation, from `cursor` on."""
TASK = record("waiting_for next_lot last_lot lots_waiting", "parts_ready")
"""Of an order's like lots only one is queued, and the others wait in a linked list. The group's
first task holds its `last_lot` and `lots_waiting`."""
MODE = record("arrival least_end", "ready")
ORDER = record("", "work_left priced_work_left")
OFFER = record(
    "mode start end setup joins", "score open_start open_end sooner_elsewhere fill arriving"
)
"""`sooner_elsewhere` is roughly how much earlier the task would end on another station. On a
batch station, `fill` and `arriving` are shares of a load."""


class Tables(NamedTuple):
    timing: Timing
    limits: Limits
    book: Book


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
    """A moment on the book's own scale of time."""
    book = tables.book
    return open_before(tables.timing.calendars, book.calendar, time) * book.per_tick
