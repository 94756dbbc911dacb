"""Running an experiment's trials on Ray Tune.

Tune places, restarts and stops the trials. Their state is in our own records rather than in Tune's
snapshots, which are pickles, lag behind, and would let a killed driver redo finished trials.
"""

import logging
import os
import threading
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import ray
from ray import tune
from ray.tune.schedulers import ASHAScheduler

from albp_rllib.experiments.config.schema import EarlyStop
from albp_rllib.experiments.running.deadline import has_passed
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.running.progress import evaluation_line, status_text, trial_line
from albp_rllib.experiments.running.records import MetricsRow, TrialRecord
from albp_rllib.experiments.running.trial import Trial
from albp_rllib.experiments.tracking.publishing import try_to_publish
from albp_rllib.tracker.client import Report

_SLICE_SECONDS = 3
"""Training time per Tune step. It is short, as Tune kills a trial that takes 10 s to stop."""
_STATUS_SECONDS, _TRIALS_SHOWN = 20, 8
_TUNE_SETTINGS = {
    "RAY_AIR_NEW_OUTPUT": "0",
    "RAY_CHDIR_TO_TRIAL_DIR": "0",
    "TUNE_DISABLE_AUTO_CALLBACK_LOGGERS": "1",
    "TUNE_DISABLE_SIGINT_HANDLER": "1",
    "TUNE_DISABLE_STRICT_METRIC_CHECKING": "1",
    "TUNE_GLOBAL_CHECKPOINT_S": "1000000000",
}


class TrialActor(tune.Trainable):
    """An actor reused for many trials, as importing torch and RLlib outlasts a short trial."""

    _trial: Trial | None = None

    @classmethod
    def default_resource_request(cls, config: dict) -> tune.PlacementGroupFactory:
        return tune.PlacementGroupFactory(config["bundles"])

    def step(self) -> dict[str, Any]:
        trial = self._trial or Trial(ray.get(self.config["job"]))
        self._trial = None  # after an exception, cleanup must not checkpoint what is left
        deadline = time.monotonic() + _SLICE_SECONDS
        evaluated = not trial.record.ended and trial.advance(lambda: time.monotonic() > deadline)
        self._trial = trial
        result: dict[str, Any] = {"done": trial.record.ended}
        if not trial.record.ended:
            result["status_text"] = status_text(trial.record, trial.spent)
        return result | _rung_result(trial.record.rows[-1]) if evaluated else result

    def stop_early(self) -> None:
        if self._trial:
            self._trial.end("stopped")

    def reset_config(self, new_config: dict) -> bool:
        self.cleanup()
        return True

    def cleanup(self) -> None:
        trial, self._trial = self._trial, None
        if trial:
            trial.end("interrupted")


class Asha(ASHAScheduler):
    """ASHA over the share of the budget. A weak trial ends itself, to publish its results."""

    def __init__(self, settings: EarlyStop, earlier: list[TrialRecord]) -> None:
        super().__init__(
            time_attr="spent",
            metric="score",
            mode="min",
            max_t=1,
            grace_period=settings.grace,
            reduction_factor=settings.reduction,
            stop_last_trials=False,
        )
        for record in earlier:
            trial = SimpleNamespace(trial_id=f"earlier-{record.number}")
            self.on_trial_add(None, trial)
            for row in record.evaluations:
                super().on_trial_result(None, trial, _rung_result(row))

    def on_trial_result(self, tune_controller: Any, trial: Any, result: dict) -> str:
        if super().on_trial_result(tune_controller, trial, result) == self.STOP:
            trial.temporary_state.ray_actor.stop_early.remote()
        return str(self.CONTINUE)


class _Feeder(tune.search.Searcher):
    def __init__(self, experiment: Experiment) -> None:
        super().__init__()
        self._experiment, self._numbers = experiment, iter(experiment.remaining())

    def suggest(self, trial_id: str) -> dict[str, Any] | str:
        if has_passed(self._experiment.deadline.training):
            return str(self.FINISHED)
        job = self._experiment.begin(next(self._numbers))
        # By reference: Tune writes configs to disk, and a job may hold the tracker's password.
        return {
            "number": job.number,
            "job": ray.put(job),
            "bundles": job.config.resources.bundles(),
        }

    def on_trial_complete(self, *args: Any, **kwargs: Any) -> None:
        """Do nothing: `_Watcher` passes the trial's record to the chooser."""

    def get_state(self) -> dict:
        return {}


class _Watcher(tune.Callback):
    def __init__(self, experiment: Experiment, report: Report) -> None:
        self._experiment, self._report = experiment, report
        self._total = experiment.chooser.total
        self._ended = self._total - len(experiment.remaining())
        self._unpublished: list[TrialRecord] = []
        self._spoke_at = time.monotonic()

    def on_trial_result(self, trial: Any, result: dict, **info: Any) -> None:
        if self._experiment.plan.command == "train" and "score" in result:
            self._say(evaluation_line(MetricsRow.model_validate_json(result["row"])))

    def on_trial_complete(self, trial: Any, **info: Any) -> None:
        self._on_end(self._experiment.refresh(trial.config["number"]))

    def on_trial_recover(self, trial: Any, **info: Any) -> None:
        self._say(f"Trial {trial.config['number']} crashed; it restarts from its checkpoint.")

    def on_trial_error(self, trial: Any, **info: Any) -> None:
        record = self._experiment.fail(trial.config["number"], Path(trial.error_file).read_text())
        try_to_publish(self._experiment.job(record.number), record)
        self._on_end(record)

    def on_step_end(self, trials: list, **info: Any) -> None:
        if time.monotonic() - self._spoke_at > _STATUS_SECONDS:
            running = [trial for trial in trials if trial.status == "RUNNING"]
            waiting = self._total - self._ended - len(running)
            self._say(f"[{self._ended}/{self._total}] {len(running)} running, {waiting} waiting")
            for trial in running[:_TRIALS_SHOWN]:
                if text := trial.last_result.get("status_text"):
                    self._say(f"  {text}")

    def _on_end(self, record: TrialRecord) -> None:
        self._experiment.chooser.tell(record)
        self._ended += 1
        if self._experiment.plan.command == "sweep":
            self._say(f"[{self._ended}/{self._total}] {trial_line(record)}")
        if not record.published:
            self._unpublished.append(record)
        elif self._unpublished:  # the tracker is back
            missed = self._unpublished.pop()
            try_to_publish(self._experiment.job(missed.number), missed)

    def _say(self, line: str) -> None:
        self._report(line)
        self._spoke_at = time.monotonic()


class _StopOnRequest(tune.Stopper):
    def __init__(self, stop: threading.Event) -> None:
        self._stop = stop

    def __call__(self, trial_id: str, result: dict) -> bool:
        return False

    def stop_all(self) -> bool:
        return self._stop.is_set()

    def __getstate__(self) -> dict:
        return {}  # Tune pickles its stopper, and an event cannot be pickled


def run_on_tune(
    experiment: Experiment, concurrency: int, stop: threading.Event, report: Report
) -> None:
    config, count = experiment.config, len(experiment.remaining())
    earlier = [record for record in experiment.records if record.succeeded]
    logging.getLogger("ray.tune").setLevel(logging.CRITICAL)
    with TemporaryDirectory() as scratch, patch.dict(os.environ, _TUNE_SETTINGS):
        tune.run(
            TrialActor,
            name=experiment.run_id,
            search_alg=_Feeder(experiment),
            scheduler=Asha(config.early_stop, earlier)
            if config.early_stop.name == "asha"
            else None,
            num_samples=count,
            max_concurrent_trials=concurrency,
            max_failures=config.cluster.retries,
            reuse_actors=True,
            stop=_StopOnRequest(stop),
            callbacks=[_Watcher(experiment, report)],
            storage_path=scratch,
            trial_dirname_creator=lambda trial: trial.trial_id,
            raise_on_failed_trial=False,
            verbose=0,
        )


def _rung_result(row: MetricsRow) -> dict[str, Any]:
    return {"spent": row.spent, "score": row.metrics["score"], "row": row.model_dump_json()}
