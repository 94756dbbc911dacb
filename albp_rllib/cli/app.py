"""`albp app`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from albp_rllib.cli.options import PolicyOption, TrackingUri
from albp_rllib.cli.serve import KeepLinesOption, KeepMostOption, WatchOption
from albp_rllib.serving.kept_lines import MOST_KEPT


def app(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8050,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Keep the plants and their plans here.",
            show_default="albp in your data folder",
        ),
    ] = None,
    policy: PolicyOption = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs ALBP_TOKEN.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A further name of this server. Repeat it for more."),
    ] = None,
    open_browser: Annotated[
        bool, typer.Option("--open", help="Open the page in the browser.")
    ] = False,
    tracking_uri: TrackingUri = None,
    watch: WatchOption = None,
    keep_lines: KeepLinesOption = None,
    keep_most: KeepMostOption = MOST_KEPT,
) -> None:
    """Serve the planners' page: read exports, schedule, replan, print and balance."""
    from albp_rllib.api.services import serve_page

    # The page shows how a file was read and how a search is doing, so the terminal need not.
    for part in ("formats", "solvers"):
        logging.getLogger(f"albp_rllib.{part}").setLevel(logging.WARNING)
    serve_page(
        policy,
        port=port,
        host=host,
        allow_hosts=allow_host or (),
        open_browser=open_browser,
        tracking_uri=tracking_uri,
        watch=watch,
        keep_lines=keep_lines,
        keep_most=keep_most,
        data=data,
    )
