import runpy
from pathlib import Path

from albp_rllib.experiments.running.records import MetricsRow, TrialRecord
from albp_rllib.experiments.study.trials import convergence_episode
from tests.experiments.tracked import without_tune

JOB = Path(__file__).parents[3] / "jobs" / "benchmarks" / "paper_study.py"


def test_convergence_is_from_the_last_time_that_the_optimum_was_lost():
    def trial(*makespans):
        metrics = ({"score": 0, "episodes": n, "eval/makespan": m} for n, m in enumerate(makespans))
        return TrialRecord(
            number=0, rows=[MetricsRow(timestamp=0, spent=0, metrics=m) for m in metrics]
        )

    assert convergence_episode(trial(12, 9, 10, 9, 9), 9) == 3
    assert convergence_episode(trial(9, 9, 10), 9) is None


def test_the_quick_study_draws_every_figure_and_table(ray_cluster, empty_store, tmp_path):
    (tmp_path / "mlflow.db").write_bytes(empty_store.read_bytes())
    with without_tune():
        runpy.run_path(str(JOB))["main"](out=tmp_path, quick=True)
    for number in (4, 6, 7, 8):
        assert (tmp_path / f"figure-{number}.png").read_bytes().startswith(b"\x89PNG")
    table = (tmp_path / "agents.md").read_text()
    for agent in ("PPO central", "PPO multi", "DQN central", "DQN multi", "CP-SAT |  |  | 9 "):
        assert f"| paper | {agent}" in table
    assert "refused" in (tmp_path / "larger.md").read_text()
    assert "| paper | 64 |" in (tmp_path / "robustness.md").read_text()
