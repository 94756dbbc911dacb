"""Telling MLflow of the S3 server in `cluster.storage`, which it cannot read from a URI."""

import os
from typing import TYPE_CHECKING

from albp_rllib.tracker.lookup import every
from albp_rllib.tracker.tags import S3_ENDPOINT_TAG
from albp_rllib.tracker.uris import is_database

if TYPE_CHECKING:
    from mlflow import MlflowClient

_VARIABLE = "MLFLOW_S3_ENDPOINT_URL"
_set_by_us: set[str] = set()


def use_s3_endpoint(tracking_uri: str, endpoint: str | None) -> None:
    """Set MLflow's S3 endpoint for a database store, unless the user has set it.

    A tracking server decides itself where its artifacts are kept.
    """
    is_the_users = os.environ.get(_VARIABLE) not in (None, *_set_by_us)
    if endpoint and is_database(tracking_uri) and not is_the_users:
        os.environ[_VARIABLE] = endpoint
        _set_by_us.add(endpoint)


def use_the_stores_s3_endpoint(client: "MlflowClient") -> None:
    """Use the endpoint that all experiments in S3 share, for commands that are given no storage."""
    if is_database(client.tracking_uri):
        experiments = every(client.search_experiments)
        in_s3 = (
            experiment
            for experiment in experiments
            if experiment.artifact_location.startswith("s3://")
        )
        if len(endpoints := {experiment.tags.get(S3_ENDPOINT_TAG) for experiment in in_s3}) == 1:
            use_s3_endpoint(client.tracking_uri, endpoints.pop())
