"""Time to the optimum on the paper's line: our central PPO beside sb3-contrib's MaskablePPO.

Needs the extra `benchmark`. Both learn the same MDP on one thread, at a constant learning rate,
and are evaluated greedily after each update. A run counts its seconds of sampling and learning up
to the first of three optimal evaluations in a row, or inf after 30 s. Start-up is left out.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from statistics import median
from time import perf_counter
from typing import Any

import gymnasium
import typer
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import DummyVecEnv

from albp_rllib.cli.output import print_table
from albp_rllib.experiments.cluster import running_ray
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.experience import FEATURES_KEY
from albp_rllib.rl.paper.env import CentralEnv
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.rl.trainer import Trainer

OPTIMUM, IN_A_ROW, MOST_SECONDS = 9, 3, 30
ENVS, STEPS = 16, 8  # about the steps of one of our iterations

Updates = Iterator[tuple[float, float | None]]
"""The seconds of each update, and the greedy makespan after it."""


def ours(spec: TrainingSpec) -> Updates:
    trainer = Trainer(spec)
    try:
        while True:
            yield _timed(partial(trainer.step, 0)), trainer.evaluate().makespan
    finally:
        trainer.close()


def maskable_ppo(spec: TrainingSpec, tuned: bool) -> Updates:
    """Train MaskablePPO with its defaults or, if `tuned`, with our network, batch and rates."""
    settings: dict[str, Any] = {
        "learning_rate": spec.algo.lr,
        "n_steps": STEPS,
        "batch_size": ENVS * STEPS,
        "n_epochs": spec.algo.epochs,
        "gamma": spec.algo.gamma,
        "ent_coef": spec.algo.entropy,
        "max_grad_norm": spec.algo.grad_clip,
        "policy_kwargs": {"net_arch": spec.policy.hidden},
    }
    envs = DummyVecEnv([partial(_state_only, spec)] * (ENVS if tuned else 1))
    model = MaskablePPO("MlpPolicy", envs, seed=spec.seed, **(settings if tuned else {}))
    env = CentralEnv({"spec": spec})
    while True:
        seconds = _timed(partial(model.learn, 1, reset_num_timesteps=False))
        (observation, info), ended = env.reset(), False
        while not ended:
            mask = env.action_masks()
            action, _ = model.predict(
                observation[FEATURES_KEY], deterministic=True, action_masks=mask
            )
            observation, _, ended, _, info = env.step(int(action))
        yield seconds, info["makespan"]


def _state_only(spec: TrainingSpec) -> gymnasium.Env:
    env = CentralEnv({"spec": spec})
    space = env.observation_space[FEATURES_KEY]  # type: ignore[index]
    return gymnasium.wrappers.TransformObservation(env, lambda seen: seen[FEATURES_KEY], space)


def _timed(action: Callable[[], object]) -> float:
    began = perf_counter()
    action()
    return perf_counter() - began


def seconds_to_optimum(updates: Updates) -> float:
    total, optimal_at = 0.0, list[float]()
    while len(optimal_at) < IN_A_ROW and total < MOST_SECONDS:
        seconds, makespan = next(updates)
        total += seconds
        optimal_at = [*optimal_at, total] if makespan == OPTIMUM else []
    return optimal_at[0] if len(optimal_at) == IN_A_ROW else inf


def main(seeds: int = 5) -> None:
    learners: dict[str, Callable[[TrainingSpec], Updates]] = {
        "albp-rllib": ours,
        "MaskablePPO, our settings": partial(maskable_ppo, tuned=True),
        "MaskablePPO, its defaults": partial(maskable_ppo, tuned=False),
    }
    times: dict[str, list[float]] = {name: [] for name in learners}
    with running_ray():
        for seed in range(seeds):
            spec = training_spec(["line=paper", "policy=paper", "agents=central", f"seed={seed}"])
            for name, learner in learners.items():
                times[name].append(seconds_to_optimum(learner(spec)))
    base = median(times["albp-rllib"])
    rows = [
        (name, round(median(runs), 2), round(median(runs) / base, 1), [round(s, 2) for s in runs])
        for name, runs in times.items()
    ]
    print_table(["learner", "median s", "times ours", "each seed"], rows)


if __name__ == "__main__":
    typer.run(main)
