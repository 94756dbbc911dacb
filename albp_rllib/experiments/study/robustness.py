"""Section VI-B: how often a method is optimal from a random reachable state."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from albp_rllib.engine.paper.rules import Rules
from albp_rllib.engine.paper.simulator import PaperSimulator
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.states.state import State
from albp_rllib.solvers.solve import solve

SEED = 2**41
"""The seed of the test states. It differs from those of training and validation."""
_DRAWS_PER_STATE = 10
_ANY_RULES = Rules(
    agents="multi", state="full", clock="event", check="conflict", shared=False, masking=True
)


class SolvedState(NamedTuple):
    state: State
    optimum: float


def random_cases(line: Line, count: int) -> list[SolvedState]:
    """Distinct states after random starts and waits, each with a schedule proven optimal."""
    simulator = PaperSimulator(Problem.of(line), _ANY_RULES)
    simulator.reset(count * _DRAWS_PER_STATE)
    simulator.random_walk(np.random.default_rng(SEED))
    states = {
        state.model_dump_json(): state for state in map(simulator.state, simulator.under_way())
    }
    solved = ((state, solve(line, state=state, method="exact")) for state in states.values())
    proven = (
        SolvedState(state, best.makespan or 0) for state, best in solved if best.status == "optimal"
    )
    return list(islice(proven, count))


def optimal_share(line: Line, cases: Sequence[SolvedState], **options: Any) -> float:
    """Return the percentage of the states that `solve` with those options schedules optimally."""
    hits = [solve(line, state=case.state, **options).makespan == case.optimum for case in cases]
    return 100 * float(np.mean(hits))
