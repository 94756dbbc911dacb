"""The MDP that a spec asks for: its line, rules, starts and rewards. Both samplers use it."""

import numpy as np

from albp_rllib.engine.episode import FINISHED, UNDER_WAY
from albp_rllib.engine.paper.rules import last_tick
from albp_rllib.engine.paper.simulator import PaperSimulator
from albp_rllib.engine.scores import Mask
from albp_rllib.envs.rewards import paid_for
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.rl.own.reward import reward_of
from albp_rllib.rl.paper.options import rules_of
from albp_rllib.rl.spec import TrainingSpec


class PaperMdp:
    def __init__(self, spec: TrainingSpec) -> None:
        self.policy, self.problem = spec.policy, Problem.of(Line.from_dict(spec.line))
        self.simulator = PaperSimulator(self.problem, rules_of(spec))
        self._reward = reward_of(spec)
        self.lower_bound = self.problem.to_time(lower_bound(self.problem))
        self.horizon = self.problem.to_time(last_tick(self.problem))

    def begin(self, count: int, rng: np.random.Generator) -> None:
        self.simulator.reset(count)
        if self.policy.random_starts:
            self.simulator.random_walk(rng, self.policy.random_starts)
        self.simulator.skip_to_decision()

    def rewards(self, episodes: Integers, refused: Mask) -> np.ndarray:
        """Equation 8 or the user's reward, after a step, less the penalty for a refused action."""
        alpha, finished = self.policy.alpha, self.simulator.clock["status"][episodes] == FINISHED
        assert alpha is not None
        beta = self.policy.beta or 1 + self.lower_bound**alpha
        earned = finished * beta / (1 + self.simulator.times(episodes) ** alpha)
        if self._reward and (ended := self.simulator.clock["status"][episodes] != UNDER_WAY).any():
            earned[ended] = paid_for(self._reward, self.simulator, episodes[ended], earned[ended])
        return earned - refused * (self.policy.penalty or 0)

    def makespans(self) -> np.ndarray:
        """Each episode's makespan; NaN if it has not finished."""
        finished = self.simulator.clock["status"] == FINISHED
        return np.where(finished, self.simulator.times(np.arange(len(finished))), np.nan)
