"""What our learners share, whether there is one in the trial's process or several remote ones."""

from typing import Any

import torch
from ray.rllib.core.learner.torch.torch_learner import TorchLearner

from albp_rllib.rl.onnx_files import load_actor

PROGRESS = "progress"
States = dict[str, dict[str, Any]]


class LineLearner(TorchLearner):
    share = 1.0
    """The current learning rate, as a share of the initial one."""

    def get_parameters(self, module: Any) -> list[torch.Tensor]:
        return [weight for weight in module.parameters() if weight.requires_grad]

    def before_gradient_based_update(self, *, timesteps: dict[str, Any]) -> None:
        """Set the learning rate by progress. RLlib's schedules count steps, but not seconds."""
        super().before_gradient_based_update(timesteps=timesteps)
        algo = self.config.env_config["spec"].algo
        self.share = 1 - (1 - algo.final_lr_share) * timesteps.get(PROGRESS, 0)
        for module_id in self.module.keys():  # noqa: SIM118 (not a dict)
            for group in self.get_optimizer(module_id).param_groups:
                group["lr"] = algo.lr * self.share

    def after_gradient_based_update(self, *, timesteps: dict[str, Any]) -> None:
        """Broadcast the first learner's weights to the others.

        Learners share their gradients, but different processors round a step differently.
        """
        if self.config.num_learners > 1:
            weights = [w.data for m in self._modules().values() for w in self.get_parameters(m)]
            first = torch.nn.utils.parameters_to_vector(weights)
            torch.distributed.broadcast(first, src=0)
            for weight, part in zip(
                weights, first.split([w.numel() for w in weights]), strict=True
            ):
                weight.copy_(part.view_as(weight))
        super().after_gradient_based_update(timesteps=timesteps)

    def states(self) -> tuple[States, States]:
        """The state dicts of the modules and of their optimisers."""
        modules = {name: module.state_dict() for name, module in self._modules().items()}
        optimizers = {name: self.get_optimizer(name).state_dict() for name in modules}
        return _on_cpu(modules), _on_cpu(optimizers)

    def load_states(self, modules: States, optimizers: States) -> None:
        for name, module in self._modules().items():
            module.load_state_dict(modules[name])
            self.get_optimizer(name).load_state_dict(optimizers[name])

    def load_bundle(self, files: dict[str, bytes]) -> None:
        for name, module in self._modules().items():
            for network in filter(None, (module.actor, getattr(module, "target", None))):
                load_actor(network, files[f"{name}.onnx"])

    def _modules(self) -> dict[str, Any]:
        return {name: module.unwrapped() for name, module in sorted(self.module.items())}


def _on_cpu(value: Any) -> Any:
    """Move all tensors to the CPU, as the trial's process may have no GPU to unpickle them on."""
    if isinstance(value, dict):
        return {key: _on_cpu(item) for key, item in value.items()}
    return value.cpu() if isinstance(value, torch.Tensor) else value
