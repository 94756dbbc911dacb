"""Lines whose cost is mostly weighted tardiness, on which the shipped plant policy is trained."""

import numpy as np
from numpy.random import Generator

from albp_rllib.model.dates import time_of
from albp_rllib.model.generators.erp_plants import FEATURES, erp_plant
from albp_rllib.model.generators.plants import Item, plant
from albp_rllib.model.generators.varied_plants import varied_plant
from albp_rllib.model.lines.line import Line

BOOK_TASKS = (150, 4000)
TIGHTNESS = (0.5, 1.0)
JOB_SHOP_SHARE, PLANT_SHARE, FACTORY_SHARE = 0.04, 0.22, 0.28
"""The shares of each kind of book. The remaining books are of varied plants."""
FEATURE_SHARE = 0.65
"""The chance that a factory has each of its features."""


def order_book(rng: Generator) -> Line:
    """A plant of any kind, with a book of any size from a few days' work to months'."""
    tasks, draw = int(np.exp(rng.uniform(*np.log(BOOK_TASKS)))), rng.random()
    if draw < JOB_SHOP_SHARE:
        return late_job_shop(rng)
    if draw > 1 - FACTORY_SHARE:
        # A pass that ends in a forbidden change has no cost to learn from.
        features = [f for f in FEATURES if f != "forbidden change" and rng.random() < FEATURE_SHARE]
        return erp_plant(rng, tasks // 2, features)
    line = plant(rng, tasks) if draw < JOB_SHOP_SHARE + PLANT_SHARE else varied_plant(rng, tasks)
    return tightened(line, rng.uniform(*TIGHTNESS))


def tightened(line: Line, share: float) -> Line:
    """The line with each order's time from release to due date scaled by `share`."""
    orders = []
    for order in line.orders:
        release = time_of(order.release, line.clock)
        due = order.due and int(release + share * (time_of(order.due, line.clock) - release))
        orders.append(order.model_copy(update={"due": due}))
    return line.model_copy(update={"orders": orders})


def late_job_shop(rng: Generator) -> Line:
    """A job shop with weighted tardiness. Each job is due at a multiple of its own work."""
    machines = int(rng.choice([5, 10, 10, 15]))
    jobs, factor = int(rng.choice([10, 15, 20, 30])), rng.choice([1.3, 1.3, 1.5, 1.6, 2])
    tasks: list[Item] = []
    for job in range(1, jobs + 1):
        times = rng.integers(1, 100, machines).tolist()
        for step, machine in enumerate(rng.permutation(machines)):
            task = {"id": f"j{job}.{step + 1}", "duration": {f"m{machine + 1}": times[step]}}
            tasks.append(task | {"after": [f"j{job}.{step}"] if step else []})
        tasks[-1] |= {"due": int(factor * sum(times)), "weight": int(rng.choice([1, 2, 2, 2, 4]))}
    return Line.from_dict(
        {
            "name": "late_job_shop",
            "objective": {"makespan": 0, "tardiness": 1},
            "stations": [{"id": f"m{machine + 1}"} for machine in range(machines)],
            "tasks": tasks,
        }
    )
