from pathlib import Path
from typing import Annotated

import typer

import albp_rllib
from albp_rllib.cli.output import say
from albp_rllib.cli.training import TrackingUri


def export(
    run_id: Annotated[str, typer.Argument(help="A run, or a sweep to take the best trial of.")],
    out: Annotated[Path | None, typer.Option(help="The folder of the bundle.")] = None,
    register: Annotated[
        str | None, typer.Option(metavar="NAME", help="Put the policy in MLflow's model registry.")
    ] = None,
    tracking_uri: TrackingUri = None,
) -> None:
    """Write a run's best policy as an ONNX bundle, or register it as an MLflow model."""
    albp_rllib.export(run_id, out, register=register, tracking_uri=tracking_uri, report=say)
