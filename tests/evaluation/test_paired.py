import json

import numpy as np
import pytest
from scipy import stats

from albp_rllib import evaluate, read_line, solve
from albp_rllib.evaluation.paired import BookPair, BookResult, PairedComparison

BOOK = read_line("plant-50:0")


def compared(before, after, late_before=None, late_after=None):
    sides = (
        [
            BookResult(c, None if c is None else n)
            for c, n in zip(costs, late or [1] * 99, strict=False)
        ]
        for costs, late in ((before, late_before), (after, late_after))
    )
    books = [BookPair.of("book", BOOK, *two, is_seen=False) for two in zip(*sides, strict=True)]
    return PairedComparison("policy", "old", "new", books)


COSTS = np.array([1e7, 3e8, 2e7, 9e9, 4e7, 7e8])


def test_the_interval_is_students_on_the_logarithms_of_the_ratios():
    ratios = np.array([0.9, 0.8, 1.1, 0.7, 0.95, 0.85])
    expected = stats.ttest_1samp(np.log(ratios), 0).confidence_interval()
    found = compared(COSTS, COSTS * ratios).ratio
    assert found == pytest.approx((stats.gmean(ratios), *np.exp(expected)), rel=1e-4)


def test_a_small_steady_gain_wins_and_a_larger_unsteady_one_does_not():
    assert compared(COSTS, COSTS * [0.97, 0.98, 0.97, 0.96, 0.98, 0.97]).objections == []
    unsteady = compared(COSTS, COSTS * [0.5, 1.2, 0.9, 1.1, 0.6, 1.2])
    assert unsteady.ratio.value < 0.9 and unsteady.objections == ["it costs not clearly less"]
    assert compared(COSTS, COSTS).objections == ["it costs not clearly less"]
    assert compared(COSTS, COSTS * 1.1).objections == ["it costs clearly more"]


def test_equal_policies_seldom_win():
    rng, wins = np.random.default_rng(0), 0
    for _ in range(2000):
        books = [BookPair("b", *[BookResult(1, 0)] * 2, r) for r in rng.lognormal(0, 0.25, 5)]
        wins += not PairedComparison("policy", "old", "new", books).objections
    assert 25 < wins < 75  # 2.5%


def test_a_cheaper_policy_is_refused_for_more_late_orders_or_dead_ends():
    later = compared(COSTS, COSTS / 2, [1, 2, 1, 0, 3, 1], [3, 3, 2, 2, 4, 3])
    assert later.objections == ["it has clearly more late orders"]
    many = [*COSTS] * 5
    stuck = compared(many, [None, *(cost / 2 for cost in many[1:])])
    assert stuck.objections == ["it finds no schedule on 1 books, against 0"]
    assert stuck.books[0].ratio >= 1


def test_few_books_and_plans_that_cost_nothing_give_plain_figures():
    few = compared([0, 0], [0, 5])
    assert few.objections == ["fewer than 5 books can show no clear difference"]
    document = json.loads(json.dumps(few.to_dict(), allow_nan=False))
    assert document["books"][0]["ratio"] == 1 < document["books"][1]["ratio"]
    assert document["ratio"]["low"] is None


def test_two_policies_are_compared_line_by_line_without_the_exact_solver():
    options = {"method": "policy", "samples": 1, "count": 5, "policy": ["shipped", "shipped-plant"]}
    comparison = evaluate("plant-50", **options)
    assert {run.method for run in comparison.runs} == {"policy shipped", "policy shipped-plant"}
    (pair,) = comparison.pairs
    assert (pair.baseline, pair.candidate, len(pair.books)) == ("shipped", "shipped-plant", 5)
    plan = solve(BOOK, method="policy", policy="shipped-plant")
    assert pair.books[0].candidate == (plan.cost, sum(o.tardiness > 0 for o in plan.orders))
    asked = evaluate("paper", **options | {"method": "policy,exact"})
    assert "exact" in {run.method for run in asked.runs}
