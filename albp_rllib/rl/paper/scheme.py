"""Sampling and evaluation for the paper's agents."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import tree
from gymnasium import spaces
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.env.multi_agent_env import make_multi_agent
from ray.rllib.env.multi_agent_episode import MultiAgentEpisode
from ray.rllib.env.single_agent_episode import SingleAgentEpisode
from ray.rllib.policy.policy import PolicySpec

from albp_rllib.engine.paper.check import Choice, JointPolicy, play, play_out
from albp_rllib.engine.paper.rules import ENCODER_VERSION
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY, Evaluation, Experience
from albp_rllib.rl.networks import Networks
from albp_rllib.rl.outcomes import DEAD_END_GAP_IN_FAMILY, Pass, evaluation, gaps
from albp_rllib.rl.own.actor import module_settings
from albp_rllib.rl.paper.connector import CONFLICT, FeasibilityCheck
from albp_rllib.rl.paper.env import CentralEnv, StationsEnv, observation_space
from albp_rllib.rl.paper.mdp import PaperMdp
from albp_rllib.rl.paper.modules import APPOModule, DQNModule, PPOModule
from albp_rllib.rl.paper.transitions import FICTITIOUS, StepRecords, remembered, transitions
from albp_rllib.rl.spec import TrainingSpec

VALIDATION_SEED, VALIDATION_STARTS = 2**40, 256
_MODULES = {"ppo": PPOModule, "appo": APPOModule, "dqn": DQNModule}

Seen = tuple[Floats, Mask, Choice]
"""One agent's real states and masks, and its choices as they are to be remembered."""


class PaperScheme:
    def __init__(self, spec: TrainingSpec) -> None:
        self._spec, self._mdp = spec, PaperMdp(spec)
        self._simulator = self._mdp.simulator

    def module_specs(self) -> dict[str, RLModuleSpec]:
        return {
            name: RLModuleSpec(
                _MODULES[self._spec.algo.name],
                observation_space(self._simulator, agent),
                spaces.Discrete(self._simulator.action_counts[agent]),
                model_config=module_settings(self._spec),
            )
            for agent, name in enumerate(self._simulator.network_names)
        }

    def configure(self, config: AlgorithmConfig) -> None:
        spec, rules, names = self._spec, self._simulator.rules, self._simulator.network_names
        config.environment(make_multi_agent(CentralEnv) if rules.central else StationsEnv)
        # A set would have each process build the modules, and draw their weights, in its own order.
        config.multi_agent(
            policies={name: PolicySpec() for name in names},
            policy_mapping_fn=lambda agent, *_, **__: names[agent],
        )
        if rules.needs_check:
            config.env_runners(module_to_env_connector=lambda *_: FeasibilityCheck(spec=spec))

    def sample(self, networks: Networks, episodes: int, rng: np.random.Generator) -> Experience:
        simulator, mdp = self._simulator, self._mdp
        mdp.begin(episodes, rng)
        all_records, seen, conflicts = [], defaultdict(list), 0
        for rows, (proposals, choices, conflict), began, refused in play(
            simulator, JointPolicy(networks, rng)
        ):
            all_records.append(
                StepRecords(rows, began, simulator.times(rows), mdp.rewards(rows, refused))
            )
            conflicts += int(conflict.sum())
            for agent, (real, choice) in enumerate(zip(proposals, choices, strict=True)):
                kept = remembered(real, choice, self._spec.policy.probability)
                seen[agent].append((real.observation, real.mask, kept))
        return self._experience(all_records, seen.values(), mdp.makespans(), conflicts)

    def from_episodes(self, episodes: list[MultiAgentEpisode]) -> Experience:
        firsts = [episode.agent_episodes[0] for episode in episodes]
        all_records = [_step_records(number, first) for number, first in enumerate(firsts)]
        seen = [
            [_seen(e.agent_episodes[agent]) for e in episodes] for agent in self._simulator.agents
        ]
        makespans = np.array([first.get_infos(-1)["makespan"] for first in firsts], dtype=float)
        checked = firsts if self._simulator.rules.needs_check else []
        conflicts = sum(int(first.get_extra_model_outputs(CONFLICT).sum()) for first in checked)
        return self._experience(all_records, seen, makespans, conflicts)

    def evaluate(self, networks: Networks) -> Evaluation:
        """Evaluate from the line's start. The score also weighs random starts, as training does."""
        self._simulator.begin(1)
        play_out(self._simulator, JointPolicy(networks))
        result, share = evaluation([Pass.of(self._simulator)]), self._spec.policy.random_starts
        if not share:
            return result
        self._simulator.reset(VALIDATION_STARTS)
        self._simulator.random_walk(np.random.default_rng(VALIDATION_SEED))
        self._simulator.skip_to_decision()
        play_out(self._simulator, JointPolicy(networks))
        makespans = self._mdp.makespans()
        worst = gaps(np.array(self._mdp.horizon), np.array(self._mdp.lower_bound))
        start_gaps = gaps(makespans, np.array(self._mdp.lower_bound))
        score = np.nan_to_num(start_gaps, nan=float(worst) + DEAD_END_GAP_IN_FAMILY).mean()
        return result._replace(score=(1 - share) * result.score + share * float(score))

    def manifest_fields(self) -> dict[str, Any]:
        settings = {"algo": self._spec.algo.name, "rules": self._simulator.rules.model_dump()}
        line = self._mdp.problem.line
        return {"kind": "paper", "encoder": ENCODER_VERSION, "settings": settings, "line": line}

    def observations(self, networks: Networks) -> dict[str, tuple[Floats, Mask]]:
        simulator, rows = self._simulator, np.arange(VALIDATION_STARTS)
        simulator.reset(len(rows))
        simulator.random_walk(np.random.default_rng(0), share=0.9)
        simulator.skip_to_decision()
        agents = enumerate(simulator.network_names)
        return {name: (simulator.observe(rows, i), simulator.mask(rows, i)) for i, name in agents}

    def _experience(
        self,
        all_records: list[StepRecords],
        seen: Iterable[list[Seen]],
        makespans: np.ndarray,
        conflicts: int,
    ) -> Experience:
        parts, gamma = defaultdict(list), self._spec.algo.gamma or 1.0
        for name, steps in zip(self._simulator.network_names, seen, strict=False):
            state, mask, choices = joined(steps)
            if columns := transitions(joined(all_records), state, mask, choices, gamma):
                parts[name].append(columns)
        modules = {name: joined(chunks) for name, chunks in parts.items()}
        ending_times = np.nan_to_num(makespans, nan=self._mdp.horizon)
        metrics = {"train/ending_time": float(ending_times.mean())}
        if self._simulator.rules.needs_check:
            metrics["train/conflicts"] = conflicts / len(makespans)
        if self._spec.policy.reward:
            metrics["train/reward"] = float(joined(all_records).reward.sum()) / len(makespans)
        decisions = sum(len(columns[Columns.ACTIONS]) for columns in modules.values())
        bounds = np.full(len(makespans), self._mdp.lower_bound)
        return Experience(modules, makespans, bounds, decisions, metrics)


def joined(parts: Sequence[Any]) -> Any:
    """Concatenate the arrays of structures that have the same shape."""
    if len(parts) == 1:
        return parts[0]
    columns = zip(*map(tree.flatten, parts), strict=True)
    return tree.unflatten_as(parts[0], [np.concatenate(arrays) for arrays in columns])


def _step_records(number: int, episode: SingleAgentEpisode) -> StepRecords:
    times = np.array([info["time"] for info in episode.get_infos()])
    return StepRecords(np.full(len(episode), number), times[:-1], times[1:], episode.get_rewards())


def _seen(episode: SingleAgentEpisode) -> Seen:
    real = seen = episode.get_observations(slice(0, len(episode)))
    if FICTITIOUS in episode.extra_model_outputs:
        seen = episode.get_extra_model_outputs(FICTITIOUS)
    scores = episode.get_extra_model_outputs(Columns.ACTION_DIST_INPUTS)
    choice = Choice(seen[FEATURES_KEY], seen[MASK_KEY], scores, episode.get_actions())
    return real[FEATURES_KEY], real[MASK_KEY], choice
