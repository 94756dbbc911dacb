"""The sequential feasibility check (Algorithm 1) and the loop around it (Algorithm 2).

The batched runner, RLlib's connector and solving all settle conflicts with `resolve`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.paper.simulator import PaperSimulator
from albp_rllib.engine.scores import Floats, Mask, Network, greedy, sampler
from albp_rllib.model.problem import Integers

MASKED = -1e9
"""The score of a masked action. It is finite, or the entropy and the KL would not be."""


class Choice(NamedTuple):
    """What one agent saw and chose, a row for each episode."""

    observation: Floats
    mask: Mask
    scores: Floats
    action: Integers


@dataclass
class JointPolicy:
    """Every agent's network. Without `rng` the agents choose greedily, in the line's order."""

    networks: Mapping[str, Network]
    rng: np.random.Generator | None = None
    temperature: float = 1.0

    def choose(
        self,
        simulator: PaperSimulator,
        episodes: Integers,
        agent: int,
        undecided: Integers | None = None,
    ) -> Choice:
        observation, mask = (
            simulator.observe(episodes, agent),
            simulator.mask(episodes, agent, undecided),
        )
        scores, action = np.where(mask, np.float32(0), np.float32(MASKED)), mask.argmax(axis=1)
        free = (mask.sum(axis=1) > 1).nonzero()[0]
        if len(free):
            network = self.networks[simulator.network_names[agent]]
            scores[free] = network(observation[free], mask[free])
            pick = greedy if self.rng is None else sampler(self.rng, self.temperature)
            action[free] = pick(scores[free])
        return Choice(observation, mask, scores, action)

    def order(self, agents: Integers) -> Integers:
        return agents if self.rng is None else self.rng.permutation(agents)


class Decision(NamedTuple):
    proposals: list[Choice]  # for each agent, in the real state
    choices: list[Choice]  # the proposals, or their replacements in the fictitious state
    conflict: Mask  # [episodes]: the proposals could not be taken together


class Step(NamedTuple):
    episodes: Integers
    decision: Decision
    began: np.ndarray  # [episodes], in the user's unit
    refused: Mask


def joint_actions(choices: list[Choice]) -> Integers:
    return np.stack([choice.action for choice in choices], axis=1)


def sequential_check(
    simulator: PaperSimulator, episodes: Integers, joint_policy: JointPolicy
) -> dict[int, Choice]:
    """Let each agent in turn choose in the state that the earlier agents' starts would make."""
    real, order, choices = simulator.snapshot(episodes), joint_policy.order(simulator.agents), {}
    for turn, agent in enumerate(order.tolist()):
        choices[agent] = joint_policy.choose(
            simulator, episodes, agent, undecided=order[turn + 1 :]
        )
        simulator.take(episodes, agent, choices[agent].action)
    simulator.restore(episodes, real)
    return choices


def resolve(
    simulator: PaperSimulator,
    episodes: Integers,
    proposals: list[Choice],
    joint_policy: JointPolicy,
) -> Decision:
    """Return choices that can be taken together. The simulator is left as it was."""
    if not simulator.rules.needs_check:
        return Decision(proposals, proposals, np.zeros(len(episodes), bool))
    conflict = ~simulator.feasible(episodes, joint_actions(proposals))
    rows = (conflict | (simulator.rules.check == "always")).nonzero()[0]
    if not len(rows):
        return Decision(proposals, proposals, conflict)
    choices = [Choice._make(part.copy() for part in proposal) for proposal in proposals]
    for agent, redrawn in sequential_check(simulator, episodes[rows], joint_policy).items():
        for name in Choice._fields:
            getattr(choices[agent], name)[rows] = getattr(redrawn, name)
    return Decision(proposals, choices, conflict)


def play(simulator: PaperSimulator, joint_policy: JointPolicy) -> Iterator[Step]:
    """Play the started episodes to their ends. A step is yielded once it has been taken."""
    while len(episodes := simulator.under_way()):
        proposals = [
            joint_policy.choose(simulator, episodes, agent) for agent in simulator.agents.tolist()
        ]
        decision, began = (
            resolve(simulator, episodes, proposals, joint_policy),
            simulator.times(episodes),
        )
        yield Step(
            episodes, decision, began, simulator.step(episodes, joint_actions(decision.choices))
        )


def play_out(simulator: PaperSimulator, joint_policy: JointPolicy) -> None:
    for _ in play(simulator, joint_policy):
        pass
