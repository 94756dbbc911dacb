"""sb3-contrib's MaskablePPO on `albp/Dispatch-v0`: python maskable_ppo.py [LINE [STEPS]]"""

import sys

import gymnasium
import torch
from sb3_contrib import MaskablePPO

import albp_rllib.envs  # noqa: F401 (registers the env)


def main(line: str = "paper", steps: int | str = 6000) -> float:
    torch.set_num_threads(1)  # more threads only slow so small a network
    env = gymnasium.make("albp/Dispatch-v0", line=line, strict=True)
    model = MaskablePPO("MultiInputPolicy", env, n_steps=256, n_epochs=4, gamma=1, seed=0)
    model.learn(int(steps))

    (observation, info), ended = env.reset(seed=0), False
    while not ended:
        mask = observation["action_mask"]
        action, _ = model.predict(observation, action_masks=mask, deterministic=True)
        observation, _, ended, _, info = env.step(action)
    print(f"One greedy pass costs {info['cost']}")
    return info["cost"]


if __name__ == "__main__":
    main(*sys.argv[1:])
