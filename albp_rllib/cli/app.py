"""`albp app`."""

import logging
from typing import Annotated

import typer


def app(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8050,
    policy: Annotated[
        str | None,
        typer.Option(
            metavar="BUNDLE", help="A policy to plan with, and to compare with the shipped one."
        ),
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs ALBP_TOKEN.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A further name of this server. Repeat it for more."),
    ] = None,
    open_browser: Annotated[
        bool, typer.Option("--open", help="Open the page in the browser once it is ready.")
    ] = False,
) -> None:
    """Serve the planners' page: read a workbook, schedule it, ask what if, and balance."""
    from albp_rllib.api.services import serve_page

    # The page shows how a file was read and how a search is doing, so the terminal need not.
    for part in ("formats", "solvers"):
        logging.getLogger(f"albp_rllib.{part}").setLevel(logging.WARNING)
    serve_page(
        policy, port=port, host=host, allow_hosts=allow_host or (), open_browser=open_browser
    )
