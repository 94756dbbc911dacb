"""A comparison in MLflow: one run for the whole, and under it one for each method."""

import time
from dataclasses import asdict
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Metric, Param

from albp_rllib.evaluation.comparison import Comparison, Summary
from albp_rllib.tracker.tags import PARENT_TAG

LONGEST_TEXT = 240


def log_comparison(
    client: MlflowClient, experiment_id: str, comparison: Comparison, settings: dict[str, Any]
) -> str:
    """Log the comparison, and return the id of the parent run, which holds `evaluation.json`."""
    params = [Param(key, str(value)[:LONGEST_TEXT]) for key, value in settings.items()]
    name = f"evaluate {settings.get('lines', '')}"[:LONGEST_TEXT]
    parent = str(client.create_run(experiment_id, run_name=name).info.run_id)
    client.log_batch(parent, params=params, synchronous=True)
    client.log_dict(parent, comparison.to_dict(), "evaluation.json")
    for summary in comparison.summaries():
        tags, method = {PARENT_TAG: parent}, summary.method[:LONGEST_TEXT]
        child = client.create_run(experiment_id, tags=tags, run_name=method).info.run_id
        client.log_batch(
            child, _metrics(summary), [*params, Param("method", method)], synchronous=True
        )
        client.set_terminated(child)
    client.set_terminated(parent)
    return parent


def _metrics(summary: Summary) -> list[Metric]:
    now = round(time.time() * 1000)
    numbers = {k: v for k, v in asdict(summary).items() if isinstance(v, int | float)}
    return [Metric(name, value, now, 0) for name, value in numbers.items()]
