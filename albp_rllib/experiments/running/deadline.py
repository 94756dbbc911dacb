"""`budget.wall_seconds`: when each stage of a command must end for the whole to end in time."""

import math
import time
from typing import NamedTuple

_JUDGING_SHARE, _MOST_JUDGING_SECONDS = 0.2, 60
_CLOSING_SHARE, _MOST_CLOSING_SECONDS = 0.15, 20


class Deadline(NamedTuple):
    """These are times of the wall clock, which a cluster's nodes share."""

    training: float = math.inf
    """Trials evaluate once more and go to their verdict, and no further one begins."""
    judging: float = math.inf
    """A verdict leaves out what it has not done."""
    trials: float = math.inf
    """Any trial that is still there is interrupted, such as one that waits for a node."""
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
