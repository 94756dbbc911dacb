"""`albp serve`."""

import ipaddress
import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from albp_rllib.cli.output import log
from albp_rllib.cli.training import TrackingUri, store_uri
from albp_rllib.model.errors import InputError
from albp_rllib.serving.documents import Limits

MODEL_URIS = ("models:/", "runs:/")


def serve(
    bundle: Annotated[
        str | None,
        typer.Argument(
            help="A bundle's folder or an MLflow model URI; default: the shipped policy"
        ),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    workers: Annotated[int, typer.Option(min=1, max=256, help="Processes; one a core.")] = 1,
    max_body: Annotated[int, typer.Option(min=1, help="Bytes in a request.")] = Limits.body_bytes,
    max_tasks: Annotated[int, typer.Option(min=1, help="Tasks in a line.")] = Limits.tasks,
    max_samples: Annotated[int, typer.Option(min=1, help="Samples a request.")] = Limits.samples,
    max_seconds: Annotated[float, typer.Option(min=0, help="Of a search.")] = Limits.seconds,
    tracking_uri: TrackingUri = None,
) -> None:
    """Serve a policy over HTTP. With ALBP_TOKEN set, /v1 needs it as a bearer token."""
    from albp_rllib.policies.bundle import load_policy
    from albp_rllib.serving.app import Settings
    from albp_rllib.serving.server import bind, run

    token = _token()
    with bind(host, port) as listener, TemporaryDirectory(prefix="albp-model-") as scratch:
        folder = load_policy(_bundle_folder(bundle, tracking_uri, Path(scratch))).folder
        address, port = listener.getsockname()[:2]
        if token is None and not ipaddress.ip_address(address).is_loopback:
            log(f"warning: anyone who can reach {address} may use this server; set ALBP_TOKEN")
        address = f"[{address}]" if ":" in address else address
        log(f"warming up, then serving on http://{address}:{port}")
        run(
            Settings(folder, token, Limits(max_body, max_tasks, max_samples, seconds=max_seconds)),
            listener,
            workers,
        )


def _token() -> str | None:
    token = os.environ.get("ALBP_TOKEN")
    if token is not None and not token.strip():
        raise InputError("ALBP_TOKEN is empty; set it to a secret, or unset it to need no token")
    return token and token.strip()


def _bundle_folder(
    bundle: str | None, tracking_uri: str | None, scratch: Path
) -> str | Path | None:
    if bundle is None or not bundle.startswith(MODEL_URIS):
        return bundle
    from albp_rllib.experiments.redaction import redact
    from albp_rllib.experiments.store import open_store

    store = open_store(store_uri(tracking_uri))  # also silences MLflow, so it comes first
    from albp_rllib.serving.mlflow_model import download_bundle

    try:
        return download_bundle(bundle, store.tracking_uri, scratch)
    except InputError as error:
        raise InputError(map(redact, error.faults), error.source) from None
