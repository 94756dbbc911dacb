"""Train, compare and serve scheduling policies for assembly lines."""

from albp_rllib.model.checker import check
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State

__all__ = ["InputError", "Line", "Schedule", "State", "check"]
