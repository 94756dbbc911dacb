"""`budget.wall_seconds`: when each stage of a command must end for the whole to end in time."""

import math
import time
from typing import NamedTuple

_JUDGING_SHARE, _MOST_JUDGING_SECONDS = 0.2, 60
_CLOSING_SHARE, _MOST_CLOSING_SECONDS = 0.15, 20


class Deadline(NamedTuple):
    """The end of each stage, as a wall-clock time, which a cluster's nodes share."""

    training: float = math.inf
    """When trials evaluate a last time and go to their verdict. No trial begins after it."""
    judging: float = math.inf
    """When a verdict drops its unfinished comparisons."""
    trials: float = math.inf
    """When any remaining trial is interrupted, such as one that waits for a node."""
    command: float = math.inf

    @classmethod
    def after(cls, seconds: float | None, began: float) -> "Deadline":
        if seconds is None:
            return cls()
        end, closing = began + seconds, min(_CLOSING_SHARE * seconds, _MOST_CLOSING_SECONDS)
        judging = min(_JUDGING_SHARE * seconds, _MOST_JUDGING_SECONDS)
        return cls(end - closing - judging, end - closing, end - closing / 2, end)


def has_passed(moment: float) -> bool:
    return time.time() >= moment


def seconds_until(moment: float) -> float:
    return max(0.0, moment - time.time())
