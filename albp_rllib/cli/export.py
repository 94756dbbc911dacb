from pathlib import Path
from typing import Annotated

import typer

from albp_rllib.cli.output import say
from albp_rllib.cli.training import TrackingUri, store_uri
from albp_rllib.model.errors import InputError


def export(
    run_id: Annotated[str, typer.Argument(help="A run, or a sweep to take the best trial of.")],
    out: Annotated[Path | None, typer.Option(help="The folder of the bundle.")] = None,
    register: Annotated[
        str | None, typer.Option(metavar="NAME", help="Put the policy in MLflow's model registry.")
    ] = None,
    tracking_uri: TrackingUri = None,
) -> None:
    """Write a run's best policy as an ONNX bundle, or register it as an MLflow model."""
    from albp_rllib.experiments.export import export_run, register_run
    from albp_rllib.experiments.store import open_store
    from albp_rllib.experiments.tracking.client import tracker_faults

    if out is None and register is None:
        raise InputError("nothing to write; give --out FOLDER, --register NAME or both")
    client = open_store(store_uri(tracking_uri))
    with tracker_faults(client.tracking_uri, "the export"):
        if out is not None:
            say(f"Wrote the policy of run {export_run(client, run_id, out)} to {out}")
        if register is not None:
            say(f"Registered {register_run(client, run_id, register)}")
