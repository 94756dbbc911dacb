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


def test_a_loop_over_the_public_sets_needs_no_further_folder():
    folders = import_module("albp_rllib.evaluation.public_sets").FOLDERS
    assert list(folders) == ["mk01-10", "rdata", "vdata", "j30", "j120", "behnke", "dafjs"]
