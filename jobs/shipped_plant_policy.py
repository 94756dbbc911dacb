"""Train the shipped plant policy on generated plants, and write its bundle into the package.

python jobs/shipped_plant_policy.py [OVERRIDES]

Its budget is a number of passes, so any machine and any number of cores give the same policy.
Ctrl-C stops it, and resume=RUN_ID continues it.
"""

import sys

from albp_rllib import export, train
from albp_rllib.cli.output import log
from albp_rllib.policies.bundle import SHIPPED_PLANT

TRAINING = [
    "policy=plant",
    "line=order_book",
    "policy.random_starts=0.1",
    "algo.episodes=256",
    "algo.lr=0.05",
    "algo.noise=0.16",
    "algo.decay=0.05",
    "budget.episodes=500000",
    "budget.evaluations=5",
    "budget.unseen=0",  # that comparison is with the shipped policy itself
    "tracking.model=false",
]

if __name__ == "__main__":
    export(train([*TRAINING, *sys.argv[1:]], report=log), SHIPPED_PLANT)
