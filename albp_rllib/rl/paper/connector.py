"""The sequential feasibility check as a ConnectorV2, between RLlib's modules and the env."""

from typing import Any

import numpy as np
from ray.rllib.connectors.connector_v2 import ConnectorV2
from ray.rllib.core.columns import Columns
from ray.rllib.env.multi_agent_episode import MultiAgentEpisode

from albp_rllib.engine.paper.check import Choice, JointPolicy, resolve
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY
from albp_rllib.rl.networks import networks_of
from albp_rllib.rl.paper.env import SNAPSHOT
from albp_rllib.rl.paper.mdp import PaperMdp
from albp_rllib.rl.paper.transitions import FICTITIOUS, log_probabilities, remembered
from albp_rllib.rl.spec import TrainingSpec

CONFLICT = "conflict"


class FeasibilityCheck(ConnectorV2):
    """A connector that replaces the agents' proposals by actions that can be taken together.

    It also replaces their logits and probabilities, and adds what each agent saw as a column for
    the learner. Without that, PPO's ratio would compare two different states.
    """

    def __init__(self, *spaces: Any, spec: TrainingSpec, **kwargs: Any) -> None:
        super().__init__(*spaces, **kwargs)
        self._simulator, self._probability = PaperMdp(spec).simulator, spec.policy.probability
        # RLlib seeds NumPy's global generator differently in each runner.
        self._rng = np.random.default_rng(np.random.randint(2**31))

    def __call__(
        self,
        *,
        rl_module: Any,
        batch: dict[str, Any],
        episodes: list[MultiAgentEpisode],
        explore: bool | None = None,
        **kwargs: Any,
    ) -> dict[str, Any]:
        acting_ids = {episode_id for episode_id, _, _ in batch[Columns.ACTIONS]}
        acting = [episode for episode in episodes if episode.id_ in acting_ids]
        simulator, indices = self._simulator, np.arange(len(acting))
        simulator.reset(len(acting))
        for index, episode in enumerate(acting):
            snapshot = episode.agent_episodes[0].get_infos(-1)[SNAPSHOT]
            simulator.restore(indices[index : index + 1], snapshot)
        keys = [
            [(episode.id_, agent, name) for episode in acting]
            for agent, name in enumerate(simulator.network_names)
        ]
        proposals = [
            self._proposal(batch, agent, agent_keys) for agent, agent_keys in enumerate(keys)
        ]
        joint_policy = JointPolicy(
            networks_of(rl_module, bool(explore)), self._rng if explore else None
        )
        _, choices, conflict = resolve(simulator, indices, proposals, joint_policy)
        for agent_keys, proposal, choice in zip(keys, proposals, choices, strict=True):
            _write(batch, agent_keys, remembered(proposal, choice, self._probability), conflict)
        return batch

    def _proposal(self, batch: dict[str, Any], agent: int, keys: list[tuple]) -> Choice:
        indices = np.arange(len(keys))
        return Choice(
            self._simulator.observe(indices, agent),
            self._simulator.mask(indices, agent),
            np.array([batch[Columns.ACTION_DIST_INPUTS][key][0] for key in keys]),
            np.array([batch[Columns.ACTIONS][key][0] for key in keys], dtype=np.int64),
        )


def _write(batch: dict[str, Any], keys: list[tuple], choice: Choice, conflict: np.ndarray) -> None:
    seen = zip(choice.observation, choice.mask, strict=True)
    columns: dict[str, Any] = {
        Columns.ACTIONS: choice.action,
        Columns.ACTION_DIST_INPUTS: choice.scores,
        Columns.ACTION_LOGP: log_probabilities(choice),
        FICTITIOUS: [{FEATURES_KEY: state, MASK_KEY: mask} for state, mask in seen],
        CONFLICT: conflict,
    }
    for name, values in columns.items():
        items = {key: [value] for key, value in zip(keys, values, strict=True)}
        batch.setdefault(name, {}).update(items)
