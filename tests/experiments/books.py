"""Small past weeks of one plant, and quick training on them."""

import numpy as np

from albp_rllib import read_line, write_line
from albp_rllib.model.generators.books import Books

BRIEFLY = [
    *("policy=plant", "algo.episodes=16", "budget.episodes=32", "budget.evaluations=1"),
    *("budget.unseen=4", "budget.search_seconds=0", "tracking.model=false"),
]


def book(week, orders=8):
    return Books(read_line("workshop")).draw(np.random.default_rng([7, week]), orders)


def write_weeks(folder, weeks, orders=8):
    for week in weeks:
        write_line(book(week, orders), folder / f"2020-week{week:02}.json")
    return folder
