"""Dealing the pairs of evolution strategies to env runners."""

import numpy as np
import pytest

from albp_rllib.rl.plant.dealing import GENERATIONS_TIMED, Dealer

TASKS = np.geomspace(3000, 100, 64).astype(int)


def seconds_of(dealer, paces):
    return [pace * TASKS[share].sum() for pace, share in zip(paces, dealer.shares, strict=True)]


def after_timing(paces):
    dealer = Dealer(len(TASKS), range(len(paces)))
    for _ in range(GENERATIONS_TIMED):
        dealer.note(seconds_of(dealer, paces), TASKS)
    return dealer


@pytest.mark.parametrize(("pairs", "runners"), [(8, 2), (7, 3), (3, 3)])
def test_every_pair_is_dealt_once(pairs, runners):
    shares = Dealer(pairs, range(runners)).shares
    assert sorted(pair for share in shares for pair in share) == [*range(pairs)]
    assert max(map(len, shares)) - min(map(len, shares)) <= 1


@pytest.mark.parametrize("paces", [(1,), (1, 1), (1, 2), (1, 1, 3, 1.5)])
def test_runners_of_any_speed_come_to_finish_together(paces):
    dealer = after_timing(paces)
    assert sorted(pair for share in dealer.shares for pair in share) == [*range(len(TASKS))]
    assert max(seconds_of(dealer, paces)) < 1.03 * min(seconds_of(dealer, paces))


def test_the_slowest_runner_keeps_a_pair_and_is_still_timed():
    assert [len(share) for share in after_timing((1, 1e6)).shares] == [63, 1]


def test_one_slow_generation_moves_no_pair():
    dealer = after_timing((1, 1))
    before = [list(share) for share in dealer.shares]
    for generation in range(GENERATIONS_TIMED):
        dealer.note(seconds_of(dealer, (1, 1 if generation else 9)), TASKS)
    assert dealer.shares == before
