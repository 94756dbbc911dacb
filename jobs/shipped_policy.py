"""Train the shipped general policy and write its bundle into the package.

python jobs/shipped_policy.py [OVERRIDES]
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from albp_rllib.policies.bundle import SHIPPED

RECIPE = [
    "line=mixed",
    "policy=general",
    "policy.random_starts=0.15",
    "algo=ppo",
    "algo.lr=2e-3",
    "algo.episodes=256",
    "algo.rollouts=8",
    "algo.minibatches=8",
    "algo.entropy=0.006",
    "budget.episodes=384000",
    "budget.evaluations=20",
    "seed=0",
]


def albp(*arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "albp_rllib", *arguments], check=True)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        result = Path(scratch) / "result.json"
        albp("train", *RECIPE, *sys.argv[1:], f"result={result}")
        run = json.loads(result.read_text())
    albp("export", run["run_id"], "--tracking-uri", run["tracking_uri"], "--out", str(SHIPPED))
