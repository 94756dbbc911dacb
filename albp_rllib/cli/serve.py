"""`albp serve`."""

from typing import Annotated

import typer

from albp_rllib.cli.options import POLICY_HELP, TrackingUri
from albp_rllib.serving.documents import Limits
from albp_rllib.serving.kept_lines import MOST_KEPT

WatchOption = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", help="Look this often for a new policy in the alias or folder."
    ),
]
KeepLinesOption = Annotated[
    str | None,
    typer.Option(metavar="FOLDER", help="Keep each line that is sent, for training with lines=."),
]
KeepMostOption = Annotated[int, typer.Option(min=1, help="Kept lines; the oldest give way.")]


def serve(
    bundle: Annotated[
        str | None,
        typer.Argument(help=POLICY_HELP, show_default="shipped"),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    workers: Annotated[int, typer.Option(min=1, max=256, help="Processes; one a core.")] = 1,
    max_body: Annotated[int, typer.Option(min=1, help="Bytes in a request.")] = Limits.body_bytes,
    max_tasks: Annotated[int, typer.Option(min=1, help="Tasks in a line.")] = Limits.tasks,
    max_samples: Annotated[int, typer.Option(min=1, help="Samples a request.")] = Limits.samples,
    max_seconds: Annotated[float, typer.Option(min=0, help="Of a search.")] = Limits.seconds,
    tracking_uri: TrackingUri = None,
    watch: WatchOption = None,
    keep_lines: KeepLinesOption = None,
    keep_most: KeepMostOption = MOST_KEPT,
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
        watch=watch,
        keep_lines=keep_lines,
        keep_most=keep_most,
    )
