"""What `train` and `sweep` return, and write to `result=FILE`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from albp_rllib.experiments.config.compose import Settings
from albp_rllib.experiments.config.overrides import as_overrides
from albp_rllib.experiments.leaderboard import board, rank
from albp_rllib.experiments.running.plan import Command
from albp_rllib.experiments.running.records import MLFLOW_STATUS, TrialRecord

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class RunResult:
    """The outcome of a call of `train` or `sweep`."""

    command: Command
    """The command that ran: "train" or "sweep"."""
    run_id: str
    """The id of the MLflow run, which `export` and the key `resume` take."""
    tracking_uri: str
    """The URI of the store that holds the run, with any credentials hidden."""
    shared: Settings
    """The overrides that all trials have in common."""
    trials: list[TrialRecord]
    """The trials, each with its `run_id`, `status`, `varied` settings, `episodes`, `seconds`,
    `makespan` and `costs`, the `verdict` on unseen books, and the `cause` of a failure."""
    interrupted: bool
    """Whether Ctrl-C or SIGTERM stopped the run."""
    same_as_repeated: bool | None = None
    """Under `repeat=`, whether the policy is that of the earlier run, bit for bit."""

    @property
    def best(self) -> TrialRecord | None:
        """The best seed of the setting with the best mean, or None if no trial has a policy."""
        return rank(self.trials)[0].best if self.trials else None

    @property
    def failed(self) -> list[TrialRecord]:
        """The trials that ended with an error."""
        return [trial for trial in self.trials if trial.status == "failed"]

    @property
    def status(self) -> str:
        """The run's status in MLflow: "FINISHED", "FAILED" or "KILLED"."""
        return "KILLED" if self.interrupted else "FAILED" if self.failed else "FINISHED"

    def to_dict(self) -> dict[str, Any]:
        """Return the document that the key `result` writes."""
        run: dict[str, Any] = {"run_id": self.run_id, "tracking_uri": self.tracking_uri}
        run["status"] = self.status
        if self.same_as_repeated is not None:
            run["same_as_repeated"] = self.same_as_repeated
        trials = [self._describe(trial) for trial in self.trials]
        if self.command == "train":
            return (trials[0] if trials else {}) | run
        return run | {"best": self.best.run_id if self.best else None, "trials": trials}

    def to_pandas(self) -> "pd.DataFrame":
        """Return the leaderboard as a table, with a row for each setting and the best first."""
        import pandas as pd

        headers, *rows = board(rank(self.trials))
        return pd.DataFrame(rows, columns=headers)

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
