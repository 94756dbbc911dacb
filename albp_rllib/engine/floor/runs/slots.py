"""Slots for a stream's open orders, appended to the arrays after its patterns.

The arrays begin as zeros, which take memory only once a slot is used.
"""

import numpy as np

from albp_rllib.engine.floor.arrivals import FLOW, LOG, Stream
from albp_rllib.engine.floor.runs.building import Shop
from albp_rllib.model.timing.plans import Plan

MOST_SLOTS, FEWEST_SLOTS = 2000, 20
MOST_TASKS, MOST_CELLS = 400_000, 20_000_000
"""Caps on the slots' total tasks and on their table of durations, which reduce the slot count."""


def with_slots(shop: Shop, patterns: np.ndarray, logged: int) -> tuple[Shop, Stream]:
    """Extend the shop's arrays by slots for open orders, and build its stream.

    Each slot is wide enough for any pattern. The first `logged` tasks that end are kept.
    """
    (timing, _, book), state, floor = shop
    stations, most_tasks = len(timing.stations), int(np.diff([0, *patterns["end_task"]]).max())
    room = min(MOST_TASKS, MOST_CELLS // stations) // most_tasks
    slots = int(np.clip(room, FEWEST_SLOTS, MOST_SLOTS))
    orders, added_rows = _longer(patterns, slots), {}
    ranged = {"task": book.tasks, "link": timing.links, "successor": book.successors}
    for name, array in (ranged | {"mode": book.modes}).items():
        width = int(np.diff([*patterns[f"first_{name}"], len(array)]).max())
        orders[f"first_{name}"][len(patterns) :] = len(array) + width * np.arange(slots)
        added_rows[name] = width * slots
    tasks, modes = added_rows["task"], added_rows["mode"]

    there = book.tasks["order"][book.modes["task"]] * stations + book.modes["station"]
    widest = (
        np.bincount(there, minlength=len(patterns) * stations).reshape(-1, stations).max(axis=0)
    )
    state.stations["first_queued"] = slots * (widest.cumsum() - widest)
    profiles = state.taken.profiles
    pool = _longer(profiles.pool[:0], len(profiles.pool) * (2 + tasks // len(book.tasks)))
    timing = timing._replace(
        tasks=_longer(timing.tasks, tasks),
        duration=_longer(timing.duration, tasks),
        links=_longer(timing.links, added_rows["link"]),
        orders=_longer(timing.orders, slots),
    )
    book = book._replace(
        tasks=_longer(book.tasks, tasks),
        modes=_longer(book.modes, modes),
        successors=_longer(book.successors, added_rows["successor"]),
        orders=_longer(book.orders, slots),
    )
    state = state._replace(
        tasks=_longer(state.tasks, tasks),
        modes=_longer(state.modes, modes),
        orders=_longer(state.orders, slots),
        queues=np.zeros(slots * widest.sum() + 1, np.int64),
        plan=Plan(*(_longer(part, tasks) for part in state.plan)),
        taken=state.taken._replace(profiles=profiles._replace(pool=pool)),
    )
    floor = floor._replace(tasks=_longer(floor.tasks, tasks), active=_longer(floor.active, tasks))
    free_slots, by_due = np.zeros((2, slots), np.int64)
    stream = Stream(
        len(patterns), np.zeros(1, FLOW), orders, free_slots, by_due, np.zeros(logged, LOG)
    )
    return Shop(shop.tables._replace(timing=timing, book=book), state, floor), stream


def _longer(array: np.ndarray, added_rows: int) -> np.ndarray:
    longer = np.zeros((len(array) + added_rows, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer
