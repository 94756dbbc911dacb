"""A refusal as the page gets it."""

from typing import Any

from albp_rllib.model.lines.faults.shortages import Shortage
from albp_rllib.serving.guards import refusal_of


def page_refusal(error: Exception) -> dict[str, Any]:
    return refusal_of(error) | {"shortages": shortages_in(error)}


def shortages_in(error: Exception) -> list[dict[str, Any]]:
    """The page offers a delivery for each."""
    short = (own for own in getattr(error, "faults", ()) if isinstance(own, Shortage))
    return [vars(own) for own in short]
