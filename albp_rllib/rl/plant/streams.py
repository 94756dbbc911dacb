"""Training in the running plant: the streams for training, validation and testing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import log, nan

import numpy as np

from albp_rllib.engine.floor.runs.building import seed_of
from albp_rllib.engine.floor.runs.running_plant import RunningPlant, StreamFigures
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.engine.plant.network import Names, split
from albp_rllib.engine.scores import Floats
from albp_rllib.evaluation.streams.playing import Streams, by_policy
from albp_rllib.evaluation.streams.rules import PRIORITY_INDEX, Rule, best_rule
from albp_rllib.model.lines.line import Line
from albp_rllib.policies.plant import PlantPolicy
from albp_rllib.rl.experience import Evaluation
from albp_rllib.rl.general.lines import UNSEEN_SEED, VALIDATION_SEED, held_out_counts
from albp_rllib.rl.plant.pairs import PairCosts, steps_of
from albp_rllib.rl.spec import TrainingSpec

TRAINING_TASKS, FEWEST_ORDERS = 8000, 20
"""A training stream measures orders of about this many tasks. In shorter ones it pays to
neglect an order for good."""
PATIENCE = 0.3
"""The share of further orders for which a training stream may go on. Otherwise neglecting its last
orders would cost nothing."""
COST_MARGIN = 0.2
"""Costs are compared by their ratio, after this share of a rule's usual cost is added to both."""
VALIDATION_TASKS, UNSEEN_TASKS, FEWEST_STREAMS = 250_000, 1_000_000, 4
_TRAINING = 3


class StreamSource:
    """Three sets of streams: to train in, to choose a checkpoint on, and to judge it on.

    Each draws its orders from patterns of its own and, where there are enough, from other books.
    """

    def __init__(self, spec: TrainingSpec) -> None:
        assert spec.stream is not None
        self._spec, self.settings = spec, spec.stream
        books = [Line.from_dict(book) for book in ([spec.line] if spec.line else spec.lines)]
        validated, unseen = held_out_counts(spec)
        self.plant, trained = books[-1], len(books) - validated - unseen
        self._training, self._unseen = books[:trained], books[trained + validated :]
        self._validation = [*map(Line.from_dict, spec.validation)] or books[trained:][:validated]

    @property
    def books(self) -> list[list[Line]]:
        """Each set of books that orders are drawn from."""
        return [books for books in (self._training, self._validation, self._unseen) if books]

    @cached_property
    def training(self) -> Streams:
        return self._streams(self._training, [self._spec.seed, _TRAINING])

    @cached_property
    def tuning(self) -> Streams:
        """Like `training`, but the same for every seed, so that trials can share a tuned rule."""
        return self._streams(self._training, [_TRAINING])

    @cached_property
    def validation(self) -> Streams:
        return self._streams(self._validation or self._training, [VALIDATION_SEED])

    @cached_property
    def unseen(self) -> Streams:
        return self._streams(self._unseen or self._training, [UNSEEN_SEED])

    def unseen_seeds(self, most: int) -> list[int]:
        return _seeds(self.unseen, UNSEEN_SEED, UNSEEN_TASKS)[: max(2, most)]

    @cached_property
    def rule_runs(self) -> list[StreamFigures]:
        """The runs of the best untuned rule in the validation streams."""
        return self.validation.play(best_rule(self.validation, 0).play, self._validation_seeds)

    def evaluation(self, policy: PlantPolicy) -> Evaluation:
        player = by_policy(policy, self.validation.source)
        runs = self.validation.play(player, self._validation_seeds)
        cost, rule = (np.mean([run.cost for run in group]) for group in (runs, self.rule_runs))
        return Evaluation(
            makespan=None,
            gap=None,
            score=100 * float((cost + 1e-6) / (rule + 1e-6) - 1),
            schedule=None,
            line=self.plant,
            cost=round(float(cost), 3),
            tardiness=round(float(np.mean([run.tardiness for run in runs])), 3),
        )

    @cached_property
    def _validation_seeds(self) -> list[int]:
        return _seeds(self.validation, VALIDATION_SEED, VALIDATION_TASKS)

    def _streams(self, books: list[Line], seed: list[int]) -> Streams:
        rng = np.random.default_rng(seed) if self._spec.vary else None
        source = OrderSource(books, rng, self._spec.policy.disturbances)
        return Streams(source, self.settings, self._spec.cores)


def _seeds(streams: Streams, purpose: int, tasks: int) -> list[int]:
    count = int(np.clip(tasks / streams.tasks_a_stream, FEWEST_STREAMS, 100))
    return [seed_of(purpose, number) for number in range(count)]


class StreamPairs:
    """A player of mirrored pairs in streams. Both sides meet the same seeded stream.

    The stream has no warm-up, which would be time spent on orders that teach nothing.
    """

    def __init__(self, spec: TrainingSpec, streams: StreamSource, names: Names) -> None:
        self._spec, self._names, source = spec, names, streams.training.source
        judged = streams.settings.orders + streams.settings.warm_up_orders
        orders = min(max(FEWEST_ORDERS, TRAINING_TASKS / source.tasks_an_order), 2 * judged)
        settings = replace(streams.settings, orders=round(orders), warm_up=0)
        self._streams = Streams(source, settings, patience=PATIENCE)
        self._rows = names.rows(source.problem)
        usual = self._streams.play(Rule(PRIORITY_INDEX).play, range(4))
        self._margin = COST_MARGIN * float(np.mean([run.cost for run in usual])) + 1e-6

    def play(
        self, weights: Floats, generation: int, pairs: Sequence[int], cores: int = 1
    ) -> list[PairCosts]:
        spec, steps = self._spec, steps_of(self._spec, self._names, generation, len(weights))

        def play_pair(plant: RunningPlant, pair: int) -> PairCosts:
            seed = seed_of(spec.seed, _TRAINING, generation, pair)
            tried = (
                split(weights + sign * steps[pair], spec.policy.hidden[0], self._names)
                for sign in (1, -1)
            )
            up, down = (plant.run(plant.by_network(tensors, self._rows), seed) for tensors in tried)
            worths = -log(up.cost + self._margin), -log(down.cost + self._margin)
            none = [nan, nan]  # A stream has no makespan, and no bound.
            results = [none, [up.cost, down.cost], [up.tardiness, down.tardiness], none]
            return PairCosts(pair, worths, results, (up.tasks + down.tasks) // 2)

        self._streams.cores = cores
        return self._streams.play(play_pair, pairs)
