"""The classic dynamic job shop, as a book for a stream to draw from."""

import numpy as np
from numpy.random import Generator

from albp_rllib.model.lines.line import Line

MACHINES, LONGEST, ROUNDS = 10, 49, 20
DUE_FACTOR = 4
"""The time from a job's arrival to its due date, as a multiple of its work."""
WEIGHTS = (1, 2, 2, 2, 4)


def dynamic_job_shop(rng: Generator) -> Line:
    """980 jobs, each of which visits all ten machines in a random order.

    Every machine has each time from 1 to 49 equally often, so all have the same load.
    """
    jobs, names = LONGEST * ROUNDS, [f"m{number + 1}" for number in range(MACHINES)]
    times = np.array([rng.permutation(jobs) % LONGEST + 1 for _ in names]).T.tolist()
    weights = rng.permutation(np.resize(WEIGHTS, jobs)).tolist()
    products, orders = [], []
    for job in range(jobs):
        tasks = [
            {
                "id": str(step),
                "duration": {names[m]: times[job][m]},
                "after": [str(step - 1)][:step],
            }
            for step, m in enumerate(rng.permutation(MACHINES).tolist())
        ]
        products.append({"id": (name := f"j{job + 1}"), "tasks": tasks})
        due = DUE_FACTOR * sum(times[job])
        orders.append({"id": name, "product": name, "due": due, "weight": weights[job]})
    line = {"name": "dynamic_job_shop", "objective": {"tardiness": 1}}
    stations = [{"id": name} for name in names]
    return Line.from_dict(line | {"stations": stations, "products": products, "orders": orders})
