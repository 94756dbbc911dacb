"""Connecting to the MLflow store, and waiting out its outages."""

import os
import shlex
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from albp_rllib.formats.atomic import atomic_path
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.redaction import redact
from albp_rllib.tracker.relocation import follow_move
from albp_rllib.tracker.uris import is_database, sqlite_file, sqlite_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

Result = TypeVar("Result")
Report = Callable[[str], None]

_MLFLOW_SETTINGS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    # MLflow's own retries would hold a trial up for minutes, and could create a run twice.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "15",
    "PGCONNECT_TIMEOUT": "5",
}
_RETRY_SECONDS = 2
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
"""The HTTP statuses of transient failures. MLflow also reports a refused connection as 500."""


def connect(uri: str) -> "MlflowClient":
    _configure_mlflow()
    from mlflow import MlflowClient

    if is_database(uri):
        import sqlalchemy

        # MLflow would retry an unreachable database for minutes.
        sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool).connect().close()
    return MlflowClient(uri, registry_uri=uri)


def reach_store(uri: str, create: bool = False) -> "MlflowClient":
    """Return a client after checking that the store answers."""
    file = sqlite_file(uri)
    if file and not create and not os.path.exists(file):
        raise InputError("no runs are stored there; train first, or give the tracking URI", file)
    try:
        if file:
            create_sqlite(file)
        client = connect(uri)
        client.search_experiments(max_results=1)
        if file:
            follow_move(file)
        _forget_artifact_places()
    except Exception as error:
        reason, fix = _reason_and_fix(uri, error)
        raise InputError(f"the tracker at {redact(uri)} cannot be used ({reason}); {fix}") from None
    return client


def _reason_and_fix(uri: str, error: Exception) -> tuple[str, str]:
    if "mlflow db upgrade" in str(error):
        fix = f"back it up, and run `mlflow db upgrade {shlex.quote(redact(uri))}`"
        return "its tables are those of another version of MLflow", fix
    if isinstance(error, ModuleNotFoundError):
        return brief(error), "install the database's driver; albp-rllib[cluster] has PostgreSQL's"
    if sqlite_file(uri):
        return brief(error), "check that its folder can be written and has room"
    return brief(error), "start it, or correct the tracking URI or its credentials"


def create_sqlite(file: Path) -> None:
    """Create a store atomically, so that neither Ctrl-C nor a second driver leaves half of one."""
    if file.exists():
        return
    from filelock import FileLock

    file.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(file.with_name(f".{file.name}.lock")):
        if not file.exists():
            with atomic_path(file) as draft:
                connect(sqlite_uri(draft)).search_experiments(max_results=1)


def find_run(client: "MlflowClient", run_id: str) -> "Run":
    from mlflow.exceptions import MlflowException

    try:
        return client.get_run(run_id)
    except MlflowException as error:
        if _is_outage(error):
            raise
        raise InputError(
            f"run {run_id!r} is not in {redact(client.tracking_uri)} ({brief(error)}); "
            "give the whole id, and the tracking URI that the run was made with"
        ) from None


@contextmanager
def tracker_faults(uri: str, doing: str) -> Iterator[None]:
    """Turn errors of MLflow, its server or its database into an `InputError`."""
    from mlflow.exceptions import MlflowException
    from requests import RequestException

    faults: tuple[type[Exception], ...] = (MlflowException, RequestException)
    if is_database(uri):
        from sqlalchemy.exc import SQLAlchemyError

        faults += (SQLAlchemyError,)
    try:
        yield
    except faults as error:
        raise InputError(
            f"{doing} failed at {redact(uri)} ({brief(error)}); check that the tracker runs and "
            "lets you in, and try again"
        ) from None


def patiently(action: Callable[[], Result], seconds: float, report: Report) -> Result:
    """Retry `action`, which must be idempotent, for up to `seconds` while the tracker is down."""
    deadline, told = time.monotonic() + seconds, False
    while True:
        try:
            return action()
        except Exception as error:
            if not _is_outage(error) or time.monotonic() >= deadline:
                raise
        if not told:
            report(f"The tracker is away; waiting up to {seconds:.0f} s for it.")
            told = True
        time.sleep(_RETRY_SECONDS)


def brief(error: BaseException | str) -> str:
    """An error as one short line with no credentials."""
    text = " ".join(redact(str(error)).split())
    return text if len(text) <= 300 else f"{text[:150]} ... {text[-145:]}"


def _is_outage(error: Exception) -> bool:
    from mlflow.exceptions import MlflowException
    from requests import RequestException

    if isinstance(error, MlflowException):
        return error.get_http_status_code() in _PASSING_STATUSES
    from sqlalchemy.exc import OperationalError

    if isinstance(error, RequestException) and error.response is not None:
        return error.response.status_code in _PASSING_STATUSES
    return isinstance(error, RequestException | OperationalError)


def _forget_artifact_places() -> None:
    """Clear MLflow's cache of artifact locations by run id, since copied stores share ids."""
    from mlflow.tracking._tracking_service import utils

    utils._artifact_repos_cache.clear()


def _configure_mlflow() -> None:
    for name, value in _MLFLOW_SETTINGS.items():
        os.environ.setdefault(name, value)
