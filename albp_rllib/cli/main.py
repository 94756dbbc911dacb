"""The entry point. Each command lives in its own module and imports its libraries when run."""

import atexit
import errno
import gc
import logging
import os
import shlex
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer

from albp_rllib.cli.output import log, say
from albp_rllib.formats.choices import ChoiceError, Choices
from albp_rllib.model.errors import InputError, file_faults

COMMANDS = (
    "solve",
    "check",
    "promise",
    "risk",
    "what-if",
    "lists",
    "calibrate",
    "convert",
    "balance",
    "evaluate",
    "simulate",
    "stream",
    "train",
    "sweep",
    "runs",
    "ui",
    "export",
    "serve",
    "app",
)
SHORT_COMMANDS = ("solve", "check", "promise", "risk", "what-if", "lists", "convert")
BAD_INPUT = 2


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"albp-rllib {version('albp-rllib')}")
        raise typer.Exit


def _albp(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Train, compare and serve scheduling policies for assembly lines."""


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_albp)
    for name in names:
        module = name.replace("-", "_")
        app.command(name)(getattr(import_module(f"albp_rllib.cli.{module}"), module))
    return app


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log(self.format(record))


def show_our_messages() -> None:
    """Print the package's warnings and log records as plain lines on standard error."""
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **keywords: Any) -> None:
        if category.__module__.startswith("albp_rllib"):
            log(f"warning: {message}")
        else:
            show_other(message, category, *where, **keywords)

    def show_ignored(failure: "sys.UnraisableHookArgs") -> None:
        """Hide a full disk's second error, which a half-written file raises as it is closed."""
        if getattr(failure.exc_value, "errno", None) not in (errno.ENOSPC, errno.EDQUOT):
            sys.__unraisablehook__(failure)

    warnings.showwarning, sys.unraisablehook = show, show_ignored
    logger = logging.getLogger("albp_rllib")
    logger.addHandler(_StderrHandler())
    logger.setLevel(logging.INFO)
    logger.propagate = False


def _spare_the_garbage_collector() -> None:
    """Its passes over imported modules and documents would take a fifth of a short command."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main() -> None:
    show_our_messages()
    os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    if asked and asked[0] in SHORT_COMMANDS:
        _spare_the_garbage_collector()
    try:
        with file_faults():
            build_app(asked or COMMANDS)(prog_name="albp")
    except InputError as error:
        log(f"error: {error}")
        if isinstance(error, ChoiceError):
            remedies = [("a command that reads it", error.remedy)] if error.remedy else []
            for meaning, choices in (*remedies, *error.answers):
                log(f"{meaning}: {_command_with(choices)}")
        sys.exit(BAD_INPUT)


def _command_with(choices: Choices) -> str:
    further_arguments = (
        choices.overrides() if sys.argv[1] in ("train", "sweep") else choices.arguments()
    )
    return shlex.join(["albp", *sys.argv[1:], *further_arguments])
