"""Exporting an actor to a verified ONNX file, and loading weights back from one."""

import io
import warnings

import numpy as np
import onnx
import torch

from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.policies.onnx_network import INPUTS, OUTPUT, OnnxNetwork

TOLERANCE = 1e-3


def verified_onnx(actor: torch.nn.Module, observation: Floats, mask: Mask) -> bytes:
    """Export the actor, and raise unless the exported network gives the same scores.

    It is traced on two rows, and compared on all rows, on one, and on fewer candidates.
    """
    model = _traced(actor, observation, mask)
    exported, cases = OnnxNetwork(model), [(observation, mask), (observation[:1], mask[:1])]
    if observation.ndim == 3:
        cases.append((observation[:, :3].copy(), mask[:, :3].copy()))
    for inputs in cases:
        with torch.no_grad():
            expected = actor(*map(torch.from_numpy, inputs)).numpy()
        actual = exported(*inputs)
        if actual.shape != expected.shape or not np.allclose(
            actual, expected, TOLERANCE, TOLERANCE
        ):
            raise RuntimeError("the exported network does not score actions as the trained one")
    return model


def load_actor(actor: torch.nn.Module, model: bytes) -> None:
    """Set every weight from the file. Only a buffer that the network never reads may be absent."""
    graph = onnx.load_from_string(model).graph
    stored = {
        tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor))
        for tensor in graph.initializer
    }
    # The exporter stores equal tensors once.
    copies = {node.output[0]: node.input[0] for node in graph.node if node.op_type == "Identity"}
    state = actor.state_dict()
    stored |= {name: stored[copies[name]] for name in state if copies.get(name) in stored}
    actor.load_state_dict(
        {name: state[name] for name, _ in actor.named_buffers() if name in state} | stored
    )


def _traced(actor: torch.nn.Module, observation: Floats, mask: Mask) -> bytes:
    # With a row of features for each move, the number of moves may vary too.
    axes = {0: "batch", 1: "moves"} if observation.ndim == 3 else {0: "batch"}
    model = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        # The tracing exporter takes a fraction of a second, and without constant folding it
        # keeps the weights under their own names, which `load_actor` relies on.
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
