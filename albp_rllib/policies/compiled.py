"""Scorers for general policies: compiled where that matches ONNX Runtime's scores."""

import numpy as np

from albp_rllib.engine.general.actor import Weights, scores_of
from albp_rllib.engine.general.columns import MOVES, WIDTHS
from albp_rllib.engine.general.passes import CLOSE_CALL
from albp_rllib.engine.general.simulator import Scorer
from albp_rllib.policies.onnx_network import OnnxNetwork
from albp_rllib.policies.onnx_weights import initializers


def scorer_of(network: OnnxNetwork, encoder: int) -> Scorer:
    """A scorer with compiled weights, if they reproduce the network's scores on random probes.

    Any other network is run by ONNX Runtime, which also settles the compiled one's near ties.
    """
    try:
        weights = Weights.of(initializers(network.model), WIDTHS[encoder])
    except (LookupError, ValueError):
        return Scorer(network, encoder)
    probes = np.random.default_rng(0).uniform(-1, 1, (8, MOVES, WIDTHS[encoder])).astype(np.float32)
    expected = network(probes, np.ones(probes.shape[:2], bool))
    alike = np.abs(scores_of(weights, probes) - expected).max() < CLOSE_CALL / 4
    return Scorer(network, encoder, weights if alike else None)
