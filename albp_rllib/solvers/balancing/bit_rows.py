"""Partial balances as rows of bits."""

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.problem import Integers

Bits = NDArray[np.uint64]


def unpacked(bits: Bits) -> NDArray[np.uint8]:
    """The bits as one byte each."""
    return np.unpackbits(bits.view(np.uint8), axis=-1, bitorder="little")


def distinct(bits: Bits, mixers: Bits) -> Integers:
    """The index of the first of each set of equal rows. `mixers` has an odd number per word."""
    # Equal rows have equal hashes, so sorting by hash puts them side by side.
    order = ((bits ^ bits >> 32) @ mixers).argsort(kind="stable")
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (bits[order[1:]] != bits[order[:-1]]).any(axis=1)
    return order[is_first]
