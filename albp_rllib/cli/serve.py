"""`albp serve`."""

from typing import Annotated

import typer

from albp_rllib.cli.training import TrackingUri
from albp_rllib.serving.documents import Limits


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
    from albp_rllib.api import services

    services.serve(
        bundle,
        port=port,
        host=host,
        workers=workers,
        max_body=max_body,
        max_tasks=max_tasks,
        max_samples=max_samples,
        max_seconds=max_seconds,
        tracking_uri=tracking_uri,
    )
