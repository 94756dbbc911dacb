"""Digests of generated lines and of their schedules. `python -m tests.recorded` prints them."""

import hashlib
import json
from pathlib import Path

import numpy as np

from albp_rllib import read_line, solve
from albp_rllib.engine.random_state import random_state

FAMILIES = [
    "job_shop",
    "flow_shop",
    "assembly",
    "project",
    "zones",
    "factory",
    "15x10",
    "10x15-closed",
]
LINES = ["paper", "ebike", *(f"{family}:{seed}" for family in FAMILIES for seed in (1, 2, 3))]
FIRST_SHIPPED = Path(__file__).parent / "samples/bundle-1-shipped"
RULES = ("longest_tail", "most_work_remaining", "earliest_finish", "earliest_deadline")


def digest(data):
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:10]


def record(name, samples=1):
    line = read_line(name)
    state = random_state(line, np.random.default_rng(0), down=1)

    def schedules(**options):
        found = (solve(line, state=start, **options).tasks for start in (None, state))
        return digest([[(e.id, e.station, e.start, e.end) for e in tasks] for tasks in found])

    return {
        "line": digest([line.to_dict(), state.to_dict()]),
        "policy": schedules(method="policy", policy=FIRST_SHIPPED, samples=samples),
        **{rule: schedules(rule=rule) for rule in RULES},
    }


if __name__ == "__main__":
    rows = (f"  {json.dumps(name)}: {json.dumps(record(name))}" for name in LINES)
    print("{\n" + ",\n".join(rows) + "\n}")
