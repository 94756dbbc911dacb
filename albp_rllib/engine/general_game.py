"""The general policy's game: the turns of one problem, seen through the features."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.engine.episode import Episodes, episode
from albp_rllib.engine.features import FEATURES, describe_station, describe_task
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.overview import Scene, build_scene, survey
from albp_rllib.engine.simulator import Simulator
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.timing.jit import entry, inline

CANDIDATES = 20
MOVES = 1 + CANDIDATES
SLOWNESS_WEIGHT = 6

Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]
Network = Callable[[Floats, Mask], Floats]
"""From observations and masks to a score for each action, very low where it is masked."""


class Observation(NamedTuple):
    features: Floats  # [episodes, MOVES, FEATURES]
    mask: Mask  # [episodes, MOVES]

    @classmethod
    def blank(cls, count: int) -> "Observation":
        return cls(np.zeros((count, MOVES, FEATURES), np.float32), np.zeros((count, MOVES), bool))


class GeneralGame(Simulator):
    def __init__(self, problem: Problem, count: int = 1) -> None:
        super().__init__(problem, count)
        self._scene = build_scene(problem, self.instance)

    def observe(self, indices: Integers, features: Floats, mask: Mask) -> int:
        """Fill a row of each for these episodes. Returns how many moves the widest one has."""
        return _observe(self.instance, self.episodes, self._scene, indices, features, mask)


class Step(NamedTuple):
    """One decision in each episode under way. The arrays are overwritten by the next step."""

    episodes: list[Integers]  # for each game
    features: Floats
    mask: Mask
    scores: Floats
    choices: Integers


def play(
    games: Sequence[GeneralGame], network: Network, choose: Callable[[Floats], Integers]
) -> Iterator[Step]:
    """Play opened games to their ends, with one call of the network for each step of them all."""
    features, mask = Observation.blank(sum(len(game.clock) for game in games))
    episodes = [game.under_way() for game in games]
    while True:
        turns, count, widest = [], 0, 0
        for number, indices in enumerate(episodes):
            if len(indices):
                rows = slice(count, count + len(indices))
                widest = max(widest, games[number].observe(indices, features[rows], mask[rows]))
                turns.append((number, rows))
                count = rows.stop
        if not turns:
            return
        seen = features[:count, :widest], mask[:count, :widest]
        scores = network(*seen)
        choices = choose(scores)
        yield Step(episodes, *seen, scores, choices)
        for number, rows in turns:
            games[number].move(episodes[number], choices[rows])
            episodes[number] = games[number].under_way()


def greedy(scores: Floats) -> Integers:
    return scores.argmax(axis=1)


def sampler(rng: np.random.Generator, temperature: float = 1.0) -> Callable[[Floats], Integers]:
    """Draws from the softmax of each row of scores."""
    return lambda scores: (scores + rng.gumbel(0, temperature, scores.shape)).argmax(axis=1)


def play_greedily(games: Sequence[GeneralGame], network: Network) -> None:
    """The one greedy pass of each game, in a fixed turn order."""
    for game in games:
        game.reset(1)
        game.open_turns(np.zeros(1, dtype=np.int64))
    deque(play(games, network, greedy), maxlen=0)


@entry
def _observe(
    instance: Instance,
    batch: Episodes,
    scene: Scene,
    indices: Integers,
    features: Floats,
    mask: Mask,
) -> int:
    widest = 0
    for row in range(len(indices)):
        run = episode(batch, indices[row])
        clock = run.clock[0]
        if clock.candidates > CANDIDATES:
            _keep_the_most_promising(instance, run)
        survey(instance, run, scene)
        features[row, 0, :] = 0
        describe_station(instance, run, scene, features[row, 0])
        for index in range(clock.candidates):
            describe_task(instance, run, scene, run.candidates[index], features[row, 1 + index])
        for move in range(MOVES):
            mask[row, move] = 1 - clock.may_wait <= move <= clock.candidates
        widest = max(widest, 1 + clock.candidates)
    return widest


@inline
def _keep_the_most_promising(instance: Instance, run: Episodes) -> None:
    """Cut the shortlist down to the tasks that are urgent and that suit this station."""
    clock, candidates, cost = run.clock[0], run.candidates, run.scratch_tasks
    for index in range(clock.candidates):
        task = candidates[index]
        facts = instance.tasks[task]
        slowness = instance.duration[task, clock.station] / max(facts.shortest, 1) - 1
        own = index + int(SLOWNESS_WEIGHT * CANDIDATES * slowness)
        place = index
        while place and cost[place - 1] > own:
            cost[place], candidates[place] = cost[place - 1], candidates[place - 1]
            place -= 1
        cost[place], candidates[place] = own, task
    clock.candidates = CANDIDATES
