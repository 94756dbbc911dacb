import os
from typing import Annotated

import typer

from albp_rllib.cli.options import TrackingUri
from albp_rllib.cli.output import say
from albp_rllib.tracker.uris import store_uri


def ui(
    tracking_uri: TrackingUri = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="On 127.0.0.1.")] = 5000,
) -> None:
    """Serve MLflow's UI on the store of the runs, until Ctrl-C."""
    from albp_rllib.experiments.store import open_store
    from albp_rllib.experiments.tracking.ui import runs_page, server_command
    from albp_rllib.tracker.redaction import redact
    from albp_rllib.tracker.uris import is_database

    uri = store_uri(tracking_uri)
    page = runs_page(open_store(uri))
    if not is_database(uri):
        say(f"That server has its own UI: {redact(uri).rstrip('/')}/{page}")
        return
    command, environment = server_command(uri, port)
    say(f"In a few seconds, the runs are at http://127.0.0.1:{port}/{page}")
    os.execve(command[0], command, environment)
