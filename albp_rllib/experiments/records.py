"""The `albp-trial/1` document: all that a trial has done, as of its last checkpoint.

It is the one source of truth. A restarted trial, a resumed sweep and the MLflow run all follow it.
"""

from typing import Any, Literal

from pydantic import BaseModel

from albp_rllib.experiments.storage import Folder

Status = Literal["pending", "running", "finished", "stopped", "failed", "interrupted"]
MLFLOW_STATUS: dict[Status, str] = {
    "pending": "SCHEDULED",
    "running": "RUNNING",
    "finished": "FINISHED",
    "stopped": "FINISHED",
    "failed": "FAILED",
    "interrupted": "KILLED",
}


class Row(BaseModel):
    """The metrics of the training between two checkpoints."""

    timestamp: int
    spent: float
    metrics: dict[str, float]


class Best(BaseModel):
    checkpoint: str
    score: float
    makespan: float | None
    gap: float | None


class TrialRecord(BaseModel):
    format: Literal["albp-trial/1"] = "albp-trial/1"
    number: int
    varied: dict[str, Any] = {}
    """The values that the sweep chose for this trial."""
    status: Status = "pending"
    cause: str | None = None
    traceback: str | None = None
    episodes: int = 0
    decisions: int = 0
    seconds: float = 0.0
    rows: list[Row] = []
    checkpoint: str | None = None
    best: Best | None = None
    run_id: str | None = None
    published_rows: int = 0
    published_status: Status = "pending"

    @property
    def succeeded(self) -> bool:
        return self.status in ("finished", "stopped")

    @property
    def ended(self) -> bool:
        return self.status not in ("pending", "running")

    @property
    def published(self) -> bool:
        return (self.published_status, self.published_rows) == (self.status, len(self.rows))

    @property
    def evaluations(self) -> list[Row]:
        return [row for row in self.rows if "score" in row.metrics]

    @property
    def checkpoints(self) -> set[str]:
        return {name for name in (self.checkpoint, self.best and self.best.checkpoint) if name}

    @property
    def makespan(self) -> float | None:
        found = self.best.makespan if self.best else None
        return int(found) if found is not None and found.is_integer() else found

    @property
    def costs(self) -> dict[str, float]:
        """The `cost` and `tardiness` of the best checkpoint, on a line that has a cost."""
        final = self.evaluations[-1].metrics if self.evaluations else {}
        return {name: final[name] for name in ("cost", "tardiness") if name in final}

    def save(self, folder: Folder) -> None:
        folder.save(_file_name(self.number), self)


def load_record(folder: Folder, number: int) -> TrialRecord | None:
    return folder.load(_file_name(number), TrialRecord)


def _file_name(number: int) -> str:
    return f"trial-{number}.json"
