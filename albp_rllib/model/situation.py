"""A state with every date as a number, and its entries by id."""

from typing import NamedTuple

from albp_rllib.model.dates import WallClock, time_of
from albp_rllib.model.state_fields import Changeover, RunningTask, StateFields


class Ending(NamedTuple):
    station: str
    end: float


class Situation(NamedTuple):
    now: float
    done: dict[str, Ending | None]
    """None for a task that ended long ago."""
    running: dict[str, RunningTask]
    down: dict[str, float | None]
    """Until when; None for good."""
    families: dict[str, str | None]
    changeovers: dict[str, Changeover]


def situation_of(state: StateFields | None, clock: WallClock | None) -> Situation:
    if state is None:
        return Situation(0, {}, {}, {}, {}, {})
    endings = (
        None if isinstance(entry, str) else Ending(entry.station, time_of(entry.end, clock))
        for entry in state.done
    )
    return Situation(
        now=time_of(state.now, clock),
        done=dict(zip(state.done_ids, endings, strict=True)),
        running={run.id: run for run in state.running},
        down={d.station: None if d.until is None else time_of(d.until, clock) for d in state.down},
        families=state.families,
        changeovers={changeover.station: changeover for changeover in state.changeovers},
    )
