"""The parent run of a sweep: its leaderboard, its learning curves and its best trial."""

import csv
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from albp_rllib.experiments.leaderboard import Standing, board, measure, rank
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.tracking.publishing import now
from albp_rllib.tracker.client import connect
from albp_rllib.tracker.tags import BEST_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient

_SETTINGS_SHOWN = 8


def summarise(experiment: Experiment, status: str) -> None:
    client, run_id = connect(experiment.config.tracking.uri), experiment.run_id
    standings = rank(experiment.kept_records())
    with TemporaryDirectory() as scratch:
        with Path(scratch, "leaderboard.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(board(standings))
        _draw_curves(experiment, standings[:_SETTINGS_SHOWN], Path(scratch, "learning_curves.png"))
        client.log_artifacts(run_id, scratch)
    client.set_tag(
        run_id, "mlflow.note.content", _markdown(standings[:_SETTINGS_SHOWN]), synchronous=True
    )
    _log_best(client, run_id, standings)
    client.set_terminated(run_id, status)


def _log_best(client: "MlflowClient", run_id: str, standings: list[Standing]) -> None:
    from mlflow.entities import Metric

    if not standings or not (best := standings[0].best):
        return
    metrics = [Metric(name, value, now(), 0) for name, value in best.results.items()]
    client.log_batch(run_id, metrics=metrics, synchronous=True)
    client.set_tag(run_id, BEST_TAG, best.run_id, synchronous=True)


def _draw_curves(experiment: Experiment, standings: list[Standing], path: Path) -> None:
    from albp_rllib.plots.studies.learning_curves import write_learning_curves

    x, y = (
        "episodes" if experiment.config.budget.episodes else "seconds",
        f"eval/{measure(standings)}",
    )
    curves = {
        standing.setting: [
            [(row.metrics[x], row.metrics[y]) for row in trial.rows if y in row.metrics]
            for trial in standing.trials
        ]
        for standing in standings
    }
    write_learning_curves(
        curves, path, f"{x} of training", f"{measure(standings)} of a greedy pass"
    )


def _markdown(standings: list[Standing]) -> str:
    def cell(value: object) -> str:
        text = "" if value is None else " ".join(str(value).split())[:200]
        return re.sub(r"([\\`*_\[\]<>|&!])", r"\\\1", text)

    # The last column, the run's id, is too wide. MLflow pads no cell.
    head, *body = ([f"{cell(v)}&emsp;" for v in row[:-1]] for row in board(standings))
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, [":--"] * len(head), *body))
