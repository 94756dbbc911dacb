"""The order of a sweep's settings and seeds, both for its leaderboard and for its export."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

USUAL_METRIC = "unseen/score"


class Merit(NamedTuple):
    """What a trial with a policy is ranked by. The least is the best."""

    is_unjudged: bool
    """Whether the trial lacks the metric that ranks the sweep, and has another in its place.

    A score on the validation books cannot be compared with one on unseen books.
    """
    ranking: float


def setting_order(
    merits: Sequence[Merit], succeeded: Sequence[bool], seeds: int
) -> tuple[bool, bool, bool, float]:
    """A setting's sort key, from the merits of its scored trials and the success of all.

    A setting on which one of the sweep's `seeds` is missing, failed or never ended ranks below the
    others, whatever its mean.
    """
    is_whole = len(succeeded) >= seeds and all(succeeded)
    judged = [merit for merit in merits if not merit.is_unjudged]
    mean = fmean([merit.ranking for merit in judged or merits] or [math.inf])
    return not merits, not is_whole, not judged, mean
