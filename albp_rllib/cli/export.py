"""`albp export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import albp_rllib
from albp_rllib.cli.options import JsonOption, TrackingUri
from albp_rllib.cli.output import log, print_json, say
from albp_rllib.cli.reading import DEFAULT_READING, Reading, with_reading_options

NOT_PROMOTED = 3
SOURCE_HELP = "A run, a sweep to take the best trial of, models:/..., runs:/..., or a bundle."


def _gate_option(description: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=description, rich_help_panel="The gate", **settings)


@with_reading_options
def export(
    run_id: Annotated[str, typer.Argument(help=SOURCE_HELP)],
    out: Annotated[Path | None, typer.Option(help="The folder of the bundle.")] = None,
    register: Annotated[
        str | None, typer.Option(metavar="NAME", help="Put the policy in MLflow's model registry.")
    ] = None,
    alias: Annotated[
        str | None, typer.Option(help="Move this alias to it; its holder becomes @previous.")
    ] = None,
    if_better: Annotated[
        bool,
        _gate_option("Only on a clear win over the alias's holder; else exit 3.", "--if-better"),
    ] = False,
    on: Annotated[
        Path | None,
        _gate_option("The books to compare on.", metavar="FOLDER", show_default="fresh ones"),
    ] = None,
    method: Annotated[
        str | None, _gate_option("policy for one pass, or search.", show_default="policy")
    ] = None,
    time_limit: Annotated[float | None, _gate_option("Seconds for each search.")] = None,
    books: Annotated[
        int | None, _gate_option("How many; those that are lacking are drawn.")
    ] = None,
    reading: Reading = DEFAULT_READING,
    tracking_uri: TrackingUri = None,
    as_json: JsonOption = False,
) -> None:
    """Write a policy as an ONNX bundle, register it in MLflow, or promote it to an alias."""
    result = albp_rllib.export(
        run_id,
        out,
        register=register,
        alias=alias,
        if_better=if_better,
        on=on,
        method=method,
        time_limit=time_limit,
        books=books,
        **reading._asdict(),
        tracking_uri=tracking_uri,
        report=log if as_json else say,
    )
    if as_json:
        print_json(result.to_dict())
    if result.objection:
        raise typer.Exit(NOT_PROMOTED)
