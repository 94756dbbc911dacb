"""Finding runs and experiments, any of which a user may have deleted."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from albp_rllib.model.errors import InputError
from albp_rllib.tracker.tags import ALL_RUNS_VIEW, PARENT_TAG, VIEW_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment, Run


def every(search: Callable[..., Any]) -> Iterator[Any]:
    """Yield the results of an MLflow search from all of its pages."""
    page = search()
    yield from page
    while page.token:
        page = search(page_token=page.token)
        yield from page


def our_experiments(client: "MlflowClient") -> list["Experiment"]:
    has_our_view = f"tags.`{VIEW_TAG}{ALL_RUNS_VIEW}` LIKE '%'"
    return list(every(partial(client.search_experiments, filter_string=has_our_view)))


def trial_runs(client: "MlflowClient", sweep: "Run") -> list["Run"]:
    """List the sweep's trials that are not deleted."""
    under_it = f"tags.`{PARENT_TAG}` = '{sweep.info.run_id}'"
    return list(every(partial(client.search_runs, [sweep.info.experiment_id], under_it)))


def unless_missing(get: Callable[[str], Any], name: str) -> Any:
    """Return `get(name)`, or None if that does not exist, as after `mlflow gc`."""
    from mlflow.exceptions import MlflowException

    try:
        return get(name)
    except MlflowException as error:
        if error.error_code != "RESOURCE_DOES_NOT_EXIST":
            raise
        return None


def is_deleted(client: "MlflowClient", run_id: str) -> bool:
    run = unless_missing(client.get_run, run_id)
    return run is None or run.info.lifecycle_stage != "active"


def require_undeleted(client: "MlflowClient", run: "Run") -> None:
    """Raise if the run is deleted. MLflow reads a deleted run, but writes nothing to it."""
    if run.info.lifecycle_stage == "active":
        return
    experiment = client.get_experiment(run.info.experiment_id)
    if experiment.lifecycle_stage == "active":
        what, command = "it", f"mlflow runs restore --run-id {run.info.run_id}"
    else:
        what = f"its experiment {experiment.name!r}"
        command = f"mlflow experiments restore --experiment-id {experiment.experiment_id}"
    raise InputError(
        f"run {run.info.run_id}: {what} was deleted in MLflow; restore it with `{command}` "
        "and MLFLOW_TRACKING_URI set to this store, or start a new run"
    )
