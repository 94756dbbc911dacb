"""The entry point. Each command lives in its own module and imports its libraries when run."""

import os
import sys
from importlib import import_module

import typer

from albp_rllib.cli.output import log
from albp_rllib.model.errors import InputError

COMMANDS = (
    "solve",
    "check",
    "convert",
    "balance",
    "evaluate",
    "simulate",
    "train",
    "sweep",
    "ui",
    "export",
    "serve",
)
BAD_INPUT = 2


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback(help="Train, compare and serve scheduling policies for assembly lines.")(
        lambda: None
    )
    for name in names:
        app.command(name)(getattr(import_module(f"albp_rllib.cli.{name}"), name))
    return app


def main() -> None:
    os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    try:
        build_app(asked or COMMANDS)(prog_name="albp")
    except InputError as error:
        log(f"error: {error}")
        sys.exit(BAD_INPUT)
