"""An order's delays in words, and added up by their causes."""

from typing import NamedTuple

from albp_rllib.model.timeline import Timeline
from albp_rllib.planning.waits import Cause, Delay

_WORDS: dict[Cause, str] = {
    "work": "Being worked on",
    "release": "Not released yet",
    "lag": "Lags and transport",
    "down": "{} was down",
    "closed": "Outside working hours",
    "busy": "{} was busy",
    "setup": "Set-ups",
    "off_shift": "{} was off shift",
    "resource": "No {} was free",
    "buffer": "The station had no room for more {}",
    "parts": "Too few {} had been delivered",
    "break": "Too little time was left before a break",
    "load": "{} waited for the rest of a load",
    "sequence": "Stations were kept free for other work",
}


class Wait(NamedTuple):
    """The total time that an order spends on one cause."""

    cause: Cause
    """As in `Delay`."""
    text: str
    """The cause in words, with its station or resource."""
    time: float
    """How long it takes in all."""
    behind: list[str]
    """The orders, or one-off tasks, that hold the station or the resource meanwhile."""


def in_words(delay: Delay) -> str:
    return _WORDS[delay.cause].format(delay.subject)


def waits_by_cause(timeline: Timeline, order: int, delays: list[Delay]) -> list[Wait]:
    """Add up the delays of the order with that index by cause, the longest first."""
    tasks, orders, waits = timeline.line.tasks, timeline.line.orders, dict[str, Wait]()
    for delay in delays:
        wait = waits.get(text := in_words(delay)) or Wait(delay.cause, text, 0, [])
        behind = dict.fromkeys(wait.behind)
        for task in (tasks[timeline.index[name]] for name in delay.behind):
            name = task.id if task.order is None else orders[task.order].id
            behind[f"other tasks of {name}" if task.order == order else name] = None
        waits[text] = wait._replace(time=round(wait.time + delay.time, 3), behind=list(behind))
    return sorted(waits.values(), key=lambda wait: -wait.time)
