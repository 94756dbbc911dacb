"""The paper's MDP over a batch of episodes."""

import numpy as np

from albp_rllib.engine.episode import DONE, RUNNING
from albp_rllib.engine.paper import kernels
from albp_rllib.engine.paper.actions import WAIT, action_trees
from albp_rllib.engine.paper.rules import Rules, last_tick
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.model.fields import MILLI
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.states.state import RunningTask, State

_MOST_RANDOM_MOVES_A_TASK = 3


class PaperSimulator(Simulator):
    """A batch of episodes of the paper's MDP.

    `trained_on` is the line from its start, which sets the tick and the scale of the state.
    """

    def __init__(self, problem: Problem, rules: Rules, trained_on: Problem | None = None) -> None:
        super().__init__(problem)
        self.rules, trained_on = rules, trained_on or problem
        self.trees = action_trees(len(problem.done), problem.capacity.tolist(), rules)
        self.action_counts: list[int] = self.trees["end"][:, WAIT].tolist()
        self.agents = np.arange(len(self.trees))
        self.network_names = rules.networks(len(problem.capacity))
        self.observation_size = rules.observation_size(problem)
        stride = max(1, trained_on.tick // problem.tick)
        self._time_step = kernels.TimeStep(rules.clock == "tick", stride, last_tick(problem))
        share_of_work = problem.tick / (trained_on.tick * max(1, int(trained_on.shortest.sum())))
        self._scales = kernels.Scales(
            need=(problem.need / problem.need.max(axis=0).clip(1)).astype(np.float32),
            duration=share_of_work * len(problem.done),
            clock=share_of_work if rules.state == "full" else 0.0,
        )

    def begin(self, count: int) -> None:
        """Start `count` episodes and bring each to its first decision."""
        self.reset(count)
        self.skip_to_decision()

    def skip_to_decision(self) -> None:
        kernels.pass_time(self.instance, self.episodes, self._time_step, self.under_way(), False)

    def random_walk(self, rng: np.random.Generator, share: float = 1.0) -> None:
        """Bring that share of the episodes to random reachable states, before any decision."""
        count, most = len(self.clock), _MOST_RANDOM_MOVES_A_TASK * len(self.instance.tasks)
        moves = rng.integers(1, most + 1, count) * (rng.random(count) < share)
        draws = rng.random((count, most, 2), dtype=np.float32)
        kernels.random_walk(
            self.instance, self.episodes, int(self.problem.shortest.mean()), moves, draws
        )

    def observe(self, indices: Integers, agent: int) -> Floats:
        out = np.zeros((len(indices), self.observation_size), np.float32)
        kernels.encode(self.instance, self.episodes, self._scales, indices, out)
        if self.rules.shared:
            out[:, agent - len(self.agents)] = 1
        return out

    def mask(self, indices: Integers, agent: int, undecided: Integers | None = None) -> Mask:
        """The agent's action mask in each episode.

        `undecided` are the stations that have yet to choose; by default, all the others.
        """
        mask = np.full((len(indices), self.action_counts[agent]), not self.rules.masking)
        if self.rules.masking:
            others = self.agents[self.agents != agent] if undecided is None else undecided
            tree = self.trees[agent]
            kernels.fill_masks(
                self.instance, self.episodes, self._time_step, tree, others, indices, mask
            )
        return mask

    def feasible(self, indices: Integers, actions: Integers) -> Mask:
        """Say which of the joint actions [episodes, agents] can be taken."""
        if not ((actions >= 0) & (actions < self.action_counts)).all():
            raise IllegalActionError(f"the agents have only {self.action_counts} actions")
        feasible = np.zeros(len(indices), bool)
        kernels.check_feasible(
            self.instance, self.episodes, self._time_step, self.trees, indices, actions, feasible
        )
        return feasible

    def take(self, indices: Integers, agent: int, actions: Integers) -> None:
        """Make one agent's starts with no time passing. That gives the fictitious state."""
        tree = self.trees[agent : agent + 1]
        kernels.take(self.instance, self.episodes, tree, indices, actions.reshape(-1, 1))

    def step(self, indices: Integers, actions: Integers) -> Mask:
        """Take joint actions. Without masking an infeasible one waits, and is marked as refused."""
        refused = ~self.feasible(indices, actions)
        if self.rules.masking and refused.any():
            raise IllegalActionError(
                f"the joint action {actions[refused][0].tolist()} is infeasible; respect the "
                "masks, and settle conflicts with the sequential feasibility check"
            )
        taken = np.where(refused[:, None], WAIT, actions)
        kernels.take(self.instance, self.episodes, self.trees, indices, taken)
        kernels.pass_time(self.instance, self.episodes, self._time_step, indices, True)
        return refused

    def times(self, indices: Integers) -> np.ndarray:
        """Return the episodes' clocks in the user's unit."""
        return self.clock["now"][indices] * self.problem.tick / MILLI

    def state(self, index: int) -> State:
        problem, now = self.problem, self.clock["now"][index]
        tasks = list(zip(problem.expanded.tasks, self.episodes.tasks[index], strict=True))
        return State(
            now=problem.to_time(now),
            done=[task.id for task, at in tasks if at["phase"] == DONE],
            running=[
                RunningTask(
                    id=task.id,
                    station=problem.line.stations[at["station"]].id,
                    remaining=problem.to_time(at["end"] - now),
                )
                for task, at in tasks
                if at["phase"] == RUNNING
            ],
        )
