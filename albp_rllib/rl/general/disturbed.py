"""Training the general policy in the disturbed runs of `albp simulate`.

At each event the policy plays one instant from what it can see, and the simulation decides what
happens next. Setting the simulator up anew at every event makes sampling many times slower.
"""

from collections.abc import Callable

import numpy as np

from albp_rllib.engine.general.simulator import GeneralSimulator
from albp_rllib.engine.scores import Floats, Network, greedy, sampler
from albp_rllib.envs.rewards import nearness_to_bound
from albp_rllib.evaluation.shift import Shift, ShiftResult
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.states.state import State
from albp_rllib.rl.experience import Evaluation, Experience
from albp_rllib.rl.general.rows import Decisions
from albp_rllib.rl.general.scheme import MODULE, GeneralAPPOScheme, GeneralScheme, standardised
from albp_rllib.rl.networks import Networks
from albp_rllib.rl.outcomes import Results
from albp_rllib.solvers.late import with_lost_deadlines_moved
from albp_rllib.solvers.replanning.reacting import play_instant, to_begin_now

VALIDATION_SHIFTS, VALIDATION_SEED = 16, 2**40


class DisturbedScheme(GeneralScheme):
    def sample(self, networks: Networks, episodes: int, rng: np.random.Generator) -> Experience:
        """Play disturbed runs. A line's rollouts share one future, so only their choices differ."""
        rollouts, rows, advantages = self._spec.algo.rollouts, [], []
        outcomes: list[ShiftResult] = []
        bounds: list[float] = []
        for first in range(0, episodes, rollouts):
            line, future = self._starts.draw(rng, 1).problem.line, int(rng.integers(2**62))
            for number in range(first, min(first + rollouts, episodes)):
                controller = _RecordingController(
                    line, networks[MODULE], self._spec.encoder, sampler(rng), rng, number
                )
                outcomes.append(Shift(line, self._spec.policy.disturbances, future).run(controller))
                bounds.append(_bound(line))
                rows += controller.rows
            advantages += [*standardised(np.array([reward(line, o) for o in outcomes[first:]]))]
        figures = [
            (o.makespan, o.makespan if o.cost is None else o.cost, o.tardiness) for o in outcomes
        ]
        results = Results(*np.array(figures, dtype=float).T, np.array(bounds))  # type: ignore[call-arg]
        experience = self._experience(rows, np.array(advantages), results)
        experience.metrics = {
            "train/missed_deadlines": float(np.mean([o.missed_deadlines for o in outcomes])),
            "train/interruptions": float(np.mean([o.interruptions for o in outcomes])),
        }
        return experience

    def evaluate(self, networks: Networks) -> Evaluation:
        """The undisturbed figures, with a score from disturbed runs, which picks the checkpoint."""
        rewards = []
        for number in range(VALIDATION_SHIFTS):
            line = self._validation[number % len(self._validation)].problem.line
            shift = Shift(line, self._spec.policy.disturbances, [VALIDATION_SEED, number])
            controller = _RecordingController(line, networks[MODULE], self._spec.encoder, greedy)
            rewards.append(reward(line, shift.run(controller)))
        return super().evaluate(networks)._replace(score=100 * (1 - float(np.mean(rewards))))


class DisturbedAPPOScheme(DisturbedScheme, GeneralAPPOScheme):
    pass


def reward(line: Line, outcome: ShiftResult) -> float:
    """The reward of a run: about 1 at the lower bound, divided by 1 + the missed deadlines.

    It is below 0 for a run that did not end.
    """
    if outcome.makespan is None:
        return len(outcome.history) / line.task_count - 1
    problem = Problem.of(line)
    cost = (outcome.makespan if outcome.cost is None else outcome.cost) / problem.to_cost(1)
    return float(nearness_to_bound(problem, cost)) / (1 + outcome.missed_deadlines)


def _bound(line: Line) -> float:
    problem = Problem.of(line)
    return problem.to_cost(lower_bound(problem))


class _RecordingController:
    """A controller that keeps its decisions, as rows of the episode `number`."""

    def __init__(
        self,
        line: Line,
        network: Network,
        encoder: int,
        choose: Callable[[Floats], Integers],
        turn_order: np.random.Generator | None = None,
        number: int = 0,
    ) -> None:
        self._line, self._network, self._choose = line, network, choose
        self._encoder, self._turn_order, self._episode = encoder, turn_order, number
        self.rows: list[Decisions] = []

    def __call__(self, state: State) -> list[tuple[str, str]]:
        problem = with_lost_deadlines_moved(Problem.of(self._line, state))
        simulator = GeneralSimulator(problem, self._encoder)
        seed = int(self._turn_order.integers(2**62)) if self._turn_order else 0
        for step in play_instant(simulator, self._network, self._choose, seed):
            self.rows.append(Decisions.padded(self._episode, *step[1:]))
        return to_begin_now(problem, simulator.plan(0))
