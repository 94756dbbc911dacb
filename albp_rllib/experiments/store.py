"""Opening the MLflow store, and closing the runs that dead drivers left open."""

from typing import TYPE_CHECKING

from albp_rllib.experiments.running.orphans import close_orphaned_runs
from albp_rllib.tracker.client import (
    Report,
    Result,
    brief,
    connect,
    create_sqlite,
    find_run,
    patiently,
    reach_store,
)
from albp_rllib.tracker.s3_endpoint import use_the_stores_s3_endpoint
from albp_rllib.tracker.uris import absolute_uri, is_database, sqlite_file, store_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient

__all__ = [
    "Report",
    "Result",
    "absolute_uri",
    "brief",
    "connect",
    "create_sqlite",
    "find_run",
    "is_database",
    "open_store",
    "patiently",
    "sqlite_file",
    "store_uri",
]


def open_store(uri: str, create: bool = False) -> "MlflowClient":
    """Connect to a store, check that it answers, and close its orphaned runs."""
    client = reach_store(uri, create)
    if not create:
        use_the_stores_s3_endpoint(client)
    close_orphaned_runs(client)
    return client
