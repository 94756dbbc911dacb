"""From a checkpoint to a verified ONNX bundle, and from a bundle back to weights."""

import io
import logging
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch

from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.policies.bundle import checksums, write_bundle
from albp_rllib.policies.manifest import Manifest
from albp_rllib.policies.onnx_network import INPUTS, OUTPUT, OnnxNetwork
from albp_rllib.rl.checkpoint import Checkpoint
from albp_rllib.rl.networks import networks_of
from albp_rllib.rl.scheme import scheme_for

TOLERANCE = 1e-3


def export_bundle(folder: str | Path, out: str | Path, provenance: dict[str, Any]) -> None:
    """Write the checkpoint's policy as a bundle, once it is shown to score actions alike."""
    checkpoint = Checkpoint.read(Path(folder))
    scheme = scheme_for(checkpoint.spec)
    # RLlib warns of a deprecated argument that it passes to its own modules.
    logging.getLogger("ray._common.deprecation").setLevel(logging.ERROR)
    modules = {name: spec.build() for name, spec in scheme.module_specs().items()}
    for name, module in modules.items():
        module.load_state_dict(checkpoint.modules[name], strict=False)
    networks, models = networks_of(modules), {}
    for name, inputs in scheme.observations(networks).items():
        models[name] = _to_onnx(modules[name].actor, *inputs)
        expected, found = networks[name](*inputs), OnnxNetwork(models[name])(*inputs)
        if not np.allclose(found, expected, rtol=TOLERANCE, atol=TOLERANCE):
            raise RuntimeError(
                f"the exported network {name!r} differs from the checkpoint's by up to "
                f"{np.abs(found - expected).max():g}, so no bundle was written"
            )
    totals = {"episodes": checkpoint.episodes, "decisions": checkpoint.decisions}
    manifest = Manifest(
        networks=checksums(models), provenance=totals | provenance, **scheme.manifest_fields()
    )
    write_bundle(Path(out), manifest, models)


def _to_onnx(actor: torch.nn.Module, observation: Floats, mask: Mask) -> bytes:
    # With a row of features for each move, the number of moves may vary too.
    axes = {0: "batch", 1: "moves"} if observation.ndim == 3 else {0: "batch"}
    model = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        # The tracing exporter takes a fraction of a second, and without constant folding it
        # keeps the weights under their own names, which `actor_weights` relies on.
        torch.onnx.export(
            actor,
            (torch.from_numpy(observation[:2]), torch.from_numpy(mask[:2])),
            model,
            input_names=list(INPUTS),
            output_names=[OUTPUT],
            dynamic_axes=dict.fromkeys([*INPUTS, OUTPUT], axes),
            do_constant_folding=False,
            dynamo=False,
        )
    return model.getvalue()


def actor_weights(files: Mapping[str, bytes]) -> dict[str, dict[str, torch.Tensor]]:
    """The state dict of each network among a bundle's files."""
    return {
        name.removesuffix(".onnx"): {
            tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor))
            for tensor in onnx.load_from_string(content).graph.initializer
        }
        for name, content in files.items()
        if name.endswith(".onnx")
    }
