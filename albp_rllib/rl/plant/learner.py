"""What the plant policy's learners share."""

import json

import torch

from albp_rllib.policies.manifest import MANIFEST_FILE, Manifest
from albp_rllib.policies.onnx_network import OnnxNetwork
from albp_rllib.policies.plant import NETWORK, PlantPolicy
from albp_rllib.rl.learner import LineLearner


def policy_in(files: dict[str, bytes]) -> PlantPolicy:
    manifest = Manifest.model_validate(json.loads(files[MANIFEST_FILE]))
    return PlantPolicy.of(manifest, OnnxNetwork(files[f"{NETWORK}.onnx"]))


class PlantLearner(LineLearner):
    def load_bundle(self, files: dict[str, bytes]) -> None:
        """Load a bundle's weights. It may know fewer stations and steps than the module does."""
        actor = self.module[NETWORK].unwrapped().actor
        weights = policy_in(files).with_names(actor.names).weights
        actor.load_state_dict({"weights": torch.from_numpy(weights)})
