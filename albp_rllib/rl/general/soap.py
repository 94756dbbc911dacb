"""SOAP (Vyas et al., arXiv 2409.11321): Adam in the eigenbasis of each matrix's gradients."""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

MOMENTUM, VARIANCE_DECAY, REFRESH_STEPS = 0.9, 0.99, 10


class Soap(torch.optim.Optimizer):
    def __init__(self, parameters: Iterable[Tensor], lr: float = 1e-3) -> None:
        super().__init__(parameters, {"lr": lr})

    @torch.no_grad()
    def step(self) -> None:
        for group in self.param_groups:
            for parameter in group["params"]:
                if parameter.grad is not None:
                    gradient = parameter.grad.reshape(len(parameter), -1)
                    direction = _direction(self.state[parameter], gradient)
                    parameter.sub_(direction.view_as(parameter), alpha=group["lr"])


def _direction(state: dict[str, Any], gradient: Tensor) -> Tensor:
    if not state:
        rows, columns = (gradient.new_zeros(size, size) for size in gradient.shape)
        zeros = torch.zeros_like(gradient)
        state.update(steps=0, mean=zeros, variance=zeros.clone(), rows=rows, columns=columns)
    state["rows"].lerp_(gradient @ gradient.T, 1 - VARIANCE_DECAY)
    state["columns"].lerp_(gradient.T @ gradient, 1 - VARIANCE_DECAY)
    if state["steps"] < REFRESH_STEPS or state["steps"] % REFRESH_STEPS == 0:
        state["left"], state["right"] = _basis(state["rows"]), _basis(state["columns"])
    state["steps"] = steps = state["steps"] + 1
    left, right = state["left"], state["right"]
    state["mean"].lerp_(gradient, 1 - MOMENTUM)
    state["variance"].lerp_((left.T @ gradient @ right).square(), 1 - VARIANCE_DECAY)
    mean = left.T @ state["mean"] @ right / (1 - MOMENTUM**steps)
    spread = (state["variance"] / (1 - VARIANCE_DECAY**steps)).sqrt()
    # The variance lags a change of basis, which the clamp keeps from making one step huge.
    return left @ (mean / (spread + 1e-8)).clamp(-1, 1) @ right.T


def _basis(covariance: Tensor) -> Tensor:
    jitter = 1e-30 * torch.eye(len(covariance), device=covariance.device)
    return torch.linalg.eigh(covariance.double() + jitter).eigenvectors.float()
