"""What the first release's manual and jobs imported is still there."""

from importlib import import_module

import pytest

PATHS = {
    "engine.justification": "reversible",
    "engine.legality": "can_start",
    "engine.random_state": "random_state",
    "evaluation.public_sets": "FOLDERS public_set",
    "evaluation.shift": "Outcome",
    "evaluation.simulation": "Options simulate summarise usual_disturbances",
    "experiments.leaderboard": "HEADERS rank table",
    "formats.lines": "read_as_given",
    "formats.readers": "READERS",
    "model.generators": "families generate",
    "model.problem": "Problem",
    "plots.gantt": "write_gantt",
    "solvers.exact_model": "ExactModel",
    "solvers.exact_search": "Search",
    "solvers.exact_start": "first_plan makespan_of",
    "solvers.result": "checked_schedule",
    "solvers.rollout": "best_plan",
    "solvers.rules": "RULES",
}


@pytest.mark.parametrize("path", PATHS)
def test_the_names_are_where_they_were(path):
    module = import_module(f"albp_rllib.{path}")
    assert [name for name in PATHS[path].split() if not hasattr(module, name)] == []
