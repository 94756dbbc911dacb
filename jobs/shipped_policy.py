"""Train the shipped general policy and write its bundle into the package.

python jobs/shipped_policy.py [OVERRIDES]

The first stage trains from scratch, and the second fine-tunes it with the latest encoder. With
init=BUNDLE only the second runs. Ctrl-C stops a stage, and resume=RUN_ID continues it.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from albp_rllib.formats.documents import write_line
from albp_rllib.model.generators import generate
from albp_rllib.policies.bundle import SHIPPED, load_policy

BOTH_STAGES = [
    "policy=general",
    "policy.random_starts=0.1",
    "algo=ppo",
    "algo.rollouts=24",
    "algo.minibatches=8",
    "budget.evaluations=1",  # the last checkpoint is the best, by less than validation can tell
]
FIRST_STAGE = [
    "line=mixed-2",
    "encoder=3",
    "algo.lr=4e-3",
    "algo.episodes=384",
    "algo.entropy=0.02",
    "budget.episodes=1500000",
    "seed=0",
]
FAMILY, ENCODER = "mixed-3", 4
SECOND_STAGE = [
    f"line={FAMILY}",
    f"encoder={ENCODER}",
    "algo.lr=3e-3",
    "algo.episodes=768",
    "algo.entropy=0.01",
    "budget.episodes=900000",
    "budget.unseen=0",  # validation is larger than that comparison, and so has the last word
    "seed=1",
]
VALIDATION_LINES = 600
"""Enough lines that luck does not decide whether the second stage beats its start."""
# With these glibc keeps the memory of one batch for the next, which saves an eighth of the time.
ALLOCATOR = {"MALLOC_MMAP_THRESHOLD_": str(2**30), "MALLOC_TRIM_THRESHOLD_": str(2**32)}


def albp(*arguments: str) -> None:
    command = [sys.executable, "-m", "albp_rllib", *arguments]
    subprocess.run(command, check=True, env=os.environ | ALLOCATOR)


def trained(bundle: Path, *overrides: str) -> Path:
    result = bundle.with_suffix(".json")
    albp("train", *overrides, f"result={result}")
    run = json.loads(result.read_text())
    albp("export", run["run_id"], "--tracking-uri", run["tracking_uri"], "--out", str(bundle))
    return bundle


def main(scratch: Path, overrides: list[str]) -> Path:
    keys = {override.partition("=")[0] for override in overrides}
    if "resume" in keys:
        resumed = trained(scratch / "resumed", *overrides)
        if load_policy(resumed).manifest.encoder == ENCODER:
            return resumed
        overrides = [override for override in overrides if not override.startswith("resume=")]
        overrides.append(f"init={resumed}")
    elif "init" not in keys:
        first = trained(scratch / "first", *BOTH_STAGES, *FIRST_STAGE, *overrides)
        overrides = [*overrides, f"init={first}"]
    (validation := scratch / "validation").mkdir()
    for seed in range(VALIDATION_LINES):
        write_line(generate(FAMILY, seed), validation / f"{seed}.json")
    stage = [*BOTH_STAGES, *SECOND_STAGE, f"validation={validation}"]
    return trained(scratch / "second", *stage, *overrides)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        load_policy(main(Path(folder), sys.argv[1:])).write(SHIPPED)
