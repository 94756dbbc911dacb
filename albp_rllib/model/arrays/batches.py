"""Batch stations: how many units each takes in one load, and how many each task brings."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.arrays.ticks import Integers
from albp_rllib.model.lines.expansion import ExpandedLine


class Batches(NamedTuple):
    room: Integers  # [stations]; 0 on a station that takes no loads
    size: Integers  # [tasks]
    exist: bool

    @classmethod
    def of(cls, line: ExpandedLine) -> "Batches":
        room = np.array([station.batch or 0 for station in line.stations], np.int64)
        if not room.any():
            return cls(room, np.ones(len(line.tasks), np.int64), False)
        return cls(room, np.array([task.quantity or 1 for task in line.tasks], np.int64), True)

    @property
    def too_large(self) -> NDArray[np.bool_]:
        """[tasks, stations]: where the lot does not fit into a load."""
        return (self.size[:, None] > self.room) & (self.room > 0)
