"""Sets of tasks as bits in priority order, so that a decision never walks over all tasks."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.problem import Integers

WORD = 64


def pack(members: np.ndarray) -> Integers:
    """Booleans [..., tasks] as words [..., ceil(tasks / 64)]."""
    padded = np.zeros((*members.shape[:-1], -(-members.shape[-1] // WORD) * WORD), dtype=bool)
    padded[..., : members.shape[-1]] = members
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


@inline
def add(bits: Integers, position: int) -> None:
    bits[position >> 6] |= 1 << (position & 63)


@inline
def discard(bits: Integers, position: int) -> None:
    bits[position >> 6] &= ~(1 << (position & 63))


@intrinsic
def _trailing_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


@inline
def next_member(bits: Integers, within: Integers, after: int) -> int:
    """The first position past `after` that is in both sets, or -1."""
    first = (after + 1) >> 6
    for index in range(first, len(bits)):
        word = bits[index] & within[index]
        if index == first:
            word &= -1 << ((after + 1) & 63)
        if word:
            return index * WORD + _trailing_zeros(word)
    return -1
