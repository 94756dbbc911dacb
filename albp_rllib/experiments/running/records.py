"""The `albp-trial` document: all that a trial has done, as of its last checkpoint.

It is the one source of truth. A restarted trial, a resumed sweep and the MLflow run all follow it.
"""

import math
from typing import Any, Literal

from pydantic import BaseModel, Field

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.verdict.document import Verdict
from albp_rllib.tracker.ranking import USUAL_METRIC, Merit
from albp_rllib.tracker.tags import KEPT_START

Status = Literal["pending", "running", "finished", "stopped", "failed", "interrupted"]
MLFLOW_STATUS: dict[Status, str] = {
    "pending": "SCHEDULED",
    "running": "RUNNING",
    "finished": "FINISHED",
    "stopped": "FINISHED",
    "failed": "FAILED",
    "interrupted": "KILLED",
}
_RESULT_METRICS = (
    *("cost", "tardiness", "makespan", "gap_to_bound", "gap_to_exact"),
    *("score", "validation/to_rule"),
)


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
    """Version 3 adds `ranked_by`, and the `searches` and `running` of the verdict."""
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
    """The first checkpoint, kept if unseen lines exist that could show it to be the better one."""
    verdict: Verdict | None = None
    ranked_by: str | None = Field(default=None, exclude_if=lambda value: value is None)
    """The sweep's `search.metric`, unless that is the default."""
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
        kept = (scored.checkpoint for scored in (self.best, self.start) if scored)
        return {name for name in (self.checkpoint, *kept) if name}

    @property
    def outcome(self) -> str:
        status = f"{self.status}: {self.cause}" if self.cause else self.status
        return status + KEPT_START * (self.ended and self.status != "failed" and self.kept_start)

    @property
    def start_is_best(self) -> bool:
        """Whether no checkpoint has beaten the first on the validation books."""
        return bool(self.best and self.best.checkpoint == checkpoint_name(self.number, 0))

    @property
    def kept_start(self) -> bool:
        """Whether the trial's result is the policy that it began with."""
        return self.start_is_best or bool(self.verdict and self.verdict.rejected)

    @property
    def exported(self) -> ScoredCheckpoint | None:
        return self.start if self.verdict and self.verdict.rejected else self.best

    @property
    def results(self) -> dict[str, float]:
        """The metrics of the checkpoint that is exported, with those of the verdict."""
        ranking = {"ranking": round(self.ranking, 4 if self.ranked_by else 3)} if self.best else {}
        return self._measured | ranking

    @property
    def ranking(self) -> float:
        """The value to rank by: `search.metric`, else the unseen score, else the best score."""
        if self.ranked_by in (measured := self._measured):
            return measured[self.ranked_by]
        if self.verdict and self.verdict.on == "unseen":
            return self.verdict.score
        return self.best.score if self.best else math.inf

    @property
    def merit(self) -> Merit:
        return Merit((self.ranked_by or USUAL_METRIC) not in self._measured, self.ranking)

    @property
    def _measured(self) -> dict[str, float]:
        rows = self.evaluations
        row = rows[0 if self.kept_start else -1].metrics if rows else {}
        verdict = self.verdict.metrics(self.kept_start) if self.verdict else {}
        return {name: row[name] for name in _RESULT_METRICS if name in row} | verdict

    @property
    def makespan(self) -> float | None:
        makespan = self.exported.makespan if self.exported else None
        return int(makespan) if makespan is not None and makespan.is_integer() else makespan

    @property
    def costs(self) -> dict[str, float]:
        """The `cost` and `tardiness` of the exported checkpoint, on a line that has a cost."""
        final = self.results
        return {name: final[name] for name in ("cost", "tardiness") if name in final}

    def save(self, folder: Folder) -> None:
        is_new = self.ranked_by or (
            self.verdict and (self.verdict.searches or self.verdict.running)
        )
        self.format = "albp-trial/3" if is_new else "albp-trial/2"
        folder.save(_file_name(self.number), self)


def checkpoint_name(trial: int, row: int) -> str:
    return f"trial-{trial}-checkpoint-{row}.zip"


def load_record(folder: Folder, number: int) -> TrialRecord | None:
    return folder.load(_file_name(number), TrialRecord)


def _file_name(number: int) -> str:
    return f"trial-{number}.json"
