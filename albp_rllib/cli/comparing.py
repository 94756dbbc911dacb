"""What `evaluate` and `simulate` share."""

from typing import Annotated

import typer

SeedOption = Annotated[int, typer.Option(min=0, max=2**30, help="The first seed.")]


def comma_separated(values: list[str] | None) -> list[str]:
    """The entries of an option that may be repeated, or hold several with commas."""
    return [entry.strip() for value in values or () for entry in value.split(",") if entry.strip()]
