"""A plant policy: the weights of a bundle, in the form that the dispatcher takes."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.bidding import Bidder
from albp_rllib.engine.plant.dispatcher import by_network
from albp_rllib.engine.plant.network import COLUMNS, Names, Tensors, split, weight_count
from albp_rllib.engine.plant.state import BASIC_WIDTH, MOST_OFFERS, WIDTH
from albp_rllib.engine.scores import Floats
from albp_rllib.model.problem import Problem
from albp_rllib.policies.manifest import Manifest
from albp_rllib.policies.onnx_network import OnnxNetwork
from albp_rllib.policies.onnx_weights import initializers

NETWORK = "plant"
"""The name of its module in training, and of its file in a bundle."""
PLANT_WIDTHS = {1: BASIC_WIDTH, 2: WIDTH, 3: WIDTH}
"""By encoder, how many of the features its networks see."""
_MISSING_KNOBS = {1: 1, 2: 1}
"""By encoder, how many settings of the offering rule it lacks. These are the last weights."""


class PlantPolicy(NamedTuple):
    weights: Floats
    hidden: int
    names: Names

    @classmethod
    def of(cls, manifest: Manifest, network: OnnxNetwork) -> "PlantPolicy":
        """Read the policy from a bundle's network, and verify that both give the same scores.

        Raises LookupError, TypeError or ValueError if they do not, or the weights do not fit.
        """
        (hidden,), names = manifest.settings["hidden"], Names.from_dict(manifest.settings["names"])
        weights, width = initializers(network.model)["weights"], PLANT_WIDTHS[manifest.encoder]
        if (policy := cls.upgraded(weights, hidden, names, manifest.encoder)) is None:
            raise ValueError("the number of its weights does not fit its settings")
        if network.is_shipped:  # The tests probe it, which spares every solve ONNX Runtime.
            return policy
        rng = np.random.default_rng(0)
        probes = rng.uniform(-1, 1, (8, MOST_OFFERS, COLUMNS)).astype(np.float32)
        for column, known in enumerate(names, WIDTH):
            probes[..., column] = rng.integers(len(known) + 1, size=probes.shape[:2])
        exported = network(
            np.delete(probes, slice(width, WIDTH), -1), np.ones(probes.shape[:2], bool)
        )
        if not np.allclose(exported, policy.scores(probes), 1e-3, 1e-3):
            raise ValueError("it does not score offers as a plant policy does")
        return policy

    @classmethod
    def upgraded(
        cls, weights: Floats, hidden: int, names: Names, encoder: int
    ) -> "PlantPolicy | None":
        """The weights of that encoder, with 0 for all that came later. None if they do not fit."""
        width, missing = PLANT_WIDTHS[encoder], _MISSING_KNOBS.get(encoder, 0)
        if weights.shape != (weight_count(hidden, names, width) - missing,):
            return None
        return cls.padded(split(np.pad(weights, (0, missing)), hidden, names, width), hidden, names)

    @property
    def tensors(self) -> Tensors:
        return split(self.weights, self.hidden, self.names)

    def bidder(self, problem: Problem) -> Bidder:
        return by_network(problem, self.tensors, self.names.rows(problem))

    def scores(self, observation: Floats) -> Floats:
        """What the compiled network computes, for rows of `COLUMNS`."""
        tensors, features = self.tensors, observation[..., :WIDTH]
        station, step = (observation[..., column].astype(int) for column in (WIDTH, WIDTH + 1))
        bias = tensors["hidden_bias"] + np.pad(tensors["station_bias"], ((1, 0), (0, 0)))[station]
        layer = np.maximum(features @ tensors["hidden"] + bias, 0)
        by_step = np.pad(tensors["step_score"], (1, 0))[step]
        return layer @ tensors["output"] + features @ tensors["linear"] + by_step

    def with_names(self, names: Names) -> "PlantPolicy":
        """The policy extended to `names`, which begins with its present ones. New weights are 0."""
        return self.padded(self.tensors, self.hidden, names)

    @classmethod
    def padded(cls, tensors: Tensors, hidden: int, names: Names) -> "PlantPolicy":
        """A policy from these tensors, with zero weights for the features and names they lack."""
        wider = cls(np.zeros(weight_count(hidden, names), np.float32), hidden, names)
        for name, tensor in tensors.items():
            wider.tensors[name][: len(tensor)] = tensor
        return wider
