"""What the plant policy sees of each offer. A change here needs a new encoder version."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from albp_rllib.engine.plant.book import modes_of
from albp_rllib.engine.plant.factory_features import describe_factory
from albp_rllib.engine.plant.state import BASIC_WIDTH, Scratch, State, Tables, open_time
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.calendars import open_for
from albp_rllib.model.timing.holding import supplied_at

ENCODER = 3
"""The current version. Encoder 1 has only the features below. Encoder 2 adds those of a factory,
and encoder 3 the offering rule's `shortness_worth`."""
# Each has a scale, a gain and a centre: its value x is seen as
# gain * sign(x) * ln(1 + |scale * x|) - centre. Times are in mean durations.
FEATURES = {
    "wait": (1, 1, 0),  # until its start, from that of the earliest offer
    "setup": (2, 1, 0),
    "length": (1, 1, 0.6),
    "extra_length": (4, 1, 0),  # over its fastest station
    "log_weight": (0.2, 5, 0),  # of its order, over the mean
    "slack": (1, 0.5, 0),
    "positive_slack": (0.25, 1, 0.5),
    "order_work_left": (0.25, 1, 1),
    "order_priced_work_left": (0.25, 1, 1),  # on the bottlenecks
    "order_progress": (1, 1.5, 0.4),
    "tail": (1, 1, 1),
    "due_in_peak_loads": (2, 1, 0.5),
    "fluid_lateness": (0.25, 0.5, 0),
    "fluid_lateness_ahead": (0.25, 0.5, 0),
    "lots_behind": (1, 1, 0.3),  # like lots of its order that are ready too
    "family_share": (1, 1.5, 0),  # of the other offers, on a station with set-ups
    "next_queue": (0.5, 0.7, 0.5),  # the work that waits at its successor's stations
    "next_free": (1, 1, 0),  # when the first of those is free, from its own end
    "next_load": (1, 1.5, 0.5),
    "best_priority": (0.5, 2, -1),  # of all its offers, which lets stations compete for a crew
    "parts_missing": (1, 1, 0),  # the other unplaced predecessors of its successor
    "parts_ready": (1, 1, 0),  # when the placed ones end, from its own end
    "supply_wait": (0.25, 1, 0),  # until a later task of its lot gets its delivery
    "crew_load": (1, 1.5, 0),
    "closed_time": (1, 0.5, 0),  # from the earliest offer's start to its own end
    "open_after": (1, 1, 1),  # from its end to the next break
    "sooner_elsewhere": (2, 1, 0),
    "priority": (0.5, 2, 0),  # by the offering rule, from that of the best offer
    "station_load": (1, 1.5, 0.6),
    "station_queue": (0.5, 0.7, 0.7),
    "due_after_the_first": (0.5, 0.7, 0.5),  # from the offer that is due soonest
    "makespan_share": (1, 1.5, 0.3),
}
assert len(FEATURES) == BASIC_WIDTH
_SCALES, _GAINS, _CENTRES = np.array([*FEATURES.values()], np.float32).T.copy()
LARGEST = 40
"""Scaled values are cut off here, so that a long book looks like those of training."""


@inline
def describe(tables: Tables, state: State, scratch: Scratch, station: int, count: int) -> None:
    """Fill in `scratch.features` for the station's offers."""
    timing, limits, book = tables.timing, tables.limits, tables.book
    clock, offers, per_tick = state.clock[0], scratch.offers, book.per_tick
    first, open_first, highest, soonest_due = NEVER, np.inf, -np.inf, np.inf
    for offer in offers[:count]:
        first, open_first = min(first, offer.start), min(open_first, offer.open_start)
        highest = max(highest, offer.score)
        soonest_due = min(soonest_due, book.tasks[book.modes[offer.mode].task].due_end)
    per_peak = 1 / clock.peak_load
    span_end = min(first + open_for(timing.calendars, book.calendar, first), NEVER)

    for index in range(count):
        offer, row = offers[index], scratch.features[index]
        mode = book.modes[offer.mode]
        task, order = book.tasks[mode.task], book.orders[book.tasks[mode.task].order]
        left, lots_behind = state.orders[task.order], state.tasks[task.like_lots].lots_waiting
        start, end, open_after = offer.open_start, offer.open_end, span_end - offer.end
        if open_after < 0:
            open_after = open_for(timing.calendars, book.calendar, offer.end)
        slack = task.due_end - end - lots_behind * task.work
        row[0], row[1], row[2] = start - open_first, offer.setup * per_tick, mode.length
        row[3], row[4], row[5], row[6] = mode.extra_length, order.log_weight, slack, max(slack, 0)
        row[7], row[8] = left.work_left, left.priced_work_left
        row[9], row[10] = 1 - left.work_left / order.work, task.tail
        row[11] = (order.due - open_first) * per_peak
        row[12], row[13], row[14] = order.lateness, order.lateness_ahead, lots_behind
        row[15] = _family_share(tables, scratch, station, index, count)
        _describe_successor(tables, state, mode.task, end, row)
        row[19], row[22] = highest, 0
        if task.scarce_later != NONE:
            supplied = supplied_at(timing, limits, state.taken, task.scarce_later)
            if supplied > offer.end:
                row[22] = open_time(tables, supplied) - end
        row[23] = _crew_load(tables, state, mode.task) * per_peak
        row[24] = (offer.end - first) * per_tick - (end - open_first)
        row[25] = min(open_after * per_tick, 10.0)
        row[26], row[27] = max(offer.sooner_elsewhere, -3.0), offer.score - highest
        row[28], row[29] = state.loads[station] * per_peak, state.stations[station].queued_work
        row[30], row[31] = task.due_end - soonest_due, book.makespan_share
    for index in range(count):
        _compress(scratch.features[index])
    if book.is_factory:
        describe_factory(tables, state, scratch, station, count)


@inline
def _family_share(tables: Tables, scratch: Scratch, station: int, index: int, count: int) -> float:
    timing, book = tables.timing, tables.book
    if not timing.stations[station].groups:
        return 0.0
    family, alike = timing.tasks[book.modes[scratch.offers[index].mode].task].family, -1
    for other in range(count):
        alike += timing.tasks[book.modes[scratch.offers[other].mode].task].family == family
    return alike / count


@inline
def _describe_successor(
    tables: Tables, state: State, task: int, end: float, row: np.ndarray
) -> None:
    book = tables.book
    queue = load = missing = 0.0
    free = parts_ready = end
    if book.tasks[task].end_successor > book.tasks[task].first_successor:
        later = book.successors[book.tasks[task].first_successor]
        missing = state.tasks[later].waiting_for - 1.0
        if state.tasks[later].waiting_for < book.tasks[later].predecessors:
            parts_ready = state.tasks[later].parts_ready
        modes = modes_of(book, later)
        if len(modes):
            queue = free = np.inf
        for mode in modes:
            there = state.stations[mode.station]
            queue, free = min(queue, there.queued_work), min(free, there.open_turn)
            load = max(load, state.loads[mode.station])
    row[16], row[17] = queue, max(free, state.clock[0].open_now) - end
    row[18] = load / state.clock[0].peak_load
    row[20], row[21] = missing, parts_ready - end


@inline
def _crew_load(tables: Tables, state: State, task: int) -> float:
    timing, load = tables.timing, 0.0
    for need in range(timing.tasks[task].first_need, timing.tasks[task].end_need):
        load = max(load, state.loads[len(state.stations) + timing.needs[need].resource])
    return load


@intrinsic
def _compress(_: Any, row: Any) -> Any:
    """Apply the formula of FEATURES to a whole row at once.

    A float's bits, read as an integer, rise almost as its logarithm does. That is far quicker than
    the real one, and gives the same result on every processor.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        floats, bits = (
            ir.VectorType(ir.FloatType(), BASIC_WIDTH),
            ir.VectorType(ir.IntType(32), BASIC_WIDTH),
        )
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(data, floats.as_pointer())
        scaled = builder.fmul(builder.load(address, align=4), floats(_SCALES.tolist()))
        scaled = builder.bitcast(scaled, bits)
        size = builder.bitcast(builder.and_(scaled, bits([0x7FFFFFFF] * BASIC_WIDTH)), floats)
        largest = floats([float(LARGEST)] * BASIC_WIDTH)
        size = builder.select(builder.fcmp_ordered("<", size, largest), size, largest)
        size = builder.bitcast(builder.fadd(size, floats([1.0] * BASIC_WIDTH)), bits)
        logarithm = builder.sitofp(builder.sub(size, bits([0x3F800000] * BASIC_WIDTH)), floats)
        logarithm = builder.fmul(logarithm, floats((_GAINS * np.float32(0.693 / 2**23)).tolist()))
        sign = builder.and_(scaled, bits([-(2**31)] * BASIC_WIDTH))
        signed = builder.bitcast(builder.or_(builder.bitcast(logarithm, bits), sign), floats)
        builder.store(builder.fsub(signed, floats(_CENTRES.tolist())), address, align=4)

    return types.void(row), generate
