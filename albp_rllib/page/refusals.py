"""A refusal as the page gets it."""

from typing import Any

from albp_rllib.model.lines.faults.shortages import Shortage
from albp_rllib.serving.guards import refusal_of


def page_refusal(error: Exception) -> dict[str, Any]:
    return refusal_of(error) | {"shortages": shortages_in(error)}


def shortages_in(error: Exception) -> list[dict[str, Any]]:
    """The shortages among an error's faults. The page offers a delivery for each."""
    short = (fault for fault in getattr(error, "faults", ()) if isinstance(fault, Shortage))
    return [vars(fault) for fault in short]
