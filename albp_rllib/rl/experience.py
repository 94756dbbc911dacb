"""What sampling hands to learning, and what evaluation reports."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from albp_rllib.envs.spaces import FEATURES_KEY, MASK_KEY
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule

__all__ = ["FEATURES_KEY", "MASK_KEY", "Evaluation", "Experience"]


@dataclass
class Experience:
    """Whole episodes, as one row for each decision that was a real choice."""

    columns: dict[str, dict[str, Any]]  # for each module, RLlib's columns
    makespans: np.ndarray  # [episodes], in the user's unit; NaN after a dead end
    lower_bounds: np.ndarray  # [episodes], on the cost
    decisions: int
    metrics: dict[str, float] = field(default_factory=dict)  # further means over the episodes
    costs: np.ndarray | None = None  # [episodes], where the lines have a cost
    tardiness: np.ndarray | None = None


class Evaluation(NamedTuple):
    """The result of greedy passes. Over a family: means, and the first line's schedule."""

    makespan: float | None
    gap: float | None  # % above the lower bound
    score: float  # lower is better; always finite
    schedule: Schedule | None
    line: Line
    cost: float | None = None  # like `tardiness`, where the lines have a cost
    tardiness: float | None = None
