"""What remote env runners and learners give one trial. Run it on a quiet machine.

Arguments are further overrides, such as line=ebike algo.episodes=1024.
"""

import sys
from time import perf_counter

from albp_rllib.cli.output import print_table
from albp_rllib.experiments.cluster import running_ray
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.trainer import Trainer

SETTING = ["line=workshop", "init=shipped"]
EPISODES = {"ppo": 256, "appo": 64}
"""Episodes per batch. APPO keeps every decision, so its batches are many times as large."""
LAYOUTS = (("ppo", 0, 0), ("ppo", 2, 0), ("ppo", 0, 2), ("appo", 0, 0), ("appo", 1, 0))
"""The algorithm, the remote env runners and the remote learners."""
SECONDS = 15


def measure(algo: str, runners: int, learners: int) -> tuple[float, float]:
    """Episodes a second, and the share of the time that the learners take."""
    remote = [f"resources.env_runners={runners}", f"resources.learners={learners}"]
    overrides = [f"algo={algo}", f"algo.episodes={EPISODES[algo]}", *remote]
    trainer = Trainer(training_spec([*SETTING, *overrides, *sys.argv[1:]]))
    trainer.step(0)
    learn, learning = trainer.algorithm.learn, []

    def timed(experience: list) -> None:
        began = perf_counter()
        learn(experience)
        learning.append(perf_counter() - began)

    trainer.algorithm.learn = timed
    began, before = perf_counter(), trainer.episodes
    while perf_counter() - began < SECONDS:
        trainer.step(0)
    seconds = perf_counter() - began
    trainer.close()
    return (trainer.episodes - before) / seconds, sum(learning) / seconds


if __name__ == "__main__":
    with running_ray(cpus=1 + max(runners + learners for _, runners, learners in LAYOUTS)):
        results = {layout: measure(*layout) for layout in LAYOUTS}
    rows = (
        [*layout, round(rate), round(rate / results[layout[0], 0, 0][0], 2), round(100 * share)]
        for layout, (rate, share) in results.items()
    )
    headers = ("algo", "runners", "learners", "episodes a second", "over one process", "learning %")
    print_table(headers, rows)
