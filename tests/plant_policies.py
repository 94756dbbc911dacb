"""Plant policies with random weights, which stand for any that training might give."""

import numpy as np

from albp_rllib.engine.plant.network import untrained
from albp_rllib.policies.plant import PlantPolicy
from albp_rllib.rl.plant.options import names_for


def random_policy(line, seed=0, hidden=16):
    rng, names = np.random.default_rng(seed), names_for([line.to_dict()], None)
    weights = untrained(hidden, names, rng)
    weights += rng.normal(0, 0.3, len(weights)).astype(np.float32)
    return PlantPolicy(weights, hidden, names)


def same_plans(one, other):
    return all(np.array_equal(a, b) for a, b in zip(one, other, strict=True))
