"""The `albp-trial` document: all that a trial has done, as of its last checkpoint.

It is the one source of truth. A restarted trial, a resumed sweep and the MLflow run all follow it.
"""

import math
from typing import Any, Literal

from pydantic import BaseModel

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.verdict.document import Verdict

Status = Literal["pending", "running", "finished", "stopped", "failed", "interrupted"]
MLFLOW_STATUS: dict[Status, str] = {
    "pending": "SCHEDULED",
    "running": "RUNNING",
    "finished": "FINISHED",
    "stopped": "FINISHED",
    "failed": "FAILED",
    "interrupted": "KILLED",
}
_RESULT_METRICS = ("cost", "tardiness", "makespan", "gap_to_bound", "gap_to_exact", "score")


class MetricsRow(BaseModel):
    """The metrics of the training between two checkpoints."""

    timestamp: int
    spent: float
    metrics: dict[str, float]


class ScoredCheckpoint(BaseModel):
    checkpoint: str
    score: float
    makespan: float | None
    gap: float | None


class TrialRecord(BaseModel):
    format: Literal["albp-trial/1", "albp-trial/2", "albp-trial/3"] = "albp-trial/2"
    """Version 3 adds the `searches` of the verdict."""
    number: int
    varied: dict[str, Any] = {}
    """The values that the sweep chose for this trial."""
    status: Status = "pending"
    cause: str | None = None
    traceback: str | None = None
    episodes: int = 0
    decisions: int = 0
    seconds: float = 0.0
    rows: list[MetricsRow] = []
    checkpoint: str | None = None
    best: ScoredCheckpoint | None = None
    """The checkpoint with the best score."""
    start: ScoredCheckpoint | None = None
    """The first checkpoint. It is kept where the unseen lines may show it to be the better one."""
    verdict: Verdict | None = None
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
    def evaluations(self) -> list[MetricsRow]:
        return [row for row in self.rows if "score" in row.metrics]

    @property
    def checkpoints(self) -> set[str]:
        kept = (own.checkpoint for own in (self.best, self.start) if own)
        return {name for name in (self.checkpoint, *kept) if name}

    @property
    def kept_start(self) -> bool:
        return bool(self.verdict and self.verdict.rejected)

    @property
    def exported(self) -> ScoredCheckpoint | None:
        return self.start if self.kept_start else self.best

    @property
    def results(self) -> dict[str, float]:
        """The metrics of the checkpoint that is exported, with those of the verdict."""
        rows = self.evaluations
        own = rows[0 if self.kept_start else -1].metrics if rows else {}
        verdict = self.verdict.metrics() if self.verdict else {}
        ranking = {"ranking": round(self.ranking, 3)} if self.best else {}
        return {name: own[name] for name in _RESULT_METRICS if name in own} | ranking | verdict

    @property
    def ranking(self) -> float:
        """What a sweep ranks by: the verdict's score on unseen lines, or else the best score."""
        if self.verdict and self.verdict.on == "unseen":
            return self.verdict.score
        return self.best.score if self.best else math.inf

    @property
    def makespan(self) -> float | None:
        found = self.exported.makespan if self.exported else None
        return int(found) if found is not None and found.is_integer() else found

    @property
    def costs(self) -> dict[str, float]:
        """The `cost` and `tardiness` of the exported checkpoint, on a line that has a cost."""
        final = self.results
        return {name: final[name] for name in ("cost", "tardiness") if name in final}

    def save(self, folder: Folder) -> None:
        self.format = "albp-trial/3" if self.verdict and self.verdict.searches else "albp-trial/2"
        folder.save(_file_name(self.number), self)


def load_record(folder: Folder, number: int) -> TrialRecord | None:
    return folder.load(_file_name(number), TrialRecord)


def _file_name(number: int) -> str:
    return f"trial-{number}.json"
