"""What `train` and `sweep` return, and write to `result=FILE`."""

from dataclasses import dataclass
from typing import Any

from albp_rllib.experiments.config.compose import Settings
from albp_rllib.experiments.config.overrides import as_overrides
from albp_rllib.experiments.leaderboard import rank
from albp_rllib.experiments.running.plan import Command
from albp_rllib.experiments.running.records import MLFLOW_STATUS, TrialRecord


@dataclass
class RunResult:
    command: Command
    run_id: str
    tracking_uri: str
    """Any credentials in it are hidden."""
    shared: Settings
    """The overrides that all trials have in common."""
    trials: list[TrialRecord]
    interrupted: bool

    @property
    def best(self) -> TrialRecord | None:
        """The best seed of the setting with the best mean."""
        return rank(self.trials)[0].best if self.trials else None

    @property
    def failed(self) -> list[TrialRecord]:
        return [trial for trial in self.trials if trial.status == "failed"]

    @property
    def status(self) -> str:
        return "KILLED" if self.interrupted else "FAILED" if self.failed else "FINISHED"

    def to_dict(self) -> dict[str, Any]:
        run = {"run_id": self.run_id, "tracking_uri": self.tracking_uri, "status": self.status}
        trials = [self._describe(trial) for trial in self.trials]
        if self.command == "train":
            return (trials[0] if trials else {}) | run
        return run | {"best": self.best.run_id if self.best else None, "trials": trials}

    def _describe(self, trial: TrialRecord) -> dict[str, Any]:
        return {
            "run_id": trial.run_id,
            "status": MLFLOW_STATUS[trial.status],
            "overrides": as_overrides(self.shared | trial.varied),
            "makespan": trial.makespan,
            **trial.costs,
            "episodes": trial.episodes,
            "decisions": trial.decisions,
            "seconds": round(trial.seconds, 3),
            "stopped_early": trial.status == "stopped",
            "cause": trial.cause,
            "kept_start": trial.kept_start,
            "verdict": trial.verdict and trial.verdict.model_dump(),
        }
