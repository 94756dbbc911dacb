"""Tuples that kernels pass by reference, and the promise of one compilation for each kernel."""

from typing import NamedTuple

import numpy as np
import pytest

from albp_rllib.model.kernels.cache import NotCompiled, only_from_cache
from albp_rllib.model.kernels.jit import entry, kernel, view
from albp_rllib.model.kernels.references import by_reference, on_the_stack


@by_reference
class Inner(NamedTuple):
    values: np.ndarray
    is_doubled: bool


@by_reference
class Outer(NamedTuple):
    offset: int
    inner: Inner
    scale: float


@view
def row_of(outer, row):
    inner = on_the_stack(Inner(outer.inner.values[row], outer.inner.is_doubled))
    return on_the_stack(Outer(outer.offset + row, inner, outer.scale))


@kernel
def add_to(outer, place):
    outer.inner.values[place] += outer.offset * outer.scale * (1 + outer.inner.is_doubled)


def fill(outer):
    for row in range(len(outer.inner.values)):
        add_to(row_of(outer, row), 0)
        add_to(row_of(outer, row), 2)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.core.config.CACHE_DIR", str(tmp_path))


def test_a_kernel_reads_and_builds_nested_references():
    values, compiled = np.zeros((2, 3)), entry(fill)
    compiled(Outer(3, Inner(values, True), 0.5))
    compiled(Outer(1, Inner(values, False), 10.0))
    assert values.tolist() == [[13, 0, 13], [24, 0, 24]]
    assert len(add_to._numba_type_.dispatcher.signatures) == 1


def test_a_kernel_that_is_not_cached_says_so_and_can_still_compile():
    @entry
    def double(number):
        return 2 * number

    with pytest.raises(NotCompiled), only_from_cache():
        double(4)
    assert double(4) == 8
