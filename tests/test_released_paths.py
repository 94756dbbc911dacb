"""What the first release's manual and jobs imported is still there."""

from importlib import import_module
from pathlib import Path

import pytest

from albp_rllib.moved_modules import MOVED

PATHS = {
    "engine.justification": "reversible",
    "engine.legality": "can_start",
    "engine.random_state": "random_state",
    "evaluation.following": "Follower Planner",
    "evaluation.planners": "policy_planner rule_planner search_planner",
    "evaluation.public_sets": "FOLDERS public_set",
    "evaluation.shift": "Outcome",
    "evaluation.simulation": "Options simulate summarise usual_disturbances",
    "experiments.cluster": "running_ray embedded_ray attached_ray",
    "experiments.config": "build_config options",
    "experiments.export": "export_run log_model policy_run register_run",
    "experiments.inputs": "Inputs training_spec",
    "experiments.outcome": "Outcome",
    "experiments.runs": "sweep train",
    "experiments.store": "connect find_run open_store",
    "experiments.study.parts": "PARTS",
    "experiments.study.trials": "Study",
    "experiments.submission": "stage submit",
    "experiments.leaderboard": "HEADERS rank table",
    "formats.lines": "Reading read_as_given",
    "formats.readers": "READERS",
    "model.generators": "families generate",
    "model.problem": "Problem",
    "plots.gantt": "write_gantt",
    "rl.experience": "FEATURES_KEY",
    "rl.paper.env": "CentralEnv StationsEnv",
    "rl.scheme": "Scheme scheme_for",
    "rl.spec": "TrainingSpec",
    "rl.trainer": "Trainer",
    "solvers.exact_model": "ExactModel",
    "solvers.exact_search": "Search",
    "solvers.exact_start": "first_plan makespan_of",
    "solvers.result": "checked_schedule",
    "solvers.rollout": "best_plan",
    "solvers.rules": "RULES",
}

JOBS = (
    "balancing benchmark_maskable_ppo demo disruption_study gap_against_time paper_study "
    "policy_quality replanning_optimality sampler_speed serving_latency serving_load "
    "shipped_policy solving_speed submit sweep_scaling"
)


def test_the_jobs_are_where_they_were():
    folder = Path(__file__).parents[1] / "jobs"
    assert [name for name in JOBS.split() if not (folder / f"{name}.py").is_file()] == []


@pytest.mark.parametrize("path", PATHS)
def test_the_names_are_where_they_were(path):
    module = import_module(f"albp_rllib.{path}")
    assert [name for name in PATHS[path].split() if not hasattr(module, name)] == []


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_is_the_same_object_under_its_old_path(old):
    assert import_module(f"albp_rllib.{old}") is import_module(f"albp_rllib.{MOVED[old]}")


def test_an_old_path_serves_both_kinds_of_import():
    import albp_rllib.model.line

    from albp_rllib.model import schedule

    assert albp_rllib.model.line.Line is albp_rllib.Line
    assert schedule.Schedule is albp_rllib.Schedule


def test_a_loop_over_the_public_sets_needs_no_further_folder():
    folders = import_module("albp_rllib.evaluation.public_sets").FOLDERS
    assert list(folders) == ["mk01-10", "rdata", "vdata", "j30", "j120", "behnke", "dafjs"]
