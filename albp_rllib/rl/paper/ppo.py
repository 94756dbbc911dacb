"""PPO with a critic, for the paper's agents."""

from dataclasses import replace
from typing import Any

import numpy as np
import torch
from ray.rllib.algorithms.ppo import PPOConfig
from ray.rllib.algorithms.ppo.torch.ppo_torch_learner import PPOTorchLearner
from ray.rllib.core.columns import Columns

from albp_rllib.rl.experience import FEATURES_KEY, Experience
from albp_rllib.rl.paper.learner import PaperLearner
from albp_rllib.rl.paper.scheme import joined
from albp_rllib.rl.paper.transitions import ELAPSED
from albp_rllib.rl.ppo import LinePPO, ppo_config
from albp_rllib.rl.spec import AlgoSpec


class PaperPPOLearner(PaperLearner, PPOTorchLearner):
    pass


class PaperPPO(LinePPO):
    def learn(self, experience: list[Experience]) -> None:
        episodes, columns = sum(len(part.makespans) for part in experience), {}
        for name in sorted({name for part in experience for name in part.columns}):
            rows = joined([part.columns[name] for part in experience if name in part.columns])
            columns[name] = rows | self._targets(name, rows, centre=episodes > 1)
        decisions = sum(part.decisions for part in experience)
        super().learn([replace(experience[0], columns=columns, decisions=decisions)])

    def _targets(self, name: str, rows: dict[str, Any], centre: bool) -> dict[str, np.ndarray]:
        """The advantages and value targets of the rows.

        A single episode's advantages are not centred, since their mean is most of the signal.
        """
        with torch.inference_mode():
            states = {FEATURES_KEY: torch.from_numpy(rows[Columns.OBS][FEATURES_KEY])}
            values = self.get_module(name).compute_values({Columns.OBS: states}).numpy()
        estimates = advantages(rows, values, self.config.gamma, self.config.lambda_)
        scaled = (estimates - estimates.mean()) / (estimates.std() + 1e-3) if centre else estimates
        return {Columns.ADVANTAGES: scaled, Columns.VALUE_TARGETS: values + estimates}


def advantages(rows: dict[str, Any], values: np.ndarray, gamma: float, decay: float) -> np.ndarray:
    """Generalised advantage estimation, discounting by the time between choices."""
    discount = gamma ** rows[ELAPSED] * ~rows[Columns.TERMINATEDS]
    estimates = (rows[Columns.REWARDS] + discount * np.roll(values, -1) - values).tolist()
    carried = (decay * discount).tolist()
    for row in reversed(range(len(estimates) - 1)):
        estimates[row] += carried[row] * estimates[row + 1]
    return np.array(estimates, dtype=np.float32)


def paper_ppo_config(algo: AlgoSpec) -> PPOConfig:
    # RLlib clips the critic's loss at 10, which would stop it learning a large `policy.beta`.
    critic = {"gamma": algo.gamma, "lambda_": algo.gae_lambda, "vf_clip_param": np.inf}
    return ppo_config(algo, PaperPPO).training(**critic).learners(learner_class=PaperPPOLearner)
