"""Train the shipped general policy and write its bundle into the package.

python jobs/shipped_policy.py [OVERRIDES]

It can be stopped with Ctrl-C, and continued with resume=RUN_ID.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from albp_rllib.policies.bundle import SHIPPED

RECIPE = [
    "line=mixed-2",
    "policy=general",
    "policy.random_starts=0.1",
    "algo=ppo",
    "algo.lr=4e-3",
    "algo.episodes=384",
    "algo.rollouts=24",
    "algo.minibatches=8",
    "algo.entropy=0.02",
    "budget.episodes=1500000",
    "budget.evaluations=1",  # the last checkpoint is the best, by less than validation can tell
    "seed=0",
]
# With these glibc keeps the memory of one batch for the next, which saves an eighth of the time.
ALLOCATOR = {"MALLOC_MMAP_THRESHOLD_": str(2**30), "MALLOC_TRIM_THRESHOLD_": str(2**32)}


def albp(*arguments: str) -> None:
    command = [sys.executable, "-m", "albp_rllib", *arguments]
    subprocess.run(command, check=True, env=os.environ | ALLOCATOR)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        result = Path(scratch) / "result.json"
        albp("train", *RECIPE, *sys.argv[1:], f"result={result}")
        run = json.loads(result.read_text())
    albp("export", run["run_id"], "--tracking-uri", run["tracking_uri"], "--out", str(SHIPPED))
