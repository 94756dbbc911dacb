"""Building the user's network, and running, differentiating and exporting it once."""

from functools import partial
from typing import Any

import numpy as np
import torch

from albp_rllib.engine.general.columns import MOVES, WIDTHS
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.rl.onnx_files import load_actor, verified_onnx
from albp_rllib.rl.own.actor import OwnActor, module_settings
from albp_rllib.rl.own.attempts import attempt
from albp_rllib.rl.paper.options import network_sizes
from albp_rllib.rl.spec import TrainingSpec

_BATCH = 5


def try_network(network: Any, spec: TrainingSpec) -> None:
    if not (isinstance(network, type) and issubclass(network, torch.nn.Module)):
        raise InputError("it is no subclass of torch.nn.Module; name such a class")
    if spec.policy.name == "general":
        _try_with_shape(spec, (_BATCH, MOVES, WIDTHS[spec.encoder]), MOVES)
        return
    entries, counts = network_sizes(spec, Problem.of(Line.from_dict(spec.line)))
    for actions in sorted(set(counts)):
        _try_with_shape(spec, (_BATCH, entries), actions)


def _try_with_shape(spec: TrainingSpec, shape: tuple[int, ...], actions: int) -> None:
    rng = np.random.default_rng(0)
    observation, mask = rng.random(shape, np.float32), rng.random((_BATCH, actions)) < 0.7
    mask[:, 0] = True
    fix = "write __init__(self, features, actions, hidden)"
    actor = attempt(
        partial(OwnActor, module_settings(spec), shape[-1], actions), "building it", fix
    )
    _try_learning(actor.network, observation, mask)
    fix = "use operations that torch.onnx can trace, with no Python branch on data or batch size"
    attempt(partial(verified_onnx, actor, observation, mask), "exporting it to ONNX", fix)
    if spec.initial_bundle:
        fix = "give the class that init= was trained with"
        weights = spec.initial_bundle["general.onnx"]
        attempt(partial(load_actor, actor, weights), "loading the weights of init=", fix)


def _try_learning(network: torch.nn.Module, observation: Floats, mask: Mask) -> None:
    fix = f"write forward(observation, mask), from {observation.shape} to scores of {mask.shape}"
    inputs = torch.from_numpy(observation), torch.from_numpy(mask)
    scores = attempt(partial(network, *inputs), "its forward pass", fix)
    if not isinstance(scores, torch.Tensor):
        raise InputError(f"it gave a {type(scores).__name__}, not a tensor; {fix}")
    if scores.shape != mask.shape or scores.dtype != torch.float32:
        raise InputError(
            f"it gave {scores.dtype} of the shape {tuple(scores.shape)}; {fix}, as float32"
        )
    if not scores[inputs[1]].isfinite().all():
        raise InputError("it gave a legal action a score that is not finite; keep them finite")
    if not scores.requires_grad:
        raise InputError("its scores depend on no weight that can learn; give it some")
    attempt(
        scores[inputs[1]].sum().backward, "its backward pass", "avoid changing tensors in place"
    )
    weights = network.named_parameters()
    if unused := [name for name, weight in weights if weight.requires_grad and weight.grad is None]:
        raise InputError(f"its scores do not depend on {listing(unused)}; remove those weights")
