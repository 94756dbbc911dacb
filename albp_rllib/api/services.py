"""Starts the HTTP service, alone or with the planners' page, on a bundle or an MLflow model."""

import gc
import ipaddress
import os
import socket
import sys
import webbrowser
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from threading import Event, Thread

from fastapi import FastAPI

from albp_rllib.model.errors import InputError
from albp_rllib.serving.app import Settings
from albp_rllib.serving.documents import Limits
from albp_rllib.serving.kept_lines import MOST_KEPT, KeptLines
from albp_rllib.serving.rollout.watch import staged
from albp_rllib.serving.server import bind, run, run_alone
from albp_rllib.tracker.redaction import redact


def serve(
    bundle: str | Path | None = None,
    *,
    port: int = 8000,
    host: str = "127.0.0.1",
    workers: int = 1,
    max_body: int = Limits.body_bytes,
    max_tasks: int = Limits.tasks,
    max_samples: int = Limits.samples,
    max_seconds: float = Limits.seconds,
    tracking_uri: str | None = None,
    watch: float | None = None,
    keep_lines: str | Path | None = None,
    keep_most: int = MOST_KEPT,
) -> None:
    """Serve a policy over HTTP until the process is interrupted.

    If the variable `ALBP_TOKEN` is set, the routes under `/v1` need it as a bearer token.

    Args:
        bundle: Any name that `load_policy` takes. The default is the shipped policy.
        port: The port to listen on. 0 takes a free one.
        host: The address to listen on.
        workers: The number of processes, of which one a core is best. With more than one, call
            this under `if __name__ == "__main__":`.
        max_body: The most bytes in a request.
        max_tasks: The most tasks in a line.
        max_samples: The most samples for a request.
        max_seconds: The longest search.
        tracking_uri: The MLflow store that holds the policy.
        watch: The seconds between checks of the alias or the folder for a new policy. Without it,
            the server never changes its policy.
        keep_lines: A folder that keeps one copy of each line received, for training with `lines=`.
        keep_most: The most lines in that folder. The oldest are dropped.

    Raises:
        InputError: The address is in use, or the policy cannot be loaded.
    """
    token, kept = _token(), None if keep_lines is None else KeptLines.at(keep_lines, keep_most)
    with bind(host, port) as listener, staged(bundle, tracking_uri, watch, workers) as stage:
        if token is None and not _is_loopback(listener):
            address = listener.getsockname()[0]
            _say(f"warning: anyone who can reach {address} may use this server; set ALBP_TOKEN")
        _say(f"warming up, then serving on {_url(listener)}")
        limits = Limits(max_body, max_tasks, max_samples, seconds=max_seconds)
        run(Settings(stage, token, limits, kept), listener, workers)


def serve_page(
    policy: str | Path | None = None,
    *,
    port: int = 8050,
    host: str = "127.0.0.1",
    allow_hosts: Sequence[str] = (),
    open_browser: bool = False,
    tracking_uri: str | None = None,
    watch: float | None = None,
    keep_lines: str | Path | None = None,
    keep_most: int = MOST_KEPT,
    data: str | Path | None = None,
) -> None:
    """Serve the planners' page at `/`, beside the service, until the process is interrupted.

    Args:
        policy: Any name that `load_policy` takes. The page plans with that policy, and compares it
            with the shipped one.
        port: The port to listen on. 0 takes a free one.
        host: The address to listen on. Any but loopback needs the variable `ALBP_TOKEN`.
        allow_hosts: Further names under which browsers reach this server, such as a proxy's.
        open_browser: Whether to open the page in the default browser.
        tracking_uri: The MLflow store that holds the policy, and gets the page's trainings.
        watch: The seconds between checks of the alias or the folder for a new policy. Without it,
            the server never changes its policy.
        keep_lines: A folder that keeps one copy of each line received, for training with `lines=`.
        keep_most: The most lines in that folder. The oldest are dropped.
        data: The folder that keeps the plants and their plans. The default is `albp` in the user's
            data folder.

    Raises:
        InputError: The address is in use or needs a token, the policy cannot be loaded, or the
            data cannot be opened.
    """
    from albp_rllib.page.desk import PolicyNaming
    from albp_rllib.page.origins import OwnSiteOnly
    from albp_rllib.page.routes import create_page
    from albp_rllib.page.searches import Searches
    from albp_rllib.page.starting import Starting
    from albp_rllib.page.store.places import database_in
    from albp_rllib.page.training import Trainings
    from albp_rllib.page.warm_up import warm_up

    token, searches = _token(), Searches()
    hosts = [host, *([allow_hosts] if isinstance(allow_hosts, str) else allow_hosts)]
    if faults := [name for name in hosts[1:] if "/" in name or name.count(":") == 1]:
        raise InputError(f"--allow-host {faults[0]}: give the name alone, as in plan.example.com")
    kept = None if keep_lines is None else KeptLines.at(keep_lines, keep_most)
    with bind(host, port) as listener, ExitStack() as stack:
        if not _is_loopback(listener):
            if token is None:
                raise InputError(
                    f"others can reach {host}, so the page needs a token there; set ALBP_TOKEN to "
                    "a secret, or leave --host out"
                )
            hosts.append(socket.gethostname())
        stage = stack.enter_context(staged(policy, tracking_uri, watch, 1))
        database = stack.enter_context(database_in(data))
        name = None if policy is None else os.fspath(policy)
        naming = PolicyNaming(name, tracking_uri and redact(tracking_uri))
        runs = tracking_uri or os.environ.get("MLFLOW_TRACKING_URI") or database.folder / "runs"
        trainings = Trainings([sys.executable, "-m", "albp_rllib.api.page_training"], str(runs))

        def make_service() -> FastAPI:
            settings = Settings(stage, token, kept_lines=kept)
            service = create_page(settings, database, naming, searches, trainings)
            warm_up()
            gc.freeze()  # or each full collection walks the libraries' objects
            return service

        def announce() -> None:
            _say(f"plants and plans are kept in {database.path}")
            _say(f"the page is at {_url(listener)}")
            if open_browser:
                # With some browsers the call returns only when the browser is closed.
                Thread(target=webbrowser.open, args=[_url(listener)], daemon=True).start()

        def end_all() -> None:
            page.give_up()
            searches.stop_all()
            trainings.stop_all()

        has_failed = Event()
        page = Starting(make_service, on_failure=has_failed.set)
        run_alone(lambda: OwnSiteOnly(page, hosts), listener, announce, end_all, stop=has_failed)
        if page.failure:
            raise page.failure


def _token() -> str | None:
    token = os.environ.get("ALBP_TOKEN")
    if token is not None and not token.strip():
        raise InputError("ALBP_TOKEN is empty; set it to a secret, or unset it to need no token")
    return token and token.strip()


def _is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def _url(listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    return f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
