"""One trial: training within its budget, evaluating, and checkpointing.

It starts from its record in storage, so a first start, a restart and a resume are the same thing.
Metrics are published only once a checkpoint holds them, so a restart never logs a step twice.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable
from statistics import fmean
from typing import TYPE_CHECKING

from albp_rllib.experiments.running.checkpoints import packing, unpacked
from albp_rllib.experiments.running.deadline import has_passed
from albp_rllib.experiments.running.job import TrialJob
from albp_rllib.experiments.running.records import (
    MetricsRow,
    ScoredCheckpoint,
    Status,
    checkpoint_name,
)
from albp_rllib.experiments.tracking.publishing import now, try_to_publish
from albp_rllib.experiments.verdict.judging import judge
from albp_rllib.formats.documents import write_line, write_schedule
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.tracker.artifacts import CHECKPOINT, LINE, SCHEDULE
from albp_rllib.tracker.policy_runs import OUT_OF_TIME

if TYPE_CHECKING:
    from albp_rllib.rl.trainer import Evaluation

_TRAINING_PER_PAUSE = 10
"""Under a budget of seconds, train this many times as long as evaluating and saving take."""
_STALL_SECONDS = 300


class Trial:
    def __init__(self, job: TrialJob) -> None:
        from albp_rllib.rl.trainer import Trainer

        self.job, self.record, self._budget = job, job.load_record(), job.config.budget
        self._seconds = self.record.seconds
        self._cpu_seconds = (
            self.record.rows[-1].metrics.get("cpu_seconds", 0) if self.record.rows else 0
        )
        self._evaluated = self.record.evaluations[-1].metrics if self.record.best else {}
        self._samples: dict[str, list[float]] = defaultdict(list)
        self._pauses: list[float] = []
        self._next_publication, self._stalled_since = 0.0, math.inf
        if self.record.ended:
            return
        self.record.status = "running"
        self._store()
        self._is_against_rule = (
            job.spec.score_against == "rule" and not LineSource(job.spec).is_one_line
        )
        self._trainer = Trainer(job.spec)
        if self.record.checkpoint:
            with unpacked(job.folder, self.record.checkpoint) as files:
                self._trainer.restore(files / CHECKPOINT)

    @property
    def spent(self) -> float:
        return self._budget.spent(self._seconds, self._trainer.episodes)

    @property
    def _has_unsaved_training(self) -> bool:
        return self._seconds > self.record.seconds

    def advance(self, should_pause: Callable[[], bool]) -> bool:
        """Train up to the next evaluation, and return whether it came before `should_pause`."""
        try:
            while not self._evaluation_is_due():
                if should_pause():
                    return False
                if self._seconds - self.record.seconds >= self._budget.checkpoint_seconds:
                    self._checkpoint()
                    self._store()
                self._iterate()
            self._evaluate()
        except FloatingPointError as error:
            self.record.cause = str(error)
            self.end("failed")
            return False
        return True

    def end(self, status: Status) -> None:
        if self.record.ended:
            return
        if status == "interrupted" and self._has_unsaved_training:
            self._checkpoint()
        if status in ("finished", "stopped") and self._budget.unseen and self.record.best:
            self._store()  # judging takes seconds, in which a kill must lose no training
            self.record.verdict = judge(self.job, self.record)
        self.record.status = status
        self._next_publication = 0.0
        self._store()
        self.close()

    def close(self) -> None:
        if trainer := vars(self).pop("_trainer", None):
            trainer.close()

    def _iterate(self) -> None:
        started, episodes = time.perf_counter(), self._trainer.episodes
        cpu_started = time.process_time()
        metrics = self._trainer.step(self.spent)
        self._cpu_seconds += time.process_time() - cpu_started
        if self._trainer.episodes == episodes:
            self._wait_for_env_runners(started)
            return
        self._seconds += time.perf_counter() - started
        self._stalled_since = math.inf
        for name, value in metrics.items():
            if math.isfinite(value):
                self._samples[name].append(value)

    def _wait_for_env_runners(self, since: float) -> None:
        """Wait while RLlib restarts the env runners, without charging the budget."""
        self._stalled_since = min(self._stalled_since, since)
        if since - self._stalled_since > _STALL_SECONDS:
            raise RuntimeError(f"no env runner has answered for {_STALL_SECONDS} s")
        time.sleep(0.5)

    def _evaluation_is_due(self) -> bool:
        spent, marks = self.spent, self._budget.evaluations
        # The policy is also evaluated as it starts, so that fine-tuning never ends worse.
        if spent >= 1 or self.record.best is None or has_passed(self.job.deadline.training):
            return True
        # The first pause compiles and imports. A budget of episodes must not depend on the clock.
        pause = 0 if self._budget.episodes else min(self._pauses[1:], default=0)
        seconds, episodes = self._evaluated["seconds"], int(self._evaluated["episodes"])
        is_cheap = self._seconds - seconds >= _TRAINING_PER_PAUSE * pause
        passed_a_mark = int(spent * marks) > int(self._budget.spent(seconds, episodes) * marks)
        return is_cheap and passed_a_mark and self._has_unsaved_training

    def _evaluate(self) -> None:
        started = time.perf_counter()
        # A trial that was killed while it was judged has had its last evaluation already.
        if self._evaluated.get("episodes") != self._trainer.episodes:
            self._checkpoint(self._trainer.evaluate())
        self._evaluated = self.record.rows[-1].metrics
        if self.spent >= 1:
            self.end("finished")
        elif has_passed(self.job.deadline.training):
            self.record.cause = OUT_OF_TIME
            self.end("stopped")
        else:
            self._store()
        self._pauses.append(time.perf_counter() - started)

    def _checkpoint(self, evaluation: "Evaluation | None" = None) -> None:
        record = self.record
        name = checkpoint_name(record.number, len(record.rows))
        with packing(self.job.folder, name) as files:
            self._trainer.save(files / CHECKPOINT)
            if evaluation:
                write_line(evaluation.line, files / LINE)
                if evaluation.schedule and evaluation.schedule.found:
                    write_schedule(evaluation.schedule, files / SCHEDULE, evaluation.line)
        metrics = self._training_metrics()
        if evaluation:
            self._keep_if_best(evaluation, name)
            metrics |= self._evaluation_metrics(evaluation, name)
        record.rows.append(MetricsRow(timestamp=now(), spent=self.spent, metrics=metrics))
        record.checkpoint, record.seconds = name, self._seconds
        record.episodes, record.decisions = self._trainer.episodes, self._trainer.decisions
        self._samples.clear()

    def _keep_if_best(self, evaluation: "Evaluation", checkpoint: str) -> None:
        best = self.record.best
        is_tied = best and evaluation.score == best.score and not self._is_still_the_start()
        if best is None or evaluation.score < best.score or is_tied:
            self.record.best = ScoredCheckpoint(
                checkpoint=checkpoint,
                score=evaluation.score,
                makespan=evaluation.makespan,
                gap=evaluation.gap,
            )
        if not self.record.rows and LineSource(self.job.judged_as).has_unseen:
            self.record.start = self.record.best

    def _is_still_the_start(self) -> bool:
        """Whether the best checkpoint is the first, and training has changed no weight since.

        Otherwise the later of two tied checkpoints is kept.
        """
        if not (self.record.best and self.record.start_is_best):
            return False
        with unpacked(self.job.folder, self.record.best.checkpoint) as files:
            return self._trainer.has_weights_of(files / CHECKPOINT)

    def _training_metrics(self) -> dict[str, float]:
        trainer = self._trainer
        metrics = {name: fmean(values) for name, values in self._samples.items()}
        if (seconds := self._seconds - self.record.seconds) > 0:
            decisions = trainer.decisions - self.record.decisions
            metrics["decisions_per_second"] = round(decisions / seconds)
        times = {"seconds": self._seconds, "cpu_seconds": self._cpu_seconds}
        return metrics | times | {"episodes": trainer.episodes}

    def _evaluation_metrics(self, evaluation: "Evaluation", checkpoint: str) -> dict[str, float]:
        best, exact = self.record.best, self.job.exact_cost
        assert best is not None
        latest = {"cost": evaluation.cost, "tardiness": evaluation.tardiness}
        kept = latest if best.checkpoint == checkpoint else self.record.evaluations[-1].metrics
        cost = best.makespan if kept.get("cost") is None else kept["cost"]
        metrics = {
            **{name: kept.get(name) for name in latest},
            **{f"eval/{name}": value for name, value in latest.items()},
            "score": best.score,
            "validation/to_rule": 1 + best.score / 100 if self._is_against_rule else None,
            "makespan": best.makespan,
            "gap_to_bound": best.gap,
            "gap_to_exact": 100 * (cost / exact - 1) if cost and exact else None,
            "eval/score": evaluation.score if self._is_against_rule else None,
            "eval/makespan": evaluation.makespan,
            "eval/gap_to_bound": evaluation.gap,
        }
        # JSON has no NaN, so a record that held one could not be read again.
        known = {name: value for name, value in metrics.items() if value is not None}
        return {name: round(value, 3) for name, value in known.items() if math.isfinite(value)}

    def _store(self) -> None:
        """Commit the record, drop the checkpoints that it no longer names, and tell MLflow."""
        earlier = self.job.load_record()
        self.record.save(self.job.folder)
        for name in earlier.checkpoints - self.record.checkpoints:
            self.job.folder.delete(name)
        started = time.monotonic()
        if started >= self._next_publication and not try_to_publish(self.job, self.record):
            # A tracker that hangs must not take the trial's time.
            self._next_publication = started + _TRAINING_PER_PAUSE * (time.monotonic() - started)
