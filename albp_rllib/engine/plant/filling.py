"""How full the load of an offer would be, and what else is about to arrive for it."""

from albp_rllib.engine.plant.state import Scratch, State, Tables
from albp_rllib.model.kernels.jit import inline, view
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import UNABLE, Integers
from albp_rllib.model.timing.batches import is_of_its_kind, load_at

LOOKED_AT = 32
"""The most entries of a queue that are counted. A longer queue fills its loads anyway."""


@view
def _front_of_queue(state: State, station: int) -> Integers:
    status = state.stations[station]
    return state.queues[status.first_queued : status.first_queued + min(status.queued, LOOKED_AT)]


@inline
def estimate_fills(
    tables: Tables, state: State, scratch: Scratch, station: int, count: int
) -> None:
    """Fill in `joins`, `fill` and `arriving` for the offers of a batch station."""
    timing, book = tables.timing, tables.book
    batch = timing.stations[station].batch
    for offer in scratch.offers[:count]:
        task, place = book.modes[offer.mode].task, load_at(state.taken, station, offer.start)
        offer.joins, length = place != NONE, offer.end - offer.start
        room = (state.taken.loads[place].room if offer.joins else batch) - timing.tasks[task].size
        coming = 0
        for mode in _front_of_queue(state, station):
            other, arrival = book.modes[mode].task, state.modes[mode].arrival
            facts = timing.tasks[other]
            is_kin = facts.family == timing.tasks[task].family and other != task
            if is_kin and state.plan.station[other] == UNABLE and facts.size <= room:
                if arrival <= offer.start and timing.duration[other, station] <= length:
                    room -= facts.size
                elif arrival < offer.end:
                    coming += facts.size
        offer.fill, offer.arriving = 1 - room / batch, min(coming, room) / batch


@inline
def may_join(tables: Tables, state: State, mode: int) -> bool:
    """Whether a queued task suits its station's last load, leaving aside its needs."""
    task, station = tables.book.modes[mode].task, tables.book.modes[mode].station
    place = state.taken.stations[station].last_load
    if place == NONE or state.modes[mode].arrival > state.taken.loads[place].start:
        return False
    return is_of_its_kind(tables.timing, state.taken, place, task, station)


@inline
def fill_with(tables: Tables, state: State, task: int, station: int) -> float:
    """How full the last load of its family would be, were the task in the station's queue."""
    timing, book = tables.timing, tables.book
    units, batch = 0, timing.stations[station].batch
    for mode in _front_of_queue(state, station):
        other = book.modes[mode].task
        is_kin = timing.tasks[other].family == timing.tasks[task].family
        units += timing.tasks[other].size * (is_kin and state.plan.station[other] == UNABLE)
    return min(1.0, (units % batch + timing.tasks[task].size) / batch)
