"""RLlib's learner with less work around each gradient step.

The paper's networks are so small that checking, clipping and slicing them one tensor at a time
would take longer than learning.
"""

from collections.abc import Iterator
from typing import Any

import torch
from ray.rllib.policy.sample_batch import MultiAgentBatch, SampleBatch

from albp_rllib.rl.learner import LineLearner


class PaperLearner(LineLearner):
    def configure_optimizers_for_module(self, module_id: str, config: Any) -> None:
        weights = self.get_parameters(self.module[module_id])
        optimizer = torch.optim.Adam(weights, fused=True)
        self.register_optimizer(
            module_id=module_id, optimizer=optimizer, params=weights, lr_or_lr_schedule=config.lr
        )

    def postprocess_gradients(self, gradients_dict: dict[Any, Any]) -> dict[Any, Any]:
        for optimizer in self._optimizer_parameters:
            weights = optimizer.param_groups[0]["params"]
            torch.nn.utils.clip_grad_norm_(weights, self.config.grad_clip, foreach=True)
        return gradients_dict

    def apply_gradients(self, gradients_dict: dict[Any, Any]) -> None:
        for optimizer in self._optimizer_parameters:
            optimizer.step()

    def _create_iterator_if_necessary(
        self, *, training_data: Any, num_epochs: int, minibatch_size: int, **_: Any
    ) -> Iterator[MultiAgentBatch]:
        """Yield shuffled minibatches. Every module's rows are cut into as many as the largest's."""
        modules = self._convert_batch_type(training_data.batch).policy_batches
        parts = -(-max(map(len, modules.values())) // minibatch_size)
        for _epoch in range(num_epochs):
            rows = {
                name: torch.randperm(len(batch)).chunk(parts) for name, batch in modules.items()
            }
            # Counted from the end, as RLlib reports the losses of the last part alone.
            for part in range(-parts, 0):
                batches = {
                    name: SampleBatch(_select(modules[name], chunks[part]))
                    for name, chunks in rows.items()
                    if -part <= len(chunks)
                }
                if batches:
                    yield MultiAgentBatch(batches, minibatch_size)


def _select(columns: Any, rows: torch.Tensor) -> Any:
    if isinstance(columns, dict):
        return {name: _select(column, rows) for name, column in columns.items()}
    return columns[rows]
