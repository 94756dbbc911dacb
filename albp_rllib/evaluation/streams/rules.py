"""The rules of the running plant, and the tuning of their settings."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.floor.classic_rules import CLASSIC_RULES, SETTINGS
from albp_rllib.engine.floor.runs.building import seed_of
from albp_rllib.engine.floor.runs.running_plant import RunningPlant, StreamFigures
from albp_rllib.engine.plant.offering import KNOBS
from albp_rllib.evaluation.streams.playing import Streams
from albp_rllib.solvers.warm_up import load_stream

PRIORITY_INDEX = "priority-index"
"""The dispatcher's own rule, which alone may wait for a task. Its settings are `KNOBS`."""
RULE_NAMES = (*CLASSIC_RULES, PRIORITY_INDEX)
ROUNDS = ((4, 0.35), (2, 0.9))
"""For each round: how many of the best rules are tuned, and up to which share of the budget."""
COMPARED_STREAMS, PAIRS = 6, 4
HOPELESS = 2
"""A rule leaves a comparison once its cost is 1 + this / streams times that of the best.

Such rules let the queues grow, which also makes them the slowest to simulate."""
NOISE, STEP, OFFSET = 0.35, 0.25, 0.2
"""A classic setting moves by its logarithm, after OFFSET is added so that it can leave 0."""


class Rule(NamedTuple):
    name: str
    moves: tuple[float, ...] = ()
    """How far each setting is from its default. Empty means all defaults."""

    @property
    def setting_names(self) -> Sequence[str]:
        is_classic = self.name in CLASSIC_RULES
        return SETTINGS.get(CLASSIC_RULES[self.name].kind, ()) if is_classic else [*KNOBS]

    @property
    def settings(self) -> dict[str, float]:
        moves = dict(zip(self.setting_names, self._all_moves.tolist(), strict=True))
        if self.name == PRIORITY_INDEX:
            return {name: KNOBS[name][0] + KNOBS[name][1] * move for name, move in moves.items()}
        usual, ranges = CLASSIC_RULES[self.name], {"order_share": (0, 1), "look_ahead": (0.01, inf)}
        moved = {
            k: (getattr(usual, k) + OFFSET) * np.exp(move) - OFFSET for k, move in moves.items()
        }
        return {k: float(np.clip(value, *ranges.get(k, (0, inf)))) for k, value in moved.items()}

    def moved(self, by: np.ndarray) -> "Rule":
        return self._replace(moves=tuple((self._all_moves + by).clip(-8, 8).tolist()))

    def play(self, plant: RunningPlant, seed: int) -> StreamFigures:
        if self.name == PRIORITY_INDEX:
            return plant.run(plant.by_priority_index(self._all_moves), seed)
        rule = CLASSIC_RULES[self.name]._replace(**self.settings)  # type: ignore[arg-type]
        return plant.run(plant.by_rule(rule), seed)

    @property
    def _all_moves(self) -> np.ndarray:
        return np.array(self.moves) if self.moves else np.zeros(len(self.setting_names))


def best_rule(
    streams: Streams,
    seconds: float = inf,
    tasks: float = inf,
    names: Sequence[str] = RULE_NAMES,
    seed: int = 0,
) -> Rule:
    """Successive halving over the rules, each tuned by evolution strategies.

    It ends after `seconds`, or once it has simulated `tasks`. With a budget of 0 it only compares
    the rules at their usual settings.
    """
    tuning, rules = _Tuning(streams, seconds, tasks, seed), [Rule(name) for name in names]
    if not (seconds and tasks):
        return tuning.best(rules, 1)[0]
    for kept, until in ROUNDS:
        starts = tuning.best(rules, kept)
        rules = tuning.tuned(starts, until)
    return tuning.best([*dict.fromkeys([*rules, *starts])], 1, lambda: tuning.spent < 1)[0]


class _Tuning:
    def __init__(self, streams: Streams, seconds: float, tasks: float, seed: int) -> None:
        load_stream()
        self._streams, self._seconds, self._tasks = streams, seconds, tasks
        self._began, self._simulated = perf_counter(), 0
        self._seeds, self._rng = map(partial(seed_of, seed), count()), np.random.default_rng(seed)

    @property
    def spent(self) -> float:
        return max((perf_counter() - self._began) / self._seconds, self._simulated / self._tasks)

    def best(
        self, rules: list[Rule], kept: int, goes_on: Callable[[], bool] = lambda: False
    ) -> list[Rule]:
        totals, compared = np.zeros(len(rules)), 0
        while len(rules) > kept and (compared < COMPARED_STREAMS or goes_on()):
            totals, compared = totals + self._costs(rules), compared + 1
            hopeful = np.sum(
                totals <= (1 + HOPELESS / min(compared, COMPARED_STREAMS)) * totals.min()
            )
            places = totals.argsort(kind="stable")[: max(kept, hopeful) if totals.min() else None]
            rules, totals = [rules[place] for place in places], totals[places]
        return rules[:kept]

    def tuned(self, rules: list[Rule], until: float) -> list[Rule]:
        while self.spent < until and any(rule.setting_names for rule in rules):
            rules = [self._stepped(rule) if rule.setting_names else rule for rule in rules]
        return rules

    def _stepped(self, rule: Rule) -> Rule:
        noise = self._rng.standard_normal((PAIRS, len(rule.setting_names)))
        tried = [rule.moved(sign * NOISE * row) for sign in (1, -1) for row in noise]
        up, down = self._costs(tried).reshape(2, PAIRS)
        gains = (down - up) / (np.sqrt(np.mean((down - up) ** 2)) or 1)
        return rule.moved(STEP * max(0.2, 1 - self.spent) * gains @ noise / PAIRS)

    def _costs(self, rules: list[Rule]) -> np.ndarray:
        """Each rule's cost on one fresh stream."""
        seed = next(self._seeds)
        played = self._streams.play(lambda plant, rule: rule.play(plant, seed), rules)
        self._simulated += sum(figures.tasks for figures in played)
        return np.array([figures.cost for figures in played])
