"""Arrays of records, the form in which kernels take their data."""

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, Integers

__all__ = ["NONE", "record", "set_ranges"]


def record(integers: str, floats: str = "") -> np.dtype:
    return np.dtype([(n, "i8") for n in integers.split()] + [(n, "f8") for n in floats.split()])


def set_ranges(owners: np.ndarray, name: str, lengths: list[int] | Integers) -> None:
    """Lists of varying length lie end to end, and their owner holds `first_*` and `end_*`."""
    ends = owners[f"end_{name}"] = np.add.accumulate(lengths, dtype=np.int64)
    owners[f"first_{name}"][1:] = ends[:-1]
