"""Decisions a second of the whole training loop with each sampler. Run it on a quiet machine.

Arguments are further overrides, such as line=paper policy=paper.
"""

import sys
from time import perf_counter

from albp_rllib.cli.output import say
from albp_rllib.experiments.cluster import running_ray
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.trainer import Trainer

# A batch large enough for the stock runner to step 16 envs at once and to waste few episodes.
SETTING = ["line=ebike", "algo.episodes=256"]
SECONDS = 15


def decisions_a_second(sampler: str) -> float:
    trainer = Trainer(training_spec([*SETTING, *sys.argv[1:], f"sampler={sampler}"]))
    began = perf_counter()
    while perf_counter() - began < SECONDS:
        trainer.step(0)
    rate = trainer.decisions / (perf_counter() - began)
    trainer.close()
    return rate


if __name__ == "__main__":
    with running_ray():
        batched, stock = decisions_a_second("batched"), decisions_a_second("stock")
    say(f"batched {batched:,.0f}, stock {stock:,.0f} a second: {batched / stock:.1f} times")
