"""From experience to RLlib's batches, and cutting those into equal parts."""

from typing import Any

import numpy as np
import tree
from ray.rllib.core.columns import Columns
from ray.rllib.policy.sample_batch import MultiAgentBatch, SampleBatch, concat_samples

from albp_rllib.rl.experience import Experience


def as_batch(experience: list[Experience]) -> MultiAgentBatch:
    batches = [
        MultiAgentBatch({name: SampleBatch(c) for name, c in part.columns.items()}, part.decisions)
        for part in experience
        if part.columns
    ]
    return batches[0] if len(batches) == 1 else concat_samples(batches)


def equal_parts(batch: MultiAgentBatch, count: int) -> list[MultiAgentBatch]:
    """Split each module's rows into `count` runs of equal length. The last wraps to the start.

    Learners average their gradients at every step, so one with fewer steps would hang the others.
    """
    if count == 1:
        return [batch]
    return [
        MultiAgentBatch(
            {name: _part(rows, part, count) for name, rows in batch.policy_batches.items()},
            -(-batch.env_steps() // count),
        )
        for part in range(count)
    ]


def _part(rows: SampleBatch, part: int, count: int) -> SampleBatch:
    size = -(-len(rows) // count)
    taken = (part * size + np.arange(size)) % len(rows)
    columns: dict[str, Any] = tree.map_structure(lambda column: column[taken], dict(rows))
    if Columns.LOSS_MASK in columns:
        # A row whose successor went to another part only lends V-trace its value.
        columns[Columns.LOSS_MASK][-1] &= columns[Columns.TERMINATEDS][-1] or size == 1
    return SampleBatch(columns)
