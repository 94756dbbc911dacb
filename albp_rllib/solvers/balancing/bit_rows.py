"""Partial balances as rows of bits."""

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.problem import Integers

Bits = NDArray[np.uint64]


def unpacked(bits: Bits) -> NDArray[np.uint8]:
    """This gives each bit a byte of its own."""
    return np.unpackbits(bits.view(np.uint8), axis=-1, bitorder="little")


def distinct(bits: Bits, mixers: Bits) -> Integers:
    """This finds the first of each set of equal rows. `mixers` has an odd number for each word."""
    # Equal rows have equal hashes, so sorting by hash puts them side by side.
    order = ((bits ^ bits >> 32) @ mixers).argsort(kind="stable")
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (bits[order[1:]] != bits[order[:-1]]).any(axis=1)
    return order[is_first]
