"""Train, compare and serve scheduling policies for assembly lines."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from albp_rllib.model.checker import check
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State

if TYPE_CHECKING:
    from albp_rllib.formats.lines import read_line
    from albp_rllib.policies.bundle import load_policy
    from albp_rllib.solvers.balancing.files import balance, balance_range, review_balance
    from albp_rllib.solvers.solve import solve

__all__ = ["InputError", "Line", "Schedule", "State", "check", "load_policy", "read_line", "solve"]
__all__ += ["balance", "balance_range", "review_balance"]

# Loaded on first use, so that commands which solve nothing do not wait for Numba.
_HOMES = {"read_line": "formats.lines", "load_policy": "policies.bundle", "solve": "solvers.solve"}
_HOMES |= dict.fromkeys(("balance", "balance_range", "review_balance"), "solvers.balancing.files")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
