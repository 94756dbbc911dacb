"""A state with every date as a number, and its entries by id."""

from typing import NamedTuple

from albp_rllib.model.dates import WallClock, time_of
from albp_rllib.model.states.fields import Changeover, RunningTask, StateFields


class Ending(NamedTuple):
    station: str
    end: float


class Pin(NamedTuple):
    station: str
    start: float | None


class Situation(NamedTuple):
    now: float
    done: dict[str, Ending | None]
    """Where and when each done task ended; None for one that ended long ago."""
    running: dict[str, RunningTask]
    down: dict[str, float | None]
    """When each broken station is back; None for never."""
    families: dict[str, str | None]
    changeovers: dict[str, Changeover]
    lost: tuple[RunningTask, ...] = ()
    """The tasks that were running on a station that is down for good. They restart elsewhere."""
    pinned: dict[str, Pin] = {}
    """The pins of the tasks that have not begun."""

    @property
    def endings(self) -> dict[str, Ending]:
        """The known endings of done tasks, and those of running tasks with no work left."""
        ended = {name: ending for name, ending in self.done.items() if ending}
        runs = (run for run in self.running.values() if not run.remaining)
        return ended | {run.id: Ending(run.station, self.now) for run in runs}

    def resumes_at(self, run: RunningTask) -> float:
        """When a running task goes on: now, or after the repair of its station."""
        return max(self.now, self.down.get(run.station) or 0) if run.remaining else self.now


def situation_of(state: StateFields | None, clock: WallClock | None) -> Situation:
    if state is None:
        return Situation(0, {}, {}, {}, {}, {})
    endings = (
        None if isinstance(entry, str) else Ending(entry.station, time_of(entry.end, clock))
        for entry in state.done
    )
    down = {d.station: None if d.until is None else time_of(d.until, clock) for d in state.down}
    lost = tuple(run for run in state.running if run.remaining and down.get(run.station, 0) is None)
    running = {run.id: run for run in state.running if run not in lost}
    begun = {*state.done_ids, *running} if state.pinned else set()
    return Situation(
        now=time_of(state.now, clock),
        done=dict(zip(state.done_ids, endings, strict=True)),
        running=running,
        down=down,
        families=state.families,
        changeovers={changeover.station: changeover for changeover in state.changeovers},
        lost=lost,
        pinned={
            pin.id: Pin(pin.station, None if pin.start is None else time_of(pin.start, clock))
            for pin in state.pinned
            if pin.id not in begun
        },
    )
