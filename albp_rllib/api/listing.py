"""Lists a store's runs and registered versions, and traces a policy to its ancestors."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from heapq import merge
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from albp_rllib.experiments.store import open_store
from albp_rllib.formats.notices import quietly
from albp_rllib.model.errors import InputError
from albp_rllib.policies.bundle import Policy, is_shipped, load_policy
from albp_rllib.policies.lineage import Lineage, lineage_of
from albp_rllib.policies.stored import is_stored
from albp_rllib.tracker import tags
from albp_rllib.tracker.client import tracker_faults
from albp_rllib.tracker.lookup import every, our_experiments, unless_missing
from albp_rllib.tracker.registry import version_uri, versions_of
from albp_rllib.tracker.uris import store_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

_RUNS_AT_ONCE = 1000


@dataclass(frozen=True)
class RunList:
    """The runs and registered versions of a store, the newest first."""

    runs: list[dict[str, Any]]
    """Each call of `train` or `sweep` has its `run_id`, `name`, `started`, `status`, `outcome`,
    `init`, `unseen_books` and `metrics`. A sweep has those of its best trial."""
    versions: list[dict[str, Any]]
    """Each has its `uri`, `name`, `version`, `aliases`, `created`, `run_id`, `checksum`, `status`,
    `init` and `metrics`."""


def list_runs(tracking_uri: str | None = None, limit: int = 20) -> RunList:
    """List the runs and the registered versions of a store.

    Args:
        tracking_uri: The MLflow store. By default `MLFLOW_TRACKING_URI`, or else `./albp-runs`.
        limit: The most runs to list, and the most versions of each model besides those with an
            alias.

    Returns:
        The runs and the versions, each as a dict.

    Raises:
        InputError: The store cannot be reached.
    """
    if limit < 1:
        raise InputError(f"limit is {limit}; use 1 or more")
    client = open_store(store_uri(tracking_uri))
    with tracker_faults(client.tracking_uri, "listing the runs"):
        runs = [_run_entry(client, run) for run in _newest_runs(client, limit)]
        return RunList(runs, _version_entries(client, limit))


def trace(policy: Policy | str | Path, tracking_uri: str | None = None) -> list[dict[str, Any]]:
    """Trace a policy to its run, and back through the policies that it was trained from.

    Args:
        policy: A policy, or any name that `load_policy` takes.
        tracking_uri: The MLflow store. By default `MLFLOW_TRACKING_URI`, or else `./albp-runs`.

    Returns:
        The policy comes first and then its ancestors. Each has its `name` and `checksum` and,
            unless it can no longer be fetched, its `run_id`, `status`, `encoder`, `commit` and the
            digests of its `training`, `validation` and `held_out` books.

    Raises:
        InputError: The policy cannot be loaded.
    """
    current: Policy | None = (
        policy if isinstance(policy, Policy) else load_policy(policy, tracking_uri)
    )
    chain: list[dict[str, Any]] = []
    while current:
        lineage = lineage_of(current.manifest) or Lineage()
        entry = {"name": current.name, "checksum": current.checksum, "run_id": current.run_id}
        facts = {
            "status": current.manifest.provenance.get("status"),
            "encoder": current.manifest.encoder,
        }
        chain.append(entry | facts | lineage.model_dump(exclude={"parent", "earlier"}))
        parent, current = lineage.parent, None
        if parent is None or parent.name in (link["name"] for link in chain):
            break
        if is_stored(parent.name) or is_shipped(parent.name):
            with suppress(InputError), quietly():
                current = load_policy(parent.name, tracking_uri)
        # A run that was resumed since has another policy now.
        if current is None or current.checksum != parent.checksum:
            return [*chain, parent.model_dump()]
    return chain


def _newest_runs(client: "MlflowClient", limit: int) -> list["Run"]:
    top_level_filter, page_size = f"tags.`{tags.STORAGE_TAG}` LIKE '%'", min(limit, _RUNS_AT_ONCE)
    by_experiment = [
        every(
            partial(
                client.search_runs,
                [experiment.experiment_id],
                top_level_filter,
                max_results=page_size,
            )
        )
        for experiment in our_experiments(client)
    ]
    return list(islice(merge(*by_experiment, key=lambda run: -run.info.start_time), limit))


def _run_entry(client: "MlflowClient", run: "Run") -> dict[str, Any]:
    best = run.data.tags.get(tags.BEST_TAG)
    trial = ((best and unless_missing(client.get_run, best)) or run).data
    return {
        "run_id": run.info.run_id,
        "name": run.info.run_name,
        "started": _date(run.info.start_time),
        "status": run.info.status,
        "outcome": trial.tags.get(tags.OUTCOME_TAG),
        "init": trial.tags.get(tags.INIT_TAG),
        "unseen_books": trial.tags.get(tags.UNSEEN_BOOKS_TAG),
        "metrics": trial.metrics,
    }


def _version_entries(client: "MlflowClient", limit: int) -> list[dict[str, Any]]:
    entries = []
    for model in every(client.search_registered_models):
        holders = client.get_registered_model(model.name).aliases
        for place, version in enumerate(versions_of(client, model.name)):
            number, facts = int(version.version), version.tags
            aliases = sorted(alias for alias, holder in holders.items() if int(holder) == number)
            metrics = {
                key.removeprefix(tags.METRIC_TAG): _number(value)
                for key, value in facts.items()
                if key.startswith(tags.METRIC_TAG)
            }
            entry = {
                "uri": version_uri(model.name, number),
                "name": model.name,
                "version": number,
                "aliases": aliases,
                "created": _date(version.creation_timestamp),
                "run_id": version.run_id or None,
                "checksum": facts.get(tags.CHECKSUM_TAG),
                "status": facts.get(tags.STATUS_TAG),
                "init": facts.get(tags.INIT_TAG),
                "metrics": metrics,
            }
            entries += [entry] * bool(place < limit or aliases)
    return entries


def _number(text: str) -> float | None:
    """A tag as a number, or None if it is not one: anyone can edit a tag in MLflow's UI."""
    with suppress(ValueError):
        return float(text)
    return None


def _date(milliseconds: int) -> str:
    return datetime.fromtimestamp(milliseconds / 1000, UTC).isoformat(timespec="seconds")
